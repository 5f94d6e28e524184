//! The weights at which two plans can be best (Theorem 1).
//!
//! A mixture's worst cost is convex in the weight `a`, and bends only where two of the rises `a d`, `(1 - a) d` and
//! `d` change places. That holds for a fractional budget too.

use crate::costs::Costs;

pub(crate) struct CandidateWeights {
    /// Positive, different and in rising order.
    deviations: Vec<f64>,
}

impl CandidateWeights {
    pub(crate) fn new(costs: &Costs) -> Self {
        let mut deviations: Vec<f64> = costs.deviation.iter().copied().filter(|&deviation| deviation > 0.0).collect();
        deviations.sort_unstable_by(f64::total_cmp);
        deviations.dedup();
        Self { deviations }
    }

    pub(crate) fn deviations(&self) -> &[f64] {
        &self.deviations
    }

    /// The candidate strictly between `low` and `high` that is nearest to `target`, without listing them all.
    pub(crate) fn nearest(&self, low: f64, high: f64, target: f64) -> Option<f64> {
        let (low, high) = (low + 1e-13, high - 1e-13);
        let target = target.max(low).min(high);
        let around = |value: f64| {
            let at = self.deviations.partition_point(|&other| other < value);
            self.deviations[at.saturating_sub(2)..].iter().take(4)
        };
        let candidates = self.deviations.iter().flat_map(|&d| {
            let against_lighter = around(target * d / (1.0 - target)).map(move |other| other / (d + other));
            let against_whole = around(target * d).map(move |other| other / d);
            against_lighter.chain(against_whole).chain(around((1.0 - target) * d).map(move |other| 1.0 - other / d))
        });
        candidates
            .filter(|&weight| low < weight && weight < high)
            .min_by(|a, b| (a - target).abs().total_cmp(&(b - target).abs()))
    }
}
