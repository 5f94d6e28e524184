//! Good plans from the deterministic oracle alone.
//!
//! For fixed weights and threshold in formulation (NL), the best plan to join the others is one deterministic problem.

use planb_core::{Control, Error};
use planb_oracles::Oracle;

use crate::Problem;
use crate::adversary::Adversary;
use crate::costs::{Costs, Items};

/// The guesses: the newcomer's weight in equal shares, and the threshold relative to the others' own.
const GUESSES: [(f64, f64); 6] = [(1.0, 0.7), (1.0, 1.0), (1.0, 0.45), (0.6, 0.85), (0.6, 1.1), (0.25, 1.0)];

/// Adds plans up to K, then exchanges one at a time while that helps.
pub(crate) fn improve(
    problem: &Problem<'_>,
    oracle: &mut Oracle<'_>,
    mut plans: Vec<Items>,
    control: &Control,
) -> Result<(), Error> {
    if plans.is_empty() {
        return Ok(());
    }
    let mut adversary = Adversary::new(&problem.costs);
    let mut value = problem.offer(&plans, &mut adversary).value;
    let mut failures = 0;
    while failures < plans.len() && control.stop_reason().is_none() && !problem.tracker.is_closed() {
        let mut kept = plans.clone();
        if plans.len() == problem.plans || (failures > 0 && plans.len() > 1) {
            kept.remove(0);
        }
        match best_newcomer(problem, oracle, &mut adversary, &kept, control)? {
            Some((lower, newcomer)) if lower < value - 1e-9 * value.abs() => {
                kept.push(newcomer);
                (plans, value, failures) = (kept, lower, 0);
            }
            _ => {
                plans.rotate_left(1);
                failures += 1;
            }
        }
    }
    Ok(())
}

fn best_newcomer(
    problem: &Problem<'_>,
    oracle: &mut Oracle<'_>,
    adversary: &mut Adversary<'_>,
    others: &[Items],
    control: &Control,
) -> Result<Option<(f64, Items)>, Error> {
    let costs = &problem.costs;
    let loads = Costs::loads(others, &adversary.worst_case(others).weights);
    let own_threshold = costs.worst_of_mixture(&loads, (costs.gamma - 1e-9).max(0.0)).1;
    let mut best: Option<(f64, Items)> = None;
    for (shares, factor) in GUESSES.into_iter().take(if oracle.is_native() { GUESSES.len() } else { 2 }) {
        let (weight, threshold) = (shares / (others.len() + 1) as f64, factor * own_threshold);
        let marginal = |item: usize, load: f64| {
            let surplus = |load: f64| (costs.deviation[item] * load - threshold).max(0.0);
            costs.nominal[item] + (surplus(load + weight) - surplus(load)) / weight
        };
        let mut marginals: Vec<f64> = (0..costs.len()).map(|item| marginal(item, 0.0)).collect();
        loads
            .iter()
            .for_each(|&(item, load)| marginals[item as usize] = marginal(item as usize, (1.0 - weight) * load));
        let Some(newcomer) = oracle.cheapest(&marginals, control)?.plan.map(|plan| problem.adopt(plan)) else { break };
        let value = problem.offer(&others.iter().chain([&newcomer]).collect::<Vec<_>>(), adversary).value;
        if best.as_ref().is_none_or(|best| value < best.0) {
            best = Some((value, newcomer));
        }
    }
    Ok(best)
}
