//! Checks cost lists, and scales them for a solver.

use planb_core::Error;
use planb_instances::{Base, BaseKind};

/// Refuses a list of the wrong length, a cost that is not finite, and a negative cost on a path.
pub(crate) fn check(base: &Base, costs: &[f64]) -> Result<(), Error> {
    if costs.len() != base.variables() {
        let cause = format!("there are {} costs, but the base has {} variables", costs.len(), base.variables());
        return Err(Error::Invalid(cause));
    }
    let is_path = matches!(base.kind(), BaseKind::ShortestPath(_));
    let Some(at) = costs.iter().position(|&cost| !cost.is_finite() || (is_path && cost < 0.0)) else { return Ok(()) };
    let rule = if costs[at].is_finite() { "a path's costs cannot be negative" } else { "costs must be finite" };
    Err(Error::Invalid(format!("{} costs {}, but {rule}", base.name(at), costs[at])))
}

/// A power of two that lifts small costs clear of a solver's absolute tolerances.
pub(crate) fn scale(costs: &[f64]) -> f64 {
    let largest = costs.iter().fold(0.0, |largest, cost| cost.abs().max(largest));
    if largest.is_normal() && largest < 1.0 { 2f64.powi(-largest.log2().floor() as i32) } else { 1.0 }
}
