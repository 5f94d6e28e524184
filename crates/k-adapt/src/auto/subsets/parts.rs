//! Parts of the scenarios, each as a problem of its own.

use planb_core::Error;
use planb_core::internal::Tracker;
use planb_instances::KAdapt;

use super::generation::{Aim, Generation};
use super::pricing::Experience;
use super::search::Kind;
use crate::problem::Problem;
use crate::settings::Settings;

/// The first parts have about this many scenarios, or this many for each plan if that is more.
const FIRST_PART_SIZE: usize = 10;
const FIRST_SIZE_PER_PLAN: usize = 2;
/// The share of the piles that is left after an easy split, and after a hard one. The work grows exponentially with
/// the size of a part, so the steps must then be small.
const SHARE_AFTER_EASY_SPLIT: f64 = 0.67;
const SHARE_AFTER_HARD_SPLIT: f64 = 0.87;
/// With more piles than this, the steps are small enough without parts that overlap.
const MOST_OVERLAPPING_PILES: usize = 7;
/// All the parts together take about this much at most.
const MOST_PARTS_BYTES: u64 = 3 << 29;
/// A part starts from this many of the whole problem's columns.
const INHERITED_COLUMNS: usize = 100;

/// The scenarios are dealt into piles, and a part is two of them. With an even number of piles the parts
/// are disjoint. With an odd number each pile is in two parts, and each part counts by half.
#[derive(Debug, Clone, Copy)]
pub(super) struct Split {
    piles: usize,
}

impl Split {
    /// `None` if the scenarios are too few for parts.
    pub(super) fn first(problem: &Problem<'_>) -> Option<Self> {
        let size = problem.control().size_threshold(FIRST_PART_SIZE).max(FIRST_SIZE_PER_PLAN * problem.free_plans);
        Self::of(2 * (problem.scenarios() / size))
    }

    /// A split into larger parts, unless the next would be the whole.
    pub(super) fn next(self, was_easy: bool) -> Option<Self> {
        Self::of((self.piles as f64 * if was_easy { SHARE_AFTER_EASY_SPLIT } else { SHARE_AFTER_HARD_SPLIT }) as usize)
    }

    fn of(piles: usize) -> Option<Self> {
        let piles = if piles > MOST_OVERLAPPING_PILES { piles - piles % 2 } else { piles };
        (piles > 2).then_some(Self { piles })
    }

    /// A part's share of the scenarios.
    pub(super) fn share(self) -> f64 {
        2.0 / self.piles as f64
    }

    /// By how much each part's bound counts.
    pub(super) fn weight(self) -> f64 {
        if self.piles.is_multiple_of(2) { 1.0 } else { 0.5 }
    }

    fn parts(self) -> usize {
        if self.piles.is_multiple_of(2) { self.piles / 2 } else { self.piles }
    }

    /// Whether a part holds the scenario that is dealt in this turn. Its piles are far apart in the dealing.
    fn holds(self, part: usize, turn: usize) -> bool {
        [part, (part + self.piles / 2) % self.piles].contains(&(turn % self.piles))
    }
}

/// What the problem of one part borrows.
pub(super) struct PartInstance {
    /// Their positions in the whole problem.
    scenarios: Vec<usize>,
    instance: KAdapt,
    settings: Settings,
    tracker: Tracker,
}

impl PartInstance {
    /// Deals out the scenarios of each best plan, by price. Each part is then a small likeness of the whole, and so
    /// gains little from plans of its own.
    pub(super) fn all(problem: &Problem<'_>, prices: &[f64], split: Split) -> Result<Vec<Self>, Error> {
        let plans = problem.tracker.plans().unwrap_or_default();
        let costs: Vec<Vec<f64>> = plans.iter().map(|plan| problem.costs_of(plan)).collect();
        let server =
            |scenario: usize| (0..plans.len()).min_by(|&a, &b| costs[a][scenario].total_cmp(&costs[b][scenario]));
        let mut order: Vec<usize> = (0..problem.scenarios()).collect();
        order.sort_by(|&a, &b| server(a).cmp(&server(b)).then(prices[a].total_cmp(&prices[b])));
        let members = |part| (0..order.len()).filter(|&turn| split.holds(part, turn)).map(|turn| order[turn]).collect();
        (0..split.parts()).map(|part| Self::new(problem, members(part), split)).collect()
    }

    fn new(whole: &Problem<'_>, scenarios: Vec<usize>, split: Split) -> Result<Self, Error> {
        let mut own: Vec<_> = scenarios.iter().map(|&scenario| whole.instance.scenarios()[scenario].clone()).collect();
        own.iter_mut().for_each(|scenario| scenario.probability = None);
        let instance = KAdapt::new(whole.instance.model().clone(), own, whole.instance.plans())
            .and_then(|instance| instance.with_fixed_plans(whole.instance.fixed_plans().to_vec()))
            .map_err(|fault| Error::Invalid(fault.to_string()))?;
        let settings = Settings { backend: whole.backend.clone(), seed: whole.seed, ..Settings::default() };
        // The parts and the whole problem share the memory.
        let memory = (whole.control().allowed_memory() / 2).min(MOST_PARTS_BYTES) / split.parts() as u64;
        let control = whole.control().child().memory_limit(memory);
        let tracker = Tracker::new(&control, whole.tracker.units().with_constant(0.0));
        Ok(Self { scenarios, instance, settings, tracker })
    }

    /// Its scenarios keep the weights that they have in the whole problem.
    pub(super) fn problem(&self, whole: &Problem<'_>) -> Problem<'_> {
        let wait_and_see_bounds = self.select(|scenario| whole.wait_and_see_bound(scenario));
        self.tracker.raise_bound(wait_and_see_bounds.iter().sum());
        Problem {
            costs: self.select(|scenario| whole.costs[scenario].clone()),
            fixed_costs: self.select(|scenario| whole.fixed_costs[scenario]),
            wait_and_see_bounds: wait_and_see_bounds.into(),
            ..Problem::new(&self.instance, None, &self.settings, &self.tracker)
        }
    }

    fn select<T>(&self, of_scenario: impl Fn(usize) -> T) -> Vec<T> {
        self.scenarios.iter().copied().map(of_scenario).collect()
    }
}

/// The solve of one part.
pub(super) struct Part<'a> {
    tracker: &'a Tracker,
    generation: Generation<'a>,
}

impl<'a> Part<'a> {
    /// Starts from the plans and the prices of the whole problem.
    pub(super) fn new(part: &PartInstance, problem: &'a Problem<'a>, whole: &Generation<'_>) -> Self {
        let best_plans = whole.master.problem.tracker.plans().unwrap_or_default();
        problem.offer(best_plans.get(problem.instance.fixed_plans().len()..).unwrap_or_default());
        let plans = whole.master.best_plans(INHERITED_COLUMNS);
        let prices = part.select(|scenario| whole.master.prices[scenario]);
        let generation = Generation::new(problem, &plans, Some(prices), whole.pricing.experience);
        Self { tracker: problem.tracker, generation }
    }

    /// Whether its gap is within the tolerance, or will not shrink any more.
    pub(super) fn is_settled(&self, tolerance: f64) -> bool {
        self.tracker.objective() - self.tracker.bound() <= tolerance || !self.generation.can_go_on()
    }

    /// Returns the work that it took.
    pub(super) fn take_turn(&mut self, work: u64, tolerance: f64) -> Result<u64, Error> {
        self.generation.take_turn(work, Aim::GapOf(tolerance))
    }
}

/// What a part's plans cost at least.
pub(super) fn bound_of(part: &Problem<'_>) -> f64 {
    part.tracker.bound().min(part.tracker.objective())
}

/// What most of the parts have learnt.
pub(super) fn common_experience(parts: &[Part<'_>]) -> Experience {
    let holds_for_most = |test: fn(Experience) -> bool| {
        2 * parts.iter().filter(|part| test(part.generation.pricing.experience)).count() >= parts.len()
    };
    let votes =
        |kind: &Kind| parts.iter().filter(|part| part.generation.pricing.experience.best == Some(*kind)).count();
    Experience {
        best: [Kind::Boxes, Kind::Doll, Kind::Sides].into_iter().rev().max_by_key(votes).filter(|kind| votes(kind) > 0),
        needs_milps: holds_for_most(|own| own.needs_milps),
    }
}
