//! Where to cut a region, so that plans which disagree on the first stage can no longer do so.

use planb_core::Plan;

use super::region::{Range, Region};
use crate::problem::Problem;

/// A continuous range is not cut once it is this narrow, relative to its values: ten times a solver's tolerance.
const LEAST_WIDTH: f64 = 1e-5;
/// Each part of it gets at least this share.
const LEAST_SHARE: f64 = 0.1;

pub(super) struct Cut {
    /// The position of the range in the region.
    pub(super) position: usize,
    pub(super) value: f64,
    merit: Merit,
}

/// Higher is better, and earlier fields count first.
#[derive(PartialEq, PartialOrd)]
struct Merit {
    parts_plans: bool,
    is_integral: bool,
    /// What the plans' disagreement costs.
    cost: f64,
    width: f64,
}

/// `None` if no range can be cut.
pub(super) fn choose_cut(
    problem: &Problem<'_>,
    region: &Region,
    plans: &[Plan],
    may_cut_continuous: bool,
) -> Option<Cut> {
    let variables = problem.variables_in(0..problem.scenarios());
    let cut_of = |(position, range): (usize, &Range)| {
        let values = || plans.iter().map(|plan| range.nearest(plan.value(range.variable)));
        let (least, most) = (values().fold(range.upper, f64::min), values().fold(range.lower, f64::max));
        let parts_plans = least < most;
        let middle = if parts_plans { least.midpoint(most) } else { range.lower.midpoint(range.upper) };
        let cost = if parts_plans { (most - least) * variables[range.variable].cost.abs() } else { 0.0 };
        let merit = Merit { parts_plans, is_integral: range.is_integral, cost, width: range.width() };
        Some(Cut { position, value: cut_near(range, middle)?, merit })
    };
    let ranges = region.ranges.iter().enumerate().filter(|(_, range)| range.is_integral || may_cut_continuous);
    ranges.filter_map(cut_of).reduce(|best, next| if next.merit > best.merit { next } else { best })
}

/// A value at which both parts of the range are smaller than it, if there is one near this.
fn cut_near(range: &Range, value: f64) -> Option<f64> {
    if !value.is_finite() {
        return None;
    }
    if range.is_integral {
        let above = value.floor() + 1.0;
        return (value < above && above <= range.upper).then_some(value);
    }
    let least_part = if range.width().is_finite() { LEAST_SHARE * range.width() } else { 0.0 };
    let is_wide = range.width() > LEAST_WIDTH * value.abs().max(1.0);
    is_wide.then(|| value.max(range.lower + least_part).min(range.upper - least_part))
}
