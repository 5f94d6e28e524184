//! How far apart a model's numbers are, and so which tolerances can tell its solutions from the rest.

use planb_core::internal::TYPICAL_COST;
use planb_core::internal::tolerance::{NEAR_ZERO, SOLVER_RESOLUTION};
use planb_core::{Model, Row, Variable};

/// The widest spread for a solver's usual tolerance of 1e-6. That times this is still a small part of a unit.
const TAME_SPREAD: f64 = 5e4;
/// The same for the strict tolerance of 1e-9, with a wider margin, since rounding errors come close to it.
const WIDE_SPREAD: f64 = 1e7;
/// A solver's tolerance is relative to nothing, so a row's reference must be in this range as it is handed over.
const USUAL_REFERENCES: std::ops::RangeInclusive<f64> = 1.0 / 32.0..=1024.0;
/// A tolerance is not multiplied by a side, a bound or a small coefficient, so these may be this much further out.
const UNMULTIPLIED: f64 = 100.0;

/// Whose word can be taken on a model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Conditioning {
    /// Any solver's.
    Tame,
    /// That of a solver with strict tolerances.
    Wide,
    /// No solver's, without a certificate.
    Extreme,
}

impl Conditioning {
    pub(super) fn of(model: &Model) -> Self {
        let rows = model.rows.iter().map(|row| RowSizes::of(&model.variables, row).spread());
        match rows.chain(model.variables.iter().map(column_spread)).fold(1.0, f64::max) {
            spread if spread <= TAME_SPREAD => Self::Tame,
            spread if spread <= WIDE_SPREAD => Self::Wide,
            _ => Self::Extreme,
        }
    }
}

/// Whether a bound is so large that sums with it lose the digits that matter.
pub(super) fn is_wide_bound(bound: f64) -> bool {
    bound.is_finite() && bound.abs() > TAME_SPREAD * UNMULTIPLIED
}

fn column_spread(variable: &Variable) -> f64 {
    let width = variable.upper - variable.lower;
    let cost = variable.cost.abs();
    let bounds = [variable.lower, variable.upper].into_iter().filter(|bound| bound.is_finite());
    let largest_bound = bounds.map(f64::abs).fold(0.0, f64::max);
    let mut spread = (largest_bound / UNMULTIPLIED).max(cost / TYPICAL_COST);
    // A solver takes a narrow range for a single value.
    if width > NEAR_ZERO * largest_bound {
        spread = spread.max(1.0 / width);
    }
    // It takes a small cost for none, however far the variable can go.
    if width > 1.0 && cost > 0.0 && cost * width > SOLVER_RESOLUTION {
        spread = spread.max(1.0 / (UNMULTIPLIED * cost));
    }
    spread
}

/// The least and the largest size of some numbers.
#[derive(Debug, Clone, Copy)]
struct Sizes {
    least: f64,
    largest: f64,
}

impl Sizes {
    const NONE: Self = Self { least: f64::INFINITY, largest: 0.0 };

    fn note(&mut self, number: f64) {
        let size = number.abs();
        self.least = if size < self.least { size } else { self.least };
        self.largest = if size > self.largest { size } else { self.largest };
    }

    fn is_empty(self) -> bool {
        self.largest == 0.0
    }
}

/// The sizes of the numbers in one row.
pub(super) struct RowSizes {
    continuous: Sizes,
    whole: Sizes,
    sides: Sizes,
}

impl RowSizes {
    pub(super) fn of(variables: &[Variable], row: &Row) -> Self {
        let mut sizes = Self { continuous: Sizes::NONE, whole: Sizes::NONE, sides: Sizes::NONE };
        for &(variable, coefficient) in &row.terms {
            let kind = if variables[variable].is_integral() { &mut sizes.whole } else { &mut sizes.continuous };
            kind.note(coefficient);
        }
        let noise = NEAR_ZERO * sizes.reference_coefficient();
        let sides = [row.lower, row.upper].into_iter().filter(|side| side.is_finite() && side.abs() > noise);
        sides.for_each(|side| sizes.sides.note(side));
        sizes
    }

    /// The smallest coefficient that sets the row's scale. Continuous ones below 1 do only if all are.
    pub(super) fn reference_coefficient(&self) -> f64 {
        if !self.continuous.is_empty() {
            self.continuous.least.max(self.continuous.largest.min(1.0))
        } else if !self.whole.is_empty() {
            self.whole.least
        } else {
            1.0
        }
    }

    /// The size of the least difference in the row's sum that matters.
    fn reference(&self) -> f64 {
        let mut reference = self.reference_coefficient();
        if !self.continuous.is_empty() {
            reference = reference.min(self.sides.least);
            if !self.whole.is_empty() {
                reference = reference.min(self.whole.largest);
            }
        }
        reference
    }

    /// The power of two that brings the row's reference into the usual range.
    pub(super) fn factor(&self) -> f64 {
        let reference = self.reference();
        if USUAL_REFERENCES.contains(&reference) { 1.0 } else { (-reference.log2().round()).exp2() }
    }

    /// Whether all the row's variables are whole.
    pub(super) fn is_whole(&self) -> bool {
        self.continuous.is_empty()
    }

    fn spread(&self) -> f64 {
        let reference = self.reference();
        if reference < *USUAL_REFERENCES.start() {
            // Only scaling helps here, but a little below the range a solver is still right.
            return self.spread_around(reference).max(TAME_SPREAD * USUAL_REFERENCES.start() / (32.0 * reference));
        }
        self.spread_around(reference.min(*USUAL_REFERENCES.end() / 32.0))
    }

    fn spread_around(&self, reference: f64) -> f64 {
        let largest = self.continuous.largest.max(self.whole.largest).max(self.sides.largest / UNMULTIPLIED);
        (largest / reference).max(reference / (UNMULTIPLIED * self.continuous.least))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn of_row(terms: [f64; 2], upper: f64) -> Conditioning {
        let variables = vec![Variable::binary(), Variable::continuous(0.0, f64::INFINITY)];
        Conditioning::of(&Model::new(variables, vec![Row::at_most(terms.into_iter().enumerate(), upper)]))
    }

    #[test]
    fn a_big_m_counts_against_the_rest_of_its_row() {
        assert_eq!(of_row([-1e3, 1.0], 0.0), Conditioning::Tame);
        assert_eq!(of_row([-1e6, 1.0], 0.0), Conditioning::Wide);
        assert_eq!(of_row([-1e9, 1.0], 0.0), Conditioning::Extreme);
        assert_eq!(of_row([-1.0, 1e-9], 0.0), Conditioning::Extreme);
    }

    #[test]
    fn a_row_in_millionths_is_beyond_the_usual_tolerance() {
        assert_eq!(of_row([2.0, 0.0], 1.0), Conditioning::Tame);
        assert_ne!(of_row([2e-6, 0.0], 1e-6), Conditioning::Tame);
    }
}
