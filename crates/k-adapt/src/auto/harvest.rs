//! Collects the columns that an exact search finds, from any number of threads.

use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use planb_core::internal::locked;

use super::columns::{Column, Table};
use crate::Problem;

pub(super) struct Harvest<'a> {
    problem: &'a Problem<'a>,
    floor: AtomicU64,
    /// How many of the best columns are wanted, and their surpluses so far, the largest first.
    best: Option<(usize, Mutex<Vec<f64>>)>,
    crop: Mutex<(Table, HashSet<Vec<u32>>)>,
    is_cut_short: AtomicBool,
    /// How often a search may still ask whether to stop.
    patience: AtomicU64,
}

impl<'a> Harvest<'a> {
    /// Every column with a surplus above `floor`.
    pub(super) fn all_above(problem: &'a Problem<'a>, floor: f64) -> Self {
        let crop = Mutex::new((Table::new(problem.costs.len()), HashSet::new()));
        Self {
            problem,
            floor: floor.to_bits().into(),
            best: None,
            crop,
            is_cut_short: false.into(),
            patience: u64::MAX.into(),
        }
    }

    /// The floor rises to the least of the `count` largest surpluses.
    pub(super) fn best_above(problem: &'a Problem<'a>, floor: f64, count: usize, patience: u64) -> Self {
        Self { patience: patience.into(), best: Some((count, Mutex::default())), ..Self::all_above(problem, floor) }
    }

    pub(super) fn floor(&self) -> f64 {
        f64::from_bits(self.floor.load(Relaxed))
    }

    /// Reads the clock, so searches ask only now and then.
    pub(super) fn must_stop(&self) -> bool {
        let is_done = self.patience.fetch_sub(1, Relaxed) == 0 || self.problem.tracker.is_done();
        self.is_cut_short.fetch_or(is_done, Relaxed) || is_done
    }

    pub(super) fn accept(&self, surplus: f64, column: Column) {
        let mut crop = locked(&self.crop);

        // Buffers double as they grow, and the p-median search keeps lists of its own.
        let bytes = (16 * crop.0.width + 8 * column.recipe.len() + 200) as u64 * crop.0.len() as u64;
        if bytes > self.problem.control().allowed_memory().min(1 << 31) {
            self.is_cut_short.store(true, Relaxed);
        } else if crop.1.insert(column.recipe.clone()) {
            crop.0.push(column);
            if let Some((count, surpluses)) = &self.best {
                let mut surpluses = locked(surpluses);
                let rank = surpluses.partition_point(|&other| other > surplus);
                surpluses.insert(rank, surplus);
                surpluses.truncate(*count);
                if let Some(least) = surpluses.get(count - 1) {
                    self.floor.store(least.max(self.floor()).to_bits(), Relaxed);
                }
            }
        }
    }

    /// The columns, and whether they are all that were asked for.
    pub(super) fn finish(self) -> (Table, bool) {
        (self.crop.into_inner().unwrap_or_else(PoisonError::into_inner).0, !self.is_cut_short.into_inner())
    }
}
