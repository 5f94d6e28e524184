//! `planb sweep`: one instance solved for a grid of its parameters.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgGroup, Args};
use planb_api::internal::{GRACE, check_all_writable, default_chart, default_table, is_stream, plain, save, signed};
use planb_api::{Axis, Control, Error, Parameter, SavedSource, Settings, Source, Sweep};

use crate::exit::Exit;
use crate::flags::{KDeleteOptions, SolveFlags};
use crate::{output, process, progress};

#[derive(Args)]
#[command(
    after_help = "Example:\n  planb sweep instances/crew.json --gamma 0..6 --deletions 0,1,2 --output crew.csv\n\n\
    VALUES are numbers and ranges between commas, such as 0,2,4 or 0..10 or 0..1:0.25. A range includes both ends. \
    --time-limit holds for each point."
)]
pub(crate) struct Arguments {
    /// An instance, or a result that --output saved
    instance: PathBuf,
    /// Where to write the table [default: a new file named after the instance, such as crew-sweep.csv]
    #[arg(long, value_name = "FILE.csv")]
    output: Option<PathBuf>,
    /// Where to write the chart [default: beside the table, ending in .svg; it replaces only a sweep's chart]
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,
    /// Print the rows as JSON, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    grid: GridFlags,
    #[command(flatten)]
    solving: SolveFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Grid")]
#[command(group = ArgGroup::new("any").required(true).multiple(true))]
struct GridFlags {
    /// Budgets for k-delete, min-max-min and adjustable
    #[arg(long, value_name = "VALUES", value_parser = axis(Parameter::Gamma), group = "any", allow_hyphen_values = true)]
    gamma: Option<Axis>,
    /// Budgets for recoverable: amounts, or percentages of the summed deviations such as 0%..20%:5%
    #[arg(long, value_name = "VALUES", value_parser = axis(Parameter::Budget), group = "any", allow_hyphen_values = true)]
    budget: Option<Axis>,
    /// Numbers of deletions, for k-delete
    #[arg(long, value_name = "VALUES", value_parser = axis(Parameter::Deletions), group = "any", allow_hyphen_values = true)]
    deletions: Option<Axis>,
    /// Numbers of plans, for min-max-min and k-adapt
    #[arg(long, value_name = "VALUES", value_parser = axis(Parameter::Plans), group = "any", allow_hyphen_values = true)]
    plans: Option<Axis>,
    /// Shares of the items that may change, for recoverable
    #[arg(long, value_name = "VALUES", value_parser = axis(Parameter::Alpha), group = "any", allow_hyphen_values = true)]
    alpha: Option<Axis>,
    /// Numbers of items that may change, for recoverable
    #[arg(long, value_name = "VALUES", value_parser = axis(Parameter::Changes), group = "any", allow_hyphen_values = true)]
    #[arg(conflicts_with = "alpha")]
    changes: Option<Axis>,
}

fn axis(parameter: Parameter) -> impl Fn(&str) -> Result<Axis, Error> + Clone + Send + Sync {
    move |text| Axis::parse(parameter, text)
}

pub(crate) fn run(mut arguments: Arguments) -> Result<Exit, Error> {
    let time_limit = arguments.solving.resources.time_limit.take().unwrap_or(Duration::MAX);
    let control = arguments.solving.start();
    let table = arguments.output.unwrap_or_else(|| default_table(&arguments.instance));
    let chart = || arguments.chart.clone().unwrap_or_else(|| default_chart(&arguments.instance, &table));
    check_all_writable([&table, &chart()], vec![arguments.instance.clone()])?;
    let source = SavedSource::new(&arguments.instance);
    let instance = process::within_limits(&control, move |_| source.build())?.ok_or_else(nothing_finished)?;
    let GridFlags { gamma, budget, deletions, plans, alpha, changes } = arguments.grid;
    let axes = [gamma, budget, deletions, plans, alpha, changes].into_iter().flatten();
    let mut sweep = Sweep::new(instance, axes)?.time_limit_per_point(time_limit).abandoning_after(GRACE);

    let swept = solve_points(&mut sweep, &arguments.solving.settings(KDeleteOptions::default()), &control, &table);
    let finished = sweep.points().len();
    if finished == 0 {
        return swept.and(Err(nothing_finished()));
    }
    // The chart is named only now, since a file may have taken its name during the sweep.
    let chart = chart();
    if arguments.chart.is_none() && chart != table.with_extension("svg") {
        tracing::warn!("the chart cannot have the table's name, so it goes to {}", chart.display());
    }
    let saved = save(&table, &sweep.to_csv()).and_then(|()| save(&chart, &signed(&sweep.to_svg()?)));
    let files = format!("The table is in {}, and the chart in {}.", table.display(), chart.display());
    let text = match (arguments.json, saved.is_ok()) {
        (true, _) => sweep.to_json(),
        (false, true) => format!("{sweep}\n\n{}", plain(&files)),
        (false, false) => sweep.to_string(),
    };
    if finished < sweep.size() {
        tracing::warn!("the sweep ended early, with {finished} of its {} points finished", sweep.size());
    }
    swept.and(output::print(&text)).and(saved).map(|()| Exit::Success)
}

/// Shows the progress, and keeps the rows on disk as they come, in case the process is killed.
fn solve_points(sweep: &mut Sweep, settings: &Settings, control: &Control, table: &Path) -> Result<(), Error> {
    let mut saved = 0;
    let swept = sweep.run_watched(settings, control, |sweep| {
        let finished = sweep.points().len();
        progress::show_count(finished, sweep.size());
        if finished > saved && !is_stream(table) {
            save(table, &sweep.to_csv())?;
            saved = finished;
            tracing::info!("{finished} of {} points are finished", sweep.size());
        }
        Ok(())
    });
    progress::clear();
    swept
}

fn nothing_finished() -> Error {
    Error::Stopped("the sweep was stopped before any point was finished".into())
}
