//! What the cells of a matrix look like: numbers, marks of forbidden pairs, or labels.

use super::super::sheet::Kind;
use super::super::{Cell, Record};

/// Accountants also write these for 0.
const DASHES: [&str; 6] = ["-", "--", "---", "\u{2013}", "\u{2014}", "\u{2212}"];
const OTHER_MARKS: [&str; 11] =
    ["x", "off", "\u{d7}", "n/a", "na", "n.a.", "none", "no", "forbidden", "inf", "\u{221e}"];

/// Whether a cell forbids its pair, as an empty one does.
pub(in crate::read::table) fn is_mark(cell: &Cell) -> bool {
    match cell.kind {
        Kind::Number(number) => number == f64::INFINITY,
        _ => is_dash(cell) || OTHER_MARKS.iter().any(|mark| cell.text.eq_ignore_ascii_case(mark)),
    }
}

pub(super) fn is_dash(cell: &Cell) -> bool {
    DASHES.contains(&&*cell.text)
}

pub(super) fn is_number(cell: &Cell) -> bool {
    !is_mark(cell) && (cell.looks_numeric() || cell.is_percentage())
}

/// Whether numbers follow the first cell, and are at least as many as the words.
pub(super) fn holds_numbers(row: &Record) -> bool {
    let rest = &row.cells[1..];
    let numbers = rest.iter().filter(|cell| is_number(cell)).count();
    numbers > 0 && 2 * numbers >= rest.iter().filter(|cell| !is_mark(cell)).count()
}

/// The cells' numbers, if all are filled and whole.
fn whole_numbers(cells: &[Option<&Cell>]) -> Option<Vec<u64>> {
    cells.iter().map(|&cell| cell?.text.parse().ok()).collect()
}

/// Whether the cells are 0, 1, 2 and so on, or 1, 2, 3.
pub(super) fn counts_up(cells: &[Option<&Cell>]) -> bool {
    whole_numbers(cells).is_some_and(|numbers| numbers.first() <= Some(&1) && are_consecutive(&numbers))
}

/// Whether the cells are three or more whole numbers in a row, from any start.
pub(super) fn is_run(cells: &[Option<&Cell>]) -> bool {
    whole_numbers(cells).is_some_and(|numbers| numbers.len() > 2 && are_consecutive(&numbers))
}

fn are_consecutive(numbers: &[u64]) -> bool {
    numbers.windows(2).all(|pair| pair[1].checked_sub(pair[0]) == Some(1))
}

pub(super) fn ascends(cells: &[Option<&Cell>]) -> bool {
    whole_numbers(cells).is_some_and(|numbers| numbers.is_sorted())
}

/// Whether the cells are whole numbers that all differ.
pub(super) fn may_be_labels(cells: &[Option<&Cell>]) -> bool {
    whole_numbers(cells).is_some_and(|mut numbers| {
        numbers.sort_unstable();
        numbers.windows(2).all(|pair| pair[0] != pair[1])
    })
}
