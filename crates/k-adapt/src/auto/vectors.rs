//! The inner loops, compiled for several instruction sets and chosen at run time.

use multiversion::multiversion;

/// Vectors over the scenarios are padded with zeros to a multiple of this.
pub(super) const LANES: usize = 8;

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

/// Sets each column's surplus: by how much its gains exceed the prices, where they do.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn set_surpluses(gains: &[f64], prices: &[f64], columns: &mut [(f64, u32)]) {
    for (surplus, column) in columns {
        let gains = &gains[*column as usize * prices.len()..][..prices.len()];
        *surplus = sum_of(gains, prices, |gain, price| larger(gain - price, 0.0));
    }
}

/// The column that does best together with `have`, and what they earn.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn best_addition(gains: &[f64], have: &[f64], columns: &[(f64, u32)]) -> (f64, Option<u32>) {
    let mut best = (f64::NEG_INFINITY, None);
    for &(_, column) in columns {
        let total = sum_of(&gains[column as usize * have.len()..][..have.len()], have, larger);
        if total > best.0 {
            best = (total, Some(column));
        }
    }
    best
}

/// Each scenario's better gain.
pub(super) fn merge(into: &mut [f64], other: &[f64]) {
    into.iter_mut().zip(other).for_each(|(gain, &other)| *gain = larger(*gain, other));
}
