//! One row of a scenario table.

use std::collections::BTreeMap;

use planb_core::{Model, Row};

use super::super::{Cell, Notation, Record, Table};
use super::columns::Column;
use super::probabilities::probability;
use crate::named_model::{tidy_bounds, tidy_row};
use crate::{Error, NamedModel, Scenario};

/// A scenario whose bounds and rows still stand in place of the model's.
#[derive(Default)]
pub(super) struct Draft {
    pub(super) scenario: Scenario,
    pub(super) lower: BTreeMap<usize, f64>,
    pub(super) upper: BTreeMap<usize, f64>,
    pub(super) rows: BTreeMap<usize, Row>,
}

impl Draft {
    /// From the cells of a row whose columns have a `meaning`.
    pub(super) fn read(
        named: &NamedModel,
        table: &Table,
        row: &Record,
        meaning: impl Fn(usize) -> Option<Column>,
    ) -> Result<Self, Error> {
        let mut draft = Self::default();
        for (cell, column) in row.cells.iter().filter_map(|cell| Some((cell, meaning(cell.column)?))) {
            draft
                .set(named.model(), column, cell, &table.notation)
                .map_err(|cause| table.fault(row, cell.column, cause))?;
        }
        for changed in draft.rows.values_mut() {
            tidy_row(changed, named.variable_names().len()).map_err(|cause| Error::at_line(row.line, cause))?;
        }
        Ok(draft)
    }

    pub(super) fn set(
        &mut self,
        model: &Model,
        column: Column,
        cell: &Cell,
        notation: &Notation,
    ) -> Result<(), String> {
        let original = |row: usize| model.rows[row].clone();
        let (mut lower, mut upper) = (f64::NEG_INFINITY, f64::INFINITY);
        match column {
            Column::Name => self.scenario.name = Some(cell.label()?.into()),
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
                let known = model.rows[row].terms.binary_search_by_key(&variable, |term| term.0);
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
