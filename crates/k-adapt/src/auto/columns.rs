//! Plans as columns of gains.

use super::vectors::{self, LANES};

/// A plan's gain in each scenario, and what its maker needs to build the plan itself.
#[derive(Debug, Clone)]
pub(super) struct Column {
    pub(super) gains: Vec<f64>,
    pub(super) recipe: Vec<u32>,
}

/// Columns with their gains in one buffer.
pub(super) struct Table {
    pub(super) width: usize,
    pub(super) gains: Vec<f64>,
    pub(super) recipes: Vec<Box<[u32]>>,
}

impl Table {
    pub(super) fn new(scenarios: usize) -> Self {
        Self { width: scenarios.next_multiple_of(LANES), gains: Vec::new(), recipes: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.recipes.len()
    }

    pub(super) fn push(&mut self, column: Column) {
        self.gains.extend(column.gains);
        self.recipes.push(column.recipe.into());
        self.gains.resize(self.len() * self.width, 0.0);
    }

    pub(super) fn gains_of(&self, column: u32) -> &[f64] {
        &self.gains[column as usize * self.width..][..self.width]
    }

    /// Every column, with room for its surplus.
    pub(super) fn all(&self) -> Vec<(f64, u32)> {
        (0..self.len() as u32).map(|column| (0.0, column)).collect()
    }

    /// Every column with its surplus, the largest first.
    pub(super) fn ranked(&self, prices: &[f64]) -> Vec<(f64, u32)> {
        let mut columns = self.all();
        vectors::set_surpluses(&self.gains, prices, &mut columns);
        columns.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        columns
    }
}
