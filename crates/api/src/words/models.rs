//! The results of k-adapt, in words.

use planb_core::internal::tolerance::ABSOLUTE_GAP;
use planb_core::{Plan, Status};
use planb_instances::KAdapt;
use planb_report::{Block, figure};

use super::noise::without_noise;
use super::tables::side_by_side;
use super::uses::{self, Served};
use super::{Medium, Shown, list, model_plan_block, verb, verb_of_gain};
use crate::result::KAdaptDetails;

pub(super) fn k_adapt(instance: &KAdapt, shown: &Shown<'_>) -> Vec<Block> {
    let details = shown.result.k_adapt();
    if shown.result.status == Status::Infeasible {
        return no_cover(instance, details);
    }
    let served = Served::all(instance, shown.result);
    let name = |position: usize| {
        let fixed = if instance.fixed_plans().contains(&shown.plans[position]) { " (fixed)" } else { "" };
        format!("Plan {}{fixed}", position + 1)
    };
    let mut blocks = Vec::from_iter(first_stage_block("Decide now, for every plan", instance, &shown.plans));
    if shown.medium == Medium::Page {
        let named: Vec<(String, &Plan)> = shown.plans.iter().enumerate().map(|(at, plan)| (name(at), plan)).collect();
        blocks.push(Block::Table(side_by_side(shown.resolver.problem, &named)));
        blocks.extend(
            served.as_ref().map(|served| Block::Table(uses::table(served, shown.plans.len(), instance.sense()))),
        );
    } else {
        for (position, plan) in shown.plans.iter().enumerate() {
            blocks.push(second_stage_block(name(position), instance, plan));
            blocks.extend(served.as_ref().map(|served| uses::block(served, position, instance.sense())));
        }
    }
    let worst = served.as_ref().and_then(|served| Served::worst(served.iter(), instance.sense()));
    let totals = details.zip(shown.result.objective);
    blocks.extend(totals.map(|(details, objective)| averages(instance, details, objective, worst)));
    blocks
}

/// What the plans have in common, if the instance has a first stage.
pub(crate) fn first_stage_block(caption: &str, instance: &KAdapt, plans: &[Plan]) -> Option<Block> {
    let plan = without_noise(plans.first().filter(|_| !instance.first_stage().is_empty())?);
    let decided = Plan::from_entries(instance.first_stage().iter().map(|&variable| (variable, plan.value(variable))));
    Some(model_plan_block(caption, instance.model(), &decided))
}

/// A plan without its first stage.
pub(crate) fn second_stage_block(caption: String, instance: &KAdapt, plan: &Plan) -> Block {
    let is_later = |&(variable, _): &(usize, f64)| instance.first_stage().binary_search(&variable).is_err();
    let plan = without_noise(plan);
    model_plan_block(caption, instance.model(), &Plan::from_entries(plan.entries().iter().copied().filter(is_later)))
}

/// The objective beside those with one plan and with a plan for every scenario.
fn averages(instance: &KAdapt, details: &KAdaptDetails, objective: f64, worst: Option<&Served>) -> Block {
    let verb = verb(instance.sense());
    let mut lines = vec![format!("On average this {verb} {}.", figure(objective))];
    lines.extend(
        worst.map(|worst| format!("In the worst scenario, {}, it {verb} {}.", worst.name, figure(worst.value))),
    );
    if let Some(one_plan) = details.one_plan_objective.filter(|_| instance.plans() > 1) {
        let gain = Some(instance.sense().sign() * (one_plan - objective)).filter(|&gain| gain > ABSOLUTE_GAP);
        let gain = gain.map(|gain| format!("; having a choice {} {}", verb_of_gain(instance.sense()), figure(gain)));
        lines.push(format!("The best single plan {verb} {}{}.", figure(one_plan), gain.unwrap_or_default()));
    }
    let flexible = match instance.first_stage().is_empty() {
        true => "Perfect foresight, with a plan for every scenario,",
        false => "Perfect foresight after the first stage, with one first stage and a plan for every scenario,",
    };
    let foresight = |value| format!("{flexible} {verb} {}.", figure(value));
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
