//! The route for any model: column generation that prices by searching the sets of scenarios.
//!
//! Where that is too much for all the scenarios at once, it runs on parts of them too. K plans for each part cost no
//! more than K plans for all, so the parts' bounds add up to a bound, which rises as the parts grow. See Sandıkçı, Kong
//! and Schaefer, "A Hierarchy of Bounds for Stochastic Mixed-Integer Programs".

mod climb;
mod generation;
mod master;
mod parts;
mod search;

use planb_core::Error;
use rayon::prelude::*;

use crate::local_search::LocalSearch;
use crate::problem::Problem;
use generation::Generation;
use parts::{Part, PartInstance};

/// The [work](crate::oracle::SubsetOracle::work) of the first turns. It doubles whenever that was too little.
const FIRST_TURN_WORK: u64 = 200_000;
/// The local search gets one of this many parts of the whole problem's turn.
const LOCAL_SEARCH_WORK_PARTS: u64 = 4;
/// It gives up after this many moves for each scenario without progress.
const IDLE_MOVES_PER_SCENARIO: usize = 20;
/// A part is settled once the parts' own gaps make up only this share of the whole gap.
const PARTS_GAP_SHARE: f64 = 0.05;

/// Returns early if there are no plans to start from, or if the columns outgrow the memory or the precision.
pub(super) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    if problem.free_plans == 0 || problem.is_single_plan() {
        return Ok(());
    }
    search_locally(problem, FIRST_TURN_WORK)?;
    if problem.tracker.is_done() || problem.tracker.objective().is_infinite() {
        return Ok(());
    }
    let mut whole = Generation::new(problem, parts::known_plans(problem), None);
    let mut work = problem.control().size_threshold(FIRST_TURN_WORK as usize).max(1) as u64;
    whole.take_turn(work, 0.0)?;

    let mut part_count = parts::first_count(problem);
    while part_count > 1 && !whole.has_settled_prices() && !problem.tracker.is_done() {
        let work_before = work;
        bound_by_parts(problem, &mut whole, part_count, &mut work)?;
        part_count = parts::next_count(part_count, work == work_before);
    }
    while whole.can_go_on() {
        work = work.saturating_mul(2);
        take_turn_on_whole(problem, &mut whole, work)?;
    }
    Ok(())
}

/// Solves this many parts, in turns with the whole problem, until they are settled or needless.
fn bound_by_parts(problem: &Problem<'_>, whole: &mut Generation<'_>, count: usize, work: &mut u64) -> Result<(), Error> {
    let tracker = problem.tracker;
    let instances = PartInstance::split(problem, whole.prices(), count)?;
    let problems: Vec<Problem<'_>> = instances.iter().map(|instance| instance.problem(problem)).collect();
    let parts = instances.iter().zip(&problems).take_while(|_| !tracker.is_done());
    let mut parts: Vec<Part<'_>> = parts.map(|(instance, own)| Part::new(instance, own, problem, whole)).collect();
    while !whole.has_settled_prices() && !tracker.is_done() {
        let tolerance = PARTS_GAP_SHARE * (tracker.objective() - tracker.bound()) / count as f64;
        let (of_parts, of_whole) = rayon::join(
            || parts.par_iter_mut().with_max_len(1).try_for_each(|part| part.take_turn(*work, tolerance)),
            || take_turn_on_whole(problem, whole, *work / 2),
        );
        of_parts.and(of_whole)?;
        let bound: f64 = problems.iter().map(|own| own.tracker.bound().min(own.tracker.objective())).sum();
        tracing::debug!(count, work, bound = tracker.units().total(bound), "took a turn on the parts");
        tracker.raise_bound(bound);
        if parts.iter().all(|part| part.is_settled(tolerance)) {
            break;
        }
        *work = work.saturating_mul(2);
    }
    Ok(())
}

fn take_turn_on_whole(problem: &Problem<'_>, whole: &mut Generation<'_>, work: u64) -> Result<(), Error> {
    if !whole.has_settled_prices() {
        search_locally(problem, work / LOCAL_SEARCH_WORK_PARTS)?;
    }
    whole.take_turn(work, 0.0)
}

/// Each amount of work has its own stream of random numbers, so that a longer search is no repetition.
fn search_locally(problem: &Problem<'_>, work: u64) -> Result<(), Error> {
    let most_idle_moves = IDLE_MOVES_PER_SCENARIO * problem.scenarios();
    LocalSearch::on_stream(problem, work).run_within(most_idle_moves, work, problem.control())
}
