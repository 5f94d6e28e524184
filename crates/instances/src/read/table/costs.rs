//! The table of costs by variable.

use std::path::Path;

use super::{Table, TableOptions, keyword};
use crate::names::{quoted, unknown};
use crate::{Base, Costs, Error};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Column {
    Variable,
    FirstStage,
    Nominal,
    Deviation,
}

const COLUMNS: [(&str, Column); 4] = [
    ("variable", Column::Variable),
    ("first_stage", Column::FirstStage),
    ("nominal", Column::Nominal),
    ("deviation", Column::Deviation),
];

fn meaning(heading: &str) -> Result<Column, String> {
    let names = COLUMNS.map(|(name, _)| name);
    let found = COLUMNS.into_iter().find(|(name, _)| keyword(name) == keyword(heading)).map(|(_, column)| column);
    found.ok_or_else(|| format!("{} (the columns are {})", unknown("column", heading, names), names.join(", ")))
}

/// Replaces the costs that the table gives, and says whether a deviation was among them.
pub(in crate::read) fn override_costs(
    costs: &mut Costs,
    base: &Base,
    path: &Path,
    options: &TableOptions,
    has_first_stage: bool,
) -> Result<bool, Error> {
    let table = Table::read(path, options, &["variable"], |heading| meaning(heading).is_ok())?;
    let columns = table.columns(meaning)?;
    let incomplete =
        || Error::at_line(table.header.line, "expected `variable` and any of `first_stage`, `nominal` and `deviation`");
    let names = columns.iter().position(|&column| column == Column::Variable);
    let names = names.filter(|_| columns.len() > 1).ok_or_else(incomplete)?;
    let variables = base.index()?;
    let mut lines = vec![None; base.variables()];
    let mut has_deviation = false;
    for row in &table.rows {
        let name = &row.cells[names];
        let variable = variables.find(name).map_err(|cause| table.fault(row, names, cause))?;
        if let Some(line) = lines[variable].replace(row.line) {
            return Err(table.fault(row, names, format!("{} is on line {line} too", quoted(name))));
        }
        for (at, cell) in row.cells.iter().enumerate().filter(|(at, cell)| *at != names && !cell.is_empty()) {
            let value = table.notation.number(cell).map_err(|cause| table.fault(row, at, cause))?;
            match columns[at] {
                Column::FirstStage if value != 0.0 && !has_first_stage => {
                    return Err(table.fault(row, at, "must be 0, since this family has no first stage"));
                }
                Column::Deviation if value < 0.0 => return Err(table.fault(row, at, "cannot be negative")),
                Column::FirstStage => costs.first_stage[variable] = value,
                Column::Nominal => costs.nominal[variable] = value,
                Column::Deviation => (costs.deviation[variable], has_deviation) = (value, true),
                Column::Variable => {}
            }
        }
    }
    Ok(has_deviation)
}
