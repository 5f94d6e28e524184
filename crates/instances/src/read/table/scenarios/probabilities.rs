//! The probabilities of a table's scenarios, which people round.

use std::path::Path;

use super::super::sheet::Kind;
use super::super::{Cell, Notation, Size};
use super::draft::Draft;
use crate::k_adapt::PROBABILITY_TOLERANCE;
use crate::read::warnings::warn;

/// `0.5` and `0.4` are taken as whole percentages, so that a missing scenario does not pass for rounding.
const LEAST_DECIMALS: i32 = 2;
const MOST_DECIMALS: i32 = 9;

pub(super) fn probability(cell: &Cell, notation: &Notation) -> Result<f64, String> {
    let value = match (cell.kind, notation.size(cell)?) {
        (Kind::Percent(stored), Size::Percent(percent)) if stored != percent => stored,
        (_, size) => size.of(1.0),
    };
    match (0.0..=1.0).contains(&value) {
        true => Ok(value),
        false => Err(format!("must be from 0 to 1, not {value}; a percentage needs its % sign")),
    }
}

/// Whether the probabilities need no rescaling.
pub(super) fn sum_to_one(probabilities: &[f64]) -> bool {
    (probabilities.iter().sum::<f64>() - 1.0).abs() <= PROBABILITY_TOLERANCE
}

/// Whether rounding explains all that their sum lacks or exceeds.
pub(super) fn nearly_sum_to_one(probabilities: &[f64]) -> bool {
    let fits = |decimals: &i32| {
        let scaled = probabilities.iter().map(|probability| probability * 10f64.powi(*decimals));
        scaled.into_iter().all(|scaled| (scaled - scaled.round()).abs() < 1e-6)
    };
    let decimals = (LEAST_DECIMALS..MOST_DECIMALS).find(fits).unwrap_or(MOST_DECIMALS);
    let rounding = probabilities.len() as f64 * 0.5 * 10f64.powi(-decimals);
    let sum: f64 = probabilities.iter().sum();
    sum > 0.0 && (sum - 1.0).abs() <= rounding + PROBABILITY_TOLERANCE
}

/// Makes rounded probabilities sum to 1. Others are left to be refused.
pub(super) fn rescale(drafts: &mut [Draft], path: &Path) {
    let given: Vec<f64> = drafts.iter().filter_map(|draft| draft.scenario.probability).collect();
    if sum_to_one(&given) || !nearly_sum_to_one(&given) {
        return;
    }
    let sum: f64 = given.iter().sum();
    drafts.iter_mut().filter_map(|draft| draft.scenario.probability.as_mut()).for_each(|value| *value /= sum);
    let shown = (sum * 1e9).round() / 1e9;
    warn(path, format_args!("the probabilities sum to {shown}, as if rounded, and are rescaled to sum to 1"));
}
