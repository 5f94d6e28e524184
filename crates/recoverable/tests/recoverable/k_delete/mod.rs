//! The k-delete family.

mod cases;
mod harsh;
mod particulars;
mod properties;
mod statistics;

use planb_milp::Backend;
use planb_recoverable::k_delete::{Method, Settings};

fn settings(method: Method, backend: Backend) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (method, backend);
    settings
}
