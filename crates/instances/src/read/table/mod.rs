//! Tables as spreadsheets save them: a header of names, and a row of cells for each entry.
//!
//! `sheet` and `workbook` cut a file into cells, `layout` finds the header, `roles` knows its common words, `notation`
//! reads numbers with their units, and `totals` finds rows of totals. A kind of table only says what its headings mean
//! and what becomes of its cells. A command reads its tables within `TableOptions::for_all_tables`, which reports an
//! option that none of them used.

mod archive;
mod both_ways;
pub(super) mod changes;
mod choice;
mod costs;
mod data_frame;
mod decimal;
pub(super) mod edges;
mod faults;
mod headings;
pub(super) mod items;
mod layout;
mod lookup;
mod margins;
pub(super) mod matrix;
mod merged;
mod notation;
mod observed;
mod quantity;
mod roles;
mod scenarios;
mod sheet;
mod shown;
mod totals;
mod usage;
mod workbook;

use std::collections::HashSet;
use std::path::Path;

use crate::Error;
use crate::names::quoted;
pub(super) use costs::override_costs;
pub use data_frame::DataFrame;
pub use decimal::Decimal;
use faults::read_all;
use headings::keyword;
use notation::Notation;
pub(super) use notation::Size;
pub use observed::ObservedCosts;
pub use scenarios::Day;
pub(super) use scenarios::{Headings, outgrows_binary};
pub(super) use sheet::Sheet;
use sheet::{Cell, Record};
use totals::Line;

/// How empty a table may be and still be searched for totals.
const MOST_CELLS_PER_FILLED: usize = 20;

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
    delimiter: u8,
}

impl Table {
    /// `is_heading` tells the header from a title above it, and `meanings` checks it before any row is judged.
    /// `is_numeric` picks the headings of the columns of numbers, each of which has a unit of its own.
    fn new<M>(
        sheet: &Sheet,
        options: &TableOptions,
        is_heading: impl Fn(&str) -> bool,
        is_numeric: impl Fn(&str) -> bool,
        meanings: impl FnOnce(&[Cell]) -> Result<M, String>,
    ) -> Result<(Self, M), Error> {
        let groups = |header: &[Cell], _: &M| {
            header.iter().filter(|cell| is_numeric(&cell.text)).map(|cell| vec![cell.column]).collect()
        };
        Self::with_groups(sheet, options, is_heading, meanings, groups)
    }

    /// As [`Self::new`], where `groups` gives the columns of numbers, with those together that must share a unit.
    fn with_groups<M>(
        sheet: &Sheet,
        options: &TableOptions,
        is_heading: impl Fn(&str) -> bool,
        meanings: impl FnOnce(&[Cell]) -> Result<M, String>,
        groups: impl FnOnce(&[Cell], &M) -> Vec<Vec<usize>>,
    ) -> Result<(Self, M), Error> {
        let (delimiter, mut header, mut rows) = layout::split(sheet, &is_heading)?;
        let mut kept = header.cells.clone();
        kept.retain(|cell| !options.skips(&cell.text));
        let meanings = meanings(&kept).map_err(|cause| Error::at_line(header.line, cause))?;
        let groups = groups(&kept, &meanings);
        let numeric: HashSet<usize> = groups.iter().flatten().copied().collect();
        let is_named = |cell: &Cell| is_heading(&cell.text) || cell.column == header.cells[0].column;
        let holds_names = |column| !numeric.contains(&column) && header.get(column).is_some_and(is_named);
        margins::drop_skipped(&mut rows, holds_names, options, sheet.path());
        margins::drop_footnotes(&header, &mut rows, sheet.path());
        layout::fit_under(&header, &mut rows, delimiter)?;
        if kept.len() < header.cells.len() {
            header.cells = kept;
            rows.iter_mut().for_each(|row| row.cells.retain(|cell| header.get(cell.column).is_some()));
            rows.retain(|row| !row.cells.is_empty());
        }
        margins::lift_units(&mut header, &mut rows, &numeric, sheet.path());
        let headings = |group: &Vec<usize>| group.iter().filter_map(|&column| header.get(column)).collect();
        let groups: Vec<Vec<&Cell>> = groups.iter().map(headings).collect();
        let notation = Notation::of_columns(options.decimal, delimiter, &groups, &rows);
        notation.warn(sheet.path());
        Ok((Self { header, rows, notation, delimiter }, meanings))
    }

    /// Drops the rows that sum up the `numeric` columns. `labels` has one for each row that could say so.
    fn leave_out_totals(&mut self, labels: &[Option<String>], numeric: &[usize], path: &Path) {
        let mut numeric = numeric.to_vec();
        numeric.sort_unstable();
        // A table that is mostly empty has no totals worth its full size in memory.
        let filled: usize = self.rows.iter().map(|row| row.cells.len()).sum();
        if self.rows.len().saturating_mul(numeric.len()) > MOST_CELLS_PER_FILLED * filled {
            return;
        }
        let number = |cell: &Cell| self.notation.size(cell).ok().map(|size| size.of(1.0));
        let numbers = |row: &Record| numeric.iter().map(|&column| row.get(column).and_then(number)).collect();
        let repeats = |row: &Record| {
            (0..numeric.len()).filter(|&at| row.get(numeric[at]).is_some_and(|cell| cell.is_repeat)).collect()
        };
        let lines = (self.rows.iter().zip(labels)).map(|(row, label)| Line {
            label: label.as_deref(),
            numbers: numbers(row),
            repeats: repeats(row),
        });
        let totals = totals::to_leave_out(path, "row", &lines.collect::<Vec<_>>());
        let mut positions = 0..;
        self.rows.retain(|_| positions.next().is_some_and(|at| totals.binary_search(&at).is_err()));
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

    /// As [`Self::number`], where a percentage is that share of `cost`.
    fn share(&self, row: &Record, column: Option<usize>, cost: f64) -> Result<Option<f64>, Error> {
        let size = |cell: &Cell| self.notation.size(cell).map_err(|cause| self.fault(row, cell.column, cause));
        Ok(column.and_then(|column| row.get(column)).map(size).transpose()?.map(|size: Size| size.of(cost)))
    }

    /// As [`Self::share`], of the size of `cost`, for one that may not be negative.
    fn deviation(&self, row: &Record, column: Option<usize>, cost: f64) -> Result<Option<f64>, Error> {
        self.not_negative(row, column, self.share(row, column, cost.abs())?)
    }

    fn not_negative(&self, row: &Record, column: Option<usize>, value: Option<f64>) -> Result<Option<f64>, Error> {
        match value.zip(column) {
            Some((value, column)) if value < 0.0 => {
                Err(self.fault(row, column, format!("cannot be negative, but is {value}")))
            }
            _ => Ok(value),
        }
    }

    fn fault(&self, row: &Record, column: usize, cause: impl Into<String>) -> Error {
        let heading = self.header.get(column).map_or("", |cell| &cell.text);
        Error::at(format!("line {}, column {}", row.line, quoted(heading)), cause)
    }
}
