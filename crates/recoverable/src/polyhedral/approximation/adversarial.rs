//! The adversarial problem (Algorithm 2): the scenario in which even a planner who knows it pays most.

use planb_core::{Error, Plan, Row, Variable};
use planb_milp::Options;

use super::pair;
use crate::polyhedral::Problem;

/// A planner's answer to a scenario.
pub(super) struct Reply {
    /// The cost that no scenario changes, and the solution that pays the scenario's costs.
    pub(super) choice: Option<(f64, Plan)>,
    /// No answer costs less.
    pub(super) bound: f64,
}

/// The best lower bound that the scenarios tried give.
pub(super) fn solve(problem: &Problem<'_>) -> Result<f64, Error> {
    maximin(problem, usize::MAX, |scenario| {
        let (pair, bound) = pair::solve(problem, scenario)?;
        Ok(Reply { choice: pair.map(|pair| (problem.first_stage_cost(&pair.first), pair.second)), bound })
    })
}

/// A lower bound on the most that a scenario can make the best reply cost. It is exact unless a limit comes first.
pub(super) fn maximin(
    problem: &Problem<'_>,
    rounds: usize,
    mut reply_to: impl FnMut(&[f64]) -> Result<Reply, Error>,
) -> Result<f64, Error> {
    let (mut scenario, mut model) = (starting_scenario(problem)?, problem.scenario_model());
    let cheapest = model.add_variable(Variable::continuous(f64::NEG_INFINITY, f64::INFINITY).with_cost(1.0));
    let (mut lower, mut met) = (f64::NEG_INFINITY, Vec::new());
    while met.len() < rounds && !problem.tracker.is_done() {
        let reply = reply_to(&scenario)?;
        lower = lower.max(reply.bound);
        let Some((fixed, plan)) = reply.choice.filter(|choice| !met.contains(choice)) else { break };
        let terms = plan.entries().iter().map(|&(at, value)| (at, -value)).chain([(cheapest, 1.0)]);
        model.rows.push(Row::at_most(terms, fixed + plan.cost(&problem.nominal)));
        met.push((fixed, plan));
        let solution = problem.run(&model, &Options::default())?;
        let (Some(values), Some(upper)) = (solution.values, solution.objective) else { break };
        if upper - lower <= problem.precision(upper) {
            break;
        }
        scenario = scenario_in(problem, &values);
    }
    Ok(lower)
}

/// The scenario of (8): every cost rises to one level or as far as it can, and the level is as high as possible.
pub(super) fn starting_scenario(problem: &Problem<'_>) -> Result<Vec<f64>, Error> {
    let mut scenario = vec![0.0; problem.nominal.len()];
    if problem.rows.is_empty() {
        return Ok(problem.filled(scenario));
    }
    // Between two neighbouring ceilings (8) is an LP. Bisecting the level itself would end on a scenario that is
    // feasible only within the solver's tolerance.
    let ceilings = problem.costs_in(&problem.deviation);
    let mut sorted: Vec<f64> = problem.items.iter().map(|&item| ceilings[item]).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let (mut open, mut highest) = (&sorted[..], f64::NEG_INFINITY);
    while !open.is_empty() && !problem.tracker.is_done() {
        let (middle, mut model) = (open.len() / 2, problem.scenario_model());
        let level = model.add_variable(Variable::continuous(f64::NEG_INFINITY, open[middle]).with_cost(1.0));
        for &item in &problem.items {
            if ceilings[item] < open[middle] {
                model.variables[item].lower = problem.deviation[item];
            } else {
                model.rows.push(Row::at_most([(level, 1.0), (item, -1.0)], problem.nominal[item]));
            }
        }
        let values = problem.run(&model, &Options::default())?.values;
        let reached = values.as_ref().map_or(f64::NEG_INFINITY, |values| values[level]);
        if let Some(values) = values.filter(|_| reached > highest) {
            (highest, scenario) = (reached, scenario_in(problem, &values));
        }
        open = if reached >= open[middle] - 1e-7 { &open[middle + 1..] } else { &open[..middle] };
    }
    Ok(scenario)
}

fn scenario_in(problem: &Problem<'_>, values: &[f64]) -> Vec<f64> {
    problem.filled(problem.deviation.iter().zip(values).map(|(&most, increase)| increase.clamp(0.0, most)).collect())
}
