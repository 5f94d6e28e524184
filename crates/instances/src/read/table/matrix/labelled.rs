//! A matrix's labels, and what they say of its rows and columns.

use std::path::Path;

use super::super::totals::{Line, to_leave_out};
use super::super::{Cell, Notation, read_all};
use super::cells::is_dash;
use super::{Frame, fault};
use crate::Error;
use crate::names::{check_names, quoted};
use crate::read::table::totals::names_a_total;
use crate::read::warnings::warn;

/// Totals are looked for in a copy with every cell, so a matrix with more empty ones than this is taken as it is.
const MOST_GAPS_FOR_TOTALS: usize = 4_000_000;

/// Where a label belongs, and the cell that is there.
struct Slot<'a> {
    line: usize,
    column: usize,
    cell: Option<&'a Cell>,
}

impl Slot<'_> {
    fn text(&self) -> &str {
        self.cell.map_or("", |cell| &cell.text)
    }
}

impl Frame {
    fn row_slots(&self) -> Option<Vec<Slot<'_>>> {
        let column = self.side?;
        Some(self.rows.iter().map(|row| Slot { line: row.line, column, cell: row.get(column) }).collect())
    }

    fn column_slots(&self) -> Option<Vec<Slot<'_>>> {
        let header = self.header.as_ref()?;
        Some(self.columns.iter().map(|&column| Slot { line: header.line, column, cell: header.get(column) }).collect())
    }

    /// The labels of the rows and of the columns, where there are any.
    pub(in crate::read::table) fn labels(&self) -> Result<[Option<Vec<String>>; 2], Error> {
        Ok([self.row_slots().map(labels).transpose()?, self.column_slots().map(labels).transpose()?])
    }

    /// The numbers of rows and of columns.
    pub(in crate::read::table) fn shape(&self) -> [usize; 2] {
        [self.rows.len(), self.columns.len()]
    }

    /// A fault of the cell of an entry.
    pub(in crate::read::table) fn fault(&self, row: usize, cell: &Cell, cause: impl Into<String>) -> Error {
        fault(self.rows[row].line, cell.column, cause)
    }

    /// The words in the corner for the rows and for the columns.
    pub(super) fn nouns(&self) -> [Option<String>; 2] {
        let corner = self.corner.as_ref().map_or("", |cell| &cell.text);
        let (rows, columns) = corner.split_once(['\\', '/']).unwrap_or((corner, ""));
        [rows, columns].map(|noun| Some(noun.trim().to_owned()).filter(|noun| noun.contains(char::is_alphabetic)))
    }

    /// Leaves out the rows and columns of totals, and warns of those in doubt.
    pub(in crate::read::table) fn leave_out_totals(&mut self, notation: &Notation, path: &Path) {
        let [height, width] = self.shape();
        if height * width > self.entries().count() + MOST_GAPS_FOR_TOTALS {
            return;
        }
        let (row_slots, column_slots) = (self.row_slots(), self.column_slots());
        let mut rows = blank_lines(row_slots.as_deref(), height, width);
        let mut columns = blank_lines(column_slots.as_deref(), width, height);
        let is_named = |lines: &[Line<'_>]| lines.iter().map(|line| line.label.is_some_and(names_a_total)).collect();
        let (is_row_named, is_column_named): (Vec<bool>, Vec<bool>) = (is_named(&rows), is_named(&columns));
        // Where totals and averages cross, the cell may be either.
        for (row, column, cell) in
            self.entries().filter(|&(row, column, _)| !(is_row_named[row] && is_column_named[column]))
        {
            let number = notation.number(cell).ok();
            (rows[row].numbers[column], columns[column].numbers[row]) = (number, number);
            if cell.is_repeat {
                rows[row].repeats.push(column);
                columns[column].repeats.push(row);
            }
        }
        let (rows, columns) = (to_leave_out(path, "row", &rows), to_leave_out(path, "column", &columns));
        remove(&mut self.rows, &rows);
        remove(&mut self.columns, &columns);
    }

    /// Says what could have been read otherwise.
    pub(in crate::read::table) fn warn_of_doubt(&self, path: &Path) {
        if let Some(doubt) = self.doubt {
            warn(path, format_args!("the matrix is read as {} by {}: {doubt}", self.rows.len(), self.columns.len()));
        }
    }

    pub(super) fn warn_of_dashes(&self, path: &Path) {
        if let Some((.., cell)) = self.cells().find(|(.., cell)| is_dash(cell)) {
            warn(
                path,
                format_args!("{} is read as a forbidden pair; write 0 for one that costs nothing", quoted(&cell.text)),
            );
        }
    }
}

fn blank_lines<'a>(slots: Option<&'a [Slot<'_>]>, count: usize, length: usize) -> Vec<Line<'a>> {
    (0..count)
        .map(|at| Line { label: slots.map(|slots| slots[at].text()), numbers: vec![None; length], repeats: Vec::new() })
        .collect()
}

/// The `positions` are in order.
fn remove<T>(list: &mut Vec<T>, positions: &[usize]) {
    let kept = std::mem::take(list).into_iter().enumerate().filter(|(at, _)| positions.binary_search(at).is_err());
    list.extend(kept.map(|(_, entry)| entry));
}

fn labels(slots: Vec<Slot<'_>>) -> Result<Vec<String>, Error> {
    let label = |slot: &Slot<'_>| {
        let label =
            slot.cell.map_or_else(|| Err("is empty, but its row or column of costs needs a label".into()), Cell::label);
        label.map(String::from).map_err(|cause| fault(slot.line, slot.column, cause))
    };
    let labels = read_all(&slots, label)?;
    check_names("label", &labels).map_err(|(at, cause)| fault(slots[at].line, slots[at].column, cause))?;
    Ok(labels)
}
