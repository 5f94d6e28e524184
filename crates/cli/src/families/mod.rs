//! The way from an instance to its family's solver, and from that family's answer to fields and words.

pub(crate) mod adjustable;
pub(crate) mod k_adapt;
pub(crate) mod k_delete;
pub(crate) mod min_max_min;
pub(crate) mod recoverable;

use clap::Args;
use planb_core::{Control, Method, Outcome, Plan};
use planb_instances::Problem;
use serde_json::{Map, Value};

use crate::arguments::SolveFlags;
use crate::failure::Failure;
use crate::result::by_name;
use crate::summary::{list, number};

/// The options that only one family has. `solve` takes them all, and each family reads its own.
#[derive(Args, Clone, Default)]
pub(crate) struct FamilyOptions {
    #[command(flatten)]
    pub(crate) k_delete: k_delete::Options,
}

/// What one family adds to a result.
#[derive(Default)]
pub(crate) struct Details {
    pub(crate) fields: Map<String, Value>,
    pub(crate) paragraphs: Vec<String>,
}

pub(crate) struct MethodEntry {
    pub(crate) name: &'static str,
    pub(crate) description: &'static str,
    pub(crate) is_exact: bool,
}

pub(crate) fn methods() -> Vec<(&'static str, Vec<MethodEntry>)> {
    fn all<M: Method>() -> Vec<MethodEntry> {
        let entry = |m: &M| MethodEntry { name: m.name(), description: m.description(), is_exact: m.is_exact() };
        M::ALL.iter().map(entry).collect()
    }
    vec![
        ("k-delete", all::<planb_recoverable::k_delete::Method>()),
        ("min-max-min", all::<planb_min_max_min::Method>()),
        ("k-adapt", all::<planb_k_adapt::Method>()),
        ("adjustable", all::<planb_adjustable::Method>()),
        ("recoverable", all::<planb_recoverable::polyhedral::Method>()),
    ]
}

/// Fails if the problem's family has no method of this name.
pub(crate) fn check_method(problem: &Problem, name: &str) -> Result<(), Failure> {
    match problem {
        Problem::KDelete(_) => _ = planb_recoverable::k_delete::Method::named(name)?,
        Problem::MinMaxMin(_) => _ = planb_min_max_min::Method::named(name)?,
        Problem::KAdapt(_) => _ = planb_k_adapt::Method::named(name)?,
        Problem::Adjustable(_) => _ = planb_adjustable::Method::named(name)?,
        Problem::Recoverable(_) => _ = planb_recoverable::polyhedral::Method::named(name)?,
        _ => {}
    }
    Ok(())
}

pub(crate) fn solve(
    problem: &Problem,
    flags: &SolveFlags,
    options: &FamilyOptions,
    control: &Control,
) -> Result<Outcome<Details>, Failure> {
    match problem {
        Problem::KDelete(instance) => k_delete::solve(instance, flags, &options.k_delete, control),
        Problem::MinMaxMin(instance) => min_max_min::solve(instance, flags, control),
        Problem::KAdapt(instance) => k_adapt::solve(instance, flags, control),
        Problem::Adjustable(instance) => adjustable::solve(instance, flags, control),
        Problem::Recoverable(instance) => recoverable::solve(instance, flags, control),
        _ => Err(Failure::Internal(format!("this planb cannot solve the family {}", problem.family()))),
    }
}

/// The details of plans whose solve did not return, as far as they can be had at once.
pub(crate) fn describe(problem: &Problem, plans: &[Plan]) -> Option<Details> {
    match problem {
        Problem::KDelete(instance) => k_delete::describe(instance, plans.first()?),
        Problem::MinMaxMin(instance) => min_max_min::describe(instance, plans),
        Problem::KAdapt(instance) => k_adapt::describe(instance, plans),
        Problem::Adjustable(instance) => Some(adjustable::describe(instance, plans.first()?)),
        _ => None,
    }
}

/// A plan's non-zero variables by name.
pub(crate) fn named_values(problem: &Problem, plan: &Plan) -> Value {
    by_name(plan.entries().iter().map(|&(variable, value)| (problem.variable_name(variable), value)))
}

/// A plan as a paragraph: items by name alone, other variables with their values.
fn plan_paragraph(heading: &str, plan: &Plan, name: impl Fn(usize) -> String) -> String {
    let entry =
        |&(at, value): &(usize, f64)| if value == 1.0 { name(at) } else { format!("{} = {}", name(at), number(value)) };
    list(heading, plan.entries().iter().map(entry))
}
