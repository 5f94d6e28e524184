//! `planb recoverable`: its flags, and its results in fields and words.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueEnum};
use planb_core::{Control, Method as _, Outcome, Plan, Sense};
use planb_instances::{Instance, Neighbourhood, NeighbourhoodKind, Reach, Recoverable};
use planb_recoverable::polyhedral::{self, Method, Settings, WorstCase};
use planb_uncertainty::Polyhedron;
use serde_json::{Map, Value, json};

use super::{Details, plan_paragraph};
use crate::arguments::{BaseFlags, SolveFlags, amount};
use crate::failure::Failure;
use crate::result::{by_name, object};
use crate::summary::{list, number};

#[derive(Args)]
#[command(group = ArgGroup::new("reach").required(true))]
pub(crate) struct Source {
    #[command(flatten)]
    base: BaseFlags,
    /// The most that all costs rise together: an amount, or a percentage of the summed deviations
    #[arg(long, value_name = "B|P%", value_parser = budget, allow_hyphen_values = true)]
    budget: Budget,
    /// The changes allowed, as a share from 0 to 1 of the items committed to
    #[arg(long, value_name = "A", group = "reach", allow_negative_numbers = true)]
    alpha: Option<f64>,
    /// The changes allowed, as a number of items
    #[arg(long, value_name = "N", group = "reach", allow_negative_numbers = true)]
    changes: Option<usize>,
    /// What counts as a change
    #[arg(long, value_name = "KIND", default_value = "exclusion")]
    neighbourhood: Kind,
}

#[derive(Clone, Copy)]
enum Budget {
    Amount(f64),
    Percent(f64),
}

fn budget(text: &str) -> Result<Budget, String> {
    match text.trim().strip_suffix('%') {
        Some(percent) => amount(percent).map(Budget::Percent),
        None => amount(text).map(Budget::Amount),
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Dropping an item
    Exclusion,
    /// Adding an item
    Inclusion,
    /// Dropping or adding an item
    SymmetricDifference,
}

impl Source {
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        self.base.inputs()
    }

    pub(crate) fn build(self) -> Result<Instance, Failure> {
        let kind = match self.neighbourhood {
            Kind::Exclusion => NeighbourhoodKind::Exclusion,
            Kind::Inclusion => NeighbourhoodKind::Inclusion,
            Kind::SymmetricDifference => NeighbourhoodKind::SymmetricDifference,
        };
        let reach = self.alpha.map_or(Reach::Changes(self.changes.unwrap_or_default()), Reach::Share);
        let neighbourhood = Neighbourhood::new(kind, reach)?;
        let file = self.base.read()?;
        let costs = file.costs(&self.base.cost_rules())?;
        let budget = match self.budget {
            Budget::Amount(amount) => amount,
            Budget::Percent(percent) => costs.deviation.iter().sum::<f64>() * percent / 100.0,
        };
        let set = Polyhedron::new(costs.nominal, costs.deviation, budget).map_err(Into::into);
        let instance = set.and_then(|set| Recoverable::new(file.base().clone(), costs.first_stage, set, neighbourhood));
        self.base.named(instance.and_then(|instance| instance.with_sense(file.sense())))
    }
}

pub(super) fn solve(
    instance: &Recoverable,
    flags: &SolveFlags,
    control: &Control,
) -> Result<Outcome<Details>, Failure> {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (Method::named(&flags.method)?, flags.backend.clone().unwrap_or_default());
    let outcome = polyhedral::solve(instance, &settings, control)?;
    let details = outcome.plans.first().zip(outcome.evaluation.as_ref());
    let details = details
        .map(|(plan, worst)| Details { fields: fields(instance, worst), paragraphs: words(instance, plan, worst) });
    Ok(outcome.with_evaluation(details))
}

fn fields(instance: &Recoverable, worst: &WorstCase) -> Map<String, Value> {
    let named =
        |entries: &[(usize, f64)]| by_name(entries.iter().map(|&(at, value)| (instance.base().name(at), value)));
    let mut fields = object(json!({
        "worst_case": named(&worst.changes),
        "recovery": named(worst.recovery.entries()),
        "first_stage_value": worst.first_stage_value,
    }));
    if !worst.named_bounds.is_empty() {
        fields.insert("bounds".into(), worst.named_bounds.iter().copied().collect());
    }
    fields
}

fn words(instance: &Recoverable, plan: &Plan, worst: &WorstCase) -> Vec<String> {
    let name = |variable: usize| instance.base().name(variable);
    let (verb, these_change) = match instance.sense() {
        Sense::Min => ("costs", "costs rise"),
        Sense::Max => ("earns", "profits fall"),
    };
    let change = |&(at, change): &(usize, f64)| {
        let nominal = instance.uncertainty().nominal()[at];
        format!("{} {} -> {}", name(at), number(nominal), number(nominal + change))
    };
    let auxiliaries: HashSet<usize> = instance.base().auxiliaries().collect();
    let items_only_in = |one: &Plan, other: &Plan| {
        let left_out: HashSet<usize> = other.support().chain(auxiliaries.iter().copied()).collect();
        one.support().filter(|item| !left_out.contains(item)).map(name).collect::<Vec<_>>().into_iter()
    };
    let [total, now, later] = [worst.value, worst.first_stage_value, worst.value - worst.first_stage_value].map(number);
    let mut paragraphs = vec![
        plan_paragraph("Commit to", plan, name),
        format!("At worst this {verb} {total}: {now} on committing and {later} later."),
        list(&format!("In the worst case found, these {these_change}"), worst.changes.iter().map(change)),
        list("Then drop", items_only_in(plan, &worst.recovery)),
        list("And add", items_only_in(&worst.recovery, plan)),
    ];
    if !worst.named_bounds.is_empty() {
        let bound = |&(name, value): &(&str, f64)| format!("{name} = {}", number(value));
        paragraphs.push(list("Bounds", worst.named_bounds.iter().map(bound)));
    }
    paragraphs
}
