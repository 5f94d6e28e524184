//! `planb decide`: what to do with a saved result's plans, now that the truth is known.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use planb_instances::Problem;
use planb_report::{Block, number, plain, to_text};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::families::{self, Advice, Observed};
use crate::flags::Resources;
use crate::output;
use crate::result::object;
use crate::saved::ResultFlags;
use crate::sources::TableFlags;
use crate::summary::verb;
use crate::supervisor::Supervisor;

#[derive(Args)]
#[command(after_help = "Example:\n  planb decide result.json --observed today.csv")]
pub(crate) struct Arguments {
    #[command(flatten)]
    saved: ResultFlags,
    /// What has happened. Columns: variable and cost; for adjustable, parameter and value; for k-adapt, those of
    /// --scenarios, with one row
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

pub(crate) fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let (supervisor, as_json) = (Supervisor::new(arguments.resources.control().gap(0.0)), arguments.json);
    let advised = supervisor.run(move |control| {
        let Arguments { saved: flags, observed, table, resources, .. } = arguments;
        let saved = flags.read()?.filter(|saved| !saved.result.plans.is_empty());
        let saved = saved.ok_or_else(|| flags.refusal("plans: the result has none, so there is nothing to decide"))?;
        let plans = saved.plans().map_err(|error| error.in_file(&flags.path))?;
        let observed = Observed { path: &observed, options: table.options(), backend: resources.backend(), control };
        let advice = families::of(&saved.instance.problem)?.decide(&plans, &observed)?;
        Ok((saved.instance.problem, advice))
    })?;
    let is_stopped = supervisor.control.stop_reason().is_some();
    let (problem, advice) = advised
        .filter(|(_, advice)| advice.decision.is_some() || !is_stopped)
        .ok_or_else(|| Failure::Stopped("the search was stopped before it had a decision".into()))?;
    if is_stopped {
        tracing::warn!("the search was stopped, so there may be a better decision");
    }
    if let Some(surprise) = &advice.surprise {
        tracing::warn!("the observation lies outside the set that was planned for: {}", plain(surprise));
    }
    let code = if advice.decision.is_some() { 0 } else { 3 };
    output::print(&if as_json { fields(&problem, advice).to_string() } else { words(&problem, advice) })?;
    Ok(ExitCode::from(code))
}

fn fields(problem: &Problem, Advice { decision, surprise, details }: Advice) -> Value {
    let mut fields = object(json!({
        "plan": decision.as_ref().map(|decision| families::named_values(problem, &decision.plan)),
        "cost": decision.map(|decision| decision.value),
        "planned_for": surprise.is_none(),
    }));
    fields.extend(details.fields);
    fields.into()
}

fn words(problem: &Problem, Advice { decision, mut details, .. }: Advice) -> String {
    let total = |value| Block::Text(format!("In all, this {} {}.", verb(problem.sense()), number(value)));
    details.blocks.extend(decision.map(|decision| total(decision.value)));
    to_text(&details.blocks)
}
