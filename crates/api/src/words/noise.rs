//! Drops what only a solver's rounding put into a result.

use planb_core::Plan;
use planb_core::internal::tolerance::{NEAR_ZERO, NEGLIGIBLE};

use crate::result::Values;

/// A value is noise if it is near zero, and also lost in the rounding of the largest value beside it.
fn noise_among(values: impl Iterator<Item = f64>) -> f64 {
    NEAR_ZERO.min(NEGLIGIBLE * values.map(f64::abs).fold(0.0, f64::max))
}

pub(crate) fn without_noise(plan: &Plan) -> Plan {
    let noise = noise_among(plan.entries().iter().map(|&(_, value)| value));
    Plan::from_entries(plan.entries().iter().copied().filter(|&(_, value)| value.abs() > noise))
}

pub(crate) fn values_without_noise(values: &Values) -> impl Iterator<Item = (&str, f64)> {
    let noise = noise_among(values.iter().map(|(_, value)| value));
    values.iter().filter(move |&(_, value)| value.abs() > noise)
}

/// A sum, which is 0 if its terms cancel but for their rounding.
pub(crate) fn sum(terms: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, size) = terms.into_iter().fold((0.0, 0.0), |(sum, size), term: f64| (sum + term, size + term.abs()));
    if sum.abs() <= NEAR_ZERO.min(NEGLIGIBLE * size) { 0.0 } else { sum }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_left_out_but_small_values_are_not() {
        let shown = |values: &[f64]| without_noise(&Plan::from_values(values)).support().collect::<Vec<usize>>();
        assert_eq!(shown(&[900.0, 2.8e-14, -2.8e-14, 1e-7]), [0, 3]);
        assert_eq!(shown(&[1e15, 1.0]), [0, 1]);
        assert_eq!(shown(&[1e-12, 3e-14]), [0, 1]);
        assert_eq!((sum([0.1, 0.2, -0.3]), sum([1e-20])), (0.0, 1e-20));
    }
}
