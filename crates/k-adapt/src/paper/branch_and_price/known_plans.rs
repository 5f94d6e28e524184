//! The plans seen so far. At any prices each gives a column for free: the scenarios in which it costs less than theirs.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::sync::Arc;

use planb_core::Plan;

use super::master::{Master, MasterSolution, Phase};
use crate::oracle::{Group, SubsetSolution};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The plans and their costs have at most this many numbers, so that a look at all of them stays quick.
const MOST_NUMBERS: usize = 500_000;
/// At most this many plans are taken from the oracle's cache, since each is evaluated in every scenario.
const MOST_CACHED_PLANS: usize = 1000;

pub(super) struct KnownPlans<'a> {
    problem: &'a Problem<'a>,
    plans: Vec<KnownPlan>,
    /// By the bits of a plan's entries.
    positions: HashMap<Vec<(usize, u64)>, usize>,
    numbers: usize,
}

#[derive(Clone)]
pub(super) struct KnownPlan {
    plan: Arc<Plan>,
    /// By scenario.
    costs: Arc<[f64]>,
}

impl<'a> KnownPlans<'a> {
    /// Starts from the plans that the local search has seen, those for the largest sets first.
    pub(super) fn new(problem: &'a Problem<'a>) -> Self {
        let mut known = Self { problem, plans: Vec::new(), positions: HashMap::new(), numbers: 0 };
        let mut cached = problem.oracle.cached(|_, solution| solution.plan.is_some());
        cached.sort_by_cached_key(|group| (Reverse(group.set.iter().count()), group.set.clone()));
        for plan in cached.iter().filter_map(|group| group.solution.plan.as_ref()) {
            if known.plans.len() >= MOST_CACHED_PLANS || known.is_full() || problem.tracker.is_done() {
                break;
            }
            known.add(plan);
        }
        known
    }

    fn is_full(&self) -> bool {
        self.numbers >= MOST_NUMBERS
    }

    /// Evaluates a plan, and keeps it if it is new and there is room.
    pub(super) fn add(&mut self, plan: &Arc<Plan>) -> KnownPlan {
        let key: Vec<(usize, u64)> = plan.entries().iter().map(|&(at, value)| (at, value.to_bits())).collect();
        if let Some(&position) = self.positions.get(&key) {
            return self.plans[position].clone();
        }
        let known = KnownPlan { plan: Arc::clone(plan), costs: self.problem.costs_of(plan).into() };
        if !self.is_full() {
            self.numbers += key.len() + known.costs.len();
            self.positions.insert(key, self.plans.len());
            self.plans.push(known.clone());
        }
        known
    }

    /// The least net cost of their columns, or 0. No pricing finds a larger one.
    pub(super) fn least_net_cost(&self, master: &Master<'_>, prices: &[f64]) -> f64 {
        let mut least = 0.0_f64;
        for known in &self.plans {
            if known.unrestricted_net_cost(master.phase, prices) < least {
                let Group { set, solution } = known.best_column(master, prices);
                least = least.min(master.phase.net_cost(&set, solution.cost, prices));
            }
        }
        least
    }

    /// Of their columns at `prices`, the `count` best that improve the master's optimum.
    pub(super) fn columns(
        &self,
        master: &Master<'_>,
        optimum: &MasterSolution,
        prices: &[f64],
        count: usize,
    ) -> Vec<Group> {
        let may_improve =
            |known: &&KnownPlan| known.unrestricted_net_cost(master.phase, &optimum.prices) < optimum.threshold;
        let mut columns: Vec<(f64, Group)> = (self.plans.iter().filter(may_improve))
            .map(|known| known.best_column(master, prices))
            .filter(|column| master.wants(optimum, &column.set, &column.solution))
            .map(|column| (master.phase.net_cost(&column.set, column.solution.cost, prices), column))
            .collect();
        columns.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        columns.into_iter().take(count).map(|(_, column)| column).collect()
    }
}

impl KnownPlan {
    /// The net cost of its best set, whatever the decisions.
    fn unrestricted_net_cost(&self, phase: Phase, prices: &[f64]) -> f64 {
        self.costs.iter().zip(prices).map(|(&cost, price)| (phase.charge(cost) - price).min(0.0)).sum()
    }

    /// The plan for the scenarios in which it costs less than their price, as far as the decisions allow.
    pub(super) fn best_column(&self, master: &Master<'_>, prices: &[f64]) -> Group {
        let scenarios = self.costs.len();
        let is_gainful = |&scenario: &usize| master.phase.charge(self.costs[scenario]) < prices[scenario];
        let mut set = ScenarioSet::of(scenarios, (0..scenarios).filter(is_gainful));
        master.decisions.repair(&mut set);
        let plan = Some(Arc::clone(&self.plan));
        Group { solution: SubsetSolution { plan, cost: set.sum(&self.costs), ..SubsetSolution::UNKNOWN }, set }
    }
}
