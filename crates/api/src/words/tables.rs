//! Plans as tables for people.

use std::collections::BTreeSet;

use planb_core::{Plan, Sense};
use planb_instances::Problem;
use planb_report::{Block, Cell, Emphasis, Table, figures_apart};

use super::ledger::{Catalogue, Entry, Ledger};
use super::noise::{sum, values_without_noise, without_noise};
use crate::result::Values;

pub(crate) fn texts(labels: Vec<String>) -> impl Iterator<Item = Cell> {
    labels.into_iter().map(Cell::Text)
}

/// A table under a caption, or the word that there is nothing.
pub(crate) fn listing(caption: impl Into<String>, table: Table) -> Block {
    match table.rows().is_empty() {
        true => Block::List(caption.into(), Vec::new()),
        false => Block::Listing(caption.into(), table),
    }
}

/// A model's variables with their values.
pub(super) fn values(values: &Values) -> Table {
    let mut table = Table::new(["Variable", "Value"]);
    values_without_noise(values).for_each(|(name, value)| table.push([Cell::Text(name.into()), Cell::Number(value)]));
    table
}

/// Items by their labels alone.
pub(super) fn labels(catalogue: &Catalogue<'_>, entries: impl IntoIterator<Item = Entry>) -> Table {
    let mut table = Table::new(catalogue.headings().iter().copied());
    entries.into_iter().for_each(|entry| table.push(texts(entry.labels)));
    table
}

/// A plan's items with their costs. Those that are not in all of the `plans` are marked.
pub(super) fn costs(ledger: &Ledger<'_>, plan: &Plan, plans: &[Plan]) -> Table {
    let has_amounts = plan.entries().iter().any(|&(_, amount)| amount != 1.0);
    let committing = |item: usize| ledger.first_stage(item).unwrap_or(0.0) * plan.value(item);
    let usual = |item: usize| ledger.nominal[item] * plan.value(item);
    let has_first_stage = plan.support().any(|item| committing(item) != 0.0);
    let headings = ledger.catalogue.headings().iter().copied();
    let optional = has_amounts.then_some("Amount").into_iter().chain(has_first_stage.then_some("On committing"));
    let usual_heading = if ledger.sense == Sense::Min { "Usual cost" } else { "Usual profit" };
    let mut table = Table::new(headings.chain(optional).chain([usual_heading, "At worst"]));

    for Entry { variable: item, labels } in ledger.catalogue.entries(plan) {
        let optional =
            has_amounts.then(|| plan.value(item)).into_iter().chain(has_first_stage.then(|| committing(item)));
        let numbers = optional.chain([usual(item), ledger.at_worst(item) * plan.value(item)]);
        table.push_with(emphasis(item, plans), texts(labels).chain(numbers.map(Cell::Number)));
    }
    if table.rows().len() > 1 {
        // The last column has no total, since the budget does not let all items go wrong at once.
        let blank = || Cell::Text(String::new());
        let total = |cost: &dyn Fn(usize) -> f64| Cell::Number(sum(plan.support().map(cost)));
        let mut row = vec![Cell::Text("Total".into())];
        row.resize(ledger.catalogue.headings().len() + usize::from(has_amounts), blank());
        row.extend(has_first_stage.then(|| total(&committing)));
        row.extend([total(&usual), blank()]);
        table.push_with(Emphasis::Total, row);
    }
    table
}

/// Costs before and after their `changes`.
pub(super) fn changes(ledger: &Ledger<'_>, changes: &Plan, plans: &[Plan]) -> Table {
    let catalogue = &ledger.catalogue;
    let mut table = Table::new(catalogue.headings().iter().copied().chain(["Usually", "Then"]));
    let entries = in_order(catalogue, plans.iter().chain([changes]));
    for Entry { variable: item, labels } in entries.into_iter().filter(|entry| changes.value(entry.variable) != 0.0) {
        let (before, after) = (ledger.nominal[item], sum([ledger.nominal[item], changes.value(item)]));
        let [shown_before, shown_after] = figures_apart(before, after);
        table.push(texts(labels).chain([Cell::Figure(before, shown_before), Cell::Figure(after, shown_after)]));
    }
    table
}

/// Named plans in a column each, with the rows marked in which they differ.
pub(crate) fn side_by_side(problem: &Problem, named: &[(String, &Plan)]) -> Table {
    let plans: Vec<Plan> = named.iter().map(|(_, plan)| without_noise(plan)).collect();
    let variables: BTreeSet<usize> = plans.iter().flat_map(Plan::support).collect();
    let (headings, entries) = match Ledger::of(problem).map(|ledger| ledger.catalogue) {
        Some(catalogue) if catalogue.has_routes() => (catalogue.headings(), in_order(&catalogue, plans.iter())),
        Some(catalogue) => (catalogue.headings(), variables.iter().map(|&item| catalogue.entry(item)).collect()),
        None => {
            let entry = |&variable: &usize| Entry { variable, labels: vec![problem.variable_name(variable)] };
            (&["Variable"][..], variables.iter().map(entry).collect())
        }
    };
    let are_choices = plans.iter().flat_map(Plan::entries).all(|&(_, value)| value == 1.0);
    let cell = |value: f64| match are_choices {
        true if value == 0.0 => Cell::Empty,
        true => Cell::Text("yes".into()),
        false => Cell::Number(value),
    };
    let mut table = Table::new(headings.iter().copied().chain(named.iter().map(|(name, _)| name.as_str())));
    for Entry { variable, labels } in entries {
        let values = plans.iter().map(|plan| cell(plan.value(variable)));
        table.push_with(emphasis(variable, &plans), texts(labels).chain(values));
    }
    table
}

/// The items of all the plans, each once, plan by plan.
fn in_order<'a>(catalogue: &Catalogue<'_>, plans: impl Iterator<Item = &'a Plan>) -> Vec<Entry> {
    let mut seen = BTreeSet::new();
    plans.flat_map(|plan| catalogue.entries(plan)).filter(|entry| seen.insert(entry.variable)).collect()
}

/// A variable is marked if its values in the plans differ by more than noise.
fn emphasis(variable: usize, plans: &[Plan]) -> Emphasis {
    let differ = |pair: &[Plan]| sum([pair[0].value(variable), -pair[1].value(variable)]) != 0.0;
    if plans.windows(2).any(differ) { Emphasis::Difference } else { Emphasis::None }
}
