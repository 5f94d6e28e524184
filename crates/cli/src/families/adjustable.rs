//! `planb adjustable`: its flags, and its results in fields and words.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use planb_adjustable::{Finding, Method, Settings, WorstCase};
use planb_core::{Control, Method as _, Outcome, Plan, Sense};
use planb_instances::{Adjustable, Format, Instance};
use serde_json::{Value, json};

use super::{Details, plan_paragraph};
use crate::arguments::{SolveFlags, amount, named_after};
use crate::failure::Failure;
use crate::result::{by_name, object};
use crate::summary::{list, number};

/// A summary spells out no more defeating scenarios than this.
const MOST_SCENARIOS: usize = 20;

#[derive(Args)]
pub(crate) struct Source {
    /// A `disruption` or `multiple-knapsack` file; with --aux, an MPS or LP model of both stages
    #[arg(value_name = "FILE")]
    path: PathBuf,
    /// The layout, if it should not be recognised from the content: disruption, multiple-knapsack, mps or lp
    #[arg(long)]
    format: Option<Format>,
    /// The total loss in whole sites, or the number of items that turn heavy
    #[arg(long, value_name = "G", value_parser = amount, allow_negative_numbers = true)]
    #[arg(required_unless_present_any = ["aux", "par", "unc"], conflicts_with_all = ["aux", "par", "unc"])]
    gamma: Option<f64>,
    /// Sites lose capacity in steps of 1/R [default: 1]
    #[arg(long, value_name = "R", allow_negative_numbers = true, conflicts_with_all = ["aux", "par", "unc"])]
    levels: Option<NonZero<usize>>,
    /// idol's list of the second stage
    #[arg(long, value_name = "FILE", requires_all = ["par", "unc"])]
    aux: Option<PathBuf>,
    /// idol's list of what the parameters change
    #[arg(long, value_name = "FILE", requires_all = ["aux", "unc"])]
    par: Option<PathBuf>,
    /// The uncertainty set: an MPS or LP file whose columns are the 0-1 parameters
    #[arg(long, value_name = "FILE", requires_all = ["aux", "par"])]
    unc: Option<PathBuf>,
}

impl Source {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        std::iter::once(&self.path).chain(&self.aux).chain(&self.par).chain(&self.unc).cloned().collect()
    }

    pub(crate) fn build(self) -> Result<Instance, Failure> {
        let instance = match (self.gamma, &self.aux, &self.par, &self.unc) {
            (Some(gamma), ..) => Adjustable::read(&self.path, self.format, gamma, self.levels.map(NonZero::get))?,
            (_, Some(aux), Some(par), Some(unc)) => Adjustable::read_idol(&self.path, self.format, aux, par, unc)?,
            _ => return Err(Failure::Input("give --gamma, or all of --aux, --par and --unc".into())),
        };
        Ok(named_after(&self.path, instance.into()))
    }
}

pub(super) fn solve(instance: &Adjustable, flags: &SolveFlags, control: &Control) -> Result<Outcome<Details>, Failure> {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (Method::named(&flags.method)?, flags.backend.clone().unwrap_or_default());
    let outcome = planb_adjustable::solve(instance, &settings, control)?;
    let details = match (&outcome.evaluation, outcome.plans.first()) {
        (Some(Finding::WorstCase(worst)), Some(plan)) => Some(details(instance, plan, worst)),
        (Some(Finding::Defeated(scenarios)), _) => Some(defeat(instance, scenarios)),
        _ => None,
    };
    Ok(outcome.with_evaluation(details))
}

/// The plan alone, since finding its worst case takes a solve.
pub(super) fn describe(instance: &Adjustable, plan: &Plan) -> Details {
    let fields = object(json!({"recourse": null, "first_stage_value": null, "defeating_scenarios": null}));
    let name = |variable: usize| instance.model().variable_names()[variable].clone();
    Details { fields, paragraphs: vec![plan_paragraph("Decide now", plan, name)] }
}

fn details(instance: &Adjustable, plan: &Plan, worst: &WorstCase) -> Details {
    let name = |variable: usize| instance.model().variable_names()[variable].clone();
    let fields = object(json!({
        "worst_case": scenario_field(instance, &worst.scenario),
        "recourse": by_name(worst.recourse.entries().iter().map(|&(variable, value)| (name(variable), value))),
        "first_stage_value": worst.first_stage_value,
        "defeating_scenarios": null,
    }));
    let verb = if instance.sense() == Sense::Min { "costs" } else { "earns" };
    let (now, later) = (number(worst.first_stage_value), number(worst.value - worst.first_stage_value));
    let paragraphs = vec![
        plan_paragraph("Decide now", plan, name),
        format!("At worst this {verb} {}: {now} in the first stage and {later} in the second.", number(worst.value)),
        scenario_paragraph("What happens in the worst case", instance, &worst.scenario),
        plan_paragraph("The best answer to that", &worst.recourse, name),
    ];
    Details { fields, paragraphs }
}

fn defeat(instance: &Adjustable, scenarios: &[Vec<usize>]) -> Details {
    let named: Value = scenarios.iter().map(|scenario| scenario_field(instance, scenario)).collect();
    let fields = object(json!({"recourse": null, "first_stage_value": null, "defeating_scenarios": named}));
    let mut paragraphs = vec![match scenarios.len() {
        0 => "No first stage meets the constraints, whatever happens.".into(),
        1 => "Whatever is decided now, this scenario leaves no feasible answer.".into(),
        count => format!("Whatever is decided now, one of these {count} scenarios leaves no feasible answer."),
    }];
    for (at, scenario) in scenarios.iter().enumerate().take(MOST_SCENARIOS) {
        paragraphs.push(scenario_paragraph(&format!("What happens in scenario {}", at + 1), instance, scenario));
    }
    paragraphs.extend((scenarios.len() > MOST_SCENARIOS).then(|| "--json lists the others.".into()));
    Details { fields, paragraphs }
}

fn scenario_field(instance: &Adjustable, active: &[usize]) -> Value {
    by_name(active.iter().map(|&parameter| (instance.parameter_names()[parameter].clone(), 1.0)))
}

fn scenario_paragraph(heading: &str, instance: &Adjustable, active: &[usize]) -> String {
    list(heading, active.iter().map(|&parameter| instance.parameter_names()[parameter].clone()))
}
