//! Good plans, by turns: the best split for a first stage, and the best first stage for a split.

use planb_core::{Control, Error, Plan};

use super::joint::JointModel;
use super::region::Region;
use super::split_by;
use super::subproblem::Subproblem;
use super::two_stage::TwoStageLp;
use crate::local_search::LocalSearch;
use crate::problem::Problem;
use crate::start;

/// Alternates from the first stage of the two-stage program's LP, and from that of the best plans.
pub(super) fn improve(problem: &Problem<'_>, idle_moves_per_scenario: usize, control: &Control) -> Result<(), Error> {
    let root = Region::root(problem);
    let mut starts = Vec::new();
    if root.points() == 1.0 {
        starts.push(vec![root.nearest(problem, &Plan::default())]);
    } else if root.points() > 1.0 {
        if let Some(mut lp) = TwoStageLp::new(problem, &root)? {
            starts.extend(lp.solve(control)?.values.map(|values| vec![lp.first_stage(&values)]));
        }
        starts.extend(problem.tracker.plans());
    }
    let idle_moves = idle_moves_per_scenario * problem.scenarios();
    starts.into_iter().try_for_each(|plans| alternate(problem, &root, plans, idle_moves, control))
}

fn alternate(
    problem: &Problem<'_>,
    root: &Region,
    mut plans: Vec<Plan>,
    idle_moves: usize,
    control: &Control,
) -> Result<(), Error> {
    let search_locally = |fixed: &Problem<'_>| {
        if fixed.tracker.objective().is_infinite() {
            start::solve(fixed)?;
        }
        if fixed.tracker.is_done() { Ok(()) } else { LocalSearch::new(fixed).run(idle_moves, fixed.control()) }
    };
    while let Some(plan) = plans.first().filter(|_| !problem.tracker.is_done() && control.stop_reason().is_none()) {
        let point = Region::at(problem, plan);
        // Half of the time is left for the rounds to come.
        let time = control.time_left().filter(|_| root.points() > 1.0).map(|left| left / 2);
        let round = time.map_or_else(|| control.child(), |time| control.child().time_limit(time));
        let found = Subproblem::new(problem, &point, None)?.solve(&plans, &round, search_locally, |_| {})?;
        let objective = problem.tracker.objective();
        plans = if root.points() > 1.0 { descend(problem, root, &found.plans, control)? } else { Vec::new() };
        if !has_improved(problem, objective) {
            break;
        }
    }
    Ok(())
}

/// Offers the best plans for the split that some plans make, for as long as that helps. Returns the last of them.
pub(super) fn descend(
    problem: &Problem<'_>,
    root: &Region,
    plans: &[Plan],
    control: &Control,
) -> Result<Vec<Plan>, Error> {
    let mut plans = plans.to_vec();
    while let Some(split) = split_by(problem, &plans).filter(|_| !problem.tracker.is_done()) {
        let objective = problem.tracker.objective();
        let found = JointModel::new(problem, root, &split).solve(control)?;
        if !has_improved(problem, objective) {
            break;
        }
        plans = found.plans;
    }
    Ok(plans)
}

/// Whether the best plans are clearly better than they were.
pub(super) fn has_improved(problem: &Problem<'_>, earlier: f64) -> bool {
    let objective = problem.tracker.objective();
    objective + problem.tracker.precision(objective) < earlier
}
