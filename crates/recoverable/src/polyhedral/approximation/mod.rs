//! `approximation`: the paper's approximate plan, with each of its bounds and guarantees that applies.

mod adversarial;
mod guarantees;
mod library;
mod pair;
mod relaxations;

use std::time::Instant;

use planb_core::internal::Tracker;
use planb_core::{Error, Stop};

use super::evaluation::{Effort, evaluate};
use super::problem::Problem;
use super::{master, start};
pub use library::{
    adversarial_bound, guarantees, incremental, lagrangian_bound, ratio, recoverable, selection_bound,
    starting_scenario, upper_bound,
};

/// The parts that share the time: two pairs, their evaluations, the guarantees and four lower bounds.
const PARTS: u32 = 9;
/// Most parts end early, so each may take this many even shares of the time left.
const TIME_SHARES_PER_PART: u32 = 2;
/// A pair counts as optimal within this many times an evaluation's precision, which is still inside the allowed gap.
const OPTIMAL_PAIR_PRECISIONS: f64 = 2.0;

pub(super) fn solve(problem: &Problem<'_>, named_bounds: &mut Vec<(&'static str, f64)>) -> Result<(), Error> {
    let tracker = problem.tracker;
    start::from_deterministic_problem(problem)?;
    if tracker.bound() == f64::INFINITY {
        return Ok(());
    }
    if !master::fits(problem, 1) {
        tracker.note_stop(Stop::MemoryLimit);
        return Ok(());
    }
    let mut parts = Parts { problem, left: PARTS, stop: None };
    let mut report = Report { problem, named_bounds };

    let upper = offer_extreme_pairs(problem, &mut parts)?;
    report.bound("upper_bound", upper.value);
    let at_start = parts.timed("starting_scenario_bound_seconds", starting_scenario_bound)?;
    report.lower_bound("starting_scenario_bound", at_start);
    let factors = if upper.has_optimal_pairs { parts.run(guarantees::all)? } else { Vec::new() };
    report.lower_bound("selection_bound", parts.timed("selection_bound_seconds", relaxations::selection)?);
    let lagrangian_start = Instant::now();
    if let Some(bound) = parts.run(relaxations::lagrangian)? {
        tracker.add_to_statistic("lagrangian_bound_seconds", lagrangian_start.elapsed().as_secs_f64());
        report.lower_bound("lagrangian_bound", bound);
    }
    let adversarial = parts.timed("adversarial_bound_seconds", adversarial::solve)?.max(at_start);
    report.lower_bound("adversarial_bound", adversarial);

    if let Some(ratio) = guarantees::ratio(problem, upper.value, adversarial) {
        named_bounds.push(("ratio", ratio));
    }
    named_bounds.extend(factors);
    if let Some(stop) = parts.stop {
        tracker.note_stop(stop);
    }
    Ok(())
}

/// The paper's `LB_h`.
fn starting_scenario_bound(problem: &Problem<'_>) -> Result<f64, Error> {
    Ok(pair::solve(problem, &adversarial::starting_scenario(problem)?)?.bound)
}

/// The paper's UB.
struct UpperBound {
    value: f64,
    /// Whether both pairs were solved, which the guarantees need.
    has_optimal_pairs: bool,
}

/// Finds the best pair in each extreme scenario, and evaluates and offers its first stage.
fn offer_extreme_pairs(problem: &Problem<'_>, parts: &mut Parts<'_>) -> Result<UpperBound, Error> {
    let tracker = problem.tracker;
    let mut upper = UpperBound { value: f64::INFINITY, has_optimal_pairs: true };
    for extreme in pair::extremes(problem) {
        let best = parts.timed("upper_bound_seconds", |part| pair::solve(part, &extreme.scenario))?;
        let Some(pair) = best.pair else {
            upper.has_optimal_pairs = false;
            continue;
        };
        upper.has_optimal_pairs &= pair.cost - best.bound <= OPTIMAL_PAIR_PRECISIONS * problem.precision(pair.cost);
        let worst_of_pair = pair.cost + extreme.surcharge;
        upper.value = upper.value.min(worst_of_pair);
        let mut bounds = parts
            .timed("evaluation_seconds", |part| evaluate(part, &pair.first, Effort::Exact, tracker.objective()))?;
        // The pair proves its own bound, however early the evaluation was cut short.
        bounds.upper = bounds.upper.min(worst_of_pair);
        bounds.recoveries.push(pair.second);
        tracker.offer(bounds.upper, || (vec![pair.first.clone()], bounds.describe(problem, &pair.first)));
    }
    Ok(upper)
}

/// Collects the bounds that are finite, in the user's units.
struct Report<'a> {
    problem: &'a Problem<'a>,
    named_bounds: &'a mut Vec<(&'static str, f64)>,
}

impl Report<'_> {
    fn bound(&mut self, name: &'static str, bound: f64) {
        let total = self.problem.tracker.units().total(bound);
        if total.is_finite() {
            self.named_bounds.push((name, total));
        }
    }

    /// Also tells the tracker.
    fn lower_bound(&mut self, name: &'static str, bound: f64) {
        // A plan is known or the time is up, so a claim that there is no plan is not one to pass on.
        if bound.is_finite() {
            self.problem.tracker.raise_bound(bound);
            self.bound(name, bound);
        }
    }
}

/// Shares the time among the parts, so that a slow one cannot starve the rest.
struct Parts<'a> {
    problem: &'a Problem<'a>,
    left: u32,
    /// Why a part was cut short.
    stop: Option<Stop>,
}

impl Parts<'_> {
    /// Runs a part, and adds its time to a statistic.
    fn timed<T>(
        &mut self,
        statistic: &'static str,
        part: impl FnOnce(&Problem<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let start = Instant::now();
        let result = self.run(part);
        self.problem.tracker.add_to_statistic(statistic, start.elapsed().as_secs_f64());
        result
    }

    /// Each part has a tracker of its own, so it also runs to its end when the gap is already closed.
    fn run<T>(&mut self, part: impl FnOnce(&Problem<'_>) -> Result<T, Error>) -> Result<T, Error> {
        let problem = self.problem;
        let mut control = problem.control().child();
        if let Some(time) = control.time_left() {
            control = control.time_limit(time / (self.left + 1) * TIME_SHARES_PER_PART);
        }
        self.left = (self.left - 1).max(1);
        problem.tracker.count_iteration();
        let tracker = Tracker::new(&control, *problem.tracker.units());
        let result = part(&Problem::new(problem.instance, problem.backend, &tracker));
        self.stop = self.stop.or(control.stop_reason());
        result
    }
}
