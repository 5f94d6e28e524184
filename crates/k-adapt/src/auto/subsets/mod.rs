//! The route for any model: column generation that prices by searching the sets of scenarios.
//!
//! Where that is too much for all the scenarios at once, it runs on parts of them too. K plans for each part cost no
//! more than K plans for all, so the parts' bounds add up to a bound, which rises as the parts grow. See Sandıkçı, Kong
//! and Schaefer, "A Hierarchy of Bounds for Stochastic Mixed-Integer Programs".

mod climb;
mod generation;
mod master;
mod parts;
mod pricing;
mod search;

use planb_core::{Error, Plan};
use rayon::prelude::*;

use crate::local_search::LocalSearch;
use crate::problem::Problem;
use generation::{Aim, Generation};
use parts::{Part, PartInstance, Split};
use pricing::Experience;
use search::Kind;

/// The [work](crate::oracle::SubsetOracle::work) of the first turns. It doubles whenever that was too little.
const FIRST_TURN_WORK: u64 = 200_000;
/// The search over boxes gains little from parts, so its first turn is as long as this many.
const FIRST_TURNS_OF_BOXES: u64 = 32;
/// Parts whose turns take at most this much work are easy, and the next ones may be much larger.
const EASY_TURN_WORK: u64 = 1_000_000;
/// The whole problem gets a full turn beside this many open parts, and less beside fewer.
const PARTS_PER_WHOLE: u64 = 3;
/// The search for better plans gets one of this many parts of a turn, and so does its local search.
const HEURISTIC_WORK_PARTS: u64 = 4;
/// The local search gives up after this many moves for each scenario without progress.
const IDLE_MOVES_PER_SCENARIO: usize = 20;
/// The most of its plans that the master starts with.
const MOST_FIRST_PLANS: usize = 300;
/// The parts are settled once their own gaps make up only this share of the whole gap.
const PARTS_GAP_SHARE: f64 = 0.1;

/// The route, which can be left and taken up again.
pub(super) struct SubsetRoute<'a> {
    problem: &'a Problem<'a>,
    /// `None` until there are plans to start from.
    schedule: Option<Schedule<'a>>,
}

impl<'a> SubsetRoute<'a> {
    pub(super) fn new(problem: &'a Problem<'a>) -> Self {
        Self { problem, schedule: None }
    }

    /// Goes on for about this much work. It returns early if it finds no plans to start from, or if the columns outgrow
    /// the memory or the precision.
    pub(super) fn run(&mut self, work: u64) -> Result<(), Error> {
        let problem = self.problem;
        if problem.free_plans == 0 || problem.is_single_plan() {
            return Ok(());
        }
        if self.schedule.is_none() {
            search_locally(problem, FIRST_TURN_WORK)?;
            if !problem.tracker.is_done() && problem.tracker.objective().is_finite() {
                self.schedule = Some(Schedule::start(problem)?);
            }
        }
        self.schedule.as_mut().map_or(Ok(()), |schedule| schedule.run(work))
    }
}

struct Schedule<'a> {
    problem: &'a Problem<'a>,
    whole: Generation<'a>,
    /// The parts to solve next.
    split: Option<Split>,
    /// The work of a turn.
    work: u64,
    /// What is left of the caller's work.
    work_left: u64,
}

impl<'a> Schedule<'a> {
    /// A first turn on the whole problem solves many, and gives the prices that the parts start from.
    fn start(problem: &'a Problem<'a>) -> Result<Self, Error> {
        let mut work = problem.control().size_threshold(FIRST_TURN_WORK as usize).max(1) as u64;
        let mut whole = Generation::new(problem, &known_plans(problem), None, Experience::default());
        let first_work = if whole.pricing.bet_on_boxes() { FIRST_TURNS_OF_BOXES * work } else { work };
        whole.take_turn(first_work, Aim::GapOf(0.0))?;
        if whole.pricing.goes_by_boxes() {
            work = first_work;
        } else if whole.pricing.experience.best == Some(Kind::Boxes) {
            // The bet is lost, so the parts start with an open trial.
            whole.pricing.experience.best = None;
        }
        Ok(Self { problem, whole, split: Split::first(problem), work, work_left: 0 })
    }

    fn run(&mut self, work: u64) -> Result<(), Error> {
        self.work_left = work;
        while let Some(split) = self.split.filter(|_| self.needs_parts()) {
            self.bound_by_parts(split)?;
        }
        while self.work_left > 0 && self.whole.can_go_on() {
            self.work = self.work.saturating_mul(2);
            let done = take_turn_on_whole(self.problem, &mut self.whole, self.work, Aim::GapOf(0.0))?;
            self.work_left = self.work_left.saturating_sub(done);
        }
        Ok(())
    }

    fn needs_parts(&self) -> bool {
        let is_whole_in_reach = self.whole.has_settled_prices() || self.whole.pricing.goes_by_boxes();
        self.work_left > 0 && !is_whole_in_reach && !self.problem.tracker.is_done()
    }

    /// Solves the parts of a split, in turns with the whole problem, until they are settled or needless.
    fn bound_by_parts(&mut self, split: Split) -> Result<(), Error> {
        let problem = self.problem;
        let tracker = problem.tracker;
        let instances = PartInstance::all(problem, &self.whole.master.prices, split)?;
        let problems: Vec<Problem<'_>> = instances.iter().map(|instance| instance.problem(problem)).collect();
        let wanted = instances.iter().zip(&problems).take_while(|_| !tracker.is_done());
        let mut parts: Vec<Part<'_>> = wanted.map(|(instance, own)| Part::new(instance, own, &self.whole)).collect();
        while self.needs_parts() {
            let tolerance = PARTS_GAP_SHARE * (tracker.objective() - tracker.bound()) * split.share();
            self.take_turns(&mut parts, tolerance)?;
            let bound = split.weight() * problems.iter().map(parts::bound_of).sum::<f64>();
            tracing::debug!(?split, self.work, bound = tracker.units().total(bound), "took a turn on the parts");
            tracker.raise_bound(bound);
            if parts.iter().all(|part| part.is_settled(tolerance)) {
                if !self.whole.pricing.goes_by_boxes() {
                    self.whole.pricing.experience = parts::common_experience(&parts);
                }
                self.split = split.next(self.work <= EASY_TURN_WORK);
                break;
            }
            self.work = self.work.saturating_mul(2);
        }
        Ok(())
    }

    /// One turn for each part that is open and one for the whole problem, on all threads.
    fn take_turns(&mut self, parts: &mut [Part<'_>], tolerance: f64) -> Result<(), Error> {
        // The Russian doll search cannot finish the whole problem before it has finished a part.
        let is_hopeless = self.whole.pricing.experience.best == Some(Kind::Doll);
        let aim = if is_hopeless { Aim::Plans } else { Aim::GapOf(0.0) };
        let open_parts = parts.iter().filter(|part| !part.is_settled(tolerance)).count() as u64;
        let work_on_whole = (self.work / PARTS_PER_WHOLE).saturating_mul(open_parts.min(PARTS_PER_WHOLE));
        let turns = parts.par_iter_mut().with_max_len(1).map(|part| part.take_turn(self.work, tolerance));
        let (on_parts, on_whole) = rayon::join(
            || turns.sum::<Result<u64, Error>>(),
            || take_turn_on_whole(self.problem, &mut self.whole, work_on_whole, aim),
        );
        self.work_left = self.work_left.saturating_sub(on_parts? + on_whole?);
        Ok(())
    }
}

/// Returns the work that it took.
fn take_turn_on_whole(problem: &Problem<'_>, whole: &mut Generation<'_>, work: u64, aim: Aim) -> Result<u64, Error> {
    let heuristic_work = work / HEURISTIC_WORK_PARTS;
    if !whole.has_settled_prices() {
        search_locally(problem, heuristic_work / HEURISTIC_WORK_PARTS)?;
    }
    whole.take_turn(if matches!(aim, Aim::Plans) { heuristic_work } else { work }, aim)
}

/// Each amount of work has its own stream of random numbers, so that a longer search is no repetition.
fn search_locally(problem: &Problem<'_>, work: u64) -> Result<(), Error> {
    let most_idle_moves = IDLE_MOVES_PER_SCENARIO * problem.scenarios();
    LocalSearch::on_stream(problem, work).run_within(most_idle_moves, work, problem.control())
}

/// Some of the plans that the oracle has found so far, in an order that is the same in every run.
fn known_plans(problem: &Problem<'_>) -> Vec<Plan> {
    let mut groups = problem.oracle.cached(|_, solution| solution.plan.is_some());
    groups.sort_by(|a, b| a.set.cmp(&b.set));
    let step = groups.len().div_ceil(MOST_FIRST_PLANS).max(1);
    groups.iter().step_by(step).filter_map(|group| group.solution.to_plan()).collect()
}
