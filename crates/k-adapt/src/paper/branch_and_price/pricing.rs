//! The cheap ways to find columns of negative reduced cost: among the known plans, in the cache, and by sampling.

use planb_core::internal::Random;
use planb_core::{Error, Model};

use super::known_plans::KnownPlans;
use super::master::{Master, MasterSolution};
use crate::oracle::{Effort, Group, SubsetOracle};
use crate::paper::plan_block::PlanBlock;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// More columns for the same prices would only slow the master.
const COLUMNS_PER_ROUND: usize = 30;
/// The paper's `p2`: how many sampled sets go to the oracle in a round.
const TRIES: usize = 30;
/// A native oracle answers far sooner than exact pricing, so it gets more.
const NATIVE_TRIES: usize = 500;
/// The paper's `p1` over its `p2`.
const SAMPLES_PER_TRY: usize = 10;
/// How often a sample is any set, which keeps the search from staying near the sets in use.
const RANDOM_SET_CHANCE: f64 = 0.2;
/// The other samples differ from a set in use in at most this many scenarios, so they are likely to be feasible.
const MOST_CHANGES: usize = 3;

pub(super) struct Pricer<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) known: KnownPlans<'a>,
    pub(super) oracle: SubsetOracle<'a>,
    random: Random,
    /// One plan that may serve any scenarios.
    pub(super) model: &'a Model,
    pub(super) block: &'a PlanBlock,
}

impl<'a> Pricer<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, model: &'a Model, block: &'a PlanBlock) -> Self {
        let known = KnownPlans::new(problem);
        Self { problem, known, oracle: SubsetOracle::new(problem), random: Random::new(problem.seed), model, block }
    }

    /// The columns of the first way that finds any. They are sought at `prices`, but improve the master's optimum.
    pub(super) fn cheap_columns(
        &mut self,
        master: &Master<'_>,
        optimum: &MasterSolution,
        prices: &[f64],
    ) -> Result<Vec<Group>, Error> {
        let mut columns = self.known.columns(master, optimum, prices, COLUMNS_PER_ROUND);
        if columns.is_empty() {
            columns = self.known.columns(master, optimum, &optimum.prices, COLUMNS_PER_ROUND);
        }
        if columns.is_empty() {
            columns = self.cached(master, optimum);
        }
        if columns.is_empty() {
            columns = self.sampled(master, optimum, prices)?;
        }
        Ok(columns)
    }

    /// The best of the oracle's cached answers.
    fn cached(&self, master: &Master<'_>, optimum: &MasterSolution) -> Vec<Group> {
        let wanted = self.problem.oracle.cached(|set, solution| master.wants(optimum, set, solution));
        let mut ranked: Vec<(f64, Group)> =
            wanted.into_iter().map(|column| (optimum.net_cost(&column.set, column.solution.cost), column)).collect();
        // The sets break ties, since the cache has no fixed order.
        ranked.sort_unstable_by(|(a_cost, a), (b_cost, b)| a_cost.total_cmp(b_cost).then_with(|| a.set.cmp(&b.set)));
        ranked.into_iter().take(COLUMNS_PER_ROUND).map(|(_, column)| column).collect()
    }

    /// Samples sets, and asks the oracle about those that the wait-and-see bounds do not rule out.
    fn sampled(&mut self, master: &Master<'_>, optimum: &MasterSolution, prices: &[f64]) -> Result<Vec<Group>, Error> {
        let problem = self.problem;
        let mut tries_left = if problem.oracle.is_native() { NATIVE_TRIES } else { TRIES };
        let samples = SAMPLES_PER_TRY * tries_left;
        let mut columns = Vec::new();
        // A known plan's column need not have the best plan for its set.
        for used in &optimum.support {
            self.descend(master, optimum, prices, used.group.set.clone(), &mut columns)?;
        }
        for _ in 0..samples {
            if tries_left == 0 || columns.len() >= COLUMNS_PER_ROUND || problem.tracker.is_done() {
                break;
            }
            let mut set = self.sample(optimum);
            master.decisions.repair(&mut set);
            let least_cost = set.iter().map(|scenario| problem.wait_and_see_bound(scenario)).sum();
            if optimum.net_cost(&set, least_cost) >= optimum.threshold {
                continue;
            }
            tries_left -= 1;
            self.descend(master, optimum, prices, set, &mut columns)?;
        }
        Ok(columns)
    }

    /// Mostly a set in use with a few scenarios changed, and sometimes any set.
    fn sample(&mut self, optimum: &MasterSolution) -> ScenarioSet {
        let scenarios = self.problem.scenarios();
        let random = &mut self.random;
        if optimum.support.is_empty() || random.chance(RANDOM_SET_CHANCE) {
            let density = random.uniform(0.0, 1.0);
            return ScenarioSet::of(scenarios, (0..scenarios).filter(|_| random.chance(density)));
        }
        let mut set = optimum.support[random.below(optimum.support.len())].group.set.clone();
        for _ in 0..=random.below(MOST_CHANGES) {
            set.toggle(random.below(scenarios));
        }
        set
    }

    /// Alternates between the best plan for the set and the best set for the plan, and keeps the columns on the way.
    pub(super) fn descend(
        &mut self,
        master: &Master<'_>,
        optimum: &MasterSolution,
        prices: &[f64],
        mut set: ScenarioSet,
        columns: &mut Vec<Group>,
    ) -> Result<(), Error> {
        let mut last_net_cost = f64::INFINITY;
        loop {
            let solution = self.oracle.best_plan(&set, Effort::Quick, self.problem.control())?;
            let net_cost = master.phase.net_cost(&set, solution.cost, prices);
            let known = match &solution.plan {
                Some(plan) if net_cost < last_net_cost => self.known.add(plan),
                _ => return Ok(()),
            };
            if master.wants(optimum, &set, &solution) && columns.iter().all(|column| column.set != set) {
                columns.push(Group { set, solution });
            }
            set = known.best_column(master, prices).set;
            last_net_cost = net_cost;
        }
    }
}
