//! The `planb` command: arguments, files and the terminal. The algorithms are in the libraries.

mod arguments;
mod failure;
mod families;
mod generate;
mod methods;
mod output;
mod progress;
mod result;
mod run;
mod signals;
mod summary;

use std::process::ExitCode;

use clap::Parser;
use planb_instances::Instance;

use arguments::{Cli, Command};
use failure::Failure;
use families::FamilyOptions;

fn main() -> ExitCode {
    let command = Cli::parse().command;
    progress::show_warnings();
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| dispatch(command)))
        .unwrap_or_else(|_| Err(Failure::panic()))
        .unwrap_or_else(Failure::report)
}

fn dispatch(command: Command) -> Result<ExitCode, Failure> {
    match command {
        Command::Solve { instance, flags, options } => {
            run::solve(flags, options, vec![instance.clone()], move || Ok(Instance::read(instance)?))
        }
        Command::KDelete { source, flags, options } => {
            run::solve(flags, FamilyOptions { k_delete: options }, source.inputs(), move || source.build())
        }
        Command::MinMaxMin { source, flags } => {
            run::solve(flags, FamilyOptions::default(), source.inputs(), move || source.build())
        }
        Command::KAdapt { source, flags } => {
            run::solve(flags, FamilyOptions::default(), source.inputs(), move || source.build())
        }
        Command::Adjustable { source, flags } => {
            run::solve(flags, FamilyOptions::default(), source.inputs(), move || source.build())
        }
        Command::Recoverable { source, flags } => {
            run::solve(flags, FamilyOptions::default(), source.inputs(), move || source.build())
        }
        Command::Generate(arguments) => generate::run(arguments),
        Command::Methods { json } => methods::list(json),
    }
}
