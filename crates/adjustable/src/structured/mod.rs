//! The problems whose structure `auto` knows. Each route says first whether it takes the instance.

mod disruption;
mod knapsacks;

use planb_core::Error;
use planb_instances::Structure;

use crate::Problem;

/// Says whether a route took the instance.
pub(crate) fn solve(problem: &Problem<'_>) -> Result<bool, Error> {
    match problem.instance.structure() {
        Some(Structure::Disruption(instance)) => disruption::solve(instance, problem.tracker),
        Some(Structure::MultipleKnapsack(instance)) => Ok(knapsacks::solve(instance, problem.tracker)),
        _ => Ok(false),
    }
}
