//! `planb k-adapt`: its flags, and its results in fields and words.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use planb_core::{Control, Method as _, Outcome, Plan, Sense, Status};
use planb_instances::{Format, Instance, KAdapt, NamedModel};
use planb_k_adapt::{Evaluation, Method, Settings};
use serde_json::{Value, json};

use super::{Details, plan_paragraph};
use crate::arguments::{SolveFlags, TableFlags, named_after};
use crate::failure::Failure;
use crate::result::{by_name, object};
use crate::summary::{list, number, percentage};

#[derive(Args)]
pub(crate) struct Source {
    /// An MPS or LP model
    #[arg(value_name = "MODEL")]
    model: PathBuf,
    /// The layout, if it should not be recognised from the content: mps or lp
    #[arg(long)]
    format: Option<Format>,
    /// One scenario a row. Columns: scenario, probability, VARIABLE (its cost), ROW:VARIABLE, ROW:rhs,
    /// VARIABLE:lower, VARIABLE:upper
    #[arg(long, value_name = "FILE.csv")]
    scenarios: PathBuf,
    /// The most plans to prepare, fixed ones included
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    plans: NonZero<usize>,
    /// Plans to keep: a list of objects with values by name, or an earlier result
    #[arg(long, value_name = "FILE.json")]
    fixed_plans: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlags,
}

impl Source {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        [&self.model, &self.scenarios].into_iter().chain(&self.fixed_plans).cloned().collect()
    }

    pub(crate) fn build(self) -> Result<Instance, Failure> {
        let model = NamedModel::read(&self.model, self.format)?;
        let mut instance = KAdapt::from_table(&model, &self.scenarios, &self.table.options(), self.plans.get())?;
        if let Some(path) = &self.fixed_plans {
            instance = instance.with_fixed_plans_from(path)?;
        }
        Ok(named_after(&self.model, instance.into()))
    }
}

pub(super) fn solve(instance: &KAdapt, flags: &SolveFlags, control: &Control) -> Result<Outcome<Details>, Failure> {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (Method::named(&flags.method)?, flags.backend.clone().unwrap_or_default());
    settings.seed = flags.seed;
    let outcome = planb_k_adapt::solve(instance, &settings, control)?;
    let details = if outcome.status == Status::Infeasible {
        // The proof stands even if the search for its cause fails.
        let alone = planb_k_adapt::infeasible_scenarios(instance, &settings, control)
            .inspect_err(|cause| tracing::warn!("the scenarios could not be checked one by one: {cause}"));
        let is_complete = control.stop_reason().is_none();
        Some(no_cover(instance, alone.ok().filter(|alone| is_complete || !alone.is_empty())))
    } else {
        outcome.evaluation.as_ref().map(|evaluation| details(instance, &outcome.plans, evaluation))
    };
    Ok(outcome.with_evaluation(details))
}

pub(super) fn describe(instance: &KAdapt, plans: &[Plan]) -> Option<Details> {
    planb_k_adapt::evaluate(instance, plans).ok().map(|evaluation| details(instance, plans, &evaluation))
}

fn details(instance: &KAdapt, plans: &[Plan], evaluation: &Evaluation) -> Details {
    let names = || (0..instance.scenarios().len()).map(|scenario| instance.scenario_name(scenario));
    let fields = object(json!({
        "served_by": names().zip(evaluation.served_by.iter().copied()).collect::<Value>(),
        "scenario_values": by_name(names().zip(evaluation.scenario_values.iter().copied())),
        "one_plan_objective": evaluation.one_plan,
        "perfect_foresight": evaluation.perfect_foresight,
        "infeasible_scenarios": [],
    }));
    let (verb, gains) = if instance.sense() == Sense::Min { ("costs", "saves") } else { ("earns", "gains") };
    let mut paragraphs: Vec<String> =
        plans.iter().enumerate().map(|(at, plan)| paragraph(instance, at, plan, evaluation, verb)).collect();
    let mut lines = vec![format!("On average this {verb} {}.", number(evaluation.value))];
    if let Some(one_plan) = evaluation.one_plan.filter(|_| instance.plans() > 1) {
        let gain = instance.sense().sign() * (one_plan - evaluation.value);
        let gain = if gain > 1e-6 { format!("; having a choice {gains} {}", number(gain)) } else { String::new() };
        lines.push(format!("The best single plan {verb} {}{gain}.", number(one_plan)));
    }
    let foresight = |value| format!("Perfect foresight, with a plan for every scenario, {verb} {}.", number(value));
    lines.extend(evaluation.perfect_foresight.map(foresight));
    paragraphs.push(lines.join("\n"));
    Details { fields, paragraphs }
}

/// A plan, and the scenarios in which to carry it out.
fn paragraph(instance: &KAdapt, position: usize, plan: &Plan, evaluation: &Evaluation, verb: &str) -> String {
    let fixed = if instance.fixed_plans().contains(plan) { " (fixed)" } else { "" };
    let name = |variable: usize| instance.model().variable_names()[variable].clone();
    let content = plan_paragraph(&format!("Plan {}{fixed}", position + 1), plan, name);
    let served: Vec<usize> = (0..evaluation.served_by.len()).filter(|&j| evaluation.served_by[j] == position).collect();
    if served.is_empty() {
        return format!("{content}\nNo scenario calls for it.");
    }
    let chance = percentage(served.iter().map(|&j| instance.probability(j)).sum());
    let entry =
        |&j: &usize| format!("{} ({verb} {})", instance.scenario_name(j), number(evaluation.scenario_values[j]));
    format!("{content}\n{}", list(&format!("Use it with probability {chance}, in"), served.iter().map(entry)))
}

/// `alone` holds the scenarios that are infeasible on their own, if that is known.
fn no_cover(instance: &KAdapt, alone: Option<Vec<usize>>) -> Details {
    let names: Option<Vec<String>> = alone.map(|alone| alone.iter().map(|&j| instance.scenario_name(j)).collect());
    let fields = object(json!({
        "served_by": null,
        "scenario_values": null,
        "one_plan_objective": null,
        "perfect_foresight": null,
        "infeasible_scenarios": names,
    }));
    let mut paragraphs = vec![match (instance.plans(), instance.fixed_plans().len()) {
        (1, 0) => "No single plan covers all the scenarios.".into(),
        (plans, 0) => format!("No {plans} plans cover all the scenarios."),
        (1, _) => "The fixed plan does not cover all the scenarios.".into(),
        (plans, fixed) => format!("No {plans} plans, with {fixed} fixed, cover all the scenarios."),
    }];
    paragraphs.extend(names.map(|names| match names.is_empty() {
        true => "Each scenario is feasible on its own, so enough plans would cover them.".into(),
        false => list("These are infeasible on their own, so more plans would not help", names.into_iter()),
    }));
    Details { fields, paragraphs }
}
