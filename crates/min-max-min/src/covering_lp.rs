//! The small LP behind every worst case: minimise `sum z` subject to `A z >= b` and `0 <= z <= 1`.
//!
//! It has a row for each plan and is solved millions of times, so it has a dense dual simplex of its own. `z = 0` is
//! dual feasible, and a ratio test that flips bounds needs about one pivot a row.

/// Rows are scaled to a largest entry of 1, so these are relative.
const INFEASIBLE: f64 = 1e-12;
const SMALLEST_PIVOT: f64 = 1e-11;

#[derive(Debug, Default)]
pub(crate) struct CoveringLp {
    rows: usize,
    /// The variables `z`; a slack for each row follows them.
    columns: usize,
    /// A line for each row and one for the reduced costs; the last entry of a line is its right-hand side.
    tableau: Vec<f64>,
    basis: Vec<usize>,
    /// Whether a column stands for `1 - z`.
    is_flipped: Vec<bool>,
    scale: Vec<f64>,
}

impl CoveringLp {
    pub(crate) fn reset(&mut self, rows: usize, columns: usize) {
        (self.rows, self.columns) = (rows, columns);
        let width = self.width();
        self.tableau.clear();
        self.tableau.resize((rows + 1) * width, 0.0);
        self.tableau[rows * width..][..columns].fill(1.0);
        self.basis.clear();
        self.basis.extend(columns..columns + rows);
        self.is_flipped.clear();
        self.is_flipped.resize(columns, false);
        self.scale.resize(rows, 1.0);
    }

    /// No entry may be negative.
    pub(crate) fn set_row(&mut self, row: usize, entries: impl Iterator<Item = (usize, f64)> + Clone, least: f64) {
        let largest = entries.clone().fold(0.0, |largest, entry| entry.1.max(largest));
        let (scale, width) = (if largest > 0.0 { 1.0 / largest } else { 1.0 }, self.width());
        let line = &mut self.tableau[row * width..][..width];
        entries.for_each(|(column, entry)| line[column] = -entry * scale);
        (line[self.columns + row], line[width - 1]) = (1.0, -least * scale);
        self.scale[row] = scale;
    }

    /// Says whether it reached an optimum.
    pub(crate) fn solve(&mut self) -> bool {
        let width = self.width();
        for _ in 0..100 + 50 * self.rows {
            let (mut leaving, mut worst) = (None, INFEASIBLE);
            for (row, &basic) in self.basis.iter().enumerate() {
                let value = self.tableau[row * width + width - 1];
                let miss = if basic < self.columns { (-value).max(value - 1.0) } else { -value };
                if miss > worst {
                    (leaving, worst) = (Some(row), miss);
                }
            }
            let Some(row) = leaving else { return true };
            if self.tableau[row * width + width - 1] > 0.0 {
                self.flip(self.basis[row]);
                self.tableau[row * width..][..width].iter_mut().for_each(|entry| *entry = -*entry);
            }
            let Some(column) = self.entering(row) else { return false };
            self.pivot(row, column);
        }
        false
    }

    /// Writes the optimal `z`.
    pub(crate) fn values(&self, values: &mut Vec<f64>) {
        values.clear();
        values.resize(self.columns, 0.0);
        for (row, &basic) in self.basis.iter().enumerate().filter(|(_, basic)| **basic < self.columns) {
            values[basic] = self.tableau[(row + 1) * self.width() - 1].clamp(0.0, 1.0);
        }
        values.iter_mut().zip(&self.is_flipped).filter(|pair| *pair.1).for_each(|(value, _)| *value = 1.0 - *value);
    }

    /// What one more unit of a row's `least` adds to the optimum.
    pub(crate) fn dual(&self, row: usize) -> f64 {
        self.tableau[self.rows * self.width() + self.columns + row].max(0.0) * self.scale[row]
    }

    fn width(&self) -> usize {
        self.columns + self.rows + 1
    }

    /// The column of least ratio, after flipping those that cannot mend the row even at their other bound.
    fn entering(&mut self, row: usize) -> Option<usize> {
        let width = self.width();
        loop {
            let (line, reduced) =
                (&self.tableau[row * width..][..width], &self.tableau[self.rows * width..][..width - 1]);
            // Ratios are compared by cross-multiplying, starting from an infinite one.
            let (mut best, mut best_cost, mut best_entry) = (None, 1.0, 0.0);
            for (column, (&entry, &cost)) in line.iter().zip(reduced).enumerate() {
                if entry < -SMALLEST_PIVOT && cost * best_entry < best_cost * -entry {
                    (best, best_cost, best_entry) = (Some(column), cost, -entry);
                }
            }
            let column = best?;
            if column >= self.columns || best_entry + line[width - 1] >= -INFEASIBLE {
                return Some(column);
            }
            self.flip(column);
        }
    }

    fn flip(&mut self, column: usize) {
        let width = self.width();
        for line in self.tableau.chunks_exact_mut(width) {
            line[width - 1] -= line[column];
            line[column] = -line[column];
        }
        self.is_flipped[column] ^= true;
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let width = self.width();
        let (above, rest) = self.tableau.split_at_mut(row * width);
        let (pivot_line, below) = rest.split_at_mut(width);
        let inverse = 1.0 / pivot_line[column];
        pivot_line.iter_mut().for_each(|entry| *entry *= inverse);
        pivot_line[column] = 1.0;
        for line in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let factor = line[column];
            if factor != 0.0 {
                line.iter_mut().zip(&*pivot_line).for_each(|(entry, pivot_entry)| *entry -= factor * pivot_entry);
            }
        }
        self.basis[row] = column;
    }
}
