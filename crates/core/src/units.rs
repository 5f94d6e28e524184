//! The units in which a method works: always minimising, without the constant, on costs of moderate size.

use crate::tolerance::{ABSOLUTE_GAP, LEAST_RELATIVE_GAP, NEAR_ZERO, SOLVER_RESOLUTION};
use crate::{Error, Sense};

/// The size of a typical cost in working units.
pub const TYPICAL_COST: f64 = 16.0;
/// The most that any cost may be before a plan's value shows what matters.
const LARGEST_COST: f64 = 8192.0;
/// The least difference between values that a proof may rest on: well above what a solver can resolve.
const LEAST_PRECISION: f64 = 16.0 * SOLVER_RESOLUTION;
/// Values are worked out to this relative precision however wide the allowed gap is.
const VALUE_PRECISION: f64 = 4e-6;
/// A ceiling is this many times what a known plan leaves for one cost, so that dear plans keep their order.
const CEILING_HEADROOM: f64 = 32.0;
/// A ceiling is worth a fresh start only if it lowers the largest cost by this factor.
const LEAST_LOWERING: f64 = 64.0;

/// Translates between the user's objective and the one that a method minimises.
///
/// Solvers use absolute tolerances, so costs in millions or millionths are brought near 1 first. The factor is a
/// power of two, which loses no digit. The constant is left out, because it would hide differences between plans.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Units {
    factor: f64,
    /// This and the fields below are in the user's units.
    constant: f64,
    /// The size of the largest cost.
    largest: f64,
    /// Every plan's value is a multiple of this.
    step: Option<f64>,
    forbidding: Option<Forbidding>,
}

/// What it takes to put a ceiling on the costs that users write to forbid a choice. All are costs to minimise.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Forbidding {
    /// The largest cost that may be lowered, or the ceiling once there is one.
    dearest: f64,
    /// What a plan costs at least, apart from any one such cost that it pays.
    least_rest: f64,
    has_ceiling: bool,
}

impl Units {
    /// Units in which the typical one of `costs` is about 16, as far as that leaves none of them huge.
    pub fn new(sense: Sense, costs: impl IntoIterator<Item = f64>) -> Self {
        let mut sizes: Vec<f64> = costs.into_iter().map(f64::abs).filter(|size| size.is_normal()).collect();
        let quartile = sizes.len() / 4;
        let typical =
            if sizes.is_empty() { TYPICAL_COST } else { *sizes.select_nth_unstable_by(quartile, f64::total_cmp).1 };
        let largest = sizes.iter().copied().fold(typical, f64::max);
        let factor = power_of_two((TYPICAL_COST / typical).min(LARGEST_COST / largest).log2().round());
        Self { factor: sense.sign() * factor, largest, ..Self::plain() }
    }

    /// The user's own units, for a minimisation.
    pub fn plain() -> Self {
        Self { factor: 1.0, constant: 0.0, largest: 0.0, step: None, forbidding: None }
    }

    /// Declares the constant that every plan's total has on top of its value.
    #[must_use]
    pub fn with_constant(self, constant: f64) -> Self {
        Self { constant, ..self }
    }

    /// Declares that every plan's value is made of whole multiples of `costs`, so bounds may be rounded up.
    #[must_use]
    pub fn with_whole_multiples_of(self, costs: impl Iterator<Item = f64> + Clone) -> Self {
        Self { step: common_step(costs), ..self }
    }

    /// Declares the `costs` that the method takes through [`Self::capped`]. A plan pays each in full or not at all,
    /// and its other costs or profits add up to no better than `best_rest`.
    #[must_use]
    pub fn with_forbidding(self, costs: impl IntoIterator<Item = f64>, best_rest: f64) -> Self {
        let sign = self.factor.signum();
        let dearest = costs.into_iter().map(|cost| sign * cost).fold(0.0, f64::max);
        let forbidding = Forbidding { dearest, least_rest: sign * best_rest, has_ceiling: false };
        Self { forbidding: Some(forbidding).filter(|_| best_rest.is_finite()), ..self }
    }

    /// The same units without any ceiling, now or later.
    #[must_use]
    pub fn without_ceiling(self) -> Self {
        Self { forbidding: None, ..self }
    }

    /// A cost of the user's, as the method sees it.
    pub fn inward(&self, cost: f64) -> f64 {
        cost * self.factor + 0.0
    }

    /// A cost in working units, lowered to the ceiling if there is one. A plan that pays the ceiling is worse than a
    /// known one, so this changes neither the optimum nor the value of any better plan.
    pub fn capped(&self, cost: f64) -> f64 {
        self.ceiling().map_or(cost, |forbidding| cost.min(forbidding.dearest * self.factor.abs()))
    }

    /// Whether a value is too low for a cost that was [capped](Self::capped) to be in it.
    pub fn is_below_ceiling(&self, value: f64) -> bool {
        self.ceiling()
            .is_none_or(|forbidding| value / self.factor.abs() < forbidding.least_rest + 0.5 * forbidding.dearest)
    }

    /// A cost or a difference of the method's, as the user sees it.
    pub fn outward(&self, value: f64) -> f64 {
        value / self.factor + 0.0
    }

    /// A plan's value or a bound, as the user sees it: with the constant.
    pub fn total(&self, value: f64) -> f64 {
        self.outward(value) + self.constant
    }

    /// How far a bound may be from a plan of this value for the plan to count as optimal.
    pub fn allowed_distance(&self, value: f64, gap: f64) -> f64 {
        let asked_for = gap * self.total(value).abs() + ABSOLUTE_GAP;
        (asked_for * self.factor.abs()).max(LEAST_RELATIVE_GAP * value.abs())
    }

    /// The least value that a plan can have, given that none is below `bound`.
    pub fn round_up(&self, bound: f64) -> f64 {
        let Some(step) = self.working_step().filter(|_| bound.is_finite()) else { return bound };
        let steps = bound / step;
        let rounded = step * (steps - margin(steps, step)).ceil();
        // A bound a hair above a multiple is that multiple and rounding error.
        if bound - rounded <= (NEAR_ZERO * bound.abs()).min(0.5 * step) { rounded } else { bound }
    }

    /// The least bound that [`Self::round_up`] takes to `target` or beyond.
    pub fn least_bound_reaching(&self, target: f64) -> f64 {
        let Some(step) = self.working_step().filter(|_| target.is_finite()) else { return target };
        let steps = target / step;
        let below = (steps - NEAR_ZERO - 4.0 * f64::EPSILON * steps.abs()).ceil() - 1.0;
        target.min(step * (below + 2.0 * margin(below, step)))
    }

    /// For a single computation: repeats it in finer units until they suit the value that it comes to.
    pub fn fitted<T>(mut self, gap: f64, mut compute: impl FnMut(Self) -> Result<(T, f64), Error>) -> Result<T, Error> {
        self = self.without_ceiling().for_gap(gap);
        loop {
            let (answer, value) = compute(self)?;
            if !value.is_finite() || self.resolve(value, gap) {
                return Ok(answer);
            }
            self = self.resolving(value, gap);
        }
    }

    /// Whether solvers can tell apart the values near this one that a proof must tell apart.
    pub(crate) fn resolve(&self, value: f64, gap: f64) -> bool {
        self.precision(value, gap) >= LEAST_PRECISION
    }

    /// The units to begin with. A narrow gap needs fine ones whatever the optimum is.
    pub(crate) fn for_gap(self, gap: f64) -> Self {
        let growth = if gap < VALUE_PRECISION { self.growth_to_resolve(0.0, gap) } else { 1.0 };
        if growth * self.factor.abs() * self.largest <= LARGEST_COST { self.finer_by(growth) } else { self }
    }

    /// Finer units, in which the values near this one are resolved.
    pub(crate) fn resolving(self, value: f64, gap: f64) -> Self {
        // Where precision is relative, some room to spare saves another start when the value falls further.
        let headroom = if gap < VALUE_PRECISION { 1.0 } else { 16.0 };
        self.finer_by(headroom * self.growth_to_resolve(value, gap))
    }

    /// The units with a ceiling on the costs that a plan of this value shows to be forbidding, if there are any.
    pub(crate) fn with_ceiling_from(self, value: f64) -> Option<Self> {
        let forbidding = self.forbidding?;
        let left_for_one_cost = (value / self.factor.abs() - forbidding.least_rest).max(ABSOLUTE_GAP);
        let ceiling = power_of_two((CEILING_HEADROOM * left_for_one_cost).log2().ceil());
        if LEAST_LOWERING * ceiling > forbidding.dearest {
            return None;
        }
        let capped =
            Self { forbidding: Some(Forbidding { dearest: ceiling, has_ceiling: true, ..forbidding }), ..self };
        let size = ceiling.max(forbidding.least_rest.abs());
        Some(capped.finer_by(power_of_two((LARGEST_COST / (size * self.factor.abs())).log2().floor())))
    }

    /// A value in other units, in these.
    pub(crate) fn converted(&self, value: f64, from: &Self) -> f64 {
        value * (self.factor / from.factor)
    }

    fn ceiling(&self) -> Option<Forbidding> {
        self.forbidding.filter(|forbidding| forbidding.has_ceiling)
    }

    fn working_step(&self) -> Option<f64> {
        self.step.map(|step| step * self.factor.abs())
    }

    /// The least difference between values near this one that matters.
    fn precision(&self, value: f64, gap: f64) -> f64 {
        let relative = VALUE_PRECISION * value.abs() + ABSOLUTE_GAP * self.factor.abs();
        let of_lattice = self.working_step().map_or(0.0, |step| step / 32.0);
        self.allowed_distance(value, gap).min(relative).max(of_lattice)
    }

    fn growth_to_resolve(&self, value: f64, gap: f64) -> f64 {
        power_of_two((LEAST_PRECISION / self.precision(value, gap)).log2().ceil())
    }

    fn finer_by(self, growth: f64) -> Self {
        Self { factor: self.factor * growth.max(1.0), ..self }
    }
}

fn power_of_two(exponent: f64) -> f64 {
    exponent.clamp(-200.0, 200.0).exp2()
}

/// How many steps a solver's bound may be too high by.
fn margin(steps: f64, step: f64) -> f64 {
    /// The error that any bound is allowed, in steps.
    const FIXED: f64 = 1e-3;
    /// The most that a solver's relative error may add, or rounding up would gain nothing on large values.
    const MOST_RELATIVE: f64 = 0.25;
    let relative = (SOLVER_RESOLUTION * steps.abs()).min(MOST_RELATIVE);
    FIXED + LEAST_PRECISION / step + relative + LEAST_RELATIVE_GAP * steps.abs()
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
    (share * count as f64 - NEAR_ZERO).ceil() as usize
}

/// `share * count` rounded down, such that 0.29 of 100 is 29.
pub fn share_rounded_down(share: f64, count: usize) -> usize {
    (share * count as f64 + NEAR_ZERO).floor() as usize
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
        let units = Units::plain().with_whole_multiples_of([2.0, 4.0].into_iter());
        assert_eq!(units.round_up(4.5), 6.0);
        assert!(units.round_up(4.000_001) < 4.1);
        assert_eq!(units.round_up(units.least_bound_reaching(6.0)), 6.0);
        assert!(units.least_bound_reaching(6.0) < 4.1);
    }

    #[test]
    fn a_profit_becomes_a_cost_and_comes_back_whole() {
        let units = Units::new(Sense::Max, [3.1e6, 4e6, 9e6]).with_constant(5.0);
        assert!((-32.0..-8.0).contains(&units.inward(3.1e6)));
        assert_eq!(units.total(units.inward(3.1e6)), 3.1e6 + 5.0);
    }

    #[test]
    fn a_cheap_plan_puts_a_ceiling_on_forbidding_costs() {
        let costs = [3.0, 1e9, 1e9, 1e9];
        let units = Units::new(Sense::Min, costs).with_forbidding(costs, -2.0);
        assert_eq!(units.with_ceiling_from(units.inward(1e9)), None);
        assert!(!units.resolve(units.inward(6.0), 1e-4));
        let capped = units.with_ceiling_from(units.inward(6.0)).unwrap();
        let seen = costs.map(|cost| capped.outward(capped.capped(capped.inward(cost))));
        assert_eq!(seen, [3.0, 256.0, 256.0, 256.0]);
        assert!(capped.resolve(capped.inward(6.0), 1e-4));
        assert!(capped.is_below_ceiling(capped.inward(6.0)) && !capped.is_below_ceiling(capped.inward(254.0)));
    }

    #[test]
    fn shares_survive_binary_fractions() {
        assert_eq!((share_rounded_up(0.07, 100), share_rounded_down(0.29, 100)), (7, 29));
    }
}
