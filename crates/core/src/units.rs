//! The units in which a method works: always minimising, on costs of moderate size.

use crate::Sense;

/// Translates between the user's objective and the one that a method minimises.
///
/// Solvers use absolute tolerances, so costs in millions or millionths are brought near 1 first. The factor is a
/// power of two, which loses no digit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    factor: f64,
    /// Every plan's value is `offset` plus a multiple of `step`.
    lattice: Option<(f64, f64)>,
}

impl Units {
    /// Units in which the typical one of `costs` is about 16.
    pub fn new(sense: Sense, costs: impl IntoIterator<Item = f64>) -> Self {
        let mut sizes: Vec<f64> = costs.into_iter().map(f64::abs).filter(|size| size.is_normal()).collect();
        // Not the mean or the largest: users write huge costs to forbid a choice.
        let quartile = sizes.len() / 4;
        let typical = if sizes.is_empty() { 16.0 } else { *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1 };
        let largest = sizes.iter().copied().fold(typical, f64::max);
        let exponent = (16.0 / typical).min((1e12 / largest).max(1.0)).log2().round().clamp(-200.0, 200.0);
        Self { factor: sense.sign() * 2f64.powi(exponent as i32), lattice: None }
    }

    /// The user's own units, for a minimisation.
    pub fn plain() -> Self {
        Self { factor: 1.0, lattice: None }
    }

    /// Declares that every plan's value is `constant` plus whole multiples of `costs`, so bounds may be rounded up.
    #[must_use]
    pub fn with_whole_multiples_of(mut self, costs: impl Iterator<Item = f64> + Clone, constant: f64) -> Self {
        self.lattice = common_step(costs).map(|step| (self.inward(constant), step * self.factor.abs()));
        self
    }

    /// A cost of the user's, as the method sees it.
    pub fn inward(&self, cost: f64) -> f64 {
        cost * self.factor + 0.0
    }

    /// A value of the method's, as the user sees it.
    pub fn outward(&self, value: f64) -> f64 {
        value / self.factor + 0.0
    }

    /// The least value that a plan can have, given that none is below `bound`.
    pub fn round_up(&self, bound: f64) -> f64 {
        let Some((offset, step)) = self.lattice.filter(|_| bound.is_finite()) else { return bound };
        let steps = (bound - offset) / step;
        let rounded = offset + step * (steps - margin(steps)).ceil();
        // A bound a hair above a multiple is that multiple and rounding error.
        if bound - rounded <= 1e-9 * bound.abs() { rounded } else { bound }
    }

    /// The least bound that [`Self::round_up`] takes to `target` or beyond.
    pub fn least_bound_reaching(&self, target: f64) -> f64 {
        let Some((offset, step)) = self.lattice.filter(|_| target.is_finite()) else { return target };
        let below = ((target - offset) / step - 1e-9).ceil() - 1.0;
        target.min(offset + step * (below + 2.0 * margin(below)))
    }
}

/// How many steps a solver's bound may be too high by.
fn margin(steps: f64) -> f64 {
    1e-3 + 1e-6 * steps.abs()
}

/// The largest number with at most four decimals that divides all the values.
fn common_step(values: impl Iterator<Item = f64> + Clone) -> Option<f64> {
    [1.0, 1e2, 1e4].into_iter().find_map(|multiplier: f64| {
        let mut divisor = 0u64;
        for value in values.clone() {
            let scaled = (value * multiplier).abs();
            if scaled > 1e12 || (scaled - scaled.round()).abs() > 1e-15 * scaled {
                return None;
            }
            let mut rest = if divisor == 1 { 0 } else { scaled.round() as u64 };
            while rest != 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        (divisor != 0).then(|| divisor as f64 / multiplier)
    })
}

/// `share * count` rounded up, such that 0.7 of 10 is 7.
pub fn share_rounded_up(share: f64, count: usize) -> usize {
    (share * count as f64 - 1e-9).ceil() as usize
}

/// `share * count` rounded down, such that 0.29 of 100 is 29.
pub fn share_rounded_down(share: f64, count: usize) -> usize {
    (share * count as f64 + 1e-9).floor() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_are_found_only_where_they_hold() {
        assert_eq!(common_step([6.0, -9.0, 0.0].into_iter()), Some(3.0));
        assert_eq!(common_step([1.5, 4.0].into_iter()), Some(0.5));
        assert_eq!(common_step([1.0, 1.0 / 3.0].into_iter()), None);
        assert_eq!(common_step([1.0, 1e-9].into_iter()), None);
    }

    #[test]
    fn bounds_round_up_but_not_on_noise() {
        let units = Units::plain().with_whole_multiples_of([2.0, 4.0].into_iter(), 1.0);
        assert_eq!(units.round_up(5.5), 7.0);
        assert!(units.round_up(5.000_001) < 5.1);
        assert_eq!(units.round_up(units.least_bound_reaching(7.0)), 7.0);
        assert!(units.least_bound_reaching(7.0) < 5.1);
    }

    #[test]
    fn a_profit_becomes_a_cost_and_comes_back_whole() {
        let units = Units::new(Sense::Max, [3.1e6, 4e6, 1e15]);
        assert!((-32.0..-8.0).contains(&units.inward(3.1e6)));
        assert_eq!(units.outward(units.inward(3.1e6)), 3.1e6);
    }

    #[test]
    fn shares_survive_binary_fractions() {
        assert_eq!((share_rounded_up(0.07, 100), share_rounded_down(0.29, 100)), (7, 29));
    }
}
