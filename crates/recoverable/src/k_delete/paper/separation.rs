//! Finds the thresholds at which a point costs more than its epigraph value: problem (14) over the set V.

use planb_core::internal::{Random, Tracker};
use rayon::prelude::*;

use super::parallel_time::Round;
use crate::k_delete::problem::Problem;
use crate::k_delete::settings::CutStrategy;
use crate::k_delete::thresholds::{Support, ThresholdCost};

/// The items that a thread should evaluate before handing work to another pays.
const ITEMS_PER_TASK: usize = 50_000;

pub(super) struct ThresholdSeparator {
    /// In rising order.
    thresholds: Vec<f64>,
    random: Random,
}

impl ThresholdSeparator {
    pub(super) fn new(problem: &Problem<'_>, seed: u64) -> Self {
        Self { thresholds: problem.thresholds(), random: Random::new(seed) }
    }

    /// Leaves out a threshold from now on, because the master has all its rows.
    pub(super) fn mark_added(&mut self, threshold: f64) {
        self.thresholds.retain(|&other| other != threshold);
    }

    /// The thresholds at which the cost is above `allowed`, as many as the strategy takes.
    pub(super) fn violated(
        &mut self,
        support: &Support,
        allowed: f64,
        strategy: CutStrategy,
        tracker: &Tracker,
    ) -> Vec<f64> {
        let mut order = self.thresholds.clone();
        if strategy == CutStrategy::ShuffleFirstIn {
            self.random.shuffle(&mut order);
        }
        let thresholds_per_task = ITEMS_PER_TASK / support.len().max(1) + 1;
        let round = Round::start();
        let evaluate = |&threshold: &f64| ThresholdCost { threshold, cost: round.time(|| support.cost_at(threshold)) };
        let costs = order.par_iter().with_min_len(thresholds_per_task).map(evaluate);
        let is_violated = |candidate: &ThresholdCost| candidate.cost > allowed;
        let chosen: Vec<ThresholdCost> = match strategy {
            CutStrategy::AllIn => costs.filter(is_violated).collect(),
            CutStrategy::FirstIn | CutStrategy::ShuffleFirstIn => costs.find_first(is_violated).into_iter().collect(),
            CutStrategy::MaxViolation => {
                costs.filter(is_violated).max_by(|a, b| a.cost.total_cmp(&b.cost)).into_iter().collect()
            }
        };
        round.finish(tracker);
        chosen.into_iter().map(|violated| violated.threshold).collect()
    }
}
