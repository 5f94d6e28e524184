//! Tables as spreadsheets export them: a header of names, and a row of cells for each entry.

mod costs;
mod decimal;
mod layout;
mod scenarios;

use std::path::Path;

use super::read_text;
use crate::Error;
use crate::names::quoted;
pub(super) use costs::override_costs;
pub use decimal::Decimal;
use decimal::Notation;
use layout::Record;

/// What a table cannot always say for itself.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The decimal mark. Without it, a number that could be read in two ways is refused.
    pub decimal: Option<Decimal>,
}

/// A table with at least one row, in which every column has a heading and every row a cell for each column.
struct Table {
    header: Record,
    rows: Vec<Record>,
    notation: Notation,
}

impl Table {
    /// `is_heading` tells the header from a title above it. `labels` are the [`keyword`]s of the columns of text.
    fn read(
        path: &Path,
        options: &TableOptions,
        labels: &[&str],
        is_heading: impl Fn(&str) -> bool,
    ) -> Result<Self, Error> {
        let (delimiter, header, rows) = layout::split(&read_text(path)?, is_heading)?;
        let is_numeric: Vec<bool> = header.cells.iter().map(|cell| !labels.contains(&&*keyword(cell))).collect();
        let cells = rows.iter().flat_map(|row| row.cells.iter().zip(&is_numeric));
        let numbers = cells.filter(|(_, is_numeric)| **is_numeric).map(|(cell, _)| cell.as_str());
        let notation = Notation::new(options.decimal, delimiter, numbers);
        Ok(Self { header, rows, notation })
    }

    /// What each column stands for. No two may stand for the same.
    fn columns<C: Copy + Eq + std::hash::Hash>(
        &self,
        meaning: impl Fn(&str) -> Result<C, String>,
    ) -> Result<Vec<C>, Error> {
        let mut seen = std::collections::HashSet::new();
        let column = |heading: &String| match meaning(heading)? {
            column if seen.insert(column) => Ok(column),
            _ => Err(format!("the column {} is given twice", quoted(heading))),
        };
        let columns: Result<_, String> = self.header.cells.iter().map(column).collect();
        columns.map_err(|cause| Error::at_line(self.header.line, cause))
    }

    fn fault(&self, row: &Record, column: usize, cause: impl Into<String>) -> Error {
        Error::at(format!("line {}, column {}", row.line, quoted(&self.header.cells[column])), cause)
    }
}

/// A heading of planb's own, whatever its case and spacing: `First stage` and `first_stage` are `firststage`.
fn keyword(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_' || c == '-', "")
}
