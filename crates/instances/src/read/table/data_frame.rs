//! A table whose headings and labels are known, so that none of its rows is taken for a title or a header.

use std::collections::HashSet;

use super::items::names_an_item;
use super::matrix::{is_mark, names_a_side};
use super::sheet::{Cell, Kind, Record};
use crate::Error;
use crate::read::input;

/// A table as libraries for data keep one.
///
/// In messages its headings are line 1, and its first column is cell 2, since cell 1 is for the row numbers.
#[derive(Debug, Clone)]
pub struct DataFrame {
    /// `None` if the columns are only counted, as an array's are.
    pub headings: Option<Vec<String>>,
    /// Whether the first column is known to hold the rows' labels.
    pub has_index: bool,
    /// What stands for the labels if no column holds them. `None` counts from 0.
    pub row_numbers: Option<Vec<String>>,
    /// All of one length.
    pub columns: Vec<Vec<input::Cell>>,
}

/// The column of a record that holds the row's number.
pub(super) const NUMBERS_COLUMN: usize = 0;
/// The column of a record at which the frame's own begin.
pub(super) const FIRST_COLUMN: usize = 1;

/// The line of the first row, below the headings.
const FIRST_LINE: usize = 2;

impl DataFrame {
    pub(super) fn check(&self) -> Result<(), Error> {
        let is_even = self.columns.iter().all(|column| column.len() == self.height())
            && self.headings.as_ref().is_none_or(|headings| headings.len() == self.columns.len())
            && self.row_numbers.as_ref().is_none_or(|numbers| numbers.len() == self.height());
        match (is_even, self.columns.is_empty()) {
            (false, _) => Err(Error::new("the table's columns differ in length")),
            (true, true) => Err(Error::new("the table is empty")),
            (true, false) => Ok(()),
        }
    }

    /// The number of the row on a line, if the rows have numbers of their own and no two share one.
    pub(super) fn numbers_by_line(&self) -> Option<impl Fn(usize) -> String> {
        let numbers = self.row_numbers.as_ref()?;
        (numbers.iter().collect::<HashSet<_>>().len() == numbers.len())
            .then_some(|line: usize| numbers[line - FIRST_LINE].clone())
    }

    fn height(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    pub(super) fn header(&self) -> Record {
        let heading = |at: usize| match &self.headings {
            Some(headings) => Cell::new(FIRST_COLUMN + at, &headings[at], Kind::Text),
            None => Cell::new(FIRST_COLUMN + at, &at.to_string(), Kind::Text),
        };
        Record { line: 1, cells: (0..self.columns.len()).filter_map(heading).collect(), width: None }
    }

    /// Every row, even an empty one.
    pub(super) fn rows(&self, with_numbers: bool) -> impl Iterator<Item = Record> {
        (0..self.height()).map(move |row| {
            let number = || self.row_numbers.as_ref().map_or_else(|| row.to_string(), |numbers| numbers[row].clone());
            let mut cells = Vec::with_capacity(self.columns.len() + 1);
            cells.extend(with_numbers.then(|| Cell::new(NUMBERS_COLUMN, &number(), Kind::Text)).flatten());
            cells.extend((FIRST_COLUMN..).zip(&self.columns).filter_map(|(at, column)| Cell::of(at, &column[row])));
            Record { line: FIRST_LINE + row, cells, width: None }
        })
    }

    /// Whether the first column holds labels. Numbers are labels only if its heading says so.
    pub(super) fn starts_with_labels(&self) -> bool {
        let Some(headings) = &self.headings else { return self.has_index };
        let cells =
            self.columns[0].iter().filter_map(|cell| Cell::of(FIRST_COLUMN, cell)).filter(|cell| !is_mark(cell));
        let (numbers, words): (Vec<Cell>, Vec<Cell>) =
            cells.partition(|cell| cell.looks_numeric() || cell.is_percentage());
        let heading = &headings[0];
        let says_so = |heading: &String| {
            ["", "index"].contains(&heading.as_str()) || names_a_side(heading) || names_an_item(heading)
        };
        // Tasks may all have such headings, as in `Room no`.
        self.has_index || words.len() > numbers.len() || (says_so(heading) && !headings.iter().all(says_so))
    }
}
