//! Cuts a matrix out of a sheet: its title, its labels and its cells.

use std::collections::BTreeSet;

use super::super::headings::is_note;
use super::super::layout::unwrap_lines;
use super::super::sheet::TOP_ROWS;
use super::super::{Cell, Record, TableOptions};
use super::cells::{counts_up, holds_numbers, is_mark, is_number};
use super::fault;
use super::sides::{Outline, Sides, names_a_side};
use crate::names::quoted;
use crate::{Error, limits};

const NO_NUMBERS: &str = "expected a matrix of numbers, but found none";

pub(in crate::read::table) struct Frame {
    pub(super) has_title: bool,
    pub(super) corner: Option<Cell>,
    /// The labels of the columns, without the corner.
    pub(super) header: Option<Record>,
    /// The column of the rows' labels.
    pub(super) side: Option<usize>,
    /// The columns of costs.
    pub(super) columns: Vec<usize>,
    pub(super) rows: Vec<Record>,
    /// What was taken for labels or costs, where it could be either.
    pub(super) doubt: Option<&'static str>,
}

impl Frame {
    pub(super) fn find(mut rows: Vec<Record>, delimiter: u8, options: &TableOptions) -> Result<Self, Error> {
        let width = usual_width(&rows).ok_or_else(|| Error::new(NO_NUMBERS))?;
        rows.iter_mut().try_for_each(|row| unwrap_lines(row, delimiter, width))?;
        let titles = count_titles(&rows, width);
        let has_numeric_title = titles > 0 && holds_numbers(&rows[titles - 1]);
        if let Some([.., upper, lower]) = rows.get_mut(..=titles) {
            join_repeated_headings(upper, lower);
        }
        let mut rows = rows.into_iter().skip(titles);
        let mut top = rows.next().ok_or_else(|| Error::new(NO_NUMBERS))?;
        let mut below: Vec<Record> = rows.filter(|row| !options.skips(&row.cells[0].text)).collect();
        drop_footnotes(&mut below);

        if lacks_its_corner(&top, &below) {
            let columns = filled_columns(&below);
            top.cells.iter_mut().zip(&columns[1..]).for_each(|(cell, &column)| cell.column = column);
            top.width = None;
        }
        let mut columns = filled_columns(below.iter().chain([&top]));
        limits::check_product("rows times columns", below.len(), columns.len(), limits::DIMENSION)
            .map_err(Error::new)?;
        below.iter().try_for_each(|row| check_length(row, &columns))?;
        if yields_to_second_column(&top, &below, &columns, options) {
            columns.remove(0);
            below.retain(|row| !row.get(columns[0]).is_some_and(|label| options.skips(&label.text)));
        }
        let is_unwanted = |heading: &Cell| {
            let has_no_number = || !below.iter().filter_map(|row| row.get(heading.column)).any(is_number);
            options.skips(&heading.text) || (is_note(&heading.text) && has_no_number())
        };
        let first = columns[0];
        columns.retain(|&column| column == first || !top.get(column).is_some_and(is_unwanted));
        for row in below.iter_mut().chain([&mut top]) {
            row.cells.retain(|cell| columns.binary_search(&cell.column).is_ok());
        }
        below.retain(|row| !row.cells.is_empty());
        if columns.len() < 2 || top.cells.is_empty() {
            return Err(Error::new(NO_NUMBERS));
        }

        let Sides { has_header, has_labels, mut doubt } = Outline::of(&top, &below, &columns).sides()?;
        let side = has_labels.then(|| columns.remove(0));
        let mut corner = None;
        let header = if has_header {
            corner = side.filter(|&side| top.get(side).is_some()).map(|_| top.cells.remove(0));
            Some(top)
        } else {
            check_length(&top, &columns)?;
            doubt = doubt.or(has_numeric_title.then_some("the short row above it is taken for a title"));
            if !(has_labels && options.skips(&top.cells[0].text)) {
                below.insert(0, top);
            }
            None
        };
        let frame = Self { has_title: titles > 0, corner, header, side, columns, rows: below, doubt };
        frame.check_no_text_column()?;
        Ok(frame)
    }

    /// The cells that are not empty and forbid nothing, each with its row and column counted within the matrix.
    pub(in crate::read::table) fn entries(&self) -> impl Iterator<Item = (usize, usize, &Cell)> {
        self.cells().filter(|(.., cell)| !is_mark(cell))
    }

    /// The same with the marks.
    pub(super) fn cells(&self) -> impl Iterator<Item = (usize, usize, &Cell)> {
        self.rows.iter().enumerate().flat_map(move |(at, row)| {
            row.cells.iter().filter_map(move |cell| Some((at, self.columns.binary_search(&cell.column).ok()?, cell)))
        })
    }

    pub(super) fn check_no_text_column(&self) -> Result<(), Error> {
        if self.rows.is_empty() {
            return Err(Error::new(NO_NUMBERS));
        }
        let mut texts = vec![Some(0); self.columns.len()];
        for (_, column, cell) in self.entries() {
            texts[column] = texts[column].filter(|_| !is_number(cell)).map(|count| count + 1);
        }
        let Some(at) = texts.iter().position(|count| count.is_some_and(|count| count > 1)) else { return Ok(()) };
        let heading = self.header.as_ref().and_then(|header| header.get(self.columns[at]));
        let headings: Vec<String> =
            self.corner.iter().filter(|_| at == 0).chain(heading).map(|own| quoted(&own.text)).collect();
        let skip = heading.map_or_else(String::new, |_| format!("--skip leaves {} out. ", headings.join(" or ")));
        let cause = format!(
            "this column holds text, but a matrix has labels only in its first. {skip}\
             An edge list needs the headings `from`, `to` and `cost`, and an item table `cost` or `profit`; \
             --column ROLE=HEADING names others"
        );
        Err(fault(self.rows[0].line, self.columns[at], cause))
    }
}

/// The number of cells in a row of numbers of middling length.
fn usual_width(rows: &[Record]) -> Option<usize> {
    let mut widths: Vec<usize> = rows.iter().filter(|row| holds_numbers(row)).map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    widths.get(widths.len() / 2).copied()
}

fn filled_columns<'a>(rows: impl IntoIterator<Item = &'a Record>) -> Vec<usize> {
    let columns: BTreeSet<usize> = rows.into_iter().flat_map(|row| &row.cells).map(|cell| cell.column).collect();
    columns.into_iter().collect()
}

/// How many rows stand above the header, or above the costs if there is none.
fn count_titles(rows: &[Record], width: usize) -> usize {
    let columns = filled_columns(rows.iter().filter(|row| holds_numbers(row)));
    let is_header = |row: &Record| {
        let is_wide = row.cells.len() + 1 >= width && row.cells.last().is_some_and(|cell| cell.column > columns[0]);
        is_wide && !row.cells.iter().any(|cell| is_number(cell) && !cell.has_unit()) && !holds_only_marks(row)
    };
    let is_title = |at: usize| {
        let (row, rest) = (&rows[at], &rows[at + 1..]);
        let is_alone = row.cells.len() == 1 && Some(&row.cells[0].column) != columns.last();
        let is_narrow = is_alone || row.cells.len() + 1 < width;
        let is_above_header = || rest.iter().take(TOP_ROWS).take_while(|row| !holds_numbers(row)).any(is_header);
        if !row.cells.iter().any(is_number) {
            let is_above_numbered_header = rest.first().is_some_and(|next| next.get(columns[0]).is_none());
            return is_narrow || is_above_header() || (is_above_numbered_header && !is_header(row));
        }
        // A short row with a number may also be one of costs, with most of its pairs forbidden.
        let is_rest_full = || rest.len() + 1 >= width && rest.iter().all(|row| row.cells.len() + 1 >= columns.len());
        let is_cut_short = row.width.is_some_and(|written| Some(&written) <= columns.last());
        let has_one_number = row.cells.iter().filter(|cell| is_number(cell)).count() == 1;
        let may_be_title = is_narrow || has_one_number || !holds_numbers(row);
        (is_narrow && (is_cut_short || is_rest_full())) || (may_be_title && is_above_header())
    };
    (0..rows.len().min(TOP_ROWS)).take_while(|&at| is_title(at)).count()
}

/// Lines of one text each, below an empty line at the end.
pub(in crate::read::table) fn drop_footnotes(rows: &mut Vec<Record>) {
    let is_text = |row: &&Record| matches!(&row.cells[..], [cell] if !is_number(cell));
    let first_text = rows.len() - rows.iter().rev().take_while(is_text).count();
    if let Some(first) = (first_text.max(1)..rows.len()).find(|&row| rows[row].line > rows[row - 1].line + 1) {
        rows.truncate(first);
    }
}

/// Where headings repeat, as `Early` and `Late` do under each day, the row above tells them apart.
fn join_repeated_headings(upper: &Record, lower: &mut Record) {
    let different: BTreeSet<&str> = lower.cells.iter().map(|cell| &*cell.text).collect();
    if different.len() == lower.cells.len() || upper.cells.len() < 2 || holds_numbers(lower) {
        return;
    }
    for cell in &mut lower.cells {
        // In a text file, a heading that was merged stands only over its first column.
        let above = upper.cells[..upper.cells.partition_point(|above| above.column <= cell.column)].last();
        if let Some(above) = above.filter(|above| above.text != cell.text) {
            cell.text = format!("{} {}", above.text, cell.text);
        }
    }
}

/// Whether the second column holds the labels, because the first only numbers the rows or is to be left out.
fn yields_to_second_column(top: &Record, below: &[Record], columns: &[usize], options: &TableOptions) -> bool {
    let &[first, second, _, ..] = columns else { return false };
    let is_word = |row: &Record| row.get(second).is_some_and(|cell| !is_number(cell) && !is_mark(cell));
    let is_numbering = || columns.len() > 3 && counts_up(&below.iter().map(|row| row.get(first)).collect::<Vec<_>>());
    let is_skipped = |column: usize| top.get(column).is_some_and(|heading| options.skips(&heading.text));
    !below.is_empty()
        && below.iter().all(is_word)
        && !is_skipped(second)
        && !top.get(second).is_some_and(|heading| is_note(&heading.text))
        && (is_skipped(first) || is_numbering())
}

fn holds_only_marks(row: &Record) -> bool {
    row.cells.len() > 1 && row.cells[1..].iter().all(is_mark)
}

/// Whether the top row is a header that leaves out its corner, as R writes it.
fn lacks_its_corner(top: &Record, below: &[Record]) -> bool {
    let columns = filled_columns(below);
    let Some((&last, others)) = columns.split_last() else { return false };
    if !top.cells.iter().map(|cell| cell.column).eq(others.iter().copied()) {
        return false;
    }
    let is_written_short = top.width.is_some_and(|width| width <= last);
    let is_square = below.len() == others.len();
    let may_be_labels = !holds_numbers(top) || counts_up(&top.cells.iter().map(Some).collect::<Vec<_>>());
    !names_a_side(&top.cells[0].text) && (is_written_short || (is_square && may_be_labels))
}

/// A row that ends early may have lost any of its cells, so it does not forbid the last pairs.
fn check_length(row: &Record, columns: &[usize]) -> Result<(), Error> {
    let Some(width) = row.width.filter(|width| Some(width) <= columns.last()) else { return Ok(()) };
    let cause = format!(
        "the row ends after cell {width}, before others do; a forbidden pair needs its empty cell, \
         and --skip LABEL leaves a row out"
    );
    Err(Error::at_line(row.line, cause))
}
