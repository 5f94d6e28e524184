//! The worst case with the neighbourhood relaxed to its LP.
//!
//! With a price `p` on the budget, the first `p` of each item's share costs the nominal cost and the rest costs the
//! full one. For a fixed `p` these are mere bounds, so the LP has only the base's rows; its value is convex in `p`.

use planb_core::{Error, Row, Variable};
use planb_milp::internal::noted;
use planb_milp::{Options, Solver};

use super::Problem;

const MOST_ROUNDS: usize = 40;

pub(super) struct Relaxed {
    pub(super) bound: f64,
    /// How much of each variable the best mixture uses.
    pub(super) shares: Vec<f64>,
    pub(super) scenario: Vec<f64>,
}

/// The LP at one price. Its scenario may miss the budget, by `slope`.
struct Tangent {
    price: f64,
    slope: f64,
    relaxed: Relaxed,
}

/// `None` if the solve was stopped.
pub(super) fn solve(problem: &Problem<'_>, nearness: &Row) -> Result<Option<Relaxed>, Error> {
    // The base's own variables hold the dear part of each share, and the new ones the cheap part.
    let (mut model, mut cheap) = (problem.base.clone().relaxed(), vec![None; problem.base.variables.len()]);
    model.rows.push(nearness.clone());
    for &item in &problem.items {
        model.variables[item].cost = problem.nominal[item] + problem.deviation[item];
        cheap[item] = Some(model.add_variable(Variable::continuous(0.0, 0.0).with_cost(problem.nominal[item])));
    }
    for row in &mut model.rows {
        let twins: Vec<(usize, f64)> = row.terms.iter().filter_map(|&(at, a)| Some((cheap[at]?, a))).collect();
        row.terms.extend(twins);
    }
    let mut lp = problem.backend.load_lp(&model)?;
    let Some(mut low) = tangent(problem, &mut *lp, 0.0)? else { return Ok(None) };
    if low.slope >= 0.0 {
        return Ok(Some(low.relaxed));
    }
    let Some(mut high) = tangent(problem, &mut *lp, 1.0)? else { return Ok(None) };
    if high.slope <= 0.0 {
        // The budget's price is at its cap, so the scenario is worth no more than the budget allows.
        return Ok(Some(high.relaxed));
    }
    for round in 1.. {
        let weight = -low.slope / (high.slope - low.slope);
        let at_zero = |tangent: &Tangent| tangent.relaxed.bound - tangent.price * tangent.slope;
        let (bound, price) = (
            (1.0 - weight) * at_zero(&low) + weight * at_zero(&high),
            (at_zero(&low) - at_zero(&high)) / (high.slope - low.slope),
        );
        let Some(middle) = tangent(problem, &mut *lp, price.clamp(0.0, 1.0))? else { break };
        if middle.relaxed.bound - bound <= 1e-11 * bound.abs() || round == MOST_ROUNDS {
            let scenario = low
                .relaxed
                .scenario
                .iter()
                .zip(&high.relaxed.scenario)
                .map(|(a, b)| (1.0 - weight) * a + weight * b)
                .collect();
            return Ok(Some(Relaxed { bound, shares: middle.relaxed.shares, scenario }));
        }
        let side = if middle.slope < 0.0 { &mut low } else { &mut high };
        *side = middle;
    }
    Ok(None)
}

fn tangent(problem: &Problem<'_>, lp: &mut dyn Solver, price: f64) -> Result<Option<Tangent>, Error> {
    let parts = || problem.items.iter().copied().zip(problem.base.variables.len()..);
    let bounds = parts().flat_map(|(dear, cheap)| {
        let Variable { lower, upper, .. } = problem.base.variables[dear];
        [(dear, lower * (1.0 - price), upper * (1.0 - price)), (cheap, lower * price, upper * price)]
    });
    lp.set_bounds(&bounds.collect::<Vec<_>>())?;
    let solution = noted(lp.solve(&Options::default(), problem.control())?, problem.tracker);
    let (Some(values), Some(value), Some(duals)) = (solution.values, solution.objective, solution.duals) else {
        return Ok(None);
    };
    let (mut shares, mut scenario) = (vec![0.0; problem.nominal.len()], vec![0.0; problem.nominal.len()]);
    for (dear, cheap) in parts() {
        let Variable { lower, upper, .. } = problem.base.variables[dear];
        shares[dear] = values[dear] + values[cheap];
        scenario[dear] = (-duals.reduced_costs[cheap])
            .clamp(lower.min(1.0) * problem.deviation[dear], problem.deviation[dear])
            * upper.max(0.0);
    }
    let slope = problem.budget - scenario.iter().sum::<f64>();
    Ok(Some(Tangent { price, slope, relaxed: Relaxed { bound: value + price * problem.budget, shares, scenario } }))
}
