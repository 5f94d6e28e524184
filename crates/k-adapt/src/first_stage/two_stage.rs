//! The two-stage stochastic program, which has a plan for every scenario. Any number of plans costs at least as much.

use planb_core::{Control, Error, Plan, Row};
use planb_milp::internal::milp_bytes;
use planb_milp::{Options, Solution, Solver, Termination, Watcher};

use super::joint::JointModel;
use super::region::Region;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// As a mere bound, the program may take at most this, and a quarter of the memory limit.
const MOST_BYTES: u64 = 256 << 20;

/// Narrowing leaves this much room, relative to a value. It is far more than a solver's error, so that a new bound does
/// not lead plans to values that meet a row only within its tolerance.
const MARGIN: f64 = 1e-3;

/// The program, if a solver can hold it in so many bytes.
fn program<'a>(problem: &'a Problem<'a>, region: &Region, bytes: u64) -> Option<JointModel<'a>> {
    let scenarios = problem.scenarios();
    let own_rows = (0..scenarios).flat_map(|scenario| problem.rows_of(scenario));
    let entries = scenarios * problem.model().entries() + own_rows.map(|row| 1 + row.terms.len()).sum::<usize>();
    let set_bytes = scenarios as f64 * scenarios as f64 / 8.0;
    (milp_bytes(entries) + set_bytes <= bytes as f64).then(|| {
        let groups: Vec<ScenarioSet> = (0..scenarios).map(|scenario| ScenarioSet::of(scenarios, [scenario])).collect();
        JointModel::new(problem, region, &groups)
    })
}

fn bytes_for_a_bound(problem: &Problem<'_>) -> u64 {
    MOST_BYTES.min(problem.control().allowed_memory() / 4)
}

/// Raises the bound, and returns the program's optimum if it is proved in a short time. With a plan for every scenario,
/// the program is the problem itself, and goes on until the gap is closed.
pub(crate) fn solve_two_stage_program(problem: &Problem<'_>) -> Result<Option<f64>, Error> {
    let is_the_problem = problem.free_plans == problem.scenarios() && problem.instance.fixed_plans().is_empty();
    let bytes = if is_the_problem { problem.control().allowed_memory() } else { bytes_for_a_bound(problem) };
    let Some(joint) = program(problem, &Region::within_all_bounds(problem), bytes) else { return Ok(None) };
    let side_control = problem.side_control();
    let control = if is_the_problem { problem.control() } else { &side_control };
    let mut reporter = Reporter { problem, joint: &joint, side_control: &side_control, is_the_problem };
    let solution = match joint.solve_watched(&joint.options(), control, &mut reporter) {
        // Fewer plans may be bounded.
        Err(Error::Invalid(_) | Error::Unbounded) if !is_the_problem => return Ok(None),
        solution => solution?,
    };
    solution.values.iter().for_each(|values| reporter.solution(values));
    let bound = solution.lower_bound();
    let is_solved = matches!(solution.termination, Termination::Optimal | Termination::Infeasible);
    problem.tracker.raise_bound(if is_solved { problem.tracker.without_noise(bound) } else { bound });
    let value = solution.values.map(|values| joint.model.objective(&joint.model.rounded(&values)));
    Ok(value.filter(|&value| is_solved && value - bound <= problem.tracker.precision(value)))
}

struct Reporter<'a> {
    problem: &'a Problem<'a>,
    joint: &'a JointModel<'a>,
    side_control: &'a Control,
    is_the_problem: bool,
}

impl Watcher for Reporter<'_> {
    fn solution(&mut self, values: &[f64]) {
        if self.is_the_problem {
            self.problem.offer(&self.joint.plans(values));
        }
    }

    fn bound(&mut self, bound: f64) {
        self.problem.tracker.raise_bound(bound);
    }

    fn has_seen_enough(&self) -> bool {
        self.problem.tracker.is_closed() && self.side_control.stop_reason().is_some()
    }
}

/// The program's LP relaxation, which restarts from its last basis. Scenarios can be made to share a plan in it.
pub(super) struct TwoStageLp<'a> {
    problem: &'a Problem<'a>,
    joint: JointModel<'a>,
    lp: Box<dyn Solver>,
    /// The pairs of scenarios whose rows follow the model's, in order.
    ties: Vec<(usize, usize)>,
}

impl<'a> TwoStageLp<'a> {
    /// `None` if it would take too much memory, if its bounds leave no solution, or if the solve is over.
    pub(super) fn new(problem: &'a Problem<'a>, region: &Region) -> Result<Option<Self>, Error> {
        if problem.tracker.is_done() {
            return Ok(None);
        }
        let joint = program(problem, region, bytes_for_a_bound(problem)).filter(|joint| !joint.has_empty_domain());
        let Some(joint) = joint else { return Ok(None) };
        let (backend, relaxed) = (problem.backend, joint.model.clone().relaxed());
        let lp = if backend.has_duals() { backend.load_lp(&relaxed)? } else { backend.load(&relaxed)? };
        Ok(Some(Self { problem, joint, lp, ties: Vec::new() }))
    }

    pub(super) fn solve(&mut self, control: &Control) -> Result<Solution, Error> {
        self.lp.solve(&Options::default(), control)
    }

    pub(super) fn restrict_to(&mut self, region: &Region) -> Result<(), Error> {
        let bounds: Vec<_> =
            region.ranges.iter().enumerate().map(|(at, range)| (at, range.lower, range.upper)).collect();
        self.lp.set_bounds(&bounds)
    }

    /// Gives the scenarios of each pair the same plan, in place of the pairs so far.
    pub(super) fn tie(&mut self, ties: &[(usize, usize)]) -> Result<(), Error> {
        let rows_per_tie = self.problem.model().variables.len() - self.problem.instance.first_stage().len();
        let rows_of = |tie: usize| (0..rows_per_tie).map(move |row| tie * rows_per_tie + row);
        let stale = (0..self.ties.len()).filter(|&tie| !ties.contains(&self.ties[tie]));
        let stale: Vec<usize> = stale.flat_map(rows_of).map(|row| self.joint.model.rows.len() + row).collect();
        if !stale.is_empty() {
            self.lp.remove_rows(&stale)?;
        }
        self.ties.retain(|tie| ties.contains(tie));
        for &(first, second) in ties {
            if !self.ties.contains(&(first, second)) {
                let pairs = self.joint.copies[first].positions.iter().zip(&self.joint.copies[second].positions);
                let rows = pairs.filter(|(a, b)| a != b).map(|(&a, &b)| Row::equal([(a, 1.0), (b, -1.0)], 0.0));
                self.lp.add_rows(&rows.collect::<Vec<Row>>())?;
                self.ties.push((first, second));
            }
        }
        Ok(())
    }

    /// A scenario's value of each of the problem's variables in a solution.
    pub(super) fn point(&self, scenario: usize, values: &[f64]) -> Vec<f64> {
        self.joint.copies[scenario].positions.iter().map(|&at| values[at]).collect()
    }

    /// The first stage of a solution, rounded where it must be whole.
    pub(super) fn first_stage(&self, values: &[f64]) -> Plan {
        Plan::from_entries(self.problem.instance.first_stage().iter().copied().zip(self.joint.model.rounded(values)))
    }

    /// Cuts off the values of general variables at which even this LP is dearer than the best plans.
    pub(super) fn narrow(mut self, region: &mut Region, control: &Control) -> Result<(), Error> {
        let objective = self.problem.tracker.objective();
        let costs: Vec<(usize, f64)> = self.joint.model.variables.iter().map(|own| own.cost).enumerate().collect();
        self.lp.set_costs(&costs.iter().map(|&(at, _)| (at, 0.0)).collect::<Vec<_>>())?;
        if objective.is_finite() {
            self.lp.add_rows(&[Row::at_most(costs, objective + margin(objective))])?;
        }
        let general =
            region.ranges.iter_mut().enumerate().filter(|(_, range)| !range.is_integral || range.width() > 1.0);
        for (at, range) in general {
            let (least, most) = (self.least(at, 1.0, control)?, -self.least(at, -1.0, control)?);
            let (least, most) = (least - margin(least), most + margin(most));
            range.lower = range.nearest(if range.is_integral { least.ceil() } else { least });
            range.upper = range.nearest(if range.is_integral { most.floor() } else { most });
        }
        Ok(())
    }

    /// The least that a variable times a direction can be; minus infinity unless the LP shows it.
    fn least(&mut self, at: usize, direction: f64, control: &Control) -> Result<f64, Error> {
        self.lp.set_costs(&[(at, direction)])?;
        let solution = self.solve(control)?;
        self.lp.set_costs(&[(at, 0.0)])?;
        Ok(if solution.termination == Termination::Optimal { solution.lower_bound() } else { f64::NEG_INFINITY })
    }
}

fn margin(value: f64) -> f64 {
    MARGIN * value.abs().max(1.0)
}
