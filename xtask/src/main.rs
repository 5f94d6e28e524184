//! The jobs of the workspace, run as `cargo xtask JOB`. It builds without a solver, so it can install what they need.
#![allow(clippy::print_stderr)]

#[cfg(unix)]
mod bench;
mod cargo;
mod demo;
#[cfg(unix)]
mod group;
mod install_test;
mod process;
mod python;
mod setup;
#[cfg(unix)]
mod slurm_test;
mod test;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

/// Sets up, builds, tests and benchmarks planb.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Job {
    /// Install what the build needs, build planb, and solve an example
    Demo,
    /// Install what the build needs, then check formatting, lints and tests
    Test {
        /// Only test `bench --slurm`, on a private Slurm of one node
        #[arg(long)]
        slurm: bool,
        /// Only test `cargo install`, from the committed files and from their packages
        #[arg(long, conflicts_with = "slurm")]
        install: bool,
        /// The binary for the test of Slurm, in place of a new build
        #[arg(long, value_name = "PATH", requires = "slurm")]
        planb: Option<PathBuf>,
    },
    /// Build the Python package's wheel, which holds the command too, and try it in a new environment
    Wheel,
    /// Run the papers' experiments and those on everyday models, and write a report
    #[cfg(unix)]
    Bench(Box<bench::Bench>),
}

fn main() -> ExitCode {
    let result = match Job::parse() {
        Job::Demo => demo::run(),
        Job::Wheel => python::build_wheel(),
        Job::Test { install: true, .. } => install_test::run(),
        Job::Test { slurm: false, .. } => test::run(),
        #[cfg(unix)]
        Job::Test { planb, .. } => slurm_test::run(planb.as_deref()),
        #[cfg(not(unix))]
        Job::Test { .. } => Err(anyhow::anyhow!("Slurm needs Unix")),
        #[cfg(unix)]
        Job::Bench(bench) => bench.run(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
