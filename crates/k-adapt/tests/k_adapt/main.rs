//! Ties the k-adapt family to brute force.
#![allow(clippy::unwrap_used)]

mod auto;
mod brute_force;
mod cases;
mod first_stage;
mod general;
mod harsh;
mod particulars;
mod pricing;
mod properties;
mod russian_doll_watch;
mod statistics;
mod subsets;

use planb_k_adapt::{Control, Method, Settings};

fn settings(method: Method) -> Settings {
    let mut settings = Settings::default();
    settings.method = method;
    settings
}

fn control() -> Control {
    Control::new().gap(0.0).threads(2)
}
