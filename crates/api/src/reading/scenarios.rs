//! The reading of k-adapt: its model, its first stage and what its scenarios replace.

use std::collections::{BTreeSet, HashMap};

use planb_core::{Plan, Row};
use planb_instances::{KAdapt, Scenario};

use super::phrases::{agreeing, counted, listed};
use super::{aim, amount, stages};

pub(super) fn lines(instance: &KAdapt) -> Vec<String> {
    let names = instance.model().variable_names();
    let own_rows = instance.nominal().map_or(0, |nominal| nominal.rows.len());
    let rows = counted(instance.model().model().rows.len() + own_rows, "row");
    let mut model = format!("{}, {rows}; {}.", counted(names.len(), "variable"), aim(instance.sense()));
    if !instance.first_stage().is_empty() {
        model += &format!(" {}", stages::decided_now(names, instance.first_stage()));
    }
    if let fixed @ 1.. = instance.fixed_plans().len() {
        model += &format!(" {} {} fixed.", counted(fixed, "plan"), agreeing(fixed, "is", "are"));
    }

    let count = instance.scenarios().len();
    let chances = match instance.scenarios()[0].probability {
        _ if count == 1 => "",
        Some(_) => " with probabilities",
        None => ", equally likely",
    };
    let changes = changes(instance);
    let changes = if changes.is_empty() { "they change nothing".into() } else { changes.join("; ") };
    vec![model, format!("{}{chances}: {changes}.", counted(count, "scenario"))]
}

/// A clause for each kind of number that the scenarios change.
pub(super) fn changes(instance: &KAdapt) -> Vec<String> {
    let names = instance.model().variable_names();
    let variables = |part: fn(&Scenario) -> &[(usize, f64)], suffix: &str| -> Vec<String> {
        let entries = instance.scenarios().iter().chain(instance.nominal()).flat_map(part);
        let variables: BTreeSet<usize> = entries.map(|entry| entry.0).collect();
        variables.into_iter().map(|variable| format!("{}{suffix}", names[variable])).collect()
    };
    let costs = variables(|scenario| &scenario.cost, "");
    let bounds = [variables(|scenario| &scenario.lower, ":lower"), variables(|scenario| &scenario.upper, ":upper")];
    let rows = RowChanges::of(instance);
    let sides = rows.sides.iter().map(|(_, row)| format!("{row}:rhs")).collect();
    let coefficients = rows.coefficients.iter().map(|&(_, row, variable)| format!("{row}:{}", names[variable]));
    let kinds = [
        (costs, amount(instance.sense())),
        (sides, "right-hand side"),
        (coefficients.collect(), "coefficient"),
        (bounds.concat(), "bound"),
    ];

    // Only an instance that was made from a table has the model's own values.
    let clause = |(headings, kind): (Vec<String>, &str)| match (headings.len(), instance.nominal()) {
        (0, _) => None,
        (1, Some(_)) => Some(format!("the column {} replaces a {kind}", listed(headings))),
        (_, Some(_)) => Some(format!("the columns {} replace {kind}s", listed(headings))),
        (count, None) => Some(format!("they set {} ({})", counted(count, kind), listed(headings))),
    };
    let added = (rows.most_added > 0).then(|| format!("each adds up to {}", counted(rows.most_added, "row")));
    kinds.into_iter().filter_map(clause).chain(added).collect()
}

/// How the scenarios' rows differ from the model's own, each of which is known by its position and name.
#[derive(Default)]
struct RowChanges<'a> {
    sides: BTreeSet<(usize, &'a str)>,
    /// Each with its variable.
    coefficients: BTreeSet<(usize, &'a str, usize)>,
    /// The most rows of one scenario that replace none of the model's.
    most_added: usize,
}

impl<'a> RowChanges<'a> {
    fn of(instance: &'a KAdapt) -> Self {
        let own = instance.nominal().into_iter().flat_map(named_rows).enumerate();
        let own: HashMap<&str, (usize, &Row)> = own.map(|(position, (name, row))| (name, (position, row))).collect();
        let mut changes = Self::default();
        for scenario in instance.scenarios() {
            let mut added = scenario.rows.len();
            for (name, row) in named_rows(scenario) {
                let Some(&(position, original)) = own.get(name) else { continue };
                added -= 1;
                changes.note(position, name, original, row);
            }
            changes.most_added = changes.most_added.max(added);
        }
        changes
    }

    fn note(&mut self, position: usize, name: &'a str, original: &Row, row: &Row) {
        if (row.lower, row.upper) != (original.lower, original.upper) {
            self.sides.insert((position, name));
        }
        if row.terms != original.terms {
            let [before, after] = [original, row].map(|row| Plan::from_entries(row.terms.iter().copied()));
            let changed = before.support().chain(after.support()).filter(|&at| before.value(at) != after.value(at));
            self.coefficients.extend(changed.map(|variable| (position, name, variable)));
        }
    }
}

fn named_rows(scenario: &Scenario) -> impl Iterator<Item = (&str, &Row)> {
    scenario.row_names.iter().zip(&scenario.rows).filter_map(|(name, row)| Some((name.as_deref()?, row)))
}
