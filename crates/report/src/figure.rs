//! Numbers rounded for people.

use std::ops::Range;

use crate::words::rounded;

/// The significant digits of a figure, unless it needs more.
const DIGITS: usize = 6;
/// These tell any two floating-point numbers apart.
const ALL_DIGITS: usize = 17;
/// Large amounts keep their cents, as far as the arithmetic behind them can be trusted.
const LEAST_DECIMALS: i32 = 2;
const TRUSTED_DIGITS: usize = 15;
/// Other sizes are written with an exponent.
const PLAIN_SIZES: Range<f64> = 1e-6..1e21;

/// Six significant digits, but at least two decimals, and no trailing zeros. Only zero is shown as zero.
pub fn figure(value: f64) -> String {
    written(rounded(value, digits_for(value)))
}

/// Two figures, with as many more digits as it takes to show that they differ. Beyond 15 digits they count as equal.
pub fn figures_apart(one: f64, other: f64) -> [String; 2] {
    let with = |digits: usize| [one, other].map(|value| rounded(value, digits.max(digits_for(value))));
    let apart = (DIGITS..=TRUSTED_DIGITS).map(with).find(|[one, other]| one != other);
    apart.unwrap_or_else(|| with(DIGITS)).map(written)
}

/// A bound, rounded so that it claims no more than was proved.
pub fn bound_figure(bound: f64, is_lower: bool) -> String {
    written(weakened(bound, digits_for(bound), is_lower))
}

/// An objective and a bound that has not reached it. The gap stays visible, and the bound claims no more than was proved.
pub fn gap_figures(objective: f64, bound: f64) -> [String; 2] {
    let with = |digits: usize| {
        let own = |value: f64| digits.max(digits_for(value));
        [rounded(objective, own(objective)), weakened(bound, own(bound), bound < objective)]
    };
    let apart = (DIGITS..=ALL_DIGITS).map(with).find(|[objective, bound]| objective != bound);
    apart.unwrap_or([objective, bound]).map(written)
}

fn weakened(bound: f64, digits: usize, is_lower: bool) -> f64 {
    let outwards = if is_lower { -1.0 } else { 1.0 };
    let is_safe = |shown: &f64| outwards * (shown - bound) >= 0.0;
    let last_place = 10f64.powi(magnitude(bound) + 1 - digits as i32);
    let nearest = rounded(bound, digits);
    [nearest, rounded(nearest + outwards * last_place, digits)].into_iter().find(is_safe).unwrap_or(bound)
}

fn digits_for(value: f64) -> usize {
    (magnitude(value) + 1 + LEAST_DECIMALS).clamp(DIGITS as i32, TRUSTED_DIGITS as i32) as usize
}

/// The power of ten of the first digit.
fn magnitude(value: f64) -> i32 {
    if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 }
}

fn written(value: f64) -> String {
    if value == 0.0 || PLAIN_SIZES.contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}
