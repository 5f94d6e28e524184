//! Compares an observation with the planned scenarios, without a copy of the model for each of them.

use std::collections::BTreeMap;

use planb_core::{Model, Row, Variable};

use super::original::binds;
use crate::Scenario;
use crate::named_model::tidy_variable;

/// A row's sides and terms, as bits that can be sorted.
type RowKey = Vec<(usize, u64)>;

/// How a model differs from the one that all scenarios share. Equal departures mean equal numbers.
#[derive(PartialEq)]
pub(super) struct Departure {
    /// The cost and the bounds of each variable that differs, in order of position.
    variables: Vec<(usize, [f64; 3])>,
    /// The further rows.
    rows: Vec<RowKey>,
}

impl Departure {
    /// `None` if the model lacks one of the common rows, as no scenario does.
    pub(super) fn of_model(common: &Model, model: &Model) -> Option<Self> {
        let mut shared = sorted_keys(&common.rows).into_iter().peekable();
        let mut rows = sorted_keys(&model.rows);
        rows.retain(|row| shared.next_if_eq(row).is_none());
        let variables = differing(common, model.variables.iter().copied().enumerate());
        shared.next().is_none().then_some(Self { variables, rows })
    }

    pub(super) fn of_scenario(common: &Model, scenario: &Scenario) -> Self {
        let mut changed = BTreeMap::new();
        let mut change = |entries: &[(usize, f64)], set: fn(&mut Variable, f64)| {
            entries.iter().for_each(|&(at, value)| set(changed.entry(at).or_insert(common.variables[at]), value));
        };
        change(&scenario.cost, |variable, cost| variable.cost = cost);
        change(&scenario.lower, |variable, lower| variable.lower = variable.lower.max(lower));
        change(&scenario.upper, |variable, upper| variable.upper = variable.upper.min(upper));
        changed.values_mut().try_for_each(tidy_variable).expect("a scenario's numbers were checked");
        Self { variables: differing(common, changed), rows: sorted_keys(&scenario.rows) }
    }
}

fn differing(common: &Model, variables: impl IntoIterator<Item = (usize, Variable)>) -> Vec<(usize, [f64; 3])> {
    let numbers = |variable: Variable| [variable.cost, variable.lower, variable.upper];
    let all = variables.into_iter().map(|(at, variable)| (at, numbers(variable)));
    all.filter(|&(at, own)| own != numbers(common.variables[at])).collect()
}

/// The rows that restrict anything, in a form that depends neither on their order nor on terms of 0.
fn sorted_keys(rows: &[Row]) -> Vec<RowKey> {
    let key = |row: &Row| {
        let terms = row.terms.iter().copied().filter(|term| term.1 != 0.0);
        [(0, row.lower), (0, row.upper)].into_iter().chain(terms).map(|(at, x)| (at, (x + 0.0).to_bits())).collect()
    };
    let mut keys: Vec<RowKey> = rows.iter().filter(|row| binds(row)).map(key).collect();
    keys.sort_unstable();
    keys
}
