//! How many more parameters a scenario can have, by one row of its set.

use planb_core::Row;
use planb_core::internal::tolerance::membership_slack;
use planb_uncertainty::BinarySet;

use crate::scenarios::{Scenario, with_parameter};

/// A row to which every parameter adds. Every member of the set meets it, whatever other rows there are.
pub(super) struct Budget {
    weights: Vec<f64>,
    limit: f64,
}

impl Budget {
    /// The set's first such row.
    pub(super) fn of(set: &BinarySet) -> Option<Self> {
        let is_budget = |row: &&Row| {
            row.upper.is_finite() && row.terms.len() == set.parameters() && row.terms.iter().all(|term| term.1 > 0.0)
        };
        let row = set.rows().iter().find(is_budget)?;
        // The sums here are taken in another order than the set's own, so they get twice its slack.
        let limit = row.upper + 2.0 * membership_slack(row);
        Some(Self { weights: row.terms.iter().map(|term| term.1).collect(), limit })
    }

    /// Drops the free parameters that do not fit beside the chosen ones, and says how many can fit at once.
    pub(super) fn narrow(&self, chosen: &[usize], free: &mut Vec<usize>) -> usize {
        let mut room = self.room(chosen);
        free.retain(|&parameter| self.weights[parameter] <= room);
        let mut weights: Vec<f64> = free.iter().map(|&parameter| self.weights[parameter]).collect();
        weights.sort_by(f64::total_cmp);
        let fits = |weight: &&f64| {
            room -= **weight;
            room >= 0.0
        };
        weights.iter().take_while(fits).count()
    }

    /// The chosen parameters, and each free one in turn that still fits.
    pub(super) fn filled(&self, chosen: &[usize], free: &[usize]) -> Scenario {
        let mut scenario = chosen.to_vec();
        for &parameter in free {
            if self.weights[parameter] <= self.room(&scenario) {
                scenario = with_parameter(&scenario, parameter);
            }
        }
        scenario
    }

    fn room(&self, chosen: &[usize]) -> f64 {
        self.limit - chosen.iter().map(|&parameter| self.weights[parameter]).sum::<f64>()
    }
}
