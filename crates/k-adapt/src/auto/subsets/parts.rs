//! Parts of the scenarios, each as a problem of its own.

use planb_core::internal::Tracker;
use planb_core::{Error, Plan};
use planb_instances::KAdapt;

use super::generation::Generation;
use crate::problem::Problem;
use crate::settings::Settings;

/// The first parts have about this many scenarios, or this many for each plan if that is more.
const FIRST_PART_SIZE: usize = 10;
const FIRST_SIZE_PER_PLAN: usize = 2;
/// The share of the parts that is left after a split that took no more work than the one before, and after one that
/// did. The work grows exponentially with the size, so the steps must then be small.
const SHARE_AFTER_EASY_SPLIT: f64 = 0.67;
const SHARE_AFTER_HARD_SPLIT: f64 = 0.87;
/// The most plans of the local search that the master starts with.
const MOST_KNOWN_PLANS: usize = 300;

/// The number of parts to begin with.
pub(super) fn first_count(problem: &Problem<'_>) -> usize {
    let size = problem.control().size_threshold(FIRST_PART_SIZE).max(FIRST_SIZE_PER_PLAN * problem.free_plans);
    problem.scenarios() / size
}

/// The number of parts to go on with.
pub(super) fn next_count(count: usize, was_easy: bool) -> usize {
    (count as f64 * if was_easy { SHARE_AFTER_EASY_SPLIT } else { SHARE_AFTER_HARD_SPLIT }) as usize
}

/// The plans that the oracle has found so far, in an order that is the same in every run.
pub(super) fn known_plans(problem: &Problem<'_>) -> Vec<Plan> {
    let mut groups = problem.oracle.cached(|_, solution| solution.plan.is_some());
    groups.sort_by(|a, b| a.set.cmp(&b.set));
    let step = groups.len().div_ceil(MOST_KNOWN_PLANS).max(1);
    groups.iter().step_by(step).filter_map(|group| group.solution.to_plan()).collect()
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
    pub(super) fn split(problem: &Problem<'_>, prices: &[f64], count: usize) -> Result<Vec<Self>, Error> {
        let plans = problem.tracker.plans().unwrap_or_default();
        let costs: Vec<Vec<f64>> = plans.iter().map(|plan| problem.costs_of(plan)).collect();
        let server = |scenario: usize| (0..plans.len()).min_by(|&a, &b| costs[a][scenario].total_cmp(&costs[b][scenario]));
        let mut order: Vec<usize> = (0..problem.scenarios()).collect();
        order.sort_by(|&a, &b| server(a).cmp(&server(b)).then(prices[a].total_cmp(&prices[b])));
        (0..count).map(|part| Self::new(problem, order.iter().copied().skip(part).step_by(count).collect())).collect()
    }

    fn new(whole: &Problem<'_>, scenarios: Vec<usize>) -> Result<Self, Error> {
        let mut own: Vec<_> = scenarios.iter().map(|&scenario| whole.instance.scenarios()[scenario].clone()).collect();
        own.iter_mut().for_each(|scenario| scenario.probability = None);
        let instance = KAdapt::new(whole.instance.model().clone(), own, whole.instance.plans())
            .and_then(|instance| instance.with_fixed_plans(whole.instance.fixed_plans().to_vec()))
            .map_err(|fault| Error::Invalid(fault.to_string()))?;
        let settings = Settings { backend: whole.backend.clone(), seed: whole.seed, ..Settings::default() };
        // The parts and the whole problem share the memory.
        let memory = whole.control().allowed_memory() / 2 / (whole.scenarios() / scenarios.len()) as u64;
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
    pub(super) fn new(part: &PartInstance, problem: &'a Problem<'a>, whole: &Problem<'_>, of_whole: &Generation<'_>) -> Self {
        let plans = whole.tracker.plans().unwrap_or_default();
        problem.offer(plans.get(whole.instance.fixed_plans().len()..).unwrap_or_default());
        let prices = part.select(|scenario| of_whole.prices()[scenario]);
        Self { tracker: problem.tracker, generation: Generation::new(problem, of_whole.best_plans(), Some(prices)) }
    }

    /// Whether its gap is within the tolerance, or will not shrink any more.
    pub(super) fn is_settled(&self, tolerance: f64) -> bool {
        self.tracker.objective() - self.tracker.bound() <= tolerance || !self.generation.can_go_on()
    }

    pub(super) fn take_turn(&mut self, work: u64, tolerance: f64) -> Result<(), Error> {
        self.generation.take_turn(work, tolerance)
    }
}
