//! The table of scenarios.
//!
//! A cell replaces the model's value, while a [`Scenario`](crate::Scenario) can only add to the model. So whatever any scenario
//! changes leaves the common model, and every scenario gets its own version of it.

mod columns;
mod day;
mod departure;
mod draft;
mod observed;
mod original;

use std::collections::{BTreeSet, HashMap, HashSet};

use planb_core::{Variable, VariableKind};

use super::headings::{given_twice, is_note, is_total};
use super::{Cell, Sheet, Table, TableOptions, keyword};
use crate::names::{check_names, quoted};
use crate::read::warnings::{warn, warn_of};
use crate::{Error, Input, KAdapt, NamedModel, limits};
use columns::Column;
pub(in crate::read) use columns::Headings;
pub use day::Day;
use draft::Draft;

impl KAdapt {
    /// An instance from a model and a table with one scenario in each row.
    ///
    /// The columns are `scenario`, `probability`, `VARIABLE` (its cost), `ROW:VARIABLE`, `ROW:rhs`, `VARIABLE:lower`
    /// and `VARIABLE:upper`, all optional. A cell replaces the model's value, and an empty one keeps it.
    pub fn from_table(
        model: &NamedModel,
        table: impl Into<Input>,
        options: &TableOptions,
        plans: usize,
    ) -> Result<Self, Error> {
        let input = &table.into();
        read(model, input, options).map_err(|error| error.in_file(input.name()))?.with_plans(plans)
    }
}

/// The table, and what each of its columns stands for. No two may stand for the same.
fn read_table(
    named: &NamedModel,
    input: &Input,
    options: &TableOptions,
) -> Result<(Table, HashMap<usize, Column>), Error> {
    let (headings, mut seen) = (Headings::new(named), HashSet::new());
    let column = |cell: &Cell| match headings.meaning(&cell.text)? {
        column if seen.insert(column) => Ok((cell.column, column)),
        _ => Err(given_twice(&cell.text)),
    };
    let is_heading = |heading: &str| !headings.readings(heading).is_empty();
    let holds_table = |sheet: &Sheet| sheet.has_header(|header| header.iter().any(|cell| is_heading(&cell.text)));
    let sheet = &Sheet::read(input, options, holds_table)?;
    let is_numeric = |heading: &str| is_heading(heading) && keyword(heading) != "scenario";
    let is_used = |cell: &&Cell| is_heading(&cell.text) || !is_note(&cell.text);
    let meanings = |cells: &[Cell]| cells.iter().filter(is_used).map(column).collect();
    let (table, columns) = Table::new(sheet, options, is_heading, is_numeric, meanings)?;
    let notes: Vec<&str> = table.header.cells.iter().filter(|cell| !is_used(cell)).map(|cell| &*cell.text).collect();
    warn_of(sheet.path(), "columns ignored", &notes);
    table.require_rows().map(|()| (table, columns))
}

fn read(named: &NamedModel, input: &Input, options: &TableOptions) -> Result<KAdapt, Error> {
    let (table, columns) = read_table(named, input, options)?;
    check_size(named, &table, &columns)?;
    let probabilities = columns.iter().find(|(_, column)| **column == Column::Probability).map(|(&at, _)| at);
    let probabilities = probabilities.filter(|&at| table.rows.iter().any(|row| row.get(at).is_some()));
    let mut drafts = Vec::new();
    for row in &table.rows {
        if let Some(at) = probabilities.filter(|&at| row.get(at).is_none()) {
            return Err(table.fault(row, at, "is empty; give every scenario a probability, or none"));
        }
        drafts.push(Draft::read(named, &table, row, |at| columns.get(&at).copied())?);
    }
    if let Some(name) = drafts.last().and_then(|draft| draft.scenario.name.as_deref()).filter(|name| is_total(name)) {
        warn(
            input.name(),
            format_args!("the last row, {}, is read as a scenario; delete it if it holds sums", quoted(name)),
        );
    }
    let names = drafts.iter().enumerate().map(|(at, draft)| draft.scenario.name_at(at));
    check_names("scenario", names).map_err(|(at, cause)| Error::at_line(table.rows[at].line, cause))?;

    // A draft that changes nothing ends up with what restores the model.
    drafts.push(Draft::default());
    let mut common = named.clone();
    let widened = move_bounds(&mut common, &mut drafts);
    let widened: Vec<&str> = widened.into_iter().map(|at| &*named.variable_names()[at]).collect();
    warn_of(input.name(), "taken as general integer, since a scenario allows values beyond 0 and 1", &widened);
    let common = move_rows(&common, &mut drafts)?;
    let nominal = drafts.pop().unwrap_or_default().scenario;
    KAdapt::new(common, drafts.into_iter().map(|draft| draft.scenario).collect(), 1)?.with_nominal(nominal)
}

/// A small table can change long rows of the model, which every scenario then holds whole.
fn check_size(named: &NamedModel, table: &Table, columns: &HashMap<usize, Column>) -> Result<(), Error> {
    if let Some(row) = table.rows.get(limits::SCENARIOS) {
        return Err(Error::at_line(
            row.line,
            format!("there are more scenarios than the limit of {}", limits::SCENARIOS),
        ));
    }
    let filled: HashSet<usize> = table.rows.iter().flat_map(|row| &row.cells).map(|cell| cell.column).collect();
    let (mut rows, mut numbers) = (HashSet::new(), 0);
    for column in filled.iter().filter_map(|at| columns.get(at)) {
        let mut size_once = |row: usize| if rows.insert(row) { named.model().rows[row].terms.len() + 2 } else { 0 };
        numbers += match *column {
            Column::Name | Column::Probability | Column::Cost(_) => 0,
            Column::Lower(_) | Column::Upper(_) => 1,
            Column::Coefficient { row, .. } => size_once(row) + 1,
            Column::Rhs(row) => size_once(row),
        };
    }
    let what = "scenarios times the numbers in the rows and bounds that they change";
    limits::check_product(what, table.rows.len(), numbers, limits::COPIED_NUMBERS)
        .map_err(|cause| Error::at_line(table.header.line, cause))
}

/// Leaves the loosest version of each bound in the model, so that a variable stays bounded if it is so everywhere.
/// Returns the binary variables that this makes general integers.
fn move_bounds(common: &mut NamedModel, drafts: &mut [Draft]) -> Vec<usize> {
    let mut widened = Vec::new();
    let changed = drafts.iter().flat_map(|draft| draft.lower.keys().chain(draft.upper.keys()));
    for at in changed.copied().collect::<BTreeSet<_>>() {
        let variable = &mut common.model_mut().variables[at];
        let own = *variable;
        let lower = |draft: &Draft| draft.lower.get(&at).copied().unwrap_or(own.lower);
        let upper = |draft: &Draft| draft.upper.get(&at).copied().unwrap_or(own.upper);
        variable.lower = drafts.iter().map(lower).fold(own.lower, f64::min);
        variable.upper = drafts.iter().map(upper).fold(own.upper, f64::max);
        if outgrows_binary(variable) {
            widened.push(at);
            variable.kind = VariableKind::Integer;
        }
        for draft in drafts.iter_mut() {
            let (lower, upper) = (lower(draft), upper(draft));
            draft.scenario.lower.extend((lower > variable.lower).then_some((at, lower)));
            draft.scenario.upper.extend((upper < variable.upper).then_some((at, upper)));
        }
    }
    widened
}

pub(in crate::read) fn outgrows_binary(variable: &Variable) -> bool {
    variable.kind == VariableKind::Binary && (variable.lower <= -1.0 || variable.upper >= 2.0)
}

/// The model without the rows that any scenario changes.
fn move_rows(named: &NamedModel, drafts: &mut [Draft]) -> Result<NamedModel, Error> {
    let (mut model, mut row_names) = (named.model().clone(), Vec::new());
    let versions = drafts.iter().flat_map(|draft| &draft.rows);
    let changed: HashSet<usize> = versions.filter(|&(&at, own)| *own != model.rows[at]).map(|(&at, _)| at).collect();
    for (at, (row, name)) in std::mem::take(&mut model.rows).into_iter().zip(named.row_names()).enumerate() {
        if changed.contains(&at) {
            for draft in drafts.iter_mut() {
                draft.scenario.rows.push(draft.rows.remove(&at).unwrap_or_else(|| row.clone()));
                draft.scenario.row_names.push(name.clone());
            }
        } else {
            model.rows.push(row);
            row_names.push(name.clone());
        }
    }
    NamedModel::new(model, named.variable_names().to_vec(), row_names)
}
