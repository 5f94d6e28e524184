//! The inner loops, compiled for several instruction sets and chosen at run time.

use std::cmp::Ordering;

use multiversion::multiversion;

/// Vectors over the scenarios or the items are padded with zeros to a multiple of this, which fills the widest register.
pub(super) const LANES: usize = 8;

/// A column of a table, with its reduced profit at some prices.
#[derive(Debug, Clone, Copy)]
pub(super) struct PricedColumn {
    pub(super) reduced_profit: f64,
    pub(super) column: u32,
}

impl PricedColumn {
    #[inline]
    pub(super) fn best_first(&self, other: &Self) -> Ordering {
        other.reduced_profit.total_cmp(&self.reduced_profit)
    }
}

/// The best column to add to some plans.
pub(super) struct Addition {
    /// `None` if there is no column, or each leaves a scenario unserved.
    pub(super) column: Option<u32>,
    /// What the plans earn with it.
    pub(super) total: f64,
}

/// The order of the additions is fixed, so that every instruction set gives the same sum.
#[inline(always)]
pub(super) fn sum_of(a: &[f64], b: &[f64], combine: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += combine(a[lane], b[lane]);
        }
    }
    sum_of_lanes(sums)
}

#[inline(always)]
pub(super) fn sum_of_lanes(sums: [f64; LANES]) -> f64 {
    // If the compiler sees the pairs below, it splits the loop that made the sums into registers of two lanes.
    let sums = std::hint::black_box(sums);
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// Unlike `f64::max`, this is one instruction.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Sets each column's reduced profit: by how much its profits exceed the prices, where they do.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn set_reduced_profits(profits: &[f64], prices: &[f64], columns: &mut [PricedColumn]) {
    for priced in columns {
        let profits = &profits[priced.column as usize * prices.len()..][..prices.len()];
        priced.reduced_profit = sum_of(profits, prices, |profit, price| larger(profit - price, 0.0));
    }
}

/// The column that does best together with plans that have `earned` this in each scenario.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn best_addition(profits: &[f64], earned: &[f64], columns: &[PricedColumn]) -> Addition {
    let mut best = Addition { column: None, total: f64::NEG_INFINITY };
    for &PricedColumn { column, .. } in columns {
        let total = sum_of(&profits[column as usize * earned.len()..][..earned.len()], earned, larger);
        if total > best.total {
            best = Addition { column: Some(column), total };
        }
    }
    best
}

/// Raises each entry to at least the other vector's.
pub(super) fn raise_to(entries: &mut [f64], others: &[f64]) {
    for (entry, &other) in entries.iter_mut().zip(others) {
        *entry = larger(*entry, other);
    }
}
