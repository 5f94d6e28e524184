//! The worst scenario for a continuous second stage. Its cost is convex in the right-hand sides, so a vertex is worst.

use planb_core::internal::tolerance::FEASIBILITY;
use rayon::prelude::*;

use super::ascent::Ascent;
use super::extrapolation::Extrapolation;
use super::search::Search;
use crate::polyhedral::dual::{self, Separation};
use crate::polyhedral::recourse::{BORDER_VIOLATION, Recourse, Trial};
use crate::polyhedral::region::{Levels, Region, for_each_assignment};
use crate::polyhedral::set::Scenario;
use crate::polyhedral::solvers::{Attempt, Halt};
use crate::polyhedral::subproblem::Subproblem;

/// Trying this many vertices takes no longer than some ascents.
const FEW_VERTICES: usize = 64;
/// A thread takes this many vertices in a row. Neighbours in the list are a few pivots apart.
const VERTICES_PER_TASK: usize = 1024;
/// After this many scenarios that only tolerances made look worse, the MILP is no guide on this instance.
const MOST_FALSE_ALARMS: usize = 8;

/// Searches a region, and says whether no scenario in it is proved to exceed the search's level.
pub(super) fn search(search: &mut Search<'_>, lp: &Subproblem, region: &Region, known: &[Scenario]) -> Attempt<bool> {
    if region.vertices.as_ref().is_none_or(|vertices| vertices.len() > FEW_VERTICES) {
        Ascent::new(lp, region, search).explore(search, known)?;
        if search.is_over() || !search.goal.needs_proof {
            return Ok(false);
        }
    }
    prove(search, lp, region)
}

fn prove(search: &mut Search<'_>, lp: &Subproblem, region: &Region) -> Attempt<bool> {
    if let Some(vertices) = &region.vertices {
        try_all(search, lp, vertices)?;
        return Ok(search.worst_cost().is_finite());
    }
    let tied = whole_parameters_tied_to_free_ones(region);
    if tied.is_empty() {
        return prove_by_duality(search, lp, region);
    }
    let solvers = search.solvers;
    let mut is_proved = true;
    for_each_assignment(&region.set, &tied, solvers, &mut |part, _| {
        is_proved = prove(search, lp, &Region::new(part, solvers.control))?;
        Ok(is_proved)
    })?;
    Ok(is_proved)
}

/// Finds the worst vertex. One with an answer that costs no more than a known scenario needs no LP.
fn try_all(search: &mut Search<'_>, lp: &Subproblem, vertices: &[Scenario]) -> Attempt<()> {
    let (solvers, goal, known_cost) = (search.solvers, search.goal, search.worst_cost());
    let worst_of = |vertices: &[Scenario]| -> Attempt<Option<Trial>> {
        let mut own = Search::new(solvers, goal);
        let mut recourse = Recourse::new(lp, solvers);
        let mut extrapolation = Extrapolation::new(lp);
        for vertex in vertices {
            if !extrapolation.serves(vertex, known_cost.max(own.worst_cost())) {
                let trial = recourse.answer(vertex)?;
                own.record(&trial);
                extrapolation.learn(vertex, trial);
            }
        }
        Ok(own.worst)
    };
    let worst: Vec<Option<Trial>> = vertices.par_chunks(VERTICES_PER_TASK).map(worst_of).collect::<Attempt<_>>()?;
    for trial in worst.iter().flatten() {
        search.record(trial);
    }
    Ok(())
}

/// The multipliers of a row of the set can be bounded only once the whole parameters in it have their values.
fn whole_parameters_tied_to_free_ones(region: &Region) -> Vec<usize> {
    let is_free = |term: &(usize, f64)| matches!(region.levels[term.0], Levels::Free { .. });
    let rows = region.set.rows.iter().filter(|row| row.terms.iter().any(is_free));
    let parameters = rows.flat_map(|row| &row.terms).map(|term| term.0);
    let mut tied: Vec<usize> = parameters.filter(|&parameter| region.set.variables[parameter].is_integral()).collect();
    tied.sort_unstable();
    tied.dedup();
    tied
}

/// Climbs from a scenario that the dual shows to exceed the level, until there is none.
fn prove_by_duality(search: &mut Search<'_>, lp: &Subproblem, region: &Region) -> Attempt<bool> {
    let mut ascent = Ascent::new(lp, region, search);
    let mut false_alarms = Vec::new();
    // The dual knows nothing of the violation that the recourse tolerates, until a false alarm shows that it matters.
    let (mut loosened, precise) = (None, search.solvers.control.clone().precise());
    let mut slacks = [BORDER_VIOLATION, FEASIBILITY].into_iter();
    while !search.is_over() {
        let level = search.level();
        let duals = search.worst.as_ref().map_or(&[][..], |worst| &worst.duals);
        let separation = match &loosened {
            Some(lp) => dual::separate(lp, region, level, duals, &false_alarms, search.solvers.under(&precise))?,
            None => dual::separate(lp, region, level, duals, &false_alarms, search.solvers)?,
        };
        match separation {
            Separation::NoneExceeds => return Ok(true),
            Separation::Suspect(_) if false_alarms.len() == MOST_FALSE_ALARMS => return Err(Halt::Unsettled),
            Separation::Suspect(scenario) => {
                ascent.climb(search, &scenario)?;
                if search.worst_cost() <= level {
                    match slacks.next() {
                        Some(slack) => loosened = Some(lp.loosened(slack)),
                        None => false_alarms.push(scenario),
                    }
                }
            }
        }
    }
    Ok(false)
}
