//! Nearby solutions that lie all around a fractional one, from the base's own solver.
//!
//! Each is steered towards the items that the earlier ones have used too little, and by a price towards exactly as
//! many changes as the fractional solution makes. An LP over them then nearly always finds that solution again.

use planb_core::internal::Random;
use planb_core::{Error, Plan, Row};
use planb_oracles::Oracle;

use super::Problem;

/// The attempts at one member, with more noise each time.
const ATTEMPTS: usize = 16;
/// What an item costs that the fractional solution does not use, or saves if it uses it wholly.
const BARRIER: f64 = 1e3;

/// About `per_item` members for each fractional item.
pub(super) fn members(
    problem: &Problem<'_>,
    oracle: &mut Oracle<'_>,
    nearness: &Row,
    shares: &[f64],
    per_item: f64,
) -> Result<Vec<Plan>, Error> {
    let free: Vec<usize> = (0..shares.len()).filter(|&at| (1e-7..1.0 - 1e-7).contains(&shares[at])).collect();
    let (mut random, mut changes, is_tight) =
        (Random::new(0), vec![0.0; shares.len()], nearness.violation(shares) > -1e-6);
    nearness.terms.iter().for_each(|&(item, count)| changes[item] = count);
    let mut costs: Vec<f64> = shares.iter().map(|&share| if share > 0.5 { -BARRIER } else { BARRIER }).collect();
    let mut deficits: Vec<f64> = free.iter().map(|&item| shares[item] + random.uniform(-0.5, 0.5)).collect();
    let (mut members, mut price) = (Vec::new(), 0.0);
    for _ in (0..=(per_item * free.len() as f64) as usize).take_while(|_| !problem.tracker.is_done()) {
        let mut best: Option<(f64, Plan)> = None;
        for attempt in 0..ATTEMPTS {
            let noise = 0.1 + 0.03 * attempt as f64;
            free.iter()
                .zip(&deficits)
                .for_each(|(&at, deficit)| costs[at] = price * changes[at] - deficit + random.uniform(-noise, noise));
            let Some(plan) = oracle.cheapest(&costs, problem.control())?.plan else { return Ok(members) };
            let excess = plan.cost(&changes) - nearness.upper;
            if excess < 0.5 && best.as_ref().is_none_or(|best| excess > best.0) {
                best = Some((excess, plan));
            }
            if excess.abs() < 0.5 || (excess < 0.0 && !is_tight) {
                break;
            }
            price += 0.1 * excess.signum();
        }
        let Some((_, plan)) = best else { continue };
        free.iter().zip(&mut deficits).for_each(|(&item, deficit)| *deficit += shares[item] - plan.value(item));
        members.extend((!members.contains(&plan)).then_some(plan));
    }
    Ok(members)
}
