//! Plans as columns of profits.

use planb_core::Plan;

use super::vectors::{self, LANES, PricedColumn};

/// A plan's profit in each scenario.
#[derive(Debug, Clone)]
pub(super) struct Column {
    pub(super) profits: Vec<f64>,
    /// A short form of the plan, which only the column's maker can [decode](PlanDecoder).
    pub(super) encoding: Vec<u32>,
}

/// Builds the plan of a column. Few columns ever need theirs.
pub(super) trait PlanDecoder: Sync {
    fn decode(&self, encoding: &[u32]) -> Plan;
}

/// Columns with their profits in one buffer.
pub(super) struct ColumnTable {
    /// The number of scenarios, padded to a multiple of [`LANES`].
    pub(super) width: usize,
    /// By column, then scenario.
    pub(super) profits: Vec<f64>,
    encodings: Vec<Box<[u32]>>,
}

impl ColumnTable {
    pub(super) fn new(scenarios: usize) -> Self {
        Self { width: scenarios.next_multiple_of(LANES), profits: Vec::new(), encodings: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.encodings.len()
    }

    pub(super) fn push(&mut self, column: Column) {
        self.profits.extend(column.profits);
        self.encodings.push(column.encoding.into());
        self.profits.resize(self.len() * self.width, 0.0);
    }

    pub(super) fn profits_of(&self, column: u32) -> &[f64] {
        &self.profits[column as usize * self.width..][..self.width]
    }

    pub(super) fn encoding_of(&self, column: u32) -> &[u32] {
        &self.encodings[column as usize]
    }

    pub(super) fn column(&self, column: u32) -> Column {
        Column { profits: self.profits_of(column).into(), encoding: self.encoding_of(column).into() }
    }

    /// A copy of each column.
    pub(super) fn columns(&self) -> impl Iterator<Item = Column> {
        (0..self.len() as u32).map(|column| self.column(column))
    }

    /// Every column, with its reduced profit yet to be set.
    pub(super) fn unpriced(&self) -> Vec<PricedColumn> {
        (0..self.len() as u32).map(|column| PricedColumn { reduced_profit: 0.0, column }).collect()
    }

    /// Every column with its reduced profit, the largest first.
    pub(super) fn ranked(&self, prices: &[f64]) -> Vec<PricedColumn> {
        let mut columns = self.unpriced();
        vectors::set_reduced_profits(&self.profits, prices, &mut columns);
        columns.sort_unstable_by(PricedColumn::best_first);
        columns
    }
}

/// The bound on what some plans earn, if these are the columns of largest reduced profit, one for each plan.
pub(super) fn lagrangian_bound(prices: &[f64], best_columns: &[PricedColumn]) -> f64 {
    prices.iter().sum::<f64>() + best_columns.iter().map(|priced| priced.reduced_profit).sum::<f64>()
}

/// The first `count` columns, or all if there are fewer.
pub(super) fn leading(columns: &[PricedColumn], count: usize) -> &[PricedColumn] {
    &columns[..count.min(columns.len())]
}
