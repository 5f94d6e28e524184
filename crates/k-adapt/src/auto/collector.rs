//! Collects the columns that exact pricing finds, from any number of threads.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use planb_core::internal::locked;

use super::columns::{Column, ColumnTable};
use crate::problem::Problem;

/// The most that a list may take whatever the memory limit, so that the general route gets its turn.
const MOST_BYTES: u64 = 1 << 31;
/// What a column takes besides its numbers: its place in the hash set and in the lists of the p-median search.
const COLUMN_OVERHEAD_BYTES: usize = 200;

pub(super) struct ColumnCollector<'a> {
    pub(super) problem: &'a Problem<'a>,
    /// The bits of [`Self::threshold`].
    threshold: AtomicU64,
    /// How many of the best columns are wanted; `None` for all above the threshold.
    wanted: Option<usize>,
    found: Mutex<Found>,
    is_cut_short: AtomicBool,
    /// How often a search may still ask whether to stop.
    node_budget: AtomicU64,
}

struct Found {
    table: ColumnTable,
    encodings: HashSet<Vec<u32>>,
    /// Those of the best columns, the largest first, if only some are wanted.
    best_reduced_profits: Vec<f64>,
    partial_bound: Option<PartialBound>,
}

/// What a search that was cut short has proved of the scenarios that it got through.
#[derive(Clone, Copy)]
pub(super) struct PartialBound {
    /// They are this one and all after it.
    pub(super) first_scenario: usize,
    /// No plan earns more above their prices.
    pub(super) reduced_profit: f64,
}

/// The result of an exact pricing.
pub(super) struct Collected {
    pub(super) table: ColumnTable,
    /// Whether these are all the columns that were asked for.
    pub(super) is_complete: bool,
    /// The collector's threshold at the end.
    pub(super) threshold: f64,
    pub(super) partial_bound: Option<PartialBound>,
    /// What is left of the node budget, if the search is complete.
    pub(super) budget_left: u64,
}

impl<'a> ColumnCollector<'a> {
    /// Asks for every column with a reduced profit above `threshold`.
    pub(super) fn all_above(problem: &'a Problem<'a>, threshold: f64) -> Self {
        let table = ColumnTable::new(problem.scenarios());
        Self {
            problem,
            threshold: threshold.to_bits().into(),
            wanted: None,
            found: Mutex::new(Found {
                table,
                encodings: HashSet::new(),
                best_reduced_profits: Vec::new(),
                partial_bound: None,
            }),
            is_cut_short: false.into(),
            node_budget: u64::MAX.into(),
        }
    }

    /// Asks for the best `count` of them: the threshold rises to the least of the `count` largest reduced profits.
    pub(super) fn best_above(problem: &'a Problem<'a>, threshold: f64, count: usize, node_budget: u64) -> Self {
        Self { node_budget: node_budget.into(), wanted: Some(count), ..Self::all_above(problem, threshold) }
    }

    /// Only columns of a larger reduced profit are wanted.
    pub(super) fn threshold(&self) -> f64 {
        f64::from_bits(self.threshold.load(Relaxed))
    }

    /// Spends one unit of the node budget. It reads the clock, so a search with cheap nodes asks only once for many.
    pub(super) fn must_stop(&self) -> bool {
        let is_done = self.node_budget.fetch_sub(1, Relaxed) == 0 || self.problem.tracker.is_done();
        let was_cut_short = self.is_cut_short.fetch_or(is_done, Relaxed);
        was_cut_short || is_done
    }

    pub(super) fn is_cut_short(&self) -> bool {
        self.is_cut_short.load(Relaxed)
    }

    pub(super) fn accept(&self, reduced_profit: f64, column: Column) {
        let mut found = locked(&self.found);

        // Buffers double as they grow, and an encoding is held twice.
        let number_bytes = size_of::<f64>() * found.table.width + size_of::<u32>() * column.encoding.len();
        let bytes = (2 * number_bytes + COLUMN_OVERHEAD_BYTES) as u64 * found.table.len() as u64;
        if bytes > self.problem.control().allowed_memory().min(MOST_BYTES) {
            self.is_cut_short.store(true, Relaxed);
            return;
        }
        let is_new = found.encodings.insert(column.encoding.clone());
        if !is_new {
            return;
        }
        found.table.push(column);
        if let Some(count) = self.wanted {
            let best = &mut found.best_reduced_profits;
            let rank = best.partition_point(|&other| other > reduced_profit);
            best.insert(rank, reduced_profit);
            best.truncate(count);
            if let Some(least) = best.get(count - 1) {
                self.threshold.store(least.max(self.threshold()).to_bits(), Relaxed);
            }
        }
    }

    pub(super) fn note_partial_bound(&self, bound: PartialBound) {
        locked(&self.found).partial_bound = Some(bound);
    }

    pub(super) fn finish(self) -> Collected {
        let threshold = self.threshold();
        let found = self.found.into_inner().unwrap_or_else(PoisonError::into_inner);
        Collected {
            table: found.table,
            is_complete: !self.is_cut_short.into_inner(),
            threshold,
            budget_left: self.node_budget.into_inner(),
            partial_bound: found.partial_bound,
        }
    }
}
