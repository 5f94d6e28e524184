//! The table of scenarios.
//!
//! A cell replaces the model's value, while a [`Scenario`](crate::Scenario) can only add to the model. So whatever any scenario
//! changes leaves the common model, and every scenario gets its own version of it.

mod columns;
mod day;
mod departure;
mod draft;
mod header;
mod observed;
mod original;
mod probabilities;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use planb_core::{Variable, VariableKind};

use super::faults::read_headings;
use super::headings::{given_twice, is_for_people};
use super::totals::names_a_total;
use super::{Cell, Record, Sheet, Table, TableOptions, read_all};
use crate::adjustable::Number;
use crate::names::check_names;
use crate::read::input::Content;
use crate::read::warnings::warn_of;
use crate::{Error, Input, KAdapt, NamedModel, limits};
use columns::Column;
pub(in crate::read) use columns::Headings;
pub use day::Day;
use draft::Draft;
use header::Header;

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
///
/// A table that `is_observed` may have nothing but a name.
fn read_table(
    named: &NamedModel,
    input: &Input,
    options: &TableOptions,
    is_observed: bool,
) -> Result<(Table, HashMap<usize, Column>), Error> {
    let header = Header { headings: &Headings::new(named), options };
    let holds_table = |sheet: &Sheet| sheet.has_header(|cells| cells.iter().any(|cell| header.is_known(&cell.text)));
    let sheet = &Sheet::read(input, options, holds_table)?;
    let meanings = |cells: &[Cell]| {
        header.check_options(cells, sheet.path())?;
        let naming = header.naming_column(cells, is_observed).cloned();
        let is_naming = |cell: &Cell| naming.as_ref().is_some_and(|naming| naming.column == cell.column);
        let is_used = |cell: &&Cell| is_naming(cell) || header.is_known(&cell.text) || !is_for_people(&cell.text);
        let mut seen = HashSet::new();
        let columns = read_headings(cells.iter().filter(is_used), |cell| {
            let column =
                if is_naming(cell) { Column::Name } else { header.headings.meaning(header.spelled(&cell.text))? };
            if seen.insert(column) { Ok((cell.column, column)) } else { Err(given_twice(&cell.text)) }
        })?;
        Ok((columns.into_iter().collect::<HashMap<_, _>>(), naming))
    };
    let (table, (columns, naming)) =
        Table::new(sheet, options, |heading| header.is_known(heading), |heading| header.is_numeric(heading), meanings)?;
    naming.map(|heading| header.confirm_names(&table, &heading, sheet.path())).transpose()?;
    let ignored = table.header.cells.iter().filter(|cell| !columns.contains_key(&cell.column));
    warn_of(sheet.path(), "columns ignored", &ignored.map(|cell| &*cell.text).collect::<Vec<_>>());
    table.require_rows().map(|()| (table, columns))
}

/// `average` is also a usual name for the scenario between `low` and `high`, and for one that changes nothing. So a row
/// is suspected only below the others, or if it says `total`, and never if the probabilities need it.
fn leave_out_totals(table: &mut Table, columns: &HashMap<usize, Column>, path: &Path) {
    let position = |wanted: Column| columns.iter().find(|(_, column)| **column == wanted).map(|(&at, _)| at);
    if let Some(at) = position(Column::Probability) {
        let read = |row: &Record| probabilities::probability(row.get(at)?, &table.notation).ok();
        if table
            .rows
            .iter()
            .map(read)
            .collect::<Option<Vec<_>>>()
            .is_some_and(|all| probabilities::nearly_sum_to_one(&all))
        {
            return;
        }
    }
    let names = position(Column::Name);
    let name = |row: &Record| names.map(|at| row.get(at).map_or(String::new(), |cell| cell.text.clone()));
    let last = table.rows.iter().rposition(|row| !name(row).is_some_and(|name| names_a_total(&name)));
    let label = |(at, row): (usize, &Record)| {
        name(row).filter(|name| row.cells.len() > 1 && (Some(at) >= last || name.to_lowercase().contains("total")))
    };
    let labels: Vec<Option<String>> = table.rows.iter().enumerate().map(label).collect();
    let numeric: Vec<usize> = columns.keys().copied().filter(|&at| Some(at) != names).collect();
    table.leave_out_totals(&labels, &numeric, path);
}

fn read(named: &NamedModel, input: &Input, options: &TableOptions) -> Result<KAdapt, Error> {
    let (mut table, columns) = read_table(named, input, options, false)?;
    check_size(named, &table, &columns)?;
    leave_out_totals(&mut table, &columns, input.name());
    let probabilities = columns.iter().find(|(_, column)| **column == Column::Probability).map(|(&at, _)| at);
    let probabilities = probabilities.filter(|&at| table.rows.iter().any(|row| row.get(at).is_some()));
    let mut drafts = read_all(&table.rows, |row| match probabilities.filter(|&at| row.get(at).is_none()) {
        Some(at) => Err(table.fault(row, at, "is empty; give every scenario a probability, or none")),
        None => Draft::read(named, &table, row, |at| columns.get(&at).copied()),
    })?;
    if let Content::DataFrame(data) = &input.content
        && let Some(number_on) = data.numbers_by_line().filter(|_| !columns.values().any(|&own| own == Column::Name))
    {
        drafts.iter_mut().zip(&table.rows).for_each(|(draft, row)| draft.scenario.name = Some(number_on(row.line)));
    }
    warn_of_turned_signs(named, &table, &columns, input.name());
    probabilities::rescale(&mut drafts, input.name());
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

/// Modelling tools may move a row's terms to the other side, and its right-hand side then has the other sign.
fn warn_of_turned_signs(named: &NamedModel, table: &Table, columns: &HashMap<usize, Column>, path: &Path) {
    let is_turned = |heading: &&Cell| {
        let Some(&Column::Rhs(row)) = columns.get(&heading.column) else { return false };
        let own = Number::Rhs(row).value(named.model());
        let mut values =
            table.rows.iter().filter_map(|row| table.notation.number(row.get(heading.column)?).ok()).peekable();
        own < 0.0 && values.peek().is_some() && values.all(|value| value > 0.0)
    };
    let headings: Vec<&str> = table.header.cells.iter().filter(is_turned).map(|heading| &*heading.text).collect();
    warn_of(path, "positive in every scenario but negative in the model, whose row may be turned round", &headings);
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
