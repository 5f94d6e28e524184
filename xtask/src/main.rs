//! The jobs of the workspace, run as `cargo xtask JOB`. It builds without a solver, so it can install what they need.
#![allow(clippy::print_stderr)]

mod cargo;
mod demo;
mod process;
mod setup;
mod test;

use std::process::ExitCode;

use clap::Parser;

/// Sets up, builds and tests planb.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Job {
    /// Install what the build needs, build planb, and solve an example
    Demo,
    /// Install what the build needs, then check formatting, lints and tests
    Test,
}

fn main() -> ExitCode {
    let result = match Job::parse() {
        Job::Demo => demo::run(),
        Job::Test => test::run(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
