//! A Russian doll search over the sets of scenarios, for those of large *surplus*: their best plan's profit in them,
//! less their prices.
//!
//! One plan for two sets does no better than a plan for each. So the search takes in the scenarios from the last to
//! the first, and the best surplus among the later ones bounds what they can add to any set. See Verfaillie, Lemaître
//! and Schiex, "Russian Doll Search for Solving Constraint Optimization Problems".

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::stack::{Pricing, SetStack};
use super::tail::Tail;
use crate::auto::collector::PartialBound;

/// The branches of a set with this many later scenarios are large enough to be separate tasks.
const PARALLEL_LATER: usize = 14;
/// A set with more members than this has too few branches to share out.
const MOST_PARALLEL_MEMBERS: usize = 3;
/// With this many later scenarios, better multipliers repay their steps in the sets that inherit them.
const MANY_LATER: usize = 7;

/// The search of the sets that start with one scenario.
struct Doll<'a> {
    pricing: Pricing<'a>,
    tail: &'a Tail,
    /// For each later scenario, the best surplus of a set of it and those after it, the empty set included.
    best_from: &'a [f64],
    /// The bits of the best surplus so far. It is not negative, so the bits are ordered like the numbers.
    record: AtomicU64,
}

/// Collects the best plan of every set whose surplus is above the collector's threshold.
pub(in crate::auto::packing) fn enumerate(pricing: Pricing<'_>) {
    let scenarios = pricing.packing.scenarios();
    let mut best_from = vec![0.0_f64; scenarios + 1];
    let tail = &Tail::new(pricing);
    let mut set = SetStack::new(pricing);
    for first in (0..scenarios).rev() {
        let best_of_later = best_from[first + 1];
        let doll = Doll { pricing, tail, best_from: &best_from, record: best_of_later.to_bits().into() };
        doll.visit(&mut set, first);
        if pricing.collector.is_cut_short() {
            let bound = PartialBound { first_scenario: first + 1, reduced_profit: best_of_later };
            return pricing.collector.note_partial_bound(bound);
        }
        best_from[first] = f64::from_bits(doll.record.into_inner());
    }
}

impl Doll<'_> {
    /// A set matters if its surplus is above this: as a column, or as a bound for the sets that are searched next.
    fn floor(&self) -> f64 {
        self.pricing.collector.threshold().min(f64::from_bits(self.record.load(Relaxed)))
    }

    /// Searches the sets that add `scenario` to the set, and any later ones.
    fn visit(&self, set: &mut SetStack<'_>, scenario: usize) {
        let later = self.pricing.packing.scenarios() - scenario - 1;
        let floor = self.floor();
        let mut bound = set.push(scenario);
        if bound > floor {
            bound = set.settle(floor);
            if bound > floor.max(0.0) {
                self.record.fetch_max(bound.to_bits(), Relaxed);
            }
        } else if later >= MANY_LATER && bound + self.best_from[scenario + 1] > floor {
            bound = set.tighten();
        }
        if bound + self.best_from[scenario + 1] > floor && !set.is_stopped() {
            self.expand(set, bound, scenario + 1);
        }
        set.pop();
    }

    /// Searches the sets that add scenarios from `first` on to a set whose surplus is at most `bound`.
    fn expand(&self, set: &mut SetStack<'_>, bound: f64, mut first: usize) {
        let scenarios = self.pricing.packing.scenarios();
        let may_matter = |&next: &usize| bound + self.best_from[next] > self.floor();
        if set.len() <= MOST_PARALLEL_MEMBERS && first + PARALLEL_LATER < scenarios {
            let large_branches = first..scenarios - PARALLEL_LATER;
            first = large_branches.end;
            large_branches.into_par_iter().with_max_len(1).filter(may_matter).for_each(|next| {
                if !self.pricing.collector.must_stop() {
                    self.visit(&mut set.fork(), next);
                }
            });
        }
        for next in (first..scenarios).take_while(may_matter) {
            if next == self.tail.first_scenario && set.bound_with(self.tail) <= self.floor() {
                break;
            }
            self.visit(set, next);
        }
    }
}
