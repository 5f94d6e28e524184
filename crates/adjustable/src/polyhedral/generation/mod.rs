//! Column-and-constraint generation over a polyhedron. The loop itself is [`generate`].
//!
//! See Zeng and Zhao, "Solving two-stage robust optimization problems using a column-and-constraint generation method".
//! Their loop proves the worst case of every first stage. `auto` finds scenarios by ascent, keeps the most promising
//! first stage as a candidate, and proves only one that would end the solve.

mod candidate;
mod separation;

use planb_core::{Error, Model, Row};
use planb_milp::internal::{Accuracy, Decomposition, MasterBounds, MasterSolution, Separation, generate};
use planb_milp::{Options, Solution, Termination, Watcher};

use super::adversary::{Goal, assess};
use super::problem::Problem;
use super::rounding::solve_near_relaxation;
use super::set::Scenario;
use super::solvers::{Attempt, answer};
use super::{master, safeguard, unbounded};
use crate::master::{fits, no_good_cut};
use candidate::Candidate;

/// A trial ends once this many masters leave a gap of this share of the bound.
const TRIAL_MASTERS: usize = 2;
const WIDE_GAP: f64 = 0.3;
/// It ends after this many if every first stage so far has failed.
const LONGEST_TRIAL: usize = 6;
/// Scenarios come from masters near the relaxation while the gap is above this, if the first stage has this many
/// whole variables.
const HEURISTIC_GAP: f64 = 0.005;
const LARGE_FIRST_STAGE: usize = 32;
/// The relative gap of such a master. Once the best first stage is this near to what the last one promised, the rest
/// of the gap is down to the relaxation, and only an exact master can close it.
const ROUNDING_GAP: f64 = 0.002;
/// After this many masters of a large first stage without a plan, one is made to suit a decision rule.
const MASTERS_BEFORE_RULE: usize = 3;

/// First stages that were excluded are no better than the best one.
const LEFT_OUT: f64 = f64::INFINITY;

/// How the loop goes about it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// It proves the worst case of every first stage.
    Plain,
    /// It proves only one that would end the solve.
    Lazy,
    /// The same, but it gives up if the gap stays wide.
    Trial,
}

/// Runs the loop from some scenarios, and adds to them.
pub(super) fn solve(problem: &Problem<'_>, scenarios: &mut Vec<Scenario>, mode: Mode) -> Result<(), Error> {
    let mut generation = Generation {
        problem,
        mode,
        scenarios,
        no_goods: Vec::new(),
        refuted: Vec::new(),
        candidate: Candidate::new(problem),
        masters: 0,
        last_promise: None,
        was_heuristic: false,
        is_growing: true,
    };
    generate(&mut generation, problem.tracker())?;
    // Where the loop gave up, a plan with a looser bound is still better than none.
    if !problem.tracker().is_done() {
        generation.candidate.secure(generation.scenarios)?;
    }
    Ok(())
}

struct Generation<'a, 'p> {
    problem: &'a Problem<'p>,
    mode: Mode,
    scenarios: &'a mut Vec<Scenario>,
    no_goods: Vec<Row>,
    /// The first stages that did worse than a master promised.
    refuted: Vec<Vec<f64>>,
    candidate: Candidate<'a, 'p>,
    /// How many have been solved.
    masters: usize,
    /// The objective of the last master's solution.
    last_promise: Option<f64>,
    /// Whether the last master was solved only near its relaxation.
    was_heuristic: bool,
    /// Whether the last master lacked a scenario.
    is_growing: bool,
}

impl Decomposition for Generation<'_, '_> {
    fn solve_master(&mut self, accuracy: Accuracy) -> Result<MasterSolution, Error> {
        if self.has_large_first_stage() {
            self.look_for_first_plan()?;
        }
        let model = self.master();
        let solution = match answer(self.heuristic_solution(&model))?.flatten() {
            Some(solution) => Some(solution),
            None => answer(self.exact_solution(&model, accuracy))?,
        };
        let solution = solution.unwrap_or_else(|| Solution::new(Termination::Dismissed));
        tracing::debug!(scenarios = self.scenarios.len(), self.was_heuristic, solution.objective, "solved a master");
        self.masters += 1;
        self.last_promise = solution.objective;
        self.problem.tracker().count_nodes(solution.nodes);
        Ok(MasterSolution { solution, left_out: LEFT_OUT })
    }

    fn separate(&mut self, values: &[f64]) -> Result<Separation, Error> {
        let problem = self.problem;
        let Some(point) = problem.stages.first_stage_in(&values[..problem.stages.variable_count()]) else {
            return Ok(Separation::NoneMissing);
        };
        let known = self.scenarios.len();
        let separated = answer(self.separate_point(&point, master::promise(problem, values)))?;
        let has_grown = self.scenarios.len() > known;
        if has_grown && known == 1 && self.masters == 1 && self.mode != Mode::Plain {
            // The first scenario was any member of the set, and a copy of the second stage is dear.
            self.scenarios.remove(0);
        }
        self.is_growing = has_grown;
        Ok(match separated {
            _ if !fits(&problem.stages, self.scenarios.len(), problem.solvers.control) => Separation::OutOfMemory,
            _ if self.mode == Mode::Trial && self.is_gap_wide() => Separation::Stopped,
            _ if has_grown || self.was_heuristic => Separation::Added,
            Some(()) => Separation::NoneMissing,
            None => Separation::Stopped,
        })
    }

    fn separate_ray(&mut self) -> Result<Separation, Error> {
        let scenario = answer(unbounded::missing_scenario(self.problem, &self.master(), self.scenarios))?;
        Ok(if scenario.is_some_and(|scenario| add(self.scenarios, scenario)) {
            Separation::Added
        } else {
            Separation::Stopped
        })
    }

    fn exclude(&mut self, values: &[f64]) -> Result<bool, Error> {
        let problem = self.problem;
        let values = &values[..problem.stages.variable_count()];
        let Some(no_good) = no_good_cut(&problem.stages, values) else { return Ok(false) };
        if let Some(point) = problem.stages.first_stage_in(values)
            && answer(assess(problem, problem.solvers, &point, Goal::EXACT, self.scenarios))?.is_none()
        {
            return Ok(false);
        }
        self.no_goods.push(no_good);
        Ok(true)
    }
}

impl Generation<'_, '_> {
    /// Where first stages often have no second stage, each failure would cost a whole master.
    fn look_for_first_plan(&mut self) -> Result<(), Error> {
        let problem = self.problem;
        let has_no_plan = || problem.tracker().objective().is_infinite();
        if has_no_plan() {
            let known = self.scenarios.len();
            self.candidate.secure_if_grown_up(self.scenarios)?;
            self.is_growing |= self.scenarios.len() > known;
        }
        let is_due = self.masters == problem.solvers.control.size_threshold(MASTERS_BEFORE_RULE);
        if has_no_plan() && is_due && self.mode != Mode::Plain {
            safeguard::offer_plan_of_rule(problem, self.scenarios)?;
        }
        Ok(())
    }

    /// A solution that looks better than the candidate, if it is worth a quick look for one and that succeeds.
    fn heuristic_solution(&mut self, model: &Model) -> Attempt<Option<Solution>> {
        self.was_heuristic = false;
        if self.mode == Mode::Plain
            || !self.has_large_first_stage()
            || !self.is_growing
            || self.relative_gap() <= HEURISTIC_GAP
            || self.last_promise.is_some_and(|promise| self.relative_gap_to(promise) <= ROUNDING_GAP)
        {
            return Ok(None);
        }
        let solution = self
            .candidate
            .with_safeguard(self.scenarios, |solvers| solve_near_relaxation(model, ROUNDING_GAP, solvers))?;
        MasterBounds { tracker: self.problem.tracker(), left_out: LEFT_OUT }.bound(solution.lower_bound());
        self.was_heuristic = solution.objective.is_some_and(|promised| promised < self.candidate.best_cost());
        Ok(self.was_heuristic.then_some(solution))
    }

    fn exact_solution(&mut self, model: &Model, accuracy: Accuracy) -> Attempt<Solution> {
        let problem = self.problem;
        let start = self.candidate.point().map(|point| master::completion(problem, point, self.scenarios));
        let start = start.map(answer).transpose()?.flatten().flatten();
        // With a continuous second stage, the tree is small and only the LPs cost time.
        let mut options = Options::lean_if(problem.stages.has_continuous_recourse());
        options.relative_gap = accuracy.relative_gap(problem.solvers.control);
        self.candidate.with_safeguard(self.scenarios, |solvers| {
            let mut solver = solvers.backend.load(model)?;
            start.as_ref().map_or(Ok(()), |start| solver.set_start(start))?;
            let mut bounds = MasterBounds { tracker: solvers.tracker, left_out: LEFT_OUT };
            solvers.unless_stopped(solver.solve_watched(&options, solvers.control, &mut bounds)?)
        })
    }

    fn has_large_first_stage(&self) -> bool {
        let stages = &self.problem.stages;
        let whole =
            stages.first_stage.iter().filter(|&&variable| stages.model.variables[variable].is_integral()).count();
        whole > self.problem.solvers.control.size_threshold(LARGE_FIRST_STAGE) && stages.has_continuous_recourse()
    }

    fn master(&self) -> Model {
        let mut model = master::build(self.problem, self.scenarios);
        model.rows.extend(self.no_goods.iter().cloned());
        model
    }

    /// Between the bound and the best first stage, proved or not.
    fn relative_gap(&self) -> f64 {
        self.relative_gap_to(self.problem.tracker().bound())
    }

    fn relative_gap_to(&self, cost: f64) -> f64 {
        let units = self.problem.tracker().units();
        let gap = (self.candidate.best_cost() - cost) / units.inward(units.total(cost)).abs();
        if gap.is_nan() { f64::INFINITY } else { gap }
    }

    fn is_gap_wide(&self) -> bool {
        let patience = if self.candidate.best_cost().is_finite() { TRIAL_MASTERS } else { LONGEST_TRIAL };
        self.masters >= self.problem.solvers.control.size_threshold(patience) && self.relative_gap() > WIDE_GAP
    }
}

/// Adds a scenario to a list, and says whether it is new there.
fn add(scenarios: &mut Vec<Scenario>, scenario: Scenario) -> bool {
    let is_new = !scenarios.contains(&scenario);
    if is_new {
        scenarios.push(scenario);
    }
    is_new
}
