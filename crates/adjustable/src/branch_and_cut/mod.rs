//! The branch-and-cut of Lefebvre, Malaguti and Monaci, "Adjustable robust optimization with discrete uncertainty".
//!
//! A node lets the adversary move first and the first stage respond from within a box. Its bound is always the solved
//! deterministic problem of one scenario, so it holds whatever the multipliers are: they steer the choice of scenarios
//! and of branches. Objectives come from the exact adversary alone.

mod node;
mod reformulation;
mod relaxation;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Instant;

use planb_core::internal::{Expansion, Search};
use planb_core::{Error, Variable};
use planb_milp::{Options, Termination};

use self::node::{Interval, Node, mean};
use self::reformulation::{Cut, Reformulation};
use self::relaxation::Relaxation;
use crate::adversary::find_worst_case;
use crate::adversary::search::AdversaryResult;
use crate::bounds::tightened;
use crate::problem::Problem;
use crate::scenarios::Scenario;

/// The cache of evaluated first stages is emptied at this size, so that a long search does not fill the memory.
const MOST_EVALUATIONS: usize = 10_000;
/// The cuts that an open node is taken to hold, for the memory limit.
const CUTS_PER_NODE: usize = 4;

/// The statistics of the paper's Table 3.
const CUTS: &str = "cuts";
const RELAXATION_SECONDS: &str = "relaxation_seconds";
const SEPARATION_SECONDS: &str = "separation_seconds";

/// Searches until the gap closes or a limit is reached.
pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let bounds = tightened(&problem.model, &problem.effects);
    let mut intervals = Vec::new();
    for &variable in &problem.first_stage {
        let Variable { lower, upper, .. } = bounds[variable];
        if lower == f64::NEG_INFINITY || upper == f64::INFINITY {
            return Err(needs_bounds(problem, variable));
        }
        intervals.push(Interval { variable, lower, upper });
    }
    // A cut holds a point and two linear functions of the parameters.
    let cut_bytes = (bounds.len() + 2 * problem.parameter_count()) * size_of::<f64>();
    let node_bytes = intervals.len() * size_of::<Interval>() + CUTS_PER_NODE * cut_bytes;
    let root = Node { intervals, cuts: Vec::new(), scenario: problem.initial_scenario.clone() };
    // A search that ends before its first relaxation still reports every statistic.
    for statistic in [CUTS, RELAXATION_SECONDS, SEPARATION_SECONDS] {
        problem.tracker.add_to_statistic(statistic, 0.0);
    }
    Search::new(root).node_bytes(node_bytes).run(problem.tracker, || {
        let reformulation = Reformulation::new(problem);
        let mut expander = Expander { problem, bounds: &bounds, reformulation, evaluations: HashMap::new() };
        Ok(move |node, mut bound| match expander.branch(node, &mut bound) {
            Ok(halves) => Ok(Expansion::Branched(halves.map(|half| (bound, half)).into())),
            Err(NodeEnd::Closed) => Ok(Expansion::Closed(bound)),
            Err(NodeEnd::Stopped) => Ok(Expansion::Stopped(bound)),
            Err(NodeEnd::Failed(error)) => Err(error),
        })
    })
}

fn needs_bounds(problem: &Problem<'_>, variable: usize) -> Error {
    Error::NotApplicable(format!(
        "branch-and-cut needs finite bounds on the variable `{}`, and the rows imply none; the method auto applies",
        problem.name(variable)
    ))
}

/// Does some work, and adds its time to a statistic.
fn timed<T>(problem: &Problem<'_>, statistic: &'static str, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    problem.tracker.add_to_statistic(statistic, started.elapsed().as_secs_f64());
    result
}

/// Why work on a node ended without a branching.
enum NodeEnd {
    Closed,
    Stopped,
    Failed(Error),
}

impl From<Error> for NodeEnd {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// A first stage's worst scenario.
#[derive(Clone)]
struct WorstScenario {
    scenario: Scenario,
    /// The total cost there, which is infinite if there is no recourse.
    cost: f64,
}

struct Expander<'a> {
    problem: &'a Problem<'a>,
    bounds: &'a [Variable],
    reformulation: Reformulation<'a>,
    /// The worst case of each first stage so far, known by its bits; `None` for one that breaks a certain row.
    evaluations: HashMap<Vec<u64>, Option<WorstScenario>>,
}

impl Expander<'_> {
    /// Raises `bound` as far as the node allows, looks for a plan in it, and splits it.
    fn branch(&mut self, mut node: Node, bound: &mut f64) -> Result<[Node; 2], NodeEnd> {
        let mut active = self.generate_cuts(&mut node, bound)?;
        // Proposition 1: the average first stage of the active cuts, rounded, is a plan worth evaluating.
        let plan = self.problem.model.rounded(&mean(&active));
        if let Some(WorstScenario { scenario, cost }) = self.worst_case(&plan, *bound)? {
            if node.cuts.iter().any(|cut| self.undervalues(cut, &plan, &scenario, cost)) {
                self.reformulation.double_multipliers();
            }
            let cut = self.separate(&mut node, scenario, bound)?;
            if cost.is_infinite() {
                self.worst_case(&cut.point, *bound)?;
            }
            // With multipliers too small, the active cuts can agree on a plan that is not the best. The cut of its
            // worst scenario then either differs from it or has closed the node.
            if node.split(self.problem, &active).is_none() {
                active.push(cut);
            }
        }
        node.split(self.problem, &active).ok_or(NodeEnd::Closed)
    }

    /// Algorithm 1. Returns the active cuts.
    fn generate_cuts(&self, node: &mut Node, bound: &mut f64) -> Result<Vec<Arc<Cut>>, NodeEnd> {
        self.separate(node, node.scenario.clone(), bound)?;
        let mut relaxation = Relaxation::new(self.problem)?;
        for cut in &node.cuts {
            relaxation.add(self.reformulation.penalised_cost(cut))?;
        }
        let theta = loop {
            let (scenario, theta) = relaxation.best_scenario()?.ok_or(NodeEnd::Stopped)?;
            if !self.problem.exceeds(theta, *bound) || node.cut_for(&scenario).is_some() {
                break theta;
            }
            let cut = self.separate(node, scenario, bound)?;
            relaxation.add(self.reformulation.penalised_cost(&cut))?;
        };
        let known = node.cuts.iter().map(|cut| cut.scenario.clone()).collect();
        let active = relaxation.active_cuts(theta.max(*bound), known)?.ok_or(NodeEnd::Stopped)?;
        Ok(active.into_iter().map(|position| Arc::clone(&node.cuts[position])).collect())
    }

    /// The cut of the box's best solution in a scenario, whose cost bounds the node. By Remark 2 this is the
    /// deterministic problem, and so also the test of section 3.4: a scenario without a solution rules out the box.
    fn separate(&self, node: &mut Node, scenario: Scenario, bound: &mut f64) -> Result<Arc<Cut>, NodeEnd> {
        if let Some(cut) = node.cut_for(&scenario) {
            return Ok(cut);
        }
        let problem = self.problem;
        let mut model = problem.deterministic_model(&scenario);
        for &Interval { variable, lower, upper } in &node.intervals {
            model.variables[variable].lower = lower;
            model.variables[variable].upper = upper;
        }
        problem.tracker.count_iteration();
        let solution = timed(problem, SEPARATION_SECONDS, || problem.solve_model(&model, &Options::lean()))?;
        if solution.lower_bound() > *bound {
            *bound = solution.lower_bound();
            node.scenario.clone_from(&scenario);
        }
        match (solution.termination, solution.values) {
            (Termination::Optimal, Some(values)) => {
                problem.tracker.add_to_statistic(CUTS, 1.0);
                self.check_still_open(*bound)?;
                let cut = Arc::new(self.reformulation.cut(scenario, values));
                node.cuts.push(Arc::clone(&cut));
                Ok(cut)
            }
            (Termination::Infeasible, _) => {
                problem.note_defeating(&scenario);
                Err(NodeEnd::Closed)
            }
            (Termination::Stopped(_), _) => Err(NodeEnd::Stopped),
            (other, _) => {
                let is_open = |variable: &Variable| variable.lower.is_infinite() || variable.upper.is_infinite();
                Err(NodeEnd::Failed(match self.bounds.iter().position(is_open) {
                    Some(variable) if other == Termination::Unbounded => needs_bounds(problem, variable),
                    _ => Error::Solver("it gave no answer to the problem of one scenario".into()),
                }))
            }
        }
    }

    /// Puts a plan before the exact adversary, which offers it to the tracker. `None` if it breaks a certain row.
    fn worst_case(&mut self, plan: &[f64], bound: f64) -> Result<Option<WorstScenario>, NodeEnd> {
        let key: Vec<u64> = self.problem.first_stage.iter().map(|&variable| plan[variable].to_bits()).collect();
        if let Some(known) = self.evaluations.get(&key) {
            return Ok(known.clone());
        }
        let worst = match find_worst_case(self.problem, plan)? {
            AdversaryResult::Worst { scenario, cost } => Some(WorstScenario { scenario, cost }),
            AdversaryResult::NoRecourse(scenario) => Some(WorstScenario { scenario, cost: f64::INFINITY }),
            AdversaryResult::InvalidFirstStage => None,
            AdversaryResult::Stopped => return Err(NodeEnd::Stopped),
        };
        if self.evaluations.len() >= MOST_EVALUATIONS {
            self.evaluations.clear();
        }
        self.evaluations.insert(key, worst.clone());
        self.check_still_open(bound)?;
        Ok(worst)
    }

    /// Whether a cut built on `plan` promises less in a scenario than the plan's true cost there.
    fn undervalues(&self, cut: &Cut, plan: &[f64], scenario: &[usize], cost: f64) -> bool {
        self.problem.first_stage.iter().all(|&variable| cut.point[variable] == plan[variable])
            && (cost.is_infinite()
                || self.problem.exceeds(cost, self.reformulation.penalised_cost(cut).value_in(scenario)))
    }

    /// Ends the work on a node that is cut off or out of time.
    fn check_still_open(&self, bound: f64) -> Result<(), NodeEnd> {
        if bound >= self.problem.tracker.cutoff() {
            return Err(NodeEnd::Closed);
        }
        if self.problem.tracker.is_done() {
            return Err(NodeEnd::Stopped);
        }
        Ok(())
    }
}
