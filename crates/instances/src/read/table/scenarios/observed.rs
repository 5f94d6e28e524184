//! The one scenario that came to pass.

use planb_core::{Model, VariableKind};

use super::super::TableOptions;
use super::columns::Column;
use super::departure::Departure;
use super::original::Original;
use super::{Draft, read_table};
use crate::names::{quoted, unknown};
use crate::read::warnings::warn;
use crate::{Error, Input, KAdapt, NamedModel};

impl KAdapt {
    /// The whole model as it holds in an observed scenario, and a planned scenario with the same numbers, if any.
    ///
    /// The table has the columns of [`from_table`](Self::from_table) and one row. A cell replaces the value in the
    /// user's own model, which [`nominal`](Self::nominal) restores, and a probability is ignored. A row with nothing
    /// but the name of a planned scenario means that scenario.
    ///
    /// Headings may also name rows that only the scenarios have. What the table does not say of such a row must be
    /// the same in all of them.
    pub fn read_observed(
        &self,
        input: impl Into<Input>,
        options: &TableOptions,
    ) -> Result<(Model, Option<usize>), Error> {
        let input = &input.into();
        read(self, input, options).map_err(|error| error.in_file(input.name()))
    }
}

fn read(problem: &KAdapt, input: &Input, options: &TableOptions) -> Result<(Model, Option<usize>), Error> {
    let original = Original::of(problem)?;
    let (table, columns) = read_table(&original.model, input, options, true)?;
    if let Some(second) = table.rows.get(1) {
        return Err(Error::at_line(second.line, "an observation is one scenario, but this is a second row"));
    }
    let row = &table.rows[0];
    let draft = Draft::read(&original.model, &table, row, |at| {
        columns.get(&at).copied().filter(|&c| c != Column::Probability)
    })?;
    let is_value = |column: &Column| !matches!(column, Column::Name | Column::Probability);
    let given: Vec<Column> =
        row.cells.iter().filter_map(|cell| columns.get(&cell.column).copied()).filter(is_value).collect();
    let names: Vec<String> = (0..problem.scenarios().len()).map(|at| problem.scenario_name(at)).collect();
    let named = names.iter().position(|name| Some(name) == draft.scenario.name.as_ref());
    if let Some(name) = draft.scenario.name.as_deref().filter(|_| given.is_empty()) {
        if let Some(at) = named {
            return Ok((tidied(problem, problem.model_with(&problem.scenarios()[at]))?, Some(at)));
        }
        let cause = unknown("scenario", name, names.iter().map(String::as_str));
        let has_hint = cause != unknown("scenario", name, []);
        if has_hint || !columns.values().any(is_value) {
            return Err(Error::at_line(row.line, cause));
        }
        let name = quoted(name);
        warn(
            input.name(),
            format_args!("{name} is no planned scenario and has no values, so it is the model as it stands"),
        );
    }
    original.check_given(&given).map_err(|cause| Error::at_line(row.line, cause))?;
    if original.has_unnamed_rows {
        warn(input.name(), "some scenarios have rows without a name of their own; the observation leaves those out");
    }
    let model = tidied(problem, replaced(original.model.model().clone(), draft))?;
    let common = problem.model().model();
    let same = Departure::of_model(common, &model).and_then(|observed| {
        let is_same = |&at: &usize| Departure::of_scenario(common, &problem.scenarios()[at]) == observed;
        named.into_iter().chain(0..names.len()).find(is_same)
    });
    Ok((model, same))
}

pub(super) fn replaced(mut model: Model, draft: Draft) -> Model {
    draft.scenario.cost.into_iter().for_each(|(at, cost)| model.variables[at].cost = cost);
    draft.lower.into_iter().for_each(|(at, lower)| model.variables[at].lower = lower);
    draft.upper.into_iter().for_each(|(at, upper)| model.variables[at].upper = upper);
    draft.rows.into_iter().for_each(|(at, row)| model.rows[at] = row);
    for variable in &mut model.variables {
        if super::outgrows_binary(variable) {
            variable.kind = VariableKind::Integer;
        }
    }
    model
}

/// With the bounds of integers rounded, so that equal models compare equal.
fn tidied(problem: &KAdapt, model: Model) -> Result<Model, Error> {
    let mut named = NamedModel::new(model, problem.model().variable_names().to_vec(), Vec::new())?;
    Ok(std::mem::take(named.model_mut()))
}
