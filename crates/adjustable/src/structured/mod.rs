//! The problems whose structure `auto` knows. Each route says first whether it takes the instance.

mod disruption;
mod knapsacks;

use planb_core::internal::Tracker;
use planb_core::{Error, Plan};
use planb_instances::Structure;

use crate::{Problem, WorstCase};

/// Says whether a route took the instance.
pub(crate) fn solve(problem: &Problem<'_>) -> Result<bool, Error> {
    search(problem, None, problem.tracker)
}

/// If a route takes the instance: the worst case of a feasible first stage, unless a limit comes first.
pub(crate) fn evaluate(problem: &Problem<'_>, plan: &Plan) -> Result<Option<Option<WorstCase>>, Error> {
    let tracker = Tracker::new(&problem.control().child(), *problem.tracker.units());
    let is_taken = search(problem, Some(plan), &tracker)?;
    Ok(is_taken.then(|| tracker.evaluation().filter(|_| tracker.is_closed())))
}

/// Searches among all first stages, or the `only` one.
fn search(problem: &Problem<'_>, only: Option<&Plan>, tracker: &Tracker<WorstCase>) -> Result<bool, Error> {
    match problem.instance.structure() {
        Some(Structure::Disruption(instance)) => disruption::solve(instance, only, tracker),
        Some(Structure::MultipleKnapsack(instance)) => Ok(knapsacks::solve(instance, only, tracker)),
        _ => Ok(false),
    }
}
