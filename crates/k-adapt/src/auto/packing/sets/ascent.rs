//! A quick Lagrangian bound on the loss of a set of scenarios, by a few Newton-like steps on the rows' multipliers.
//!
//! Weights are never negative, so the rows are far from orthogonal and plain subgradient steps zigzag. The steps here
//! take the curvature to be that of rows that vary independently around their means. Any multipliers give a bound.

use planb_core::internal::Random;

use super::aligned::Aligned;
use super::cover::{CoverModel, JointCover, LossBound};
use super::kernels;

/// The density of bell-shaped gains at 0, times their mean size.
const DENSITY_AT_ZERO: f64 = 0.5;
/// Typical multipliers are the mean over this many random sets with each scenario.
const SAMPLES: usize = 4;
/// The steps for each of these sets, which start from nothing.
const SAMPLE_STEPS: usize = 20;

pub(super) struct Ascent<'a> {
    cover: &'a CoverModel,
    joint: JointCover,
    /// By joint row.
    multipliers: Vec<f64>,
    slopes: Vec<f64>,
    /// By item.
    gains: Aligned,
    /// The passes over a vector of items so far.
    pub(super) work: usize,
}

/// Multipliers, and the bound that they give.
pub(super) struct Relaxation<'a> {
    /// By row of the whole model.
    pub(super) multipliers: &'a mut [f64],
    /// By item.
    pub(super) gains: &'a mut [f64],
    /// What the rows' demands are worth.
    pub(super) worth: f64,
    /// No cover loses less.
    pub(super) least_loss: f64,
}

impl<'a> Ascent<'a> {
    pub(super) fn new(cover: &'a CoverModel) -> Self {
        let gains = Aligned::zeros(cover.width);
        Self { cover, joint: JointCover::new(cover), multipliers: Vec::new(), slopes: Vec::new(), gains, work: 0 }
    }

    /// Improves the relaxation of these scenarios by up to `steps` steps, or until it proves a loss of `enough`.
    pub(super) fn improve(&mut self, scenarios: &[usize], best: &mut Relaxation<'_>, steps: usize, enough: f64) {
        self.cover.join(scenarios, &mut self.joint);
        self.multipliers.clear();
        self.multipliers.extend(self.joint.rows.iter().map(|&row| best.multipliers[row]));
        self.gains.copy_from_slice(best.gains);
        let mean_gain = kernels::sum_of_sizes(&self.gains) / self.cover.items as f64;
        let mut length = mean_gain / (DENSITY_AT_ZERO * self.cover.items as f64);
        for _ in 0..steps {
            self.work += 2 * self.joint.rows.len() + 1;
            self.step(length);
            let LossBound { worth, least_loss } = self.cover.set_gains(&self.joint, &self.multipliers, &mut self.gains);
            if least_loss > best.least_loss {
                (best.worth, best.least_loss) = (worth, least_loss);
                best.gains.copy_from_slice(&self.gains);
                self.joint.rows.iter().zip(&self.multipliers).for_each(|(&row, &own)| best.multipliers[row] = own);
            } else {
                length /= 2.0;
            }
            if best.least_loss >= enough {
                break;
            }
        }
    }

    /// The curvature is a diagonal matrix plus one of rank one, which Sherman and Morrison's formula inverts.
    fn step(&mut self, length: f64) {
        let rows = self.joint.rows.iter().map(|&row| &self.cover.rows[row]);
        self.slopes.resize(self.joint.rows.len(), 0.0);
        kernels::sum_where_gainful(&mut self.slopes, &self.cover.shares, &self.joint.rows, &self.gains);
        self.slopes.iter_mut().for_each(|covered| *covered = 1.0 - *covered);
        let mut common_slope = 0.0;
        let mut common_curvature = 1.0;
        for ((row, &slope), &multiplier) in rows.clone().zip(&self.slopes).zip(&self.multipliers) {
            let may_move = f64::from((multiplier > 0.0) | (slope > 0.0));
            common_slope += may_move * row.mean * row.inverse_variance * slope;
            common_curvature += may_move * row.mean * row.inverse_variance * row.mean;
        }
        let common = common_slope / common_curvature;
        for ((row, &slope), multiplier) in rows.zip(&self.slopes).zip(&mut self.multipliers) {
            let may_move = f64::from((*multiplier > 0.0) | (slope > 0.0));
            let change = may_move * length * row.inverse_variance * (slope - row.mean * common);
            *multiplier = (*multiplier + change).max(0.0);
        }
    }
}

/// For each row, about the multiplier that it has in a set of this many scenarios.
pub(super) fn typical_multipliers(cover: &CoverModel, set_size: usize) -> Vec<f64> {
    let mut random = Random::new(0);
    let mut ascent = Ascent::new(cover);
    let mut typical = vec![0.0; cover.rows.len()];
    let mut scenarios: Vec<usize> = (0..cover.scenarios()).collect();
    let mut gains = vec![0.0; cover.width];
    for _ in 0..SAMPLES {
        random.shuffle(&mut scenarios);
        let mut multipliers = vec![0.0; cover.rows.len()];
        let sets = scenarios.len().div_ceil(set_size);
        for set in scenarios.chunks(scenarios.len().div_ceil(sets)) {
            cover.join(set, &mut ascent.joint);
            let worth = cover.set_gains(&ascent.joint, &[], &mut gains).worth;
            let mut best = Relaxation { multipliers: &mut multipliers, gains: &mut gains, worth, least_loss: 0.0 };
            ascent.improve(set, &mut best, SAMPLE_STEPS, f64::INFINITY);
        }
        typical.iter_mut().zip(multipliers).for_each(|(mean, own)| *mean += own / SAMPLES as f64);
    }
    typical
}
