//! A packing seen from the items that it leaves out: they must cover each row's excess, at the least loss of profit.

use std::ops::Range;

use crate::auto::packing::model::PackingModel;
use crate::auto::vectors::{self, LANES};

/// A row's variance counts as at least this share of its squared mean, so that equal weights make no huge step.
const LEAST_VARIANCE_SHARE: f64 = 0.1;

/// A relaxation that allows for rounding error. Vectors over the items are padded with zeros.
pub(super) struct CoverModel {
    pub(super) items: usize,
    /// The length of a padded vector.
    pub(super) width: usize,
    /// By scenario, then by item.
    profits: Vec<Vec<f64>>,
    pub(super) rows: Vec<CoverRow>,
    rows_by_scenario: Vec<Range<usize>>,
    /// What every row must reach: 1, less the most that rounding can add to a Lagrangian bound for each multiplier.
    pub(super) demand: f64,
}

pub(super) struct CoverRow {
    /// The share of the excess that each item sheds, which is at most all of it.
    pub(super) shares: Vec<f64>,
    pub(super) mean: f64,
    pub(super) inverse_variance: f64,
}

impl CoverModel {
    pub(super) fn new(packing: &PackingModel) -> Self {
        let items = packing.items.len();
        let width = items.next_multiple_of(LANES);
        let mut profits = Vec::new();
        let mut rows = Vec::new();
        let mut rows_by_scenario = Vec::new();
        for scenario in 0..packing.scenarios() {
            let mut own: Vec<f64> = packing.items.iter().map(|item| item.profits[scenario]).collect();
            own.resize(width, 0.0);
            profits.push(own);
            let first = rows.len();
            rows.extend(packing.rows_of(scenario).filter_map(|row| CoverRow::new(packing, row, width)));
            rows_by_scenario.push(first..rows.len());
        }
        let demand = 1.0 - f64::EPSILON * ((items + 1) * (items + rows.len() + packing.scenarios())) as f64;
        Self { items, width, profits, rows, rows_by_scenario, demand }
    }

    pub(super) fn scenarios(&self) -> usize {
        self.profits.len()
    }

    pub(super) fn rows_of(&self, scenario: usize) -> Range<usize> {
        self.rows_by_scenario[scenario].clone()
    }

    /// Sets what each item earns in all these scenarios together, and their rows.
    pub(super) fn join(&self, scenarios: &[usize], joint: &mut JointCover) {
        joint.profits.clear();
        joint.profits.resize(self.width, 0.0);
        joint.rows.clear();
        for &scenario in scenarios {
            vectors::add_multiple(&mut joint.profits, 1.0, &self.profits[scenario]);
            joint.rows.extend(self.rows_of(scenario));
        }
    }

    /// Sets each item's *gain*: what its shares are worth at these multipliers of the joint rows, less its profit.
    /// Returns what the rows' demands are worth. No cover loses less than that, less the gains of its items.
    pub(super) fn set_gains(&self, joint: &JointCover, multipliers: &[f64], gains: &mut [f64]) -> f64 {
        gains.iter_mut().zip(&joint.profits).for_each(|(gain, profit)| *gain = -profit);
        let mut total = 0.0;
        for (&row, &multiplier) in joint.rows.iter().zip(multipliers).filter(|(_, multiplier)| **multiplier > 0.0) {
            vectors::add_multiple(gains, multiplier, &self.rows[row].shares);
            total += multiplier;
        }
        total * self.demand
    }
}

/// The problem of one plan for a set of scenarios.
#[derive(Clone, Default)]
pub(super) struct JointCover {
    /// By item.
    pub(super) profits: Vec<f64>,
    pub(super) rows: Vec<usize>,
}

impl CoverRow {
    /// `None` if the row has no excess.
    fn new(packing: &PackingModel, row: usize, width: usize) -> Option<Self> {
        let items = packing.items.len() as f64;
        let weights = packing.items.iter().map(|item| item.weights[row]);
        // A plan is checked by taking its weights off the excess one by one, and each may be rounded in its favour.
        let excess = packing.full.excess[row] * (1.0 - f64::EPSILON * items);
        if excess <= 0.0 {
            return None;
        }
        let mut shares: Vec<f64> = weights.map(|weight| (weight / excess).min(1.0)).collect();
        let mean = shares.iter().sum::<f64>() / items;
        let variance = shares.iter().map(|share| (share - mean).powi(2)).sum::<f64>() / items;
        shares.resize(width, 0.0);
        let inverse_variance = 1.0 / variance.max(LEAST_VARIANCE_SHARE * mean * mean).max(f64::EPSILON);
        Some(Self { shares, mean, inverse_variance })
    }
}
