//! Results in words, for people.

mod adjustable;
pub(crate) mod items;
pub(crate) mod models;
mod summary;

use planb_core::{Plan, Sense};
use planb_instances::{NamedModel, Problem};
use planb_report::{Block, number};

use crate::result::{Resolver, Solved};
pub(crate) use adjustable::when;
pub(crate) use summary::{title, verdict};

/// The plans of a result and how they fare, or why there are none. What the result does not say is left out.
pub(crate) fn plan_blocks(result: &Solved, problem: &Problem) -> Vec<Block> {
    let resolver = Resolver::new(problem);
    let plans = resolver.plans(&result.plans).unwrap_or_default();
    let shown = Shown { result, resolver, plans };
    match problem {
        Problem::KDelete(instance) => items::k_delete(instance, &shown),
        Problem::MinMaxMin(instance) => items::min_max_min(instance, &shown),
        Problem::Recoverable(instance) => items::recoverable(instance, &shown),
        Problem::KAdapt(instance) => models::k_adapt(instance, &shown),
        Problem::Adjustable(instance) => adjustable::blocks(instance.into(), false, &shown),
        Problem::PolyhedralAdjustable(instance) => adjustable::blocks(instance.into(), true, &shown),
        _ => Vec::new(),
    }
}

/// A result with its plans by position.
struct Shown<'a> {
    result: &'a Solved,
    resolver: Resolver<'a>,
    plans: Vec<Plan>,
}

/// What a plan does to the user's money.
pub(crate) fn verb(sense: Sense) -> &'static str {
    if sense == Sense::Min { "costs" } else { "earns" }
}

/// What doing better does to it.
fn verb_of_gain(sense: Sense) -> &'static str {
    if sense == Sense::Min { "saves" } else { "gains" }
}

/// Over what a family's objective is taken.
pub(crate) fn measure(problem: &Problem) -> &'static str {
    if matches!(problem, Problem::KAdapt(_)) { "On average" } else { "At worst" }
}

/// An item by name alone, and any other variable with its value.
pub(crate) fn entry(name: &str, value: f64) -> String {
    if value == 1.0 { name.into() } else { format!("{name} = {}", number(value)) }
}

pub(crate) fn plan_entries(plan: &Plan, name: impl Fn(usize) -> String) -> Vec<String> {
    plan.entries().iter().map(|&(variable, value)| entry(&name(variable), value)).collect()
}

pub(crate) fn model_plan_block(caption: impl Into<String>, model: &NamedModel, plan: &Plan) -> Block {
    list(caption, plan_entries(plan, |variable| model.variable_names()[variable].clone()))
}

pub(crate) fn list(caption: impl Into<String>, entries: impl IntoIterator<Item = String>) -> Block {
    Block::List(caption.into(), entries.into_iter().collect())
}
