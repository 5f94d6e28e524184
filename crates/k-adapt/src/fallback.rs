//! The route for an oracle of the user's own, and for what `auto`'s pricings leave open: a local search,
//! then a search tree with the background improver beside it.

use std::time::Duration;

use planb_core::{Control, Error};

use crate::background::BackgroundImprover;
use crate::local_search::LocalSearch;
use crate::oracle::{Effort, SubsetOracle};
use crate::paper::{branch_and_price, partitions};
use crate::problem::Problem;
use crate::set::ScenarioSet;
use crate::settings::Method;
use crate::start;

/// The work of the background's only turn on one thread, where the tree cannot pause for it. It takes a few seconds.
const ONLY_TURN_WORK: u64 = 30_000_000;
/// The work of its first turn on a thread of its own. It is short, so that plans and bound both improve early.
const FIRST_TURN_WORK: u64 = 2_000_000;
/// The first local search gives up after this many moves for each scenario without progress.
const IDLE_MOVES_PER_SCENARIO: usize = 5;
/// A native oracle makes the moves far cheaper.
const NATIVE_IDLE_MOVES_PER_SCENARIO: usize = 50;
/// It gets one of this many parts of the time left.
const LOCAL_SEARCH_TIME_PARTS: u32 = 3;
/// It gets less if it can go on in the background.
const PARALLEL_LOCAL_SEARCH_TIME_PARTS: u32 = 10;
/// The background's only turn leaves at least half of the time to the tree.
const ONLY_TURN_TIME_PARTS: u32 = 2;

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    if problem.is_single_plan() {
        return solve_single_plan(problem);
    }
    let threads = problem.control().allowed_threads();
    search_locally(problem, threads)?;
    if problem.tracker.is_done() {
        Ok(())
    } else if Method::BranchAndPrice.obstacle(problem).is_some() {
        partitions::solve(problem)
    } else if threads == 1 {
        search_tree_after_background(problem)
    } else {
        search_tree_beside_background(problem, threads - 1)
    }
}

fn solve_single_plan(problem: &Problem<'_>) -> Result<(), Error> {
    let all = ScenarioSet::all(problem.scenarios());
    let common = SubsetOracle::new(problem).best_plan(&all, Effort::Full, problem.control())?;
    start::report_common_plan(problem, &common);
    Ok(())
}

fn search_locally(problem: &Problem<'_>, threads: usize) -> Result<(), Error> {
    let idle_moves = if problem.oracle.is_native() { NATIVE_IDLE_MOVES_PER_SCENARIO } else { IDLE_MOVES_PER_SCENARIO };
    let parts = if threads > 1 { PARALLEL_LOCAL_SEARCH_TIME_PARTS } else { LOCAL_SEARCH_TIME_PARTS };
    LocalSearch::new(problem).run(idle_moves * problem.scenarios(), &part_of_time(problem.control(), parts))
}

fn search_tree_after_background(problem: &Problem<'_>) -> Result<(), Error> {
    let mut background = BackgroundImprover::new(problem);
    background.take_turn(ONLY_TURN_WORK, &part_of_time(problem.control(), ONLY_TURN_TIME_PARTS))?;
    if problem.tracker.is_done() { Ok(()) } else { search_tree(problem, 1) }
}

fn search_tree_beside_background(problem: &Problem<'_>, tree_threads: usize) -> Result<(), Error> {
    let background_control = problem.control().child();
    std::thread::scope(|scope| {
        let background = scope.spawn(|| run_background(problem, &background_control));
        let tree_result = {
            let _guard = InterruptOnDrop(&background_control);
            search_tree(problem, tree_threads)
        };
        tree_result.and(background.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Pricing needs a big-M for each row. Where a variable has no bound to make one from, partitions need none.
fn search_tree(problem: &Problem<'_>, threads: usize) -> Result<(), Error> {
    match branch_and_price::solve(problem, threads) {
        Err(Error::Invalid(_)) => partitions::solve(problem),
        result => result,
    }
}

/// Each turn is twice as long as the last, so the work that is lost when one ends stays in proportion.
fn run_background(problem: &Problem<'_>, control: &Control) -> Result<(), Error> {
    let mut background = BackgroundImprover::new(problem);
    let mut work = FIRST_TURN_WORK;
    while !problem.tracker.is_done() && control.stop_reason().is_none() {
        background.take_turn(work, control)?;
        work = work.saturating_mul(2);
    }
    Ok(())
}

fn part_of_time(control: &Control, parts: u32) -> Control {
    control.child().time_limit(control.time_left().map_or(Duration::MAX, |left| left / parts))
}

/// Ends the background however the tree ends, a panic included.
struct InterruptOnDrop<'a>(&'a Control);

impl Drop for InterruptOnDrop<'_> {
    fn drop(&mut self) {
        self.0.interrupt();
    }
}
