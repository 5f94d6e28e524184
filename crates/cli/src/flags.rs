//! The flags that say how to solve and what may be spent on it.

use std::num::NonZero;
use std::time::Duration;

use bytesize::ByteSize;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use planb_api::internal::MOST_THREADS;
use planb_api::internal::parse::{self, Choices};
use planb_api::planb_recoverable::k_delete::CutStrategy;
use planb_api::{Backend, Control, Decimal, Settings, TableOptions, machine_control};

use crate::process;

/// What every command that may need a solver takes.
#[derive(Args, Clone)]
#[command(next_help_heading = "Solving")]
pub(crate) struct Resources {
    /// The MILP solver [default: highs]
    #[arg(long, value_name = "highs|cbc", value_parser = parse::backend)]
    backend: Option<Backend>,
    /// Stop after this much wall time, reading included: seconds, or such as 5m or 1h30m
    #[arg(long, value_name = "TIME", value_parser = parse::duration, allow_negative_numbers = true)]
    pub(crate) time_limit: Option<Duration>,
    /// The most threads at work at once [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MOST_THREADS)))]
    threads: Option<u16>,
    /// Such as 500MB or 8GiB: a method that needs more steps aside or stops [default: half of what is allowed]
    #[arg(long, value_name = "SIZE")]
    memory_limit: Option<ByteSize>,
}

impl Resources {
    pub(crate) fn backend(&self) -> Backend {
        self.backend.clone().unwrap_or_default()
    }

    /// A control whose clock starts now, and which Ctrl-C and SIGTERM interrupt. No other thread may have started.
    pub(crate) fn start(&self) -> Control {
        let mut control = machine_control().time_limit(self.time_limit.unwrap_or(Duration::MAX));
        if let Some(threads) = self.threads {
            control = control.threads(threads.into());
        }
        if let Some(size) = self.memory_limit {
            control = control.memory_limit(size.as_u64());
        }
        process::interrupt_on_signal(control.clone());
        control
    }
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Solving")]
pub(crate) struct SolveFlags {
    /// The method; `planb methods` lists them
    #[arg(long, value_name = "NAME", default_value = "auto")]
    method: String,
    /// Stop once |objective - bound| <= G * |objective| + 1e-6; 1% is 0.01
    #[arg(long, value_name = "G", default_value = "1e-4", value_parser = parse::gap, allow_negative_numbers = true)]
    gap: f64,
    /// The seed of the methods that make random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    pub(crate) resources: Resources,
}

impl SolveFlags {
    /// As [`Resources::start`], with the gap.
    pub(crate) fn start(&self) -> Control {
        self.resources.start().gap(self.gap)
    }

    pub(crate) fn settings(&self, options: KDeleteOptions) -> Settings {
        let mut settings = Settings::default();
        settings.method.clone_from(&self.method);
        settings.backend = self.resources.backend();
        settings.seed = self.seed;
        settings.k_delete.measures = options.measures;
        settings.k_delete.cut_fractional_points = options.cut_fractional_points;
        settings.k_delete.full_evaluation_frequency = options.full_evaluation_frequency;
        settings.k_delete.cut_strategy = options.cut_strategy;
        settings
    }
}

#[derive(Args, Clone, Default)]
#[group(id = "k-delete")]
#[command(next_help_heading = "k-delete")]
pub(crate) struct KDeleteOptions {
    /// Also compare with the best plans that ignore the deletions or the rises; takes two more solves
    #[arg(long)]
    measures: bool,
    /// Which violated thresholds the -bc methods add [default: shuffle-first-in]
    #[arg(long, value_name = "NAME", value_parser = one_of(parse::CUT_STRATEGIES))]
    cut_strategy: Option<CutStrategy>,
    /// Let the -bc methods add thresholds at fractional points too
    #[arg(long)]
    cut_fractional_points: bool,
    /// extended-ccg and compact-ccg add the worst threshold every N iterations, and else the first [default: 1]
    #[arg(long, value_name = "N")]
    full_evaluation_frequency: Option<NonZero<u32>>,
}

/// Takes one of some names, which help and completions list.
pub(crate) fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(move |name| parse::choice(choices, &name))
}

/// How to read a command's tables.
#[derive(Args)]
pub(crate) struct TableFlags {
    /// The decimal mark in tables; needed only for numbers such as 1,234
    #[arg(long, value_name = "point|comma")]
    decimal: Option<Decimal>,
    /// The sheet of a workbook to read [default: the one that holds such a table]
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// Says which column plays a role, such as from=Von; may be repeated
    #[arg(long, value_name = "ROLE=HEADING", value_parser = parse::column)]
    column: Vec<(String, String)>,
    /// Leave out the row or column with this label, such as one of totals; may be repeated
    #[arg(long, value_name = "LABEL")]
    skip: Vec<String>,
}

impl TableFlags {
    pub(crate) fn into_options(self) -> TableOptions {
        let mut options = TableOptions::default();
        options.decimal = self.decimal;
        options.sheet = self.sheet;
        options.columns = self.column;
        options.skip = self.skip;
        options
    }
}
