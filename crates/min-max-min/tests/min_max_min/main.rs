//! Ties the min-max-min family to brute force.
#![allow(clippy::unwrap_used)]

mod cases;
mod harsh;
mod models;
mod particulars;
mod properties;
mod routes;
mod statistics;

use planb_milp::Backend;
use planb_min_max_min::{Control, Method, Settings};

fn settings(method: Method, backend: Backend) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (method, backend);
    settings
}

fn exact() -> Control {
    Control::new().gap(0.0).threads(1)
}
