//! Runs the `planb` program as a user would.
#![allow(clippy::unwrap_used)]

mod adjustable;
mod adjustable_model;
mod adjustable_polyhedron;
mod bad_input;
mod browser;
mod check;
mod check_fields;
mod check_numbers;
mod costs;
mod decide;
mod dialects;
mod files;
mod fixtures;
mod items;
mod k_adapt;
mod k_delete;
#[cfg(target_os = "linux")]
mod links;
mod listings;
mod lookalikes;
mod min_max_min;
mod networks;
mod numbers;
mod original_tables;
mod plan_file;
mod reading;
mod recoverable;
mod report;
mod saved;
mod schema;
mod stopping;
mod summaries;
mod support;
mod sweep;
mod tutorial;
mod units;
mod warnings;
