//! `planb min-max-min`: its flags, and its results in fields and words.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;
use planb_core::{Control, Method as _, Outcome, Plan, Sense};
use planb_instances::{BaseKind, Instance, MinMaxMin, Network};
use planb_min_max_min::{Evaluation, Method, Settings};
use planb_uncertainty::ContinuousBudget;
use serde_json::json;

use super::{Details, plan_paragraph};
use crate::arguments::{BaseFlags, SolveFlags, amount};
use crate::failure::Failure;
use crate::result::{by_name, object};
use crate::summary::{list, number, percentage};

#[derive(Args)]
pub(crate) struct Source {
    #[command(flatten)]
    base: BaseFlags,
    /// How many whole deviations can occur together; they may be spread over more costs, and G may be a fraction
    #[arg(long, value_name = "G", value_parser = amount, allow_negative_numbers = true)]
    gamma: f64,
    /// The most plans to prepare
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    plans: NonZero<usize>,
}

impl Source {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.base.inputs()
    }

    pub(crate) fn build(self) -> Result<Instance, Failure> {
        if self.base.first_stage != 0.0 {
            let cause = "--first-stage must be 0%: in min-max-min only the plan that is carried out is paid for";
            return Err(Failure::Input(cause.into()));
        }
        let file = self.base.read()?;
        let mut rules = self.base.cost_rules();
        rules.is_single_stage = true;
        let costs = file.costs(&rules)?;
        let set = ContinuousBudget::new(costs.nominal, costs.deviation, self.gamma).map_err(Into::into);
        let instance = set.and_then(|set| MinMaxMin::new(file.base().clone(), set, self.plans.get()));
        self.base.named(instance.and_then(|instance| instance.with_sense(file.sense())))
    }
}

pub(super) fn solve(instance: &MinMaxMin, flags: &SolveFlags, control: &Control) -> Result<Outcome<Details>, Failure> {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (Method::named(&flags.method)?, flags.backend.clone().unwrap_or_default());
    let outcome = planb_min_max_min::solve(instance, &settings, control)?;
    let details = outcome.evaluation.as_ref().map(|worst| details(instance, &outcome.plans, worst));
    Ok(outcome.with_evaluation(details))
}

pub(super) fn describe(instance: &MinMaxMin, plans: &[Plan]) -> Option<Details> {
    planb_min_max_min::evaluate(instance, plans).ok().map(|worst| details(instance, plans, &worst))
}

fn details(instance: &MinMaxMin, plans: &[Plan], worst: &Evaluation) -> Details {
    let name = |variable: usize| instance.base().name(variable);
    let fields = object(json!({
        "worst_case": by_name(worst.changes.iter().map(|&(at, change)| (name(at), change))),
        "plan_values": worst.plan_values,
        "one_plan_objective": worst.one_plan,
        "saving": worst.saving(),
    }));
    let (verb, these_change, gains) = match instance.sense() {
        Sense::Min => ("costs", "costs rise", "saves"),
        Sense::Max => ("earns", "profits fall", "gains"),
    };
    let change = |&(at, change): &(usize, f64)| {
        let nominal = instance.uncertainty().nominal()[at];
        format!("{} {} -> {}", name(at), number(nominal), number(nominal + change))
    };
    let value = |(at, &value): (usize, &f64)| format!("plan {} {verb} {}", at + 1, number(value));
    let mut paragraphs: Vec<String> = (1..).zip(plans).map(|(at, plan)| paragraph(instance, at, plan)).collect();
    paragraphs.extend([
        format!("Carry out whichever plan turns out best. At worst that {verb} {}.", number(worst.value)),
        list(&format!("In that case these {these_change}"), worst.changes.iter().map(change)),
        list("Then", worst.plan_values.iter().enumerate().map(value)),
    ]);
    if let Some(one_plan) = worst.one_plan.filter(|_| instance.plans() > 1) {
        let share = worst.saving().map(|share| format!("; having a choice {gains} {}", percentage(share)));
        paragraphs.push(format!(
            "The best single plan {verb} {} at worst{}.",
            number(one_plan),
            share.unwrap_or_default()
        ));
    }
    Details { fields, paragraphs }
}

fn paragraph(instance: &MinMaxMin, position: usize, plan: &Plan) -> String {
    let heading = format!("Plan {position}");
    if let BaseKind::ShortestPath(network) = instance.base().kind()
        && let Some(stops) = stops(instance, network, plan)
    {
        return list(&heading, stops.into_iter());
    }
    plan_paragraph(&heading, plan, |variable| instance.base().name(variable))
}

/// A path's nodes in travel order. Of several arcs between two nodes, a later one is told by its number.
fn stops(instance: &MinMaxMin, network: &Network, plan: &Plan) -> Option<Vec<String>> {
    let step = |(arc, node): (usize, usize)| {
        let name = instance.base().name(arc);
        let repeat = name.rsplit_once(']').map_or("", |(_, repeat)| repeat);
        format!("->{repeat}  {}", network.label(node))
    };
    let route = network.route(plan.entries().iter().map(|&(arc, _)| arc))?;
    Some(std::iter::once(network.label(network.source())).chain(route.into_iter().map(step)).collect())
}
