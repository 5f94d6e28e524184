//! The recoverable family.

mod cases;
mod disguises;
mod harsh;
mod particulars;
mod properties;
mod routes;
mod statistics;

use planb_milp::Backend;
use planb_recoverable::polyhedral::{Method, Settings};

fn settings(method: Method, backend: Backend) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (method, backend);
    settings
}
