//! The commands, and the flags that they share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use clap::{Args, Parser, Subcommand};
use planb_instances::{BaseFile, CostRules, Decimal, Format, Instance, ReadOptions, TableOptions};
use planb_milp::Backend;

use crate::failure::Failure;
use crate::families::{FamilyOptions, adjustable, k_adapt, k_delete, min_max_min, recoverable};
use crate::generate;

/// Provably best plans when the data is uncertain and the plan may be adjusted once the truth is known.
#[derive(Parser)]
#[command(
    name = "planb",
    version,
    after_help = "\
Example:\n  planb solve instances/crew.json\n\n\
Exit codes: 0 a plan, 1 internal failure, 2 bad usage or input, 3 infeasible, 4 stopped without a plan."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Solve an instance file of any family
    #[command(after_help = "Example:\n  planb solve instances/crew.json --time-limit 60 --output result.json")]
    Solve {
        /// A planb/1 file
        instance: PathBuf,
        #[command(flatten)]
        flags: SolveFlags,
        #[command(flatten)]
        options: FamilyOptions,
    },
    /// Commit to a solution now, and cancel up to K of its items once some costs have risen
    #[command(
        after_help = "Example:\n  planb k-delete model.mps --first-stage 100% --deviation 50% --gamma 3 --deletions 2"
    )]
    KDelete {
        #[command(flatten)]
        source: k_delete::Source,
        #[command(flatten)]
        flags: SolveFlags,
        #[command(flatten)]
        options: k_delete::Options,
    },
    /// Prepare up to K solutions now, and carry out the best of them once the costs are known
    #[command(after_help = "Example:\n  planb min-max-min model.mps --deviation 50% --gamma 3 --plans 2")]
    MinMaxMin {
        #[command(flatten)]
        source: min_max_min::Source,
        #[command(flatten)]
        flags: SolveFlags,
    },
    /// Prepare up to K solutions now, and carry out the best feasible one once the scenario is known
    #[command(after_help = "Example:\n  planb k-adapt instances/bakery.lp --scenarios instances/bakery.csv --plans 2")]
    KAdapt {
        #[command(flatten)]
        source: k_adapt::Source,
        #[command(flatten)]
        flags: SolveFlags,
    },
    /// Decide a first stage now, and a second once it is known which events have happened
    #[command(after_help = "Examples:\n  planb adjustable sites.txt --gamma 2\n  \
        planb adjustable model.mps --aux stages.aux --par effects.par --unc set.mps")]
    Adjustable {
        #[command(flatten)]
        source: adjustable::Source,
        #[command(flatten)]
        flags: SolveFlags,
    },
    /// Commit to a solution now, and move to a nearby one once the costs are known
    #[command(
        after_help = "Example:\n  planb recoverable model.mps --first-stage 100% --deviation 50% --budget 10% --alpha 0.3"
    )]
    Recoverable {
        #[command(flatten)]
        source: recoverable::Source,
        #[command(flatten)]
        flags: SolveFlags,
    },
    /// Write a random instance by one of the papers' recipes
    Generate(generate::Arguments),
    /// List the methods of every family
    #[command(after_help = "Example:\n  planb methods --json")]
    Methods {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Solving")]
pub(crate) struct SolveFlags {
    /// The method; `planb methods` lists them
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub(crate) method: String,
    /// The MILP solver [default: highs]
    #[arg(long, value_name = "highs|cbc", value_parser = backend)]
    pub(crate) backend: Option<Backend>,
    /// Stop after this much wall time, reading included
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<Duration>,
    /// Stop once |objective - bound| <= G * |objective| + 1e-6
    #[arg(long, value_name = "G", default_value = "1e-4", value_parser = amount, allow_negative_numbers = true)]
    pub(crate) gap: f64,
    /// The most threads at work at once [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    pub(crate) threads: Option<u16>,
    /// Such as 500MB or 8GiB: a method that needs more steps aside or stops [default: half the machine's]
    #[arg(long, value_name = "SIZE")]
    pub(crate) memory_limit: Option<ByteSize>,
    /// Print the result as JSON, and nothing else
    #[arg(long, help_heading = "Output")]
    pub(crate) json: bool,
    /// Save the result, with its instance
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) output: Option<PathBuf>,
    /// Save the instance as built
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(crate) save_instance: Option<PathBuf>,
    /// The seed of the methods that make random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(crate) seed: u64,
}

/// A user's file of feasible solutions, and how its costs become uncertain.
#[derive(Args)]
pub(crate) struct BaseFlags {
    /// An MPS or LP model, an OR-Library `assign` or `cap` file, or a TNTP or `hkw-paths` network
    #[arg(value_name = "BASE")]
    pub(crate) path: PathBuf,
    /// The layout, if it should not be recognised from the content: mps, lp, assign, cap, tntp or hkw-paths
    #[arg(long)]
    format: Option<Format>,
    /// How far each cost c can deviate, in percent of |c|
    #[arg(long, value_name = "P%", value_parser = percent, allow_hyphen_values = true)]
    deviation: Option<f64>,
    /// What is paid on committing, in percent of c
    #[arg(long, value_name = "P%", value_parser = percent, allow_hyphen_values = true, default_value = "0%")]
    pub(crate) first_stage: f64,
    /// In a TNTP network, the node where paths start
    #[arg(long, value_name = "NODE")]
    source: Option<String>,
    /// In a TNTP network, the node where paths end
    #[arg(long, value_name = "NODE")]
    target: Option<String>,
    /// Costs by name, which override the others. Columns: variable, and any of first_stage, nominal, deviation
    #[arg(long, value_name = "FILE.csv")]
    costs: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

/// How to read a command's tables.
#[derive(Args)]
pub(crate) struct TableFlags {
    /// The decimal mark in tables; needed only for numbers such as 1,234
    #[arg(long, value_name = "point|comma")]
    decimal: Option<Decimal>,
}

impl TableFlags {
    pub(crate) fn options(&self) -> TableOptions {
        let mut options = TableOptions::default();
        options.decimal = self.decimal;
        options
    }
}

impl BaseFlags {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        std::iter::once(&self.path).chain(&self.costs).cloned().collect()
    }

    pub(crate) fn read(&self) -> Result<BaseFile, Failure> {
        let mut options = ReadOptions::default();
        (options.format, options.source, options.target) = (self.format, self.source.clone(), self.target.clone());
        Ok(BaseFile::read(&self.path, &options)?)
    }

    pub(crate) fn cost_rules(&self) -> CostRules {
        let mut rules = CostRules::default();
        (rules.deviation_percent, rules.first_stage_percent) = (self.deviation, self.first_stage);
        (rules.table, rules.table_options) = (self.costs.clone(), self.table.options());
        rules
    }

    /// Names a built instance after the file, or says that the fault is in it.
    pub(crate) fn named(
        &self,
        built: Result<impl Into<Instance>, planb_instances::Error>,
    ) -> Result<Instance, Failure> {
        Ok(named_after(&self.path, built.map_err(|error| error.in_file(&self.path))?.into()))
    }
}

pub(crate) fn named_after(path: &Path, mut instance: Instance) -> Instance {
    instance.name = path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
    instance
}

fn backend(name: &str) -> Result<Backend, String> {
    Backend::named(name).ok_or_else(|| match name {
        "highs" | "cbc" => format!("this planb was built without it: build with `--features {name}`"),
        _ => "the backends are highs and cbc".into(),
    })
}

pub(crate) fn amount(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or_else(|| "expected a finite number that is not negative".into())
}

fn seconds(text: &str) -> Result<Duration, String> {
    amount(text).map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// The sign is required, because `0.5` could mean a half or half a percent.
fn percent(text: &str) -> Result<f64, String> {
    match text.trim().strip_suffix('%') {
        Some(number) => amount(number),
        None => amount(text)
            .ok()
            .filter(|&number| number == 0.0)
            .ok_or_else(|| "write a percentage with its sign, such as 50%".into()),
    }
}
