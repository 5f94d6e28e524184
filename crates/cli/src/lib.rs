#![doc = include_str!("../README.md")]

mod arguments;
mod exit;
mod flags;
mod listings;
mod output;
mod process;
mod progress;
mod recipes;
mod results;
mod solve;
mod sources;
mod sweep;

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};

use clap::{CommandFactory, Parser};
pub use planb_api::*;

use arguments::{Cli, Command};
use exit::Exit;
use flags::KDeleteOptions;

/// Runs the `planb` command, and returns its exit code. It takes over the process's signals and its log.
#[doc(hidden)]
pub fn run_command(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let command = Cli::parse_from(arguments).command;
    process::prepare();
    progress::show_warnings();
    let ending = catch_unwind(AssertUnwindSafe(|| dispatch(command))).unwrap_or_else(|_| Err(Error::panic()));
    ending.unwrap_or_else(|error| exit::report(&error)) as u8
}

fn dispatch(command: Command) -> Result<Exit, Error> {
    let no_options = KDeleteOptions::default();
    match command {
        Command::Solve { source, flags, options } => solve::run(source.into_source(), flags, options),
        Command::KDelete { source, flags, options } => solve::run(source.into_source(), flags, options),
        Command::MinMaxMin { source, flags } => solve::run(source.into_source(), flags, no_options),
        Command::KAdapt { source, flags } => solve::run(source.into_source(), flags, no_options),
        Command::Adjustable { source, flags } => solve::run(source.into_source(), flags, no_options),
        Command::Recoverable { source, flags } => solve::run(source.into_source(), flags, no_options),
        Command::Sweep(arguments) => sweep::run(arguments),
        Command::Check(arguments) => results::check(arguments),
        Command::Report(arguments) => results::report(arguments),
        Command::Decide(arguments) => results::decide(arguments),
        Command::Generate(arguments) => recipes::run(arguments),
        Command::Methods { json } => listings::methods(json),
        Command::Schema { format } => listings::schema(format),
        Command::Completions { shell } => listings::completions(shell, &mut Cli::command()),
    }
}
