//! A plan at once, for instances whose LP takes seconds.

use std::time::Duration;

use planb_core::internal::Tracker;
use planb_core::{Error, Plan};
use planb_instances::{BaseKind, Facilities};
use planb_oracles::Oracle;

use crate::k_delete::Problem;

/// An oracle that is stopped still gives its best plan.
const LONGEST: Duration = Duration::from_secs(1);

/// Offers a plan that is cheap in a middling scenario, unless the base is a general model.
pub(super) fn offer(problem: &Problem<'_>, tracker: &Tracker) -> Result<(), Error> {
    let (base, prices) = (problem.instance.base(), problem.middling_costs());
    let prices = &prices[..base.variables()];
    let plan = match base.kind() {
        BaseKind::Model(_) => None,
        BaseKind::Assignment(assignment) => Some(assign_in_turn(assignment.size(), prices)),
        BaseKind::FacilityLocation(facilities) => place_largest_first(facilities, prices),
        _ => Oracle::new(base, problem.backend)?.cheapest(prices, &tracker.control().for_side_step(LONGEST))?.plan,
    };
    if let Some(plan) = plan {
        problem.offer(&base.point_of(&plan), tracker);
    }
    Ok(())
}

/// Each agent takes the cheapest task that is left.
fn assign_in_turn(size: usize, prices: &[f64]) -> Plan {
    let mut free: Vec<usize> = (0..size).collect();
    Plan::from_items((0..size).filter_map(|agent| {
        let price = |at: usize| prices[agent * size + free[at]];
        let cheapest = (0..free.len()).min_by(|&a, &b| price(a).total_cmp(&price(b)))?;
        Some(agent * size + free.swap_remove(cheapest))
    }))
}

/// Each customer takes the cheapest site with room, and pays for a closed one in proportion to what they fill.
fn place_largest_first(facilities: &Facilities, prices: &[f64]) -> Option<Plan> {
    let (capacities, demands) = (facilities.capacities(), facilities.demands());
    let (sites, opening) = (capacities.len(), capacities.len() * demands.len());
    let (mut rooms, mut is_open, mut items) = (capacities.to_vec(), vec![false; sites], Vec::new());
    let mut customers: Vec<usize> = (0..demands.len()).collect();
    customers.sort_by(|&a, &b| demands[b].total_cmp(&demands[a]));
    for customer in customers {
        let demand = demands[customer];
        let price = |site: usize| {
            let share = if is_open[site] { 0.0 } else { (2.0 * demand / capacities[site]).min(1.0) };
            prices[customer * sites + site] + share * prices[opening + site]
        };
        let site = (0..sites).filter(|&site| rooms[site] >= demand).min_by(|&a, &b| price(a).total_cmp(&price(b)))?;
        (rooms[site], is_open[site]) = (rooms[site] - demand, true);
        items.push(customer * sites + site);
    }
    Some(Plan::from_items(items.into_iter().chain((0..sites).filter(|&site| is_open[site]).map(|site| opening + site))))
}
