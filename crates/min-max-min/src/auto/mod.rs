//! `auto`: quick plans and bounds from the oracle, then the exact search that suits the base.

mod plan_by_plan;
mod two_plans;

use planb_core::Error;
use planb_instances::BaseKind;
use planb_oracles::Oracle;

use crate::paper::linearised;
use crate::space::{Graph, Listing, PlanList};
use crate::{Problem, hull, local_search, one_plan};

/// How far the listing of solutions goes before another route is taken. More plans leave worse alternatives.
const LISTING_NODES_FOR_TWO: u64 = 10_000;
const LISTING_NODES: u64 = 200_000;

pub(crate) fn solve(problem: &Problem<'_>, oracle: &mut Oracle<'_>) -> Result<(), Error> {
    local_search::improve(problem, oracle, problem.best_plans(), &problem.side_control())?;
    one_plan::bound_by_equal_shares(problem, oracle, &problem.side_control())?;
    let heaviest = hull::bound_and_offer(problem, oracle)?;
    local_search::improve(problem, oracle, heaviest, &problem.side_control())?;
    if problem.tracker.is_done() {
        return Ok(());
    }
    if problem.objective().is_infinite() {
        return linearised::solve(problem, true);
    }
    if let BaseKind::ShortestPath(network) = problem.instance.base().kind() {
        plan_by_plan::solve(problem, &Graph::new(network, &problem.costs, problem.objective()));
        return Ok(());
    }
    let is_pair = problem.plans == 2;
    if problem.backend.has_duals() && !(is_pair && two_plans::is_native(problem)) {
        let nodes = if is_pair { LISTING_NODES_FOR_TWO } else { LISTING_NODES };
        if let Listing::Complete(list) = PlanList::below_cutoff(problem, nodes, problem.control().allowed_memory() / 2)?
        {
            plan_by_plan::solve(problem, &list.with_costs(problem));
            return Ok(());
        }
    }
    if is_pair { two_plans::solve(problem) } else { linearised::solve(problem, true) }
}
