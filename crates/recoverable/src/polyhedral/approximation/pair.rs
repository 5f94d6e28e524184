//! The recoverable problem: the best first stage and nearby solution for known costs.

use planb_core::{Error, Model, Plan};
use planb_milp::{Options, Solution};

use crate::polyhedral::{Problem, master};

pub(super) struct Pair {
    pub(super) first: Plan,
    pub(super) second: Plan,
    /// Of both stages, in the scenario that the pair was found for.
    pub(super) cost: f64,
}

/// The best pair found, and a bound on the cost of every pair.
pub(super) fn solve(problem: &Problem<'_>, scenario: &[f64]) -> Result<(Option<Pair>, f64), Error> {
    if problem.tracker.is_done() {
        return Ok((None, f64::NEG_INFINITY));
    }
    let solution = minimise(problem, &master::build(problem, &[scenario.to_vec()]))?;
    let pair = solution.values.as_ref().and_then(|values| {
        let (first, len) = (problem.plan_in(values)?, problem.base.variables.len());
        let is_near = |second: &Plan| problem.nearness(&first).violation(&second.to_values(scenario.len())) <= 0.5;
        let second = problem.plan_in(&values[len + 1..=2 * len]).filter(is_near).unwrap_or_else(|| first.clone());
        let cost = problem.first_stage_cost(&first) + second.cost(&problem.costs_in(scenario));
        Some(Pair { first, second, cost })
    });
    let bound = solution.lower_bound().min(pair.as_ref().map_or(f64::INFINITY, |pair| pair.cost));
    Ok((pair, bound))
}

/// The two scenarios of the upper bound, each with the most that any other can add to a pair's cost in it.
pub(super) fn extremes(problem: &Problem<'_>) -> [(Vec<f64>, f64); 2] {
    [(vec![0.0; problem.nominal.len()], problem.budget), (problem.deviation.clone(), 0.0)]
}

/// The paper's UB, or infinity if no pair was found.
pub(super) fn upper_bound(problem: &Problem<'_>) -> Result<f64, Error> {
    extremes(problem).iter().try_fold(f64::INFINITY, |upper, (scenario, surcharge)| {
        Ok(solve(problem, scenario)?.0.map_or(upper, |pair| upper.min(pair.cost + surcharge)))
    })
}

/// Solves one of the paper's MILPs to a small part of the allowed gap.
pub(super) fn minimise(problem: &Problem<'_>, model: &Model) -> Result<Solution, Error> {
    let mut options = Options::default();
    (options.relative_gap, options.lean) = (0.2 * problem.control().allowed_gap().min(0.1), problem.items.len() <= 50);
    problem.run(model, &options)
}
