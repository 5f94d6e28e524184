//! Ties the k-delete and recoverable families to brute force.
#![allow(clippy::unwrap_used)]

mod k_delete;
mod polyhedral;

use planb_core::Control;

fn exact() -> Control {
    Control::new().gap(0.0).threads(1)
}

fn named(values: &[(&str, f64)], name: &str) -> Option<f64> {
    values.iter().find(|value| value.0 == name).map(|value| value.1)
}
