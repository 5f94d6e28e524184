//! Totals in the day's table, which may be the original one.
//!
//! The instance knows its labels. So another that is named like a total is one, even if its numbers are out of date.

use std::path::Path;

use super::super::lookup::Lookup;
use super::super::totals::{Line, names_a_total, to_leave_out};
use super::super::{Cell, Notation, Record, Table};
use crate::names::quoted;
use crate::read::warnings::warn;

/// Leaves out the totals of a table whose rows have `known` labels in the columns `naming`.
pub(super) fn leave_out_of_list(table: &mut Table, naming: &[usize], known: &Lookup, path: &Path) {
    let stray_label = |row: &Record| {
        let own = naming.iter().find_map(|&column| row.get(column));
        if own.is_some_and(|cell| known.knows(&cell.text)) {
            return None;
        }
        let cell = own.or_else(|| row.cells.iter().find(|cell| !cell.looks_numeric()));
        Some(cell.map_or_else(String::new, |cell| cell.text.clone()))
    };
    table.rows.retain(|row| {
        let total = stray_label(row).filter(|label| names_a_total(label));
        total.inspect(|label| warn(path, format_args!("the row {} is left out", quoted(label)))).is_none()
    });
    let labels: Vec<Option<String>> = table.rows.iter().map(stray_label).collect();
    if labels.iter().any(Option::is_some) {
        let others = table.header.cells.iter().map(|cell| cell.column).filter(|column| !naming.contains(column));
        table.leave_out_totals(&labels, &others.collect::<Vec<_>>(), path);
    }
}

/// Leaves out the rows and columns of a matrix that only their numbers show to be totals, such as one with no label.
///
/// `known` has the labels of the rows, which stand in the column `side`, and those of the columns.
pub(super) fn leave_out_of_matrix(
    header: &mut Record,
    rows: &mut Vec<Record>,
    side: usize,
    known: [&Lookup; 2],
    notation: &Notation,
    path: &Path,
) {
    let is_named = |cell: Option<&Cell>, known: &Lookup| {
        cell.is_some_and(|cell| !known.knows(&cell.text) && names_a_total(&cell.text))
    };
    let mut columns: Vec<usize> = rows.iter().flat_map(|row| &row.cells).map(|cell| cell.column).collect();
    columns.sort_unstable();
    columns.dedup();
    columns.retain(|&column| column > side && !is_named(header.get(column), known[1]));
    let kept: Vec<&Record> = rows.iter().filter(|row| !is_named(row.get(side), known[0])).collect();
    let row_labels: Vec<_> = kept.iter().map(|row| stray(row.get(side), known[0])).collect();
    let column_labels: Vec<_> = columns.iter().map(|&column| stray(header.get(column), known[1])).collect();
    let filled: usize = kept.iter().map(|row| row.cells.len()).sum();
    if kept.len().saturating_mul(columns.len()) > super::super::MOST_CELLS_PER_FILLED * filled {
        return;
    }

    let number = |row: usize, column: usize| notation.number(kept[row].get(columns[column])?).ok();
    let of_row = |row| (0..columns.len()).map(|column| number(row, column)).collect();
    let of_column = |column| (0..kept.len()).map(|row| number(row, column)).collect();
    let lines: Vec<usize> = totals(path, "row", &row_labels, of_row).into_iter().map(|at| kept[at].line).collect();
    let gone: Vec<usize> =
        totals(path, "column", &column_labels, of_column).into_iter().map(|at| columns[at]).collect();
    rows.retain(|row| !lines.contains(&row.line));
    for row in rows.iter_mut().chain([header]) {
        row.cells.retain(|cell| !gone.contains(&cell.column));
    }
    rows.retain(|row| !row.cells.is_empty());
}

/// A label that the instance does not know, which may be empty.
fn stray<'a>(cell: Option<&'a Cell>, known: &Lookup) -> Option<&'a str> {
    Some(cell.map_or("", |cell| &cell.text)).filter(|label| !known.knows(label))
}

fn totals(path: &Path, what: &str, labels: &[Option<&str>], numbers: impl Fn(usize) -> Vec<Option<f64>>) -> Vec<usize> {
    if labels.iter().all(Option::is_none) {
        return Vec::new();
    }
    let lines = labels.iter().enumerate().map(|(at, &label)| Line { label, numbers: numbers(at), repeats: Vec::new() });
    to_leave_out(path, what, &lines.collect::<Vec<_>>())
}
