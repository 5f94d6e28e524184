//! Plans that are tied by a first stage.
//!
//! With the first stage fixed, what is left is an instance without one. With the split of the scenarios fixed, it is one
//! MILP. So good plans come from fixing each in turn, and a proof from a search over either. Which search is quicker
//! depends on the model, so they take turns.

mod alternation;
mod cut;
mod frontier;
mod joint;
mod prices;
mod region;
mod region_search;
mod split_search;
mod subproblem;
mod two_stage;

use std::time::{Duration, Instant};

use planb_core::{Error, Plan, Stop};

use crate::fallback;
use crate::problem::Problem;
use crate::set::ScenarioSet;
pub(crate) use joint::JointModel;
pub(crate) use region::Region;
use region_search::RegionSearch;
use split_search::SplitSearch;
use two_stage::TwoStageLp;
pub(crate) use two_stage::solve_two_stage_program;

/// The length of a first turn. Each is longer than the last by this factor, so that no step is cut short for ever.
const FIRST_TURN: Duration = Duration::from_secs(2);
const TURN_GROWTH: f64 = 1.5;
/// Up to this many ways to split the scenarios, a search over them is likely to end.
const MOST_SPLITS: usize = 4_000_000_000;
/// Up to this many first stages, solving each is the quickest proof.
const MOST_FIRST_STAGES: f64 = 16.0;
/// The time of the search over splits for each second of the other, if there are many splits and it is behind.
const LAGGING_SHARE: f64 = 0.1;
/// The local searches of `auto` and of `heuristic` give up after this many idle moves for each scenario.
const IDLE_MOVES_PER_SCENARIO: usize = 2;
const HEURISTIC_IDLE_MOVES_PER_SCENARIO: usize = 100;

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    if problem.is_single_plan() {
        return fallback::solve(problem);
    }
    let mut root = Region::root(problem);
    let has_few_first_stages = root.points() <= MOST_FIRST_STAGES;
    let is_continuous = root.points().is_infinite();
    let has_few_splits = split_search::splits(problem) <= problem.control().size_threshold(MOST_SPLITS) as f64;
    if !has_few_first_stages {
        alternation::improve(problem, IDLE_MOVES_PER_SCENARIO, &problem.side_control())?;
        TwoStageLp::new(problem, &root)?.map(|lp| lp.narrow(&mut root, &problem.side_control())).transpose()?;
    }
    let mut regions = RegionSearch::new(problem, root.clone())?;
    let mut splits = SplitSearch::new(problem, root);
    let mut turn = FIRST_TURN;
    let are_splits_a_match =
        |regions: &RegionSearch<'_>| has_few_splits && !has_few_first_stages && !regions.is_likely_to_end();
    if are_splits_a_match(&regions) {
        splits.take_turn(turn)?;
    }
    while !(problem.tracker.is_done() || regions.is_over() && splits.is_over()) {
        // Only precision is lacking then, and cutting continuous ranges would not make up for it.
        if splits.is_complete() && is_continuous {
            break;
        }
        let began = Instant::now();
        regions.take_turn(turn)?;
        splits.take_turn(if regions.is_over() {
            Duration::MAX
        } else if are_splits_a_match(&regions) || splits.bound() > regions.bound() {
            began.elapsed()
        } else {
            began.elapsed().mul_f64(LAGGING_SHARE)
        })?;
        turn = turn.mul_f64(TURN_GROWTH);
    }
    if !problem.tracker.is_closed() && (regions.is_out_of_memory() || splits.is_out_of_memory()) {
        problem.tracker.note_stop(Stop::MemoryLimit);
    }
    Ok(())
}

pub(crate) fn solve_heuristically(problem: &Problem<'_>) -> Result<(), Error> {
    alternation::improve(problem, IDLE_MOVES_PER_SCENARIO, problem.control())?;
    alternation::improve(problem, HEURISTIC_IDLE_MOVES_PER_SCENARIO, problem.control())
}

/// Gives the plans exactly the first stage of the first, or of the fixed plans. A solver leaves them a hair apart.
pub(crate) fn with_one_first_stage(problem: &Problem<'_>, plans: Vec<Plan>) -> Vec<Plan> {
    let Some(leader) = problem.instance.fixed_plans().first().or(plans.first()) else { return plans };
    let region = Region::at(problem, leader);
    plans.iter().map(|plan| region.nearest(problem, plan)).collect()
}

/// The scenarios that each plan serves best, without empty groups. `None` if a scenario has no feasible plan.
fn split_by(problem: &Problem<'_>, plans: &[Plan]) -> Option<Vec<ScenarioSet>> {
    let costs: Vec<Vec<f64>> = plans.iter().map(|plan| problem.costs_of(plan)).collect();
    let mut groups = vec![ScenarioSet::empty(problem.scenarios()); plans.len()];
    for scenario in 0..problem.scenarios() {
        let offers = costs.iter().map(|costs| costs[scenario]).enumerate().filter(|offer| offer.1.is_finite());
        groups[offers.min_by(|a, b| a.1.total_cmp(&b.1))?.0].insert(scenario);
    }
    groups.retain(|group| !group.is_empty());
    Some(groups)
}
