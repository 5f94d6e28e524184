//! Results in words, for people.

mod adjustable;
pub(crate) mod items;
pub(crate) mod ledger;
pub(crate) mod models;
pub(crate) mod noise;
mod summary;
pub(crate) mod tables;
pub(crate) mod uses;

use planb_core::{Plan, Sense};
use planb_instances::{NamedModel, Problem};
use planb_report::{Block, figure};

use crate::infeasibility;
use crate::reading::amount;
use crate::result::{Resolver, Solved};
use crate::variation::Parameter;
pub(crate) use adjustable::when;
use ledger::Ledger;
use noise::without_noise;
pub(crate) use summary::{bounds_in_figures, title, verdict};
pub use summary::{progress_line, summary_html};

/// The plans of a result and how they fare, or why there are none. What the result does not say is left out.
pub(crate) fn plan_blocks(result: &Solved, problem: &Problem, medium: Medium) -> Vec<Block> {
    let resolver = Resolver::new(problem);
    let plans = resolver.plans(&result.plans).unwrap_or_default();
    let shown = Shown { result, resolver, plans, medium };
    let blocks = match (problem, Ledger::of(problem)) {
        (Problem::KDelete(instance), Some(ledger)) => items::k_delete(instance, &ledger, &shown),
        (Problem::MinMaxMin(instance), Some(ledger)) => items::min_max_min(instance, &ledger, &shown),
        (Problem::Recoverable(_), Some(ledger)) => items::recoverable(&ledger, &shown),
        (Problem::KAdapt(instance), _) => models::k_adapt(instance, &shown),
        (Problem::Adjustable(instance), _) => adjustable::blocks(instance.into(), false, &shown),
        (Problem::PolyhedralAdjustable(instance), _) => adjustable::blocks(instance.into(), true, &shown),
        _ => Vec::new(),
    };
    infeasibility::block(result).into_iter().chain(blocks).collect()
}

/// A result with its plans by position.
struct Shown<'a> {
    result: &'a Solved,
    resolver: Resolver<'a>,
    plans: Vec<Plan>,
    medium: Medium,
}

/// A terminal gets a model's variables as compact lists, and a page gets them as tables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Medium {
    Terminal,
    Page,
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

/// The objective, for the axis of a chart.
pub(crate) fn objective_words(problem: &Problem) -> String {
    format!("{} {}", amount(problem.sense()), measure(problem).to_lowercase())
}

/// What a parameter means, for the axis of a chart.
pub(crate) fn axis_words(parameter: Parameter, problem: &Problem) -> String {
    let worsen = if problem.sense() == Sense::Min { "costs may rise" } else { "profits may fall" };
    let meaning = match (parameter, problem) {
        (Parameter::Gamma, Problem::KDelete(_) | Problem::MinMaxMin(_)) => format!("how many {worsen}"),
        (Parameter::Gamma, _) => "how much may go wrong at once".into(),
        (Parameter::Budget, _) => format!("how far {worsen} in all"),
        (Parameter::BudgetPercent, _) => format!("how far {worsen}, in % of all deviations"),
        (Parameter::Deletions, _) => "how many items may be cancelled".into(),
        (Parameter::Plans, _) => "how many plans are prepared".into(),
        (Parameter::Alpha, _) => "the share of the items that may change".into(),
        (Parameter::Changes, _) => "how many items may change".into(),
    };
    format!("{meaning} ({})", parameter.name())
}

/// An item by name alone, and any other variable with its value.
pub(crate) fn entry(name: &str, value: f64) -> String {
    if value == 1.0 { name.into() } else { format!("{name} = {}", figure(value)) }
}

pub(crate) fn plan_entries(plan: &Plan, name: impl Fn(usize) -> String) -> Vec<String> {
    without_noise(plan).entries().iter().map(|&(variable, value)| entry(&name(variable), value)).collect()
}

pub(crate) fn model_plan_block(caption: impl Into<String>, model: &NamedModel, plan: &Plan) -> Block {
    list(caption, plan_entries(plan, |variable| model.variable_names()[variable].clone()))
}

pub(crate) fn list(caption: impl Into<String>, entries: impl IntoIterator<Item = String>) -> Block {
    Block::List(caption.into(), entries.into_iter().collect())
}
