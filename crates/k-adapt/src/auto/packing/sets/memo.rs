//! What the knapsacks of sets have shown. It does not depend on the prices, so it serves every later pricing.

use std::collections::HashMap;
use std::sync::Mutex;

use planb_core::internal::locked;

use super::knapsack::{Cover, KnapsackSearch};
use super::meter::Meter;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// It takes at most this, and an eighth of the memory limit.
const MOST_BYTES: u64 = 128 << 20;
/// What an entry takes besides the bits of its set and the items of its cover.
const ENTRY_OVERHEAD_BYTES: usize = 160;

pub(super) struct KnapsackMemo {
    scenarios: usize,
    most_entries: usize,
    known: Mutex<HashMap<ScenarioSet, Known>>,
}

enum Known {
    Best(Cover),
    LeastLoss(f64),
}

impl KnapsackMemo {
    pub(super) fn new(problem: &Problem<'_>) -> Self {
        let scenarios = problem.scenarios();
        let entry_bytes = ENTRY_OVERHEAD_BYTES + scenarios / 8 + size_of::<u32>() * problem.model().variables.len();
        let most_entries = MOST_BYTES.min(problem.control().allowed_memory() / 8) as usize / entry_bytes;
        Self { scenarios, most_entries, known: Mutex::default() }
    }

    /// As [`KnapsackSearch::solve`], which is asked only if the answer is not known.
    pub(super) fn solve(
        &self,
        knapsack: &mut KnapsackSearch<'_>,
        scenarios: &[usize],
        cutoff: f64,
        meter: &mut Meter<'_>,
    ) -> Option<Cover> {
        let set = ScenarioSet::of(self.scenarios, scenarios.iter().copied());
        match locked(&self.known).get(&set) {
            Some(Known::Best(cover)) => return (cover.loss < cutoff).then(|| cover.clone()),
            Some(&Known::LeastLoss(loss)) if loss >= cutoff => return None,
            _ => {}
        }
        let cover = knapsack.solve(scenarios, cutoff, meter);
        let mut known = locked(&self.known);
        if !meter.is_stopped() && known.len() < self.most_entries {
            known.insert(set, cover.clone().map_or(Known::LeastLoss(cutoff), Known::Best));
        }
        cover
    }
}
