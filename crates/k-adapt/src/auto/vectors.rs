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
fn sum_of(a: &[f64], b: &[f64], combine: impl Fn(f64, f64) -> f64) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += combine(a[lane], b[lane]);
        }
    }
    ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]))
}

/// Unlike `f64::max`, this is one instruction.
#[inline(always)]
fn larger(a: f64, b: f64) -> f64 {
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

/// The sum of the entries above 0.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn sum_of_positive(entries: &[f64]) -> f64 {
    sum_of(entries, entries, |entry, _| larger(entry, 0.0))
}

/// The sum of the absolute values.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn sum_of_sizes(entries: &[f64]) -> f64 {
    sum_of(entries, entries, |entry, _| entry.abs())
}

/// The sum of the entries whose sign, in the other vector, is positive.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn sum_where_positive(entries: &[f64], signs: &[f64]) -> f64 {
    sum_of(entries, signs, |entry, sign| if sign > 0.0 { entry } else { 0.0 })
}

/// Sets `sums` to `a + b`, and returns the sum of those above 0.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn add_and_sum_positive(sums: &mut [f64], a: &[f64], b: &[f64]) -> f64 {
    sums.copy_from_slice(a);
    add_to(sums, 1.0, b);
    sum_of(a, b, |a, b| larger(a + b, 0.0))
}

#[inline(always)]
fn add_to(sums: &mut [f64], factor: f64, entries: &[f64]) {
    for (sums, entries) in sums.as_chunks_mut::<LANES>().0.iter_mut().zip(entries.as_chunks::<LANES>().0) {
        *sums = std::array::from_fn(|lane| sums[lane] + factor * entries[lane]);
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn add_multiple(sums: &mut [f64], factor: f64, entries: &[f64]) {
    add_to(sums, factor, entries);
}

/// Sets each ratio of a cost to its entry, or infinity where the entry is not above `least_entry`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn set_ratios(ratios: &mut [f64], costs: &[f64], entries: &[f64], least_entry: f64) {
    for ((ratio, &cost), &entry) in ratios.iter_mut().zip(costs).zip(entries) {
        *ratio = if entry > least_entry { cost / entry } else { f64::INFINITY };
    }
}

/// Where the least entry is, unless all are infinite.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn position_of_least(entries: &[f64]) -> Option<usize> {
    let smaller = |a: f64, b: f64| if a < b { a } else { b };
    let mut least = [f64::INFINITY; LANES];
    for entries in entries.as_chunks::<LANES>().0 {
        least = std::array::from_fn(|lane| smaller(entries[lane], least[lane]));
    }
    let least = least.into_iter().fold(f64::INFINITY, smaller);
    entries.iter().position(|&entry| entry == least).filter(|_| least < f64::INFINITY)
}

/// Exchanges a row's variable and a column's, where each row's is its value plus its entries times the columns'.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn pivot(entries: &mut [f64], values: &mut [f64], row: usize, column: usize) {
    let width = entries.len() / values.len();
    let (before, rest) = entries.split_at_mut(row * width);
    let (own, after) = rest.split_at_mut(width);
    let inverse = 1.0 / own[column];
    own.iter_mut().for_each(|entry| *entry *= -inverse);
    own[column] = inverse;
    values[row] *= -inverse;
    let others = before.chunks_exact_mut(width).zip(0..).chain(after.chunks_exact_mut(width).zip(row + 1..));
    for (entries, other) in others {
        let factor = entries[column];
        add_to(entries, factor, own);
        entries[column] = factor * inverse;
        values[other] += factor * values[row];
    }
}
