//! `planb check`, `planb report` and `planb decide`, which work from a saved result.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use planb_api::internal::{COMPARISON_TIME, GRACE, Task, check_all_writable};
use planb_api::{Error, Instance, Observation, Solved, Verdict};

use crate::exit::Exit;
use crate::flags::{Resources, TableFlags};
use crate::{output, process, progress};

#[derive(Args)]
struct ResultFlags {
    /// A result that --output saved
    #[arg(value_name = "RESULT.json")]
    path: PathBuf,
    /// The instance, for a result that --json printed without it
    #[arg(long, value_name = "FILE")]
    instance: Option<PathBuf>,
}

impl ResultFlags {
    fn read(&self) -> Result<Solved, Error> {
        match &self.instance {
            Some(instance) => Solved::read_with_instance(&self.path, Instance::read(instance)?),
            None => Solved::read(&self.path),
        }
    }
}

#[derive(Args)]
#[command(after_help = "Example:\n  planb check result.json\n\nIt exits with code 5 if it finds a fault.")]
pub(crate) struct CheckArguments {
    #[command(flatten)]
    saved: ResultFlags,
    /// Print the finding as JSON, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: Resources,
}

pub(crate) fn check(CheckArguments { saved, json, resources }: CheckArguments) -> Result<Exit, Error> {
    let backend = resources.backend();
    let verdict = process::within_limits(&resources.start(), move |control| saved.read()?.check(&backend, control))?;
    let verdict = verdict.ok_or_else(Error::check_stopped)?;
    output::print(&if json { verdict.to_json() } else { verdict.to_string() })?;
    Ok(if matches!(verdict, Verdict::Fault(_)) { Exit::Fault } else { Exit::Success })
}

#[derive(Args)]
#[command(after_help = "Example:\n  planb report result.json --output report.html\n\n\
    The page compares the result with the plan that ignores uncertainty. Finding that takes a solve, which is given up \
    after 60 s unless --time-limit says otherwise.")]
pub(crate) struct ReportArguments {
    #[command(flatten)]
    saved: ResultFlags,
    /// Where to write the page [default: standard output]
    #[arg(long, value_name = "FILE.html")]
    output: Option<PathBuf>,
    #[command(flatten)]
    resources: Resources,
}

pub(crate) fn report(ReportArguments { saved, output, mut resources }: ReportArguments) -> Result<Exit, Error> {
    resources.time_limit.get_or_insert(COMPARISON_TIME);
    let control = resources.start();
    check_all_writable(&output, std::iter::once(&saved.path).chain(&saved.instance).cloned().collect())?;
    let result = Arc::new(saved.read()?);
    let shared = Arc::clone(&result);
    let backend = resources.backend();
    let task = Task::start(&control, move |control| shared.report(&backend, control))?;
    let page = task.wait(Some(GRACE), || progress::show_report(control.elapsed().as_secs_f64()));
    progress::clear();
    let page = match page? {
        Some(page) => page,
        // With no time at all, the page leaves the comparison out.
        None => result.report(&resources.backend(), &control.time_limit(Duration::ZERO))?,
    };
    output::save_or_print(output.as_deref(), &page).map(|()| Exit::Success)
}

#[derive(Args)]
#[command(after_help = "Example:\n  planb decide result.json --observed today.csv")]
pub(crate) struct DecideArguments {
    #[command(flatten)]
    saved: ResultFlags,
    /// What has happened. All or part of the original table with the day's costs, or "closed"; for k-adapt, one row as
    /// in --scenarios; for adjustable, such a row or the columns parameter and value
    #[arg(long, value_name = "FILE.csv")]
    observed: PathBuf,
    #[command(flatten)]
    table: TableFlags,
    /// Print the decision as JSON, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: Resources,
}

pub(crate) fn decide(
    DecideArguments { saved, observed, table, json, resources }: DecideArguments,
) -> Result<Exit, Error> {
    let observation = Observation::table(observed).with_table_options(table.into_options());
    let backend = resources.backend();
    let advice = process::within_limits(&resources.start(), move |control| {
        saved.read()?.decide(&observation, &backend, control)
    })?;
    let advice = advice.ok_or_else(Error::decision_stopped)?;
    output::print(&if json { advice.to_json() } else { advice.to_string() })?;
    Ok(if advice.plan.is_some() { Exit::Success } else { Exit::Infeasible })
}
