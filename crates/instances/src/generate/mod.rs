//! The papers' recipes for random instances. One seed gives one instance, on every machine and in every release.

mod adjustable;
mod k_adapt;
mod k_delete;
mod min_max_min;
mod recoverable;

pub use adjustable::{adjustable_disruption, adjustable_knapsack};
pub use k_adapt::{KAdaptRecipe, k_adapt_flow, k_adapt_knapsack};
pub use k_delete::{KDeleteRecipe, k_delete_assignment, k_delete_facility};
pub use min_max_min::{MinMaxMinRecipe, min_max_min_knapsack, min_max_min_paths};
pub use recoverable::{RecoverableRecipe, recoverable_assignment, recoverable_knapsack};

use crate::Error;

/// Not `hypot`, whose last digit differs between machines.
pub(crate) fn distance(a: (f64, f64), b: (f64, f64)) -> f64 {
    ((a.0 - b.0) * (a.0 - b.0) + (a.1 - b.1) * (a.1 - b.1)).sqrt()
}

fn check_size(what: &str, size: usize, largest: usize) -> Result<(), Error> {
    check_range(what, size, 1, largest)
}

fn check_range(what: &str, size: usize, least: usize, largest: usize) -> Result<(), Error> {
    match (least..=largest).contains(&size) {
        true => Ok(()),
        false => Err(Error::at(what, format!("must be from {least} to {largest}, not {size}"))),
    }
}

fn check_share(what: &str, share: f64) -> Result<(), Error> {
    match (0.0..=1.0).contains(&share) {
        true => Ok(()),
        false => Err(Error::at(what, format!("must be from 0 to 1, not {share}"))),
    }
}
