//! An adjustable problem from a deterministic model and a list of the numbers in it that may move.

mod assembly;
mod change;
mod events;
mod pattern;
mod selection;

use std::collections::BTreeSet;

use super::draft::decide_switches_with_their_variables;
use super::table::changes::read_changes;
use crate::names::quoted;
use crate::{Error, Input, NamedModel, Problem, TableOptions};
pub(super) use change::Change;
use events::Events;
use pattern::Pattern;
use selection::Selection;

/// The variables that the patterns of `--now` match, and those with the `exact_names`. Each must match one.
pub fn decided_now(model: &NamedModel, patterns: &[String], exact_names: &[String]) -> Result<BTreeSet<usize>, Error> {
    let names = model.variable_names();
    let mut variables = BTreeSet::new();
    if !exact_names.is_empty() {
        let index = model.variable_index();
        let find = |name: &String| index.find(name).map_err(|cause| Error::at("--now", cause));
        variables = exact_names.iter().map(find).collect::<Result<_, _>>()?;
    }
    for text in patterns {
        let pattern = Pattern::new(text);
        let matches: Vec<usize> = (0..names.len()).filter(|&at| pattern.matches(&names[at])).collect();
        if matches.is_empty() {
            return Err(Error::at("--now", pattern.no_match("variable", names.iter().map(String::as_str))));
        }
        variables.extend(matches);
    }
    Ok(variables)
}

/// For each variable of an adjustable problem, whether it is decided later. The others are [`decided_now`].
pub fn stages(model: &NamedModel, patterns: &[String], exact_names: &[String]) -> Result<Vec<bool>, Error> {
    let mut is_second_stage = vec![true; model.variable_names().len()];
    decided_now(model, patterns, exact_names)?.into_iter().for_each(|at| is_second_stage[at] = false);
    if patterns.is_empty() && exact_names.is_empty() {
        planb_core::internal::warn("nothing is decided now, so this only finds the worst case; see --now");
    }
    Ok(decide_switches_with_their_variables(model, &is_second_stage))
}

/// What the flags of `planb adjustable MODEL` say.
#[derive(Debug, Clone, Copy)]
pub struct Variation<'a> {
    /// Patterns for the variables of the first stage.
    pub now: &'a [String],
    /// Further ones, by names in which `*` is not special.
    pub now_by_name: &'a [String],
    /// Patterns for numbers, each with its change.
    pub vary: &'a [(String, String)],
    /// The same as a table, which may join numbers into events.
    pub uncertain: Option<&'a Input>,
    /// How to read that table.
    pub table: &'a TableOptions,
    /// The most that the shares outside the groups add up to.
    pub gamma: Option<f64>,
    /// Patterns for numbers and events, each with a budget of its own.
    pub groups: &'a [(String, f64)],
    /// Whether each share is 0 or 1.
    pub all_or_nothing: bool,
}

impl Variation<'_> {
    /// The problem over a polyhedron, or over a binary set if the shares are all or nothing.
    pub fn apply(&self, model: &NamedModel) -> Result<Problem, Error> {
        let is_second_stage = stages(model, self.now, self.now_by_name)?;
        let events = self.events(model)?;
        assembly::assemble(self, model, is_second_stage, &events.finish()?)
    }

    fn events<'a>(&self, model: &'a NamedModel) -> Result<Events<'a>, Error> {
        let selection = Selection::new(model);
        let mut events = Events::new(model);
        for (numbers, change) in self.vary {
            let fault = |cause| Error::at(format!("--vary {}", quoted(&format!("{numbers}={change}"))), cause);
            let change = Change::signed(change).map_err(fault)?;
            let numbers = selection.numbers(numbers.trim()).map_err(fault)?;
            if events.add(&numbers, change, None).map_err(fault)? == 0 {
                return Err(fault(events::NOTHING_MOVES.into()));
            }
        }
        if let Some(input) = self.uncertain {
            let mut add = |numbers: &str, change, event: Option<&str>| {
                events.add(&selection.numbers(numbers)?, change, event).map(drop)
            };
            read_changes(input, self.table, &mut add).map_err(|error| error.in_file(input.name()))?;
        }
        Ok(events)
    }
}
