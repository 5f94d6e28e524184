//! `planb check`: whether a saved result's plans do what it says.

use std::process::ExitCode;

use clap::Args;
use planb_core::{Control, Error, Plan, Status};
use planb_milp::Backend;
use planb_report::{number, plain};
use serde_json::json;

use crate::failure::Failure;
use crate::families::{self, Family};
use crate::flags::Resources;
use crate::output;
use crate::saved::{ResultFlags, Saved};
use crate::supervisor::Supervisor;

const NOT_CHECKED: &str =
    "Not checked: the bound, and so the claim that no plan is better. Only solving again can test that.";
/// Where evaluating takes a search, the gaps to which it is taken in turn until the matter is settled.
const GAPS: [f64; 3] = [1e-4, 1e-6, 0.0];

#[derive(Args)]
#[command(after_help = "Example:\n  planb check result.json\n\nIt exits with code 5 if it finds a fault.")]
pub(crate) struct Arguments {
    #[command(flatten)]
    saved: ResultFlags,
    /// Print the finding as JSON, and nothing else
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    resources: Resources,
}

enum Finding {
    NoPlan,
    /// The plans are feasible, and achieve this.
    Sound(f64),
    Fault(String),
}

pub(crate) fn run(Arguments { saved, json, resources }: Arguments) -> Result<ExitCode, Failure> {
    let (supervisor, backend) = (Supervisor::new(resources.control()), resources.backend());
    let finding = supervisor.run(move |control| match saved.read()? {
        Some(saved) => examine(&saved, &backend, control),
        None => Ok(Finding::NoPlan),
    })?;
    let finding = finding.ok_or_else(unfinished)?;
    let (verdict, value, text) = match &finding {
        Finding::NoPlan => ("no-plan", None, "The result has no plan, so there is nothing to check.".into()),
        Finding::Sound(value) => {
            let achieved =
                format!("The plans are feasible and achieve {}, which bears out the objective.", number(*value));
            ("sound", Some(value), format!("{achieved}\n{NOT_CHECKED}"))
        }
        Finding::Fault(fault) => ("fault", None, format!("The result is wrong: {}.", plain(fault))),
    };
    let fields = json!({"verdict": verdict, "objective": value, "message": text, "not_checked": ["bound"]});
    output::print(&if json { fields.to_string() } else { text })?;
    Ok(ExitCode::from(if matches!(finding, Finding::Fault(_)) { 5 } else { 0 }))
}

fn unfinished() -> Failure {
    Failure::Stopped("the check was stopped before it could confirm or refute the objective".into())
}

fn examine(saved: &Saved, backend: &Backend, control: &Control) -> Result<Finding, Failure> {
    let family = families::of(&saved.instance.problem)?;
    let (plans, objective) = match claims(saved, family) {
        Ok(Some(claims)) => claims,
        Ok(None) => return Ok(Finding::NoPlan),
        Err(fault) => return Ok(Finding::Fault(fault)),
    };
    let (sign, tolerance) = (saved.instance.problem.sense().sign(), 1e-6 + 1e-7 * objective.abs());
    let evident = family.evident_value(&plans, control).filter(|value| sign * (value - objective) <= tolerance);
    let (mut value, gaps) =
        (evident.unwrap_or(f64::NAN), if family.evaluates_by_search() { &GAPS[..] } else { &[0.0] });
    for gap in gaps.iter().filter(|_| evident.is_none()) {
        value = match family.evaluate(&plans, backend, &control.child().gap(*gap)) {
            Err(Error::Invalid(fault)) => return Ok(Finding::Fault(fault)),
            evaluated => evaluated?.ok_or_else(unfinished)?,
        };
        let shortfall = sign * (value - objective) - tolerance;
        if shortfall > 0.0 && family.evaluates_by_search() && control.stop_reason().is_some() {
            return Err(unfinished());
        }
        if shortfall <= 0.0 || shortfall > 2.0 * gap * value.abs() {
            break;
        }
    }
    let is_understated = sign * (objective - value) > tolerance && !family.evaluates_by_search();
    let achieve = format!("the plans achieve {}", number(value));
    Ok(match saved.result.bound {
        _ if sign * (value - objective) > tolerance || is_understated => {
            Finding::Fault(format!("its objective is {}, but {achieve}", number(objective)))
        }
        Some(bound) if sign * (bound - value) > tolerance + 1e-6 * value.abs() => {
            Finding::Fault(format!("it says that no plan does better than {}, but {achieve}", number(bound)))
        }
        _ => Finding::Sound(value),
    })
}

/// The plans and the objective, if there are any, or what is wrong with the result on the face of it.
fn claims(saved: &Saved, family: &dyn Family) -> Result<Option<(Vec<Plan>, f64)>, String> {
    let (result, problem) = (&saved.result, &saved.instance.problem);
    for (field, said, real) in
        [("family", &result.family, problem.family()), ("sense", &result.sense, problem.sense().name())]
    {
        if let Some(said) = said.as_deref().filter(|&said| said != real) {
            return Err(format!("its {field} is {said}, but the instance's is {real}"));
        }
    }
    let plans = saved.plans().map_err(|fault| fault.to_string())?;
    match (matches!(saved.status, Status::Optimal | Status::Feasible), result.objective, plans.len()) {
        (false, None, 0) => Ok(None),
        (false, ..) => Err(format!("its status is {}, but it has a plan or an objective", result.status)),
        (true, None, _) | (true, _, 0) => {
            Err(format!("its status is {}, but it lacks a plan or an objective", result.status))
        }
        _ if !family.fixed_plans().iter().all(|fixed| plans.contains(fixed)) => Err("a fixed plan is missing".into()),
        (true, Some(_), _) if saved.status == Status::Optimal && result.bound.is_none() => {
            Err("its status is optimal, but it has no bound".into())
        }
        (true, Some(objective), _) => Ok(Some((plans, objective))),
    }
}
