//! The table of scenarios.
//!
//! A cell replaces the model's value, while a [`Scenario`] can only add to the model. So whatever any scenario
//! changes leaves the common model, and every scenario gets its own version of it.

mod columns;

use std::collections::BTreeMap;
use std::path::Path;

use planb_core::{Row, VariableKind};

use super::{Notation, Table, TableOptions};
use crate::named_model::{tidy_bounds, tidy_row};
use crate::names::{Index, quoted};
use crate::{Error, KAdapt, NamedModel, Scenario};
use columns::{Column, Headings};

impl KAdapt {
    /// An instance from a model and a table with one scenario in each row.
    ///
    /// The columns are `scenario`, `probability`, `VARIABLE` (its cost), `ROW:VARIABLE`, `ROW:rhs`, `VARIABLE:lower`
    /// and `VARIABLE:upper`, all optional. A cell replaces the model's value, and an empty one keeps it.
    pub fn from_table(
        model: &NamedModel,
        table: impl AsRef<Path>,
        options: &TableOptions,
        plans: usize,
    ) -> Result<Self, Error> {
        let path = table.as_ref();
        read(model, path, options).map_err(|error| error.in_file(path))?.with_plans(plans)
    }
}

/// A scenario whose bounds and rows still stand in place of the model's.
#[derive(Default)]
struct Draft {
    scenario: Scenario,
    lower: BTreeMap<usize, f64>,
    upper: BTreeMap<usize, f64>,
    rows: BTreeMap<usize, Row>,
}

fn read(named: &NamedModel, path: &Path, options: &TableOptions) -> Result<KAdapt, Error> {
    let headings = Headings::new(named);
    let table = Table::read(path, options, &["scenario"], |heading| !headings.readings(heading).is_empty())?;
    let columns = table.columns(|heading| headings.meaning(heading))?;
    let probabilities = columns.iter().position(|&column| column == Column::Probability);
    let probabilities = probabilities.filter(|&at| table.rows.iter().any(|row| !row.cells[at].is_empty()));
    let mut drafts = Vec::new();
    for row in &table.rows {
        if let Some(at) = probabilities.filter(|&at| row.cells[at].is_empty()) {
            return Err(table.fault(row, at, "is empty; give every scenario a probability, or none"));
        }
        let mut draft = Draft::default();
        for (at, cell) in row.cells.iter().enumerate().filter(|(_, cell)| !cell.is_empty()) {
            draft.set(named, columns[at], cell, &table.notation).map_err(|cause| table.fault(row, at, cause))?;
        }
        for changed in draft.rows.values_mut() {
            tidy_row(changed, named.variable_names().len()).map_err(|cause| Error::at_line(row.line, cause))?;
        }
        drafts.push(draft);
    }
    let names = drafts.iter().enumerate().map(|(at, draft)| draft.scenario.name_at(at));
    Index::new("scenario", names).map_err(|(at, cause)| Error::at_line(table.rows[at].line, cause))?;

    let mut common = named.clone();
    move_bounds(&mut common, &mut drafts);
    let common = move_rows(&common, &mut drafts)?;
    KAdapt::new(common, drafts.into_iter().map(|draft| draft.scenario).collect(), 1)
}

impl Draft {
    fn set(&mut self, named: &NamedModel, column: Column, cell: &str, notation: &Notation) -> Result<(), String> {
        let original = |row: usize| named.model().rows[row].clone();
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        match column {
            Column::Name => self.scenario.name = Some(cell.into()),
            Column::Probability => self.scenario.probability = Some(probability(cell, notation)?),
            Column::Cost(variable) => self.scenario.cost.push((variable, notation.number(cell)?)),
            Column::Lower(variable) => {
                lower = notation.bound(cell)?;
                tidy_bounds(&mut lower, &mut upper)?;
                self.lower.insert(variable, lower);
            }
            Column::Upper(variable) => {
                upper = notation.bound(cell)?;
                tidy_bounds(&mut lower, &mut upper)?;
                self.upper.insert(variable, upper);
            }
            Column::Coefficient { row, variable } => {
                // The model's terms are in order and stay in front; new ones are sorted in at the end.
                let known = named.model().rows[row].terms.binary_search_by_key(&variable, |term| term.0);
                let terms = &mut self.rows.entry(row).or_insert_with(|| original(row)).terms;
                match known {
                    Ok(at) => terms[at].1 = notation.number(cell)?,
                    Err(_) => terms.push((variable, notation.number(cell)?)),
                }
            }
            Column::Rhs(row) => {
                let (row, rhs) = (self.rows.entry(row).or_insert_with(|| original(row)), notation.bound(cell)?);
                [&mut row.lower, &mut row.upper].into_iter().filter(|side| side.is_finite()).for_each(|s| *s = rhs);
                tidy_bounds(&mut row.lower, &mut row.upper)?;
            }
        }
        Ok(())
    }
}

fn probability(cell: &str, notation: &Notation) -> Result<f64, String> {
    let value = match cell.strip_suffix('%') {
        Some(percent) => notation.number(percent.trim_end())? / 100.0,
        None => notation.number(cell)?,
    };
    if (0.0..=1.0).contains(&value) { Ok(value) } else { Err(format!("must be from 0 to 1, not {value}")) }
}

/// Leaves the loosest version of each bound in the model, so that a variable stays bounded if it is so everywhere.
fn move_bounds(common: &mut NamedModel, drafts: &mut [Draft]) {
    let names = common.variable_names().to_vec();
    for (at, variable) in common.model_mut().variables.iter_mut().enumerate() {
        let own = *variable;
        let lower = |draft: &Draft| draft.lower.get(&at).copied().unwrap_or(own.lower);
        let upper = |draft: &Draft| draft.upper.get(&at).copied().unwrap_or(own.upper);
        variable.lower = drafts.iter().map(lower).fold(own.lower, f64::min);
        variable.upper = drafts.iter().map(upper).fold(own.upper, f64::max);
        if variable.kind == VariableKind::Binary && (variable.lower <= -1.0 || variable.upper >= 2.0) {
            tracing::warn!("a scenario lets {} go beyond 0 and 1, so it is a general integer", quoted(&names[at]));
            variable.kind = VariableKind::Integer;
        }
        for draft in drafts.iter_mut() {
            let (lower, upper) = (lower(draft), upper(draft));
            draft.scenario.lower.extend((lower > variable.lower).then_some((at, lower)));
            draft.scenario.upper.extend((upper < variable.upper).then_some((at, upper)));
        }
    }
}

/// The model without the rows that any scenario changes.
fn move_rows(named: &NamedModel, drafts: &mut [Draft]) -> Result<NamedModel, Error> {
    let (mut model, mut row_names) = (named.model().clone(), Vec::new());
    for (at, (row, name)) in std::mem::take(&mut model.rows).into_iter().zip(named.row_names()).enumerate() {
        if drafts.iter().any(|draft| draft.rows.get(&at).is_some_and(|own| *own != row)) {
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
