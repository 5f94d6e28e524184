//! The dual simplex method on a dense tableau, for the LP of a cover. It only guides: nothing is proved by it.
//!
//! The ratio test flips bounds. See Maros, "A Generalized Dual Phase-2 Simplex Algorithm".

use super::cover::{CoverModel, JointCover};
use super::kernels;

/// Smaller entries are no pivots, and smaller violations are none. The shares in the rows are at most 1.
const TOLERANCE: f64 = 1e-9;
/// A solve that takes more pivots than this for each row and item is cycling.
const MOST_PIVOTS_PER_VARIABLE: usize = 2;

/// Each row gives a basic variable in terms of the others, which are at 0. The last row is the loss.
///
/// The variables are the items, and then the rows' surpluses.
#[derive(Default)]
pub(super) struct Tableau {
    width: usize,
    /// By row, then by column.
    entries: Vec<f64>,
    values: Vec<f64>,
    basic: Vec<Variable>,
    nonbasic: Vec<Variable>,
}

#[derive(Clone, Copy)]
struct Variable {
    index: u32,
    /// Whether it stands for 1 less the item.
    is_flipped: bool,
    /// Its upper bound.
    range: f64,
}

impl Tableau {
    /// Starts with no item left out.
    pub(super) fn reset(&mut self, cover: &CoverModel, joint: &JointCover) {
        let variable = |index: usize, range| Variable { index: index as u32, is_flipped: false, range };
        self.width = cover.width;
        self.entries.clear();
        joint.rows.iter().for_each(|&row| self.entries.extend(cover.shares_in(row)));
        self.entries.extend_from_slice(&joint.profits);
        self.values.clear();
        self.values.extend(joint.rows.iter().map(|_| -cover.demand).chain([0.0]));
        self.basic.clear();
        self.basic.extend((0..joint.rows.len()).map(|row| variable(cover.width + row, f64::INFINITY)));
        self.nonbasic.clear();
        self.nonbasic.extend((0..cover.width).map(|item| variable(item, f64::from(item < cover.items))));
    }

    /// Keeps its own buffers.
    pub(super) fn copy_from(&mut self, other: &Self) {
        self.width = other.width;
        self.entries.clone_from(&other.entries);
        self.values.clone_from(&other.values);
        self.basic.clone_from(&other.basic);
        self.nonbasic.clone_from(&other.nonbasic);
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.width..][..self.width]
    }

    fn reduced_costs(&self) -> &[f64] {
        self.row(self.basic.len())
    }

    /// Pivots until the point is feasible or the loss passes `cutoff`, and says whether it got there.
    pub(super) fn optimise(&mut self, cutoff: f64, ratios: &mut [f64], work: &mut usize) -> bool {
        let rows = self.basic.len();
        for _ in 0..MOST_PIVOTS_PER_VARIABLE * (rows + self.width) {
            let Some(row) = self.most_violated_row().filter(|_| self.values[rows] <= cutoff) else { return true };
            *work += 2 * rows;
            if self.values[row] > 0.0 {
                self.flip_row(row);
            }
            let Some(column) = self.ratio_test(row, ratios) else { return false };
            self.pivot(row, column);
        }
        false
    }

    fn most_violated_row(&self) -> Option<usize> {
        let mut worst = (None, TOLERANCE);
        for (row, (variable, &value)) in self.basic.iter().zip(&self.values).enumerate() {
            let violation = (-value).max(value - variable.range);
            if violation > worst.1 {
                worst = (Some(row), violation);
            }
        }
        worst.0
    }

    /// The column that enters for a row below 0. Those that are too short to lift it go to their other bound.
    fn ratio_test(&mut self, row: usize, ratios: &mut [f64]) -> Option<usize> {
        kernels::set_ratios(ratios, self.reduced_costs(), self.row(row), TOLERANCE);
        for (ratio, variable) in ratios.iter_mut().zip(&self.nonbasic) {
            *ratio = if variable.range > 0.0 { *ratio } else { f64::INFINITY };
        }
        loop {
            let column = kernels::position_of_least(ratios)?;
            if self.values[row] + self.row(row)[column] * self.nonbasic[column].range >= -TOLERANCE {
                return Some(column);
            }
            self.flip_column(column);
            ratios[column] = f64::INFINITY;
        }
    }

    fn pivot(&mut self, row: usize, column: usize) {
        kernels::pivot(&mut self.entries, &mut self.values, row, column);
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
    }

    /// A fixed variable is mirrored at its only value, so it stands for the same as before.
    fn flip_row(&mut self, row: usize) {
        let variable = &mut self.basic[row];
        variable.is_flipped ^= variable.range > 0.0;
        self.values[row] = variable.range - self.values[row];
        self.entries[row * self.width..][..self.width].iter_mut().for_each(|entry| *entry = -*entry);
    }

    fn flip_column(&mut self, column: usize) {
        self.nonbasic[column].is_flipped ^= true;
        for (entries, value) in self.entries.chunks_exact_mut(self.width).zip(&mut self.values) {
            *value += entries[column];
            entries[column] = -entries[column];
        }
    }

    /// Fixes each free item for which `choice` says whether it is left out.
    pub(super) fn fix(&mut self, choice: impl Fn(usize) -> Option<bool>) {
        let choice_of = |variable: Variable| (variable.range == 1.0).then(|| choice(variable.index as usize)).flatten();
        for row in 0..self.basic.len() {
            if let Some(is_left_out) = choice_of(self.basic[row]) {
                if is_left_out != self.basic[row].is_flipped {
                    self.flip_row(row);
                }
                self.basic[row].range = 0.0;
            }
        }
        for column in 0..self.width {
            if let Some(is_left_out) = choice_of(self.nonbasic[column]) {
                if is_left_out != self.nonbasic[column].is_flipped {
                    self.flip_column(column);
                }
                self.nonbasic[column].range = 0.0;
            }
        }
    }

    /// Sets the multiplier of each row.
    pub(super) fn read_multipliers(&self, multipliers: &mut Vec<f64>) {
        multipliers.clear();
        multipliers.resize(self.basic.len(), 0.0);
        for (variable, &cost) in self.nonbasic.iter().zip(self.reduced_costs()) {
            if let Some(row) = (variable.index as usize).checked_sub(self.width) {
                multipliers[row] = cost.max(0.0);
            }
        }
    }

    /// The free item that is furthest from whole, weighted by its profit, and whether it is nearer to being left out.
    pub(super) fn branching_item(&self, profits: &[f64]) -> Option<(usize, bool)> {
        let items = self.basic.iter().zip(&self.values).filter(|(variable, _)| variable.range == 1.0);
        let fractional = items.filter(|&(_, &value)| value.min(1.0 - value) > TOLERANCE);
        let score = |&(variable, &value): &(&Variable, &f64)| value * (1.0 - value) * profits[variable.index as usize];
        let (variable, &value) = fractional.max_by(|a, b| score(a).total_cmp(&score(b)))?;
        Some((variable.index as usize, (value > 0.5) != variable.is_flipped))
    }

    /// The free items that the point leaves out, if it is rounded.
    pub(super) fn free_left_out(&self) -> impl Iterator<Item = usize> {
        let values =
            self.basic.iter().zip(self.values.iter().copied()).chain(self.nonbasic.iter().map(|own| (own, 0.0)));
        let left_out =
            values.filter(|&(variable, value)| variable.range == 1.0 && (value > 0.5) != variable.is_flipped);
        left_out.map(|(variable, _)| variable.index as usize)
    }
}
