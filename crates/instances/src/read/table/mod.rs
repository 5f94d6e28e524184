//! Tables as spreadsheets save them: a header of names, and a row of cells for each entry.

mod archive;
pub(super) mod changes;
mod costs;
mod decimal;
pub(super) mod edges;
mod headings;
mod layout;
mod lookup;
pub(super) mod matrix;
mod observed;
mod scenarios;
mod sheet;
mod totals;
mod workbook;

use crate::Error;
use crate::names::quoted;
pub(super) use costs::override_costs;
pub use decimal::Decimal;
use decimal::Notation;
use headings::keyword;
pub use scenarios::Day;
pub(super) use scenarios::{Headings, outgrows_binary};
pub(super) use sheet::Sheet;
use sheet::{Cell, Record};

/// What a table cannot always say for itself.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The decimal mark. Without it, a number that could be read in two ways is refused.
    pub decimal: Option<Decimal>,
    /// The sheet of a workbook, if it should not be recognised from its content.
    pub sheet: Option<String>,
    /// Pairs of a role and the heading of the column that plays it, such as `from` and `Von`.
    pub columns: Vec<(String, String)>,
    /// The labels of rows and columns to leave out, such as totals.
    pub skip: Vec<String>,
}

/// A table in which every cell stands under a heading. Columns count from the left edge of the sheet.
struct Table {
    header: Record,
    rows: Vec<Record>,
    notation: Notation,
}

impl Table {
    /// `is_heading` tells the header from a title above it, and `meanings` checks it before any row is judged.
    /// `is_numeric` picks the headings of the columns that show how numbers are written.
    fn new<M>(
        sheet: &Sheet,
        options: &TableOptions,
        is_heading: impl Fn(&str) -> bool,
        is_numeric: impl Fn(&str) -> bool,
        meanings: impl FnOnce(&[Cell]) -> Result<M, String>,
    ) -> Result<(Self, M), Error> {
        let (delimiter, header, mut rows) = layout::split(sheet, is_heading)?;
        let meanings = meanings(&header.cells).map_err(|cause| Error::at_line(header.line, cause))?;
        layout::fit_under(&header, &mut rows, delimiter)?;
        let numeric: Vec<usize> = header.cells.iter().filter(|c| is_numeric(&c.text)).map(|c| c.column).collect();
        let cells = rows.iter().flat_map(|row| &row.cells).filter(|cell| numeric.binary_search(&cell.column).is_ok());
        let notation = Notation::of(options.decimal, delimiter, cells);
        Ok((Self { header, rows, notation }, meanings))
    }

    fn require_rows(&self) -> Result<(), Error> {
        match self.rows.is_empty() {
            true => Err(Error::new("the table needs a header and at least one row below it")),
            false => Ok(()),
        }
    }

    /// The text of a cell that may not be empty.
    fn label<'a>(&self, row: &'a Record, column: usize) -> Result<&'a str, Error> {
        let label = row.get(column).map_or_else(|| Err("is empty".into()), Cell::label);
        label.map_err(|cause| self.fault(row, column, cause))
    }

    /// The number in a cell, unless it is empty or the table lacks the column.
    fn number(&self, row: &Record, column: Option<usize>) -> Result<Option<f64>, Error> {
        let number = |cell: &Cell| self.notation.number(cell).map_err(|cause| self.fault(row, cell.column, cause));
        column.and_then(|column| row.get(column)).map(number).transpose()
    }

    /// As [`Self::number`], for one that may not be negative.
    fn amount(&self, row: &Record, column: Option<usize>) -> Result<Option<f64>, Error> {
        match (self.number(row, column)?, column) {
            (Some(value), Some(column)) if value < 0.0 => {
                Err(self.fault(row, column, format!("cannot be negative, but is {value}")))
            }
            (value, _) => Ok(value),
        }
    }

    fn fault(&self, row: &Record, column: usize, cause: impl Into<String>) -> Error {
        let heading = self.header.get(column).map_or("", |cell| &cell.text);
        Error::at(format!("line {}, column {}", row.line, quoted(heading)), cause)
    }
}
