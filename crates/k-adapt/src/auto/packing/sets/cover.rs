//! A packing seen from the items that it leaves out: they must cover each row's excess, at the least loss of profit.

use std::ops::Range;

use super::aligned::Aligned;
use super::kernels;
use crate::auto::packing::model::PackingModel;
use crate::auto::vectors::LANES;

/// A row's variance counts as at least this share of its squared mean, so that equal weights make no huge step.
const LEAST_VARIANCE_SHARE: f64 = 0.1;

/// A relaxation that allows for rounding error. Vectors over the items are padded with zeros.
pub(super) struct CoverModel {
    pub(super) items: usize,
    /// The length of a padded vector.
    pub(super) width: usize,
    /// By scenario, then by item.
    profits: Aligned,
    /// By row, then by item: the share of the row's excess that the item sheds, which is at most all of it.
    pub(super) shares: Aligned,
    pub(super) rows: Vec<CoverRow>,
    rows_by_scenario: Vec<Range<usize>>,
    /// What every row must reach: 1, less the most that rounding can add to a Lagrangian bound for each multiplier.
    pub(super) demand: f64,
}

/// A Lagrangian bound.
pub(super) struct LossBound {
    /// What the rows' demands are worth.
    pub(super) worth: f64,
    /// The same less all positive gains. No cover loses less.
    pub(super) least_loss: f64,
}

/// The statistics of a row's shares.
pub(super) struct CoverRow {
    pub(super) mean: f64,
    pub(super) inverse_variance: f64,
}

impl CoverModel {
    pub(super) fn new(packing: &PackingModel) -> Self {
        let items = packing.items.len();
        let width = items.next_multiple_of(LANES);
        let mut profits = Vec::new();
        let mut shares = Vec::new();
        let mut rows = Vec::new();
        let mut rows_by_scenario = Vec::new();
        for scenario in 0..packing.scenarios() {
            profits.extend(packing.items.iter().map(|item| item.profits[scenario]));
            profits.resize((scenario + 1) * width, 0.0);
            let first = rows.len();
            for own in packing.rows_of(scenario).filter_map(|row| shares_of(packing, row)) {
                rows.push(CoverRow::of(&own));
                shares.extend(own);
                shares.resize(rows.len() * width, 0.0);
            }
            rows_by_scenario.push(first..rows.len());
        }
        let demand = 1.0 - f64::EPSILON * ((items + 1) * (items + rows.len() + packing.scenarios())) as f64;
        Self {
            items,
            width,
            profits: Aligned::copy_of(&profits),
            shares: Aligned::copy_of(&shares),
            rows,
            rows_by_scenario,
            demand,
        }
    }

    pub(super) fn scenarios(&self) -> usize {
        self.rows_by_scenario.len()
    }

    pub(super) fn rows_of(&self, scenario: usize) -> Range<usize> {
        self.rows_by_scenario[scenario].clone()
    }

    pub(super) fn shares_in(&self, row: usize) -> &[f64] {
        &self.shares[row * self.width..][..self.width]
    }

    /// Sets what each item earns in all these scenarios together, and their rows.
    pub(super) fn join(&self, scenarios: &[usize], joint: &mut JointCover) {
        kernels::add_rows(&mut joint.profits, &self.profits, scenarios);
        joint.rows.clear();
        for &scenario in scenarios {
            self.rows_of(scenario).for_each(|row| joint.rows.push(row));
        }
    }

    /// Sets each item's *gain*: what its shares are worth at these multipliers of the joint rows, less its profit.
    /// The multipliers must not be negative, and missing ones are 0.
    pub(super) fn set_gains(&self, joint: &JointCover, multipliers: &[f64], gains: &mut [f64]) -> LossBound {
        let worth = multipliers.iter().sum::<f64>() * self.demand;
        let total_gain = kernels::set_gains(gains, &joint.profits, &self.shares, &joint.rows, multipliers);
        LossBound { worth, least_loss: worth - total_gain }
    }
}

/// The problem of one plan for a set of scenarios.
pub(super) struct JointCover {
    /// By item.
    pub(super) profits: Aligned,
    pub(super) rows: Vec<usize>,
}

impl JointCover {
    pub(super) fn new(cover: &CoverModel) -> Self {
        Self { profits: Aligned::zeros(cover.width), rows: Vec::new() }
    }
}

/// `None` if the row has no excess.
fn shares_of(packing: &PackingModel, row: usize) -> Option<Vec<f64>> {
    // A plan is checked by taking its weights off the excess one by one, and each may be rounded in its favour.
    let excess = packing.full.excess[row] * (1.0 - f64::EPSILON * packing.items.len() as f64);
    (excess > 0.0).then(|| packing.items.iter().map(|item| (item.weights[row] / excess).min(1.0)).collect())
}

impl CoverRow {
    fn of(shares: &[f64]) -> Self {
        let items = shares.len() as f64;
        let mean = shares.iter().sum::<f64>() / items;
        let variance = shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / items;
        Self { mean, inverse_variance: 1.0 / variance.max(LEAST_VARIANCE_SHARE * mean * mean).max(f64::EPSILON) }
    }
}
