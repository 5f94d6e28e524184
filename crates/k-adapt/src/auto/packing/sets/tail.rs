//! Most sets differ only in the last few scenarios. One pass bounds all the ways to add these to a set.

use super::aligned::Aligned;
use super::kernels;
use super::stack::Pricing;

const TAIL_SCENARIOS: usize = 4;
pub(super) const TAIL_SUBSETS: usize = 1 << TAIL_SCENARIOS;

/// What each subset of the last scenarios adds to a relaxation, at their typical multipliers.
pub(super) struct Tail {
    pub(super) first_scenario: usize,
    /// By item, then by subset.
    gains: Aligned,
    /// By subset: its margin less the worth of its demands. Minus infinity if it is empty.
    constants: [f64; TAIL_SUBSETS],
}

impl Tail {
    pub(super) fn new(Pricing { pricer, packing, prices, .. }: Pricing<'_>) -> Self {
        let first_scenario = packing.scenarios().saturating_sub(TAIL_SCENARIOS);
        let mut gains = Aligned::zeros(pricer.cover.items * TAIL_SUBSETS);
        let mut constants = [0.0; TAIL_SUBSETS];
        constants[0] = f64::NEG_INFINITY;
        for (bit, scenario) in (first_scenario..packing.scenarios()).enumerate() {
            let addition = &pricer.additions[scenario];
            for subset in (0..TAIL_SUBSETS).filter(|subset| subset >> bit & 1 == 1) {
                constants[subset] += packing.full.profits[scenario] - prices[scenario] - addition.worth;
                for (by_subset, gain) in gains.chunks_exact_mut(TAIL_SUBSETS).zip(addition.gains.iter()) {
                    by_subset[subset] += gain;
                }
            }
        }
        Self { first_scenario, gains, constants }
    }

    /// The most that the constants and positive gains come to, if any of the last scenarios join a set of these gains.
    pub(super) fn best_total(&self, gains: &[f64]) -> f64 {
        kernels::best_total(&self.constants, &self.gains, gains)
    }
}
