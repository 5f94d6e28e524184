//! The restricted master of the column generation: the columns so far, and the heuristics that add to them.

use std::collections::HashSet;

use planb_core::internal::Random;
use rayon::prelude::*;

use super::collector::ColumnCollector;
use super::columns::{Column, ColumnTable, leading};
use super::p_median::problem::PMedianProblem;
use super::pricer::Pricer;
use super::vectors::PricedColumn;
use crate::problem::Problem;

/// A price so low that heuristic pricing serves the scenario whatever that costs.
const FORCING_PRICE: f64 = -1e9;
/// The first pool has a column for this many scenarios, or two for each plan if that is more. Each takes a search.
const SEED_SCENARIOS: usize = 64;
/// Heuristic pricing starts from the K best columns and this many runners-up, which are near a good column.
const RUNNER_UP_STARTS: usize = 12;
/// It also starts from this many columns at random, to reach other local optima.
const RANDOM_STARTS: usize = 60;
/// The search near the best columns takes one besides the K best for this much of exact pricing's node budget.
const BUDGET_PER_RUNNER_UP: u64 = 130;
const MOST_RUNNERS_UP: u64 = 500;

pub(super) struct ColumnPool<'a, P> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) pricer: &'a P,
    table: ColumnTable,
    encodings: HashSet<Vec<u32>>,
    best_total: f64,
    random: Random,
}

impl<'a, P: Pricer> ColumnPool<'a, P> {
    /// Starts with plans for single scenarios, and one for all of them.
    pub(super) fn new(problem: &'a Problem<'a>, pricer: &'a P) -> Self {
        let scenarios = problem.scenarios();
        let mut pool = Self {
            problem,
            pricer,
            table: ColumnTable::new(scenarios),
            encodings: HashSet::new(),
            best_total: f64::NEG_INFINITY,
            random: Random::new(problem.seed),
        };
        for scenario in pool.random.subset(scenarios, SEED_SCENARIOS.max(2 * problem.free_plans)) {
            if problem.tracker.is_done() {
                break;
            }
            let mut prices = vec![f64::INFINITY; scenarios];
            prices[scenario] = FORCING_PRICE;
            pool.add([pricer.improve(&pricer.start_for(scenario), &prices)]);
        }
        pool.add([pricer.improve(&pricer.start_for_all(), &vec![FORCING_PRICE; scenarios])]);
        pool.improve_choice(Vec::new());
        pool
    }

    pub(super) fn table(&self) -> &ColumnTable {
        &self.table
    }

    /// What the best choice of [`Self::improve_choice`] earns.
    pub(super) fn best_total(&self) -> f64 {
        self.best_total
    }

    /// The problem of choosing among the pool.
    pub(super) fn p_median(&self) -> PMedianProblem<'_> {
        PMedianProblem::new(self.problem, &self.table, self.pricer)
    }

    /// Adds those of the columns that are new.
    pub(super) fn add(&mut self, columns: impl IntoIterator<Item = Column>) {
        for column in columns {
            if self.encodings.insert(column.encoding.clone()) {
                self.table.push(column);
            }
        }
    }

    /// The primal heuristic. It alternates between interchanges within the pool, and improving each chosen column at
    /// the prices of what the others earn.
    pub(super) fn improve_choice(&mut self, mut chosen: Vec<u32>) {
        let mut last_total = f64::NEG_INFINITY;
        loop {
            let p_median = self.p_median();
            let total = p_median.interchange(&mut chosen);
            if total <= last_total || self.problem.tracker.is_done() {
                break;
            }
            let mut improved = Vec::with_capacity(chosen.len());
            for (plan, &column) in chosen.iter().enumerate() {
                let others = chosen[..plan].iter().chain(&chosen[plan + 1..]).copied();
                let prices = p_median.earned_or_penalty(others);
                improved.push(self.pricer.improve(self.table.encoding_of(column), &prices));
            }
            self.add(improved);
            last_total = total;
        }
        if last_total > self.best_total {
            self.best_total = last_total;
        }
    }

    /// Searches near the sets of the best columns, and then near those that it finds, until none is among the best.
    /// It spends from `budget_left`. `node_budget` is that of the next exact pricing.
    pub(super) fn price_near_best(&mut self, prices: &[f64], node_budget: u64, budget_left: &mut u64) {
        // The dearer exact pricing turns out, the more it pays to leave it nothing to find.
        let runners_up = (node_budget / BUDGET_PER_RUNNER_UP).min(MOST_RUNNERS_UP);
        let count = self.problem.free_plans + runners_up as usize;
        let mut searched = HashSet::new();
        while *budget_left > 0 {
            let ranked = self.table.ranked(prices);
            let gainful = |priced: &PricedColumn| {
                let profits = self.table.profits_of(priced.column);
                (0..self.problem.scenarios()).filter(|&scenario| profits[scenario] > prices[scenario]).collect()
            };
            let best = leading(&ranked, count);
            let sets: Vec<Vec<usize>> =
                best.iter().map(gainful).filter(|set| searched.insert(Vec::clone(set))).collect();
            let Some(last) = best.last().filter(|_| !sets.is_empty()) else { return };
            let collector = ColumnCollector::best_above(self.problem, last.reduced_profit, count, *budget_left);
            self.pricer.search_near(&sets, prices, &collector);
            let found = collector.finish();
            self.add(found.table.columns());
            *budget_left = if found.is_complete { found.budget_left } else { 0 };
        }
    }

    /// Improves the best columns and some others for these prices.
    pub(super) fn price_heuristically(&mut self, prices: &[f64], ranked: &[PricedColumn]) {
        let best_ranks = 0..ranked.len().min(RUNNER_UP_STARTS + self.problem.free_plans);
        let random_ranks = self.random.subset(ranked.len(), RANDOM_STARTS);
        let ranks: Vec<usize> = best_ranks.chain(random_ranks).collect();
        let improve = |&rank: &usize| self.pricer.improve(self.table.encoding_of(ranked[rank].column), prices);
        let columns: Vec<Column> = ranks.par_iter().filter(|_| !self.problem.tracker.is_done()).map(improve).collect();
        self.add(columns);
    }
}
