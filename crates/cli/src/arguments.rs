//! The commands.

use clap::{Parser, Subcommand};
use planb_api::Backend;

use crate::flags::KDeleteOptions;
use crate::sources::{AdjustableFlags, KAdaptFlags, KDeleteFlags, MinMaxMinFlags, RecoverableFlags, SavedFlags};
use crate::{listings, recipes, results, solve, sweep};

/// Provably best plans when the data is uncertain and the plan may be adjusted once the truth is known.
#[derive(Parser)]
#[command(
    name = "planb",
    version = versions(),
    after_help = "\
Example:\n  planb solve instances/crew.json\n\n\
Exit codes: 0 a plan, 1 internal failure, 2 bad usage or input, 3 infeasible, 4 stopped without a plan, \
5 `check` found a fault."
)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
}

/// planb's own, and then a line for each solver.
fn versions() -> String {
    let line = |backend: &Backend| format!("\n{} {}", backend.name(), backend.version().unwrap_or("unknown"));
    env!("CARGO_PKG_VERSION").to_owned() + &Backend::available().iter().map(line).collect::<String>()
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Solve a saved instance of any family, or that of a saved result
    #[command(after_help = "Example:\n  planb solve instances/crew.json --time-limit 60 --output result.json")]
    Solve {
        #[command(flatten)]
        source: SavedFlags,
        #[command(flatten)]
        flags: solve::Flags,
        #[command(flatten)]
        options: KDeleteOptions,
    },
    /// Commit to a solution now, and cancel up to K of its items once some costs have risen
    #[command(
        after_help = "Example:\n  planb k-delete model.mps --first-stage 100% --deviation 50% --gamma 3 --deletions 2"
    )]
    KDelete {
        #[command(flatten)]
        source: KDeleteFlags,
        #[command(flatten)]
        flags: solve::Flags,
        #[command(flatten)]
        options: KDeleteOptions,
    },
    /// Prepare up to K solutions now, and carry out the best of them once the costs are known
    #[command(after_help = "Example:\n  planb min-max-min model.mps --deviation 50% --gamma 3 --plans 2")]
    MinMaxMin {
        #[command(flatten)]
        source: MinMaxMinFlags,
        #[command(flatten)]
        flags: solve::Flags,
    },
    /// Prepare up to K solutions now, and carry out the best feasible one once the scenario is known
    #[command(after_help = "Example:\n  planb k-adapt instances/bakery.lp --scenarios instances/bakery.csv --plans 2")]
    KAdapt {
        #[command(flatten)]
        source: KAdaptFlags,
        #[command(flatten)]
        flags: solve::Flags,
    },
    /// Decide a first stage now, and a second once it is known what has happened
    #[command(after_help = "Examples:\n  \
        planb adjustable instances/microgrid.lp --now 'buy_*' --vary 'load_*:rhs=+20%' --gamma 2\n  \
        planb adjustable sites.txt --gamma 2\n  \
        planb adjustable model.mps --aux stages.aux --par effects.par --unc set.mps")]
    Adjustable {
        #[command(flatten)]
        source: AdjustableFlags,
        #[command(flatten)]
        flags: solve::Flags,
    },
    /// Commit to a solution now, and move to a nearby one once the costs are known
    #[command(
        after_help = "Example:\n  planb recoverable model.mps --first-stage 100% --deviation 50% --budget 10% --alpha 0.3"
    )]
    Recoverable {
        #[command(flatten)]
        source: RecoverableFlags,
        #[command(flatten)]
        flags: solve::Flags,
    },
    /// Solve an instance for a grid of budgets and flexibilities, and chart what each costs or saves
    Sweep(sweep::Arguments),
    /// Evaluate the plans of a saved result again, and compare with what it says
    Check(results::CheckArguments),
    /// Write a saved result as one HTML page
    Report(results::ReportArguments),
    /// Say what to do with the plans of a saved result, now that the truth is known
    Decide(results::DecideArguments),
    /// Write a random instance by one of the papers' recipes
    Generate(recipes::Arguments),
    /// List the methods of every family
    #[command(after_help = "Example:\n  planb methods --json")]
    Methods {
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Print the JSON Schema of instance and result files
    #[command(after_help = "Example:\n  planb schema instance > planb.schema.json")]
    Schema {
        /// Only this format [default: both, in one schema]
        format: Option<listings::FileFormat>,
    },
    /// Print a script that lets a shell complete planb's commands and flags
    #[command(after_help = "Example:\n  planb completions bash > ~/.local/share/bash-completion/completions/planb")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}
