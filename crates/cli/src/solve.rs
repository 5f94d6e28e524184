//! `planb solve` and the families' commands: from the user's files to the printed result.

use std::path::PathBuf;

use clap::Args;
use planb_api::internal::{GRACE, check_all_writable, check_method, check_output_names, keep_result_with_plan, save};
use planb_api::{Error, Job, Solved, Source, Status};

use crate::exit::Exit;
use crate::flags::{KDeleteOptions, SolveFlags};
use crate::{output, progress};

#[derive(Args)]
pub(crate) struct Flags {
    #[command(flatten)]
    solving: SolveFlags,
    /// Print the result as JSON, and nothing else
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Save the result, with its instance
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Write the plans as a table, to a .csv or .xlsx file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    plan: Option<PathBuf>,
    /// Save the instance as built
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    save_instance: Option<PathBuf>,
}

pub(crate) fn run(source: impl Source + Send + 'static, flags: Flags, options: KDeleteOptions) -> Result<Exit, Error> {
    let control = flags.solving.start().on_progress(progress::log_plan);
    let settings = flags.solving.settings(options);
    check_all_writable(flags.save_instance.iter().chain(&flags.output).chain(&flags.plan), source.files())?;
    check_output_names(flags.output.as_deref(), flags.plan.as_deref())?;
    let method = settings.method.clone();
    let read = move || {
        let instance = source.build()?;
        source.reading(&instance).iter().for_each(|reading| progress::say(reading));
        progress::SENSE.get_or_init(|| instance.problem.sense());
        check_method(&instance.problem, &method)?;
        flags.save_instance.iter().try_for_each(|path| save(path, &instance.to_json()))?;
        Ok(instance)
    };
    let job = Job::start_reading(read, &settings, &control)?;
    let result = job.wait_or_abandon(GRACE, |bounds| progress::show(bounds, control.elapsed().as_secs_f64()));
    progress::clear();

    let mut result = result?;
    // No failure keeps another copy of the result from being written.
    let saved = flags.output.map_or(Ok(()), |path| save_result(&mut result, path));
    let saved = saved.and(flags.plan.map_or(Ok(()), |path| result.save_plans(path)));
    output::print(&if flags.json { result.to_json_without_instance() } else { result.to_string() }).and(saved)?;
    Ok(match result.status {
        Status::Optimal | Status::Feasible => Exit::Success,
        Status::Infeasible => Exit::Infeasible,
        _ => Exit::Stopped,
    })
}

/// If an earlier result has to be kept, the warning about that goes into this one.
fn save_result(result: &mut Solved, path: PathBuf) -> Result<(), Error> {
    if result.plans.is_empty() {
        result.warnings.extend(keep_result_with_plan(&path)?);
    }
    save(&path, &result.to_json())
}
