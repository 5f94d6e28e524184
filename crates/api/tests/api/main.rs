//! The library, as a program uses it.
#![allow(clippy::unwrap_used)]

mod closed;
mod jobs;
mod memory_inputs;
mod polyhedral;
mod presolve;
mod promises;
mod results;

use std::path::{Path, PathBuf};

use planb_api::{Control, Instance, Settings, Solved};

/// The example of each family.
const EXAMPLES: [&str; 5] = ["crew.json", "routes.json", "bakery.json", "depots.json", "vans.json"];

fn example_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances").join(name)
}

fn example(name: &str) -> Instance {
    Instance::read(example_path(name)).unwrap()
}

fn solved(instance: &Instance) -> Solved {
    planb_api::solve(instance, &Settings::default(), &Control::new().gap(0.0)).unwrap()
}
