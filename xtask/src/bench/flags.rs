//! The command line of a benchmark.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::Result;
use bytesize::ByteSize;
use clap::Args;

use super::experiment::is_time_limit;
use super::planb::Build;
use crate::cargo;

#[derive(Args)]
pub(super) struct Flags {
    /// Run a small part of each family, with short limits
    #[arg(long)]
    pub quick: bool,
    /// Run a sample of the papers' large cases, with limits of some seconds
    #[arg(long, conflicts_with = "quick")]
    pub sample: bool,
    /// Show what would run, and build nothing
    #[arg(long)]
    pub list: bool,
    /// Where results go; a folder that has some is resumed [default: under target/bench]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Add the public instances that this folder holds
    #[arg(long, value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Use this binary in place of a new build
    #[arg(long, value_name = "PATH")]
    pub planb: Option<PathBuf>,
    /// Read the experiments from this folder [default: instances/experiments]
    #[arg(long, value_name = "DIR")]
    pub definitions: Option<PathBuf>,

    /// Only these families
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', help_heading = "Cases")]
    pub family: Vec<String>,
    /// Only these experiments; a closing * matches any text
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', help_heading = "Cases")]
    pub experiment: Vec<String>,
    /// Only these values of each experiment's size axis
    #[arg(long, value_name = "N,..", value_delimiter = ',', help_heading = "Cases")]
    pub size: Vec<f64>,
    /// Only these values of an axis, in the experiments that have it; may be repeated
    #[arg(long, value_name = "AXIS=V,..", value_parser = axis, help_heading = "Cases")]
    pub set: Vec<(String, Vec<f64>)>,
    /// Only the first N seeds or files of each cell
    #[arg(long, value_name = "N", help_heading = "Cases")]
    pub instances: Option<NonZeroUsize>,
    /// Only every Nth of the cases that are left in each experiment
    #[arg(long, value_name = "N", default_value = "1", help_heading = "Cases")]
    pub every: NonZeroUsize,

    /// Only these methods; `best` is the paper's best for a case, `paper` all that it ran, and `rsome` a peer
    #[arg(long, value_name = "NAME,..", value_delimiter = ',', help_heading = "Runs")]
    pub method: Vec<String>,
    /// The MILP solvers, each with runs of its own
    #[arg(long, value_delimiter = ',', default_value = "highs", value_parser = ["highs", "cbc"], help_heading = "Runs")]
    pub backend: Vec<String>,
    /// The numbers of threads, each with runs of its own
    #[arg(long, value_name = "N,..", value_delimiter = ',', default_value = "1", help_heading = "Runs")]
    pub threads: Vec<NonZeroUsize>,
    /// The time for one run [default: the paper's]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Runs")]
    pub time_limit: Option<f64>,
    /// The memory for one run
    #[arg(long, value_name = "SIZE", default_value = "8GiB", value_parser = bytes, help_heading = "Runs")]
    pub memory_limit: u64,
    /// Leave out the untimed runs that find k-delete's measures
    #[arg(long, help_heading = "Runs")]
    pub no_measures: bool,

    /// Submit the runs as job arrays, and wait for them
    #[arg(long, help_heading = "Slurm")]
    pub slurm: bool,
    /// The partition to submit to
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Slurm")]
    pub partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "slurm", help_heading = "Slurm")]
    pub account: Option<String>,
    /// The most tasks in one array [default: as many as the cluster allows]
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Slurm")]
    pub array_size: Option<NonZeroUsize>,
    /// The most tasks that wait or run at once [default: as many as the cluster allows]
    #[arg(long, value_name = "N", requires = "slurm", help_heading = "Slurm")]
    pub max_queued: Option<NonZeroUsize>,
}

impl Flags {
    /// The result folder. By default its name changes with whatever would forbid resuming it.
    pub(super) fn out(&self, build: &Build) -> Result<PathBuf> {
        if let Some(out) = &self.out {
            return Ok(out.clone());
        }
        let usual = match (self.quick, self.sample) {
            (true, _) => "quick",
            (_, true) => "sample",
            _ => "full",
        };
        let time = self.time_limit.map_or(usual.into(), |seconds| format!("{seconds}s"));
        Ok(cargo::target()?.join("bench").join(format!("{}-{time}-{}MiB", build.checksum, self.memory_limit >> 20)))
    }
}

fn axis(text: &str) -> Result<(String, Vec<f64>), String> {
    let (name, values) = text.split_once('=').ok_or("write an axis and its values, such as plans=2,3")?;
    let number = |value: &str| value.parse().map_err(|_| format!("`{value}` is not a number"));
    Ok((name.into(), values.split(',').map(number).collect::<Result<_, _>>()?))
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&seconds| is_time_limit(seconds)).ok_or("give seconds, above 0 and below 1e9")
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let bytes = text.parse::<ByteSize>().ok().map(|size| size.as_u64());
    bytes.filter(|bytes| (1_000_000..1 << 60).contains(bytes)).ok_or("give a size of 1MB or more, such as 8GiB")
}
