//! The sets of largest surplus that a search has met.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use crate::set::ScenarioSet;

/// A set, with a bound on its surplus. The better of two is the lesser.
pub(in crate::auto::subsets) struct Listed {
    pub(in crate::auto::subsets) surplus: f64,
    pub(in crate::auto::subsets) set: ScenarioSet,
}

impl Ord for Listed {
    fn cmp(&self, other: &Self) -> Ordering {
        other.surplus.total_cmp(&self.surplus).then_with(|| self.set.cmp(&other.set))
    }
}

impl PartialOrd for Listed {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Listed {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Listed {}

pub(in crate::auto::subsets) struct Shortlist {
    threshold: f64,
    capacity: usize,
    listed: BinaryHeap<Listed>,
    has_overflowed: bool,
}

impl Shortlist {
    pub(in crate::auto::subsets) fn new(threshold: f64, capacity: usize) -> Self {
        Self { threshold, capacity, listed: BinaryHeap::new(), has_overflowed: false }
    }

    /// No set that is left out has a larger surplus. It rises once the list is full.
    pub(in crate::auto::subsets) fn threshold(&self) -> f64 {
        self.threshold
    }

    pub(in crate::auto::subsets) fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }

    pub(super) fn push(&mut self, listed: Listed) {
        self.listed.push(listed);
        if self.listed.len() > self.capacity
            && let Some(worst) = self.listed.pop()
        {
            self.threshold = worst.surplus;
            self.has_overflowed = true;
        }
    }

    pub(in crate::auto::subsets) fn into_best_first(self) -> Vec<Listed> {
        self.listed.into_sorted_vec()
    }
}
