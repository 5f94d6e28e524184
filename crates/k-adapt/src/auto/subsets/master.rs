//! The restricted master: the plans so far as columns, and the prices that bound a choice among them best.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use planb_core::Plan;
use planb_core::internal::tolerance::NEAR_ZERO;

use crate::auto::SolutionList;
use crate::auto::columns::{Column, ColumnTable, leading};
use crate::auto::p_median::problem::PMedianProblem;
use crate::auto::p_median::search::PMedianSearch;
use crate::auto::p_median::subgradient::{initial_prices, optimise_prices};
use crate::auto::vectors::PricedColumn;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The subgradient steps for each restricted master. They start from the last prices, so few are enough.
const MASTER_ROUNDS: usize = 150;
/// Those at the root of a p-median search, where the prices are good already.
const ROOT_ROUNDS: usize = 30;
/// This many profits are read in one unit of work.
const PROFITS_PER_WORK: usize = 300;
/// The columns take at most this, and one of this many parts of the memory limit.
const MOST_BYTES: u64 = 256 << 20;
const MEMORY_PARTS: u64 = 4;
/// What a column takes besides its profits and the entries of its plan.
const COLUMN_OVERHEAD_BYTES: usize = 128;

/// A Lagrangian bound at the master's prices.
#[derive(Clone, Copy)]
pub(super) struct Dual {
    /// No K plans earn more.
    pub(super) bound: f64,
    /// The least of the K reduced profits in the bound.
    pub(super) kth_reduced_profit: f64,
}

pub(super) struct Master<'a> {
    pub(super) problem: &'a Problem<'a>,
    table: ColumnTable,
    plans: SolutionList,
    /// A column by a hash of its rounded profits.
    by_fingerprint: HashMap<u64, u32>,
    bytes: u64,
    pub(super) prices: Vec<f64>,
}

impl<'a> Master<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, plans: &[Plan], prices: Option<Vec<f64>>) -> Self {
        let mut master = Self {
            problem,
            table: ColumnTable::new(problem.scenarios()),
            plans: SolutionList(Vec::new()),
            by_fingerprint: HashMap::new(),
            bytes: 0,
            prices: Vec::new(),
        };
        master.add_incumbent();
        plans.iter().take_while(|_| !problem.tracker.is_done()).for_each(|plan| _ = master.add(plan));
        master.prices = prices.unwrap_or_else(|| initial_prices(&master.p_median()));
        master.prices.resize(master.table.width, 0.0);
        master
    }

    /// The work of making a column of a plan.
    pub(super) fn evaluation_work(&self) -> u64 {
        (self.problem.scenarios() * (1 + self.problem.model().variables.len() / 16)) as u64
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes > MOST_BYTES.min(self.problem.control().allowed_memory() / MEMORY_PARTS)
    }

    /// The work of [`Self::optimise_prices`].
    pub(super) fn pricing_work(&self) -> u64 {
        (MASTER_ROUNDS * (1 + self.table.profits.len() / PROFITS_PER_WORK)) as u64
    }

    pub(super) fn add_incumbent(&mut self) {
        self.problem.tracker.plans().iter().flatten().for_each(|plan| _ = self.add(plan));
    }

    /// Adds a plan unless a column is as good in every scenario, and says whether it did.
    pub(super) fn add(&mut self, plan: &Plan) -> bool {
        let profits: Vec<f64> = self.problem.costs_of(plan).into_iter().map(|cost| -cost).collect();
        let mut hasher = DefaultHasher::new();
        profits.iter().for_each(|&profit| (profit as f32).to_bits().hash(&mut hasher));
        let column = self.table.len() as u32;
        if let Some(&twin) = self.by_fingerprint.get(&hasher.finish())
            && excess(&profits, self.table.profits_of(twin)) <= NEAR_ZERO
        {
            return false;
        }
        self.by_fingerprint.insert(hasher.finish(), column);
        // Buffers double as they grow.
        self.bytes += (2 * size_of_val(&profits[..]) + size_of_val(plan.entries()) + COLUMN_OVERHEAD_BYTES) as u64;
        self.table.push(Column { profits, encoding: vec![column] });
        self.plans.0.push(plan.clone());
        true
    }

    /// Every column with its reduced profit, the largest first.
    pub(super) fn ranked(&self) -> Vec<PricedColumn> {
        self.table.ranked(&self.prices)
    }

    /// The bound that holds if every set whose best plan is no column has at most this surplus.
    pub(super) fn dual_with(&self, other_surplus: f64) -> Dual {
        let ranked = self.ranked();
        let reduced_profit = |rank: usize| ranked.get(rank).map_or(0.0, |own| own.reduced_profit).max(other_surplus);
        let plans = self.problem.free_plans;
        let bound = self.prices.iter().sum::<f64>() + (0..plans).map(reduced_profit).sum::<f64>();
        Dual { bound, kth_reduced_profit: reduced_profit(plans - 1) }
    }

    /// The plans of the columns of largest reduced profit.
    pub(super) fn best_plans(&self, count: usize) -> Vec<Plan> {
        leading(&self.ranked(), count).iter().map(|priced| self.plans.0[priced.column as usize].clone()).collect()
    }

    /// The scenarios in which a column earns more than the price.
    pub(super) fn served_by(&self, column: u32) -> ScenarioSet {
        let profits = self.table.profits_of(column);
        let scenarios = self.problem.scenarios();
        ScenarioSet::of(scenarios, (0..scenarios).filter(|&scenario| profits[scenario] > self.prices[scenario]))
    }

    /// Moves the prices to those that bound the choices among the columns best, and returns that bound.
    pub(super) fn optimise_prices(&mut self) -> f64 {
        let columns = self.ranked();
        let p_median = PMedianProblem::new(self.problem, &self.table, &self.plans);
        let mut best = leading(&columns, self.problem.free_plans).iter().map(|priced| priced.column).collect();
        p_median.interchange(&mut best);
        optimise_prices(&p_median, columns, &mut self.prices, -self.problem.tracker.objective(), MASTER_ROUNDS)
    }

    /// Looks for the best choice of columns that earns more than `target`. Returns a total that no choice exceeds, or
    /// `None` if the work was too little.
    pub(super) fn choose(&self, target: f64, work: u64) -> Option<f64> {
        let looks = work.saturating_mul(PROFITS_PER_WORK as u64) / self.table.width as u64;
        let p_median = self.p_median();
        let bound = PMedianSearch::within(&p_median, target, looks).run(&self.prices, ROOT_ROUNDS)?;
        Some(p_median.confirmed_bound(bound))
    }

    fn p_median(&self) -> PMedianProblem<'_> {
        PMedianProblem::new(self.problem, &self.table, &self.plans)
    }
}

/// By how much the profits exceed the others, where they do.
fn excess(profits: &[f64], others: &[f64]) -> f64 {
    profits.iter().zip(others).filter(|(profit, other)| profit > other).map(|(profit, other)| profit - other).sum()
}
