//! The inner loops over the items, compiled for several instruction sets and chosen at run time.
//!
//! A *matrix* holds vectors of items one after another. All vectors are padded to a multiple of [`LANES`].

use std::array::from_fn;

use multiversion::multiversion;

use super::tail::TAIL_SUBSETS;
use crate::auto::vectors::{LANES, larger, sum_of, sum_of_lanes};

/// The sum of the absolute values.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn sum_of_sizes(entries: &[f64]) -> f64 {
    sum_of(entries, entries, |entry, _| entry.abs())
}

/// For each of these rows of a matrix, sets the sum of the entries whose item has a positive gain.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn sum_where_gainful(sums: &mut [f64], matrix: &[f64], rows: &[usize], gains: &[f64]) {
    for (sum, &row) in sums.iter_mut().zip(rows) {
        let entries = &matrix[row * gains.len()..][..gains.len()];
        *sum = sum_of(entries, gains, |entry, gain| if gain > 0.0 { entry } else { 0.0 });
    }
}

/// Sets `sums` to `a + b`, and returns the total of those above 0.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn add(sums: &mut [f64], a: &[f64], b: &[f64]) -> f64 {
    let mut totals = [0.0; LANES];
    let terms = a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0);
    for (sums, (a, b)) in sums.as_chunks_mut::<LANES>().0.iter_mut().zip(terms) {
        let own: [f64; LANES] = from_fn(|lane| a[lane] + b[lane]);
        totals = from_fn(|lane| totals[lane] + larger(own[lane], 0.0));
        *sums = own;
    }
    sum_of_lanes(totals)
}

/// Sets `sums` to the sum of these rows of a matrix.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn add_rows(sums: &mut [f64], matrix: &[f64], rows: &[usize]) {
    let (sums, matrix) = (sums.as_chunks_mut::<LANES>().0, matrix.as_chunks::<LANES>().0);
    let chunks = sums.len();
    for (chunk, sums) in sums.iter_mut().enumerate() {
        let mut own = [0.0; LANES];
        for &row in rows {
            let entries = &matrix[row * chunks + chunk];
            own = from_fn(|lane| own[lane] + entries[lane]);
        }
        *sums = own;
    }
}

/// Sets `gains` to these multiples of these rows of a matrix, less the profits. Returns the total of those above 0.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn set_gains(gains: &mut [f64], profits: &[f64], matrix: &[f64], rows: &[usize], factors: &[f64]) -> f64 {
    let (gains, matrix) = (gains.as_chunks_mut::<LANES>().0, matrix.as_chunks::<LANES>().0);
    let chunks = gains.len();
    let mut totals = [0.0; LANES];
    for (chunk, (gains, profits)) in gains.iter_mut().zip(profits.as_chunks::<LANES>().0).enumerate() {
        let mut own: [f64; LANES] = from_fn(|lane| -profits[lane]);
        for (&row, &factor) in rows.iter().zip(factors) {
            let entries = &matrix[row * chunks + chunk];
            own = from_fn(|lane| own[lane] + factor * entries[lane]);
        }
        totals = from_fn(|lane| totals[lane] + larger(own[lane], 0.0));
        *gains = own;
    }
    sum_of_lanes(totals)
}

/// The largest of the totals of a constant and the positive sums of each item's gain and its addition.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn best_total(constants: &[f64; TAIL_SUBSETS], additions: &[f64], gains: &[f64]) -> f64 {
    let mut totals = *constants;
    for (additions, gain) in additions.as_chunks::<TAIL_SUBSETS>().0.iter().zip(gains) {
        for (total, addition) in totals.iter_mut().zip(additions) {
            *total += larger(gain + addition, 0.0);
        }
    }
    totals.into_iter().fold(f64::NEG_INFINITY, larger)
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
        least = from_fn(|lane| smaller(entries[lane], least[lane]));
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
        for (entries, own) in entries.as_chunks_mut::<LANES>().0.iter_mut().zip(own.as_chunks::<LANES>().0) {
            *entries = from_fn(|lane| entries[lane] + factor * own[lane]);
        }
        entries[column] = factor * inverse;
        values[other] += factor * values[row];
    }
}
