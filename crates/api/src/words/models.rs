//! The results of k-adapt, in words.

use std::collections::HashMap;

use planb_core::internal::tolerance::ABSOLUTE_GAP;
use planb_core::{Plan, Status};
use planb_instances::KAdapt;
use planb_report::{Block, number, percentage};

use super::{Shown, list, model_plan_block, verb, verb_of_gain};
use crate::result::KAdaptDetails;

pub(super) fn k_adapt(instance: &KAdapt, shown: &Shown<'_>) -> Vec<Block> {
    let details = shown.result.k_adapt();
    if shown.result.status == Status::Infeasible {
        return no_cover(instance, details);
    }
    let uses = details.and_then(|details| uses_by_plan(instance, details, shown.plans.len()));
    let mut blocks = Vec::from_iter(first_stage_block("Decide now, for every plan", instance, &shown.plans));
    for (position, plan) in shown.plans.iter().enumerate() {
        let fixed = if instance.fixed_plans().contains(plan) { " (fixed)" } else { "" };
        blocks.push(second_stage_block(format!("Plan {}{fixed}", position + 1), instance, plan));
        blocks.extend(uses.as_ref().map(|uses| uses[position].block()));
    }
    blocks
        .extend(details.zip(shown.result.objective).map(|(details, objective)| averages(instance, details, objective)));
    blocks
}

/// What the plans have in common, if the instance has a first stage.
pub(crate) fn first_stage_block(caption: &str, instance: &KAdapt, plans: &[Plan]) -> Option<Block> {
    let plan = plans.first().filter(|_| !instance.first_stage().is_empty())?;
    let decided = Plan::from_entries(instance.first_stage().iter().map(|&variable| (variable, plan.value(variable))));
    Some(model_plan_block(caption, instance.model(), &decided))
}

/// A plan without its first stage.
pub(crate) fn second_stage_block(caption: String, instance: &KAdapt, plan: &Plan) -> Block {
    let is_later = |&(variable, _): &(usize, f64)| instance.first_stage().binary_search(&variable).is_err();
    model_plan_block(caption, instance.model(), &Plan::from_entries(plan.entries().iter().copied().filter(is_later)))
}

/// The scenarios in which to carry out one plan.
#[derive(Clone, Default)]
struct Uses {
    probability: f64,
    scenarios: Vec<String>,
}

impl Uses {
    fn block(&self) -> Block {
        match self.scenarios.is_empty() {
            true => Block::Text("No scenario calls for it.".into()),
            false => {
                list(format!("Use it with probability {}, in", percentage(self.probability)), self.scenarios.clone())
            }
        }
    }
}

/// `None` unless the details say of every scenario which plan serves it, and at what cost.
fn uses_by_plan(instance: &KAdapt, details: &KAdaptDetails, plans: usize) -> Option<Vec<Uses>> {
    let served_by: HashMap<&str, f64> = details.served_by.as_ref()?.iter().collect();
    let values: HashMap<&str, f64> = details.scenario_values.as_ref()?.iter().collect();
    let mut uses = vec![Uses::default(); plans];
    for scenario in 0..instance.scenarios().len() {
        let name = instance.scenario_name(scenario);
        let own = uses.get_mut(*served_by.get(name.as_str())? as usize)?;
        own.probability += instance.probability(scenario);
        own.scenarios.push(format!("{name} ({} {})", verb(instance.sense()), number(*values.get(name.as_str())?)));
    }
    Some(uses)
}

/// The objective beside those with one plan and with a plan for every scenario.
fn averages(instance: &KAdapt, details: &KAdaptDetails, objective: f64) -> Block {
    let verb = verb(instance.sense());
    let mut lines = vec![format!("On average this {verb} {}.", number(objective))];
    if let Some(one_plan) = details.one_plan_objective.filter(|_| instance.plans() > 1) {
        let gain = Some(instance.sense().sign() * (one_plan - objective)).filter(|&gain| gain > ABSOLUTE_GAP);
        let gain = gain.map(|gain| format!("; having a choice {} {}", verb_of_gain(instance.sense()), number(gain)));
        lines.push(format!("The best single plan {verb} {}{}.", number(one_plan), gain.unwrap_or_default()));
    }
    let flexible = match instance.first_stage().is_empty() {
        true => "Perfect foresight, with a plan for every scenario,",
        false => "Perfect foresight after the first stage, with one first stage and a plan for every scenario,",
    };
    let foresight = |value| format!("{flexible} {verb} {}.", number(value));
    lines.extend(details.perfect_foresight.map(foresight));
    Block::Text(lines.join("\n"))
}

/// Says that there is no solution, and whether more plans would help, as far as that is known.
fn no_cover(instance: &KAdapt, details: Option<&KAdaptDetails>) -> Vec<Block> {
    let mut blocks = vec![Block::Text(match (instance.plans(), instance.fixed_plans().len()) {
        (1, 0) => "No single plan covers all the scenarios.".into(),
        (plans, 0) => format!("No {plans} plans cover all the scenarios."),
        (1, _) => "The fixed plan does not cover all the scenarios.".into(),
        (plans, fixed) => format!("No {plans} plans, with {fixed} fixed, cover all the scenarios."),
    })];
    let Some(details) = details else { return blocks };
    let remedy = match details.first_stage_conflict {
        _ if instance.first_stage().is_empty() => "so enough plans would cover them",
        Some(false) => "and one first stage suits them all, so enough plans would cover them",
        Some(true) if instance.fixed_plans().is_empty() => {
            "but no first stage suits them all, so more plans would not help"
        }
        Some(true) => "but the fixed first stage does not suit them all, so more plans would not help",
        None => "but more plans help only if one first stage suits them all",
    };
    blocks.extend(details.infeasible_scenarios.clone().map(|names| match names.is_empty() {
        true => Block::Text(format!("Each scenario is feasible on its own, {remedy}.")),
        false => list("These are infeasible on their own, so more plans would not help", names),
    }));
    blocks
}
