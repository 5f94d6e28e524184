//! Tells a matrix's costs from its title and labels. That the costs form a square settles most of it.

use super::super::headings::is_total;
use super::super::layout::unwrap_lines;
use super::super::{Cell, Record};
use super::{fault, holds_numbers};
use crate::Error;

pub(super) struct Frame {
    pub(super) has_title: bool,
    /// The labels of the columns, without the corner.
    pub(super) header: Option<Record>,
    /// Whether each row starts with its label.
    pub(super) has_labels: bool,
    pub(super) rows: Vec<Record>,
    /// What was taken for labels or costs, where it could be either.
    pub(super) doubt: Option<&'static str>,
}

impl Frame {
    pub(super) fn find(mut rows: Vec<Record>, delimiter: u8) -> Result<Self, Error> {
        let columns = usual_columns(&rows).ok_or_else(|| Error::new("expected a square of numbers, but found none"))?;
        let width = columns.len();
        rows.iter_mut().try_for_each(|row| unwrap_lines(row, delimiter, width))?;
        let is_title = |at: usize| {
            let cells = &rows[at].cells;
            let is_narrow = cells.len() + 1 < width || (cells.len() == 1 && cells[0].column != columns[width - 1]);
            let is_spare = rows.len() - at > width;
            is_narrow
                || (is_spare && !holds_numbers(&rows[at]) && rows.get(at + 1).is_some_and(|next| !holds_numbers(next)))
        };
        let titles = (0..rows.len()).take_while(|&at| is_title(at)).count();
        rows.drain(..titles);
        let (top, below) = rows.split_first().ok_or_else(|| Error::new("expected a square of numbers"))?;
        below.iter().try_for_each(|row| check_filled(row, &columns))?;

        if below.len() > 1 && below.iter().all(|row| !row.cells[width - 1].looks_numeric()) {
            let cause = "this column holds text; a matrix has its labels in the first column, and no column of notes";
            return Err(fault(below[0].line, columns[width - 1], cause));
        }

        let corner = top.get(columns[0]).filter(|_| top.cells.len() != width - 1 || is_ragged(top, &columns));
        let side: Vec<&Cell> = below.iter().map(|row| &row.cells[0]).collect();
        let is_text = |cells: &[&Cell]| 2 * cells.iter().filter(|cell| !cell.looks_numeric()).count() > cells.len();
        let (top_cells, has_text_header): (Vec<&Cell>, _) = (top.cells.iter().collect(), !holds_numbers(top));
        let whole_side: Vec<&Cell> = top.cells[..1].iter().chain(side.iter().copied()).collect();
        let (has_header, has_labels, doubt) = if rows.len() == width && corner.is_some_and(Cell::looks_numeric) {
            let may_be_labels = width > 2 && counts_up(&top_cells[1..]) && counts_up(&side);
            (false, false, may_be_labels.then_some("if its first row and column are labels, empty the corner cell"))
        } else if rows.len() == width {
            let heads = &top_cells[usize::from(corner.is_some())..];
            let is_sure = |cells: &[&Cell]| is_text(cells) || counts_up(cells);
            let is_sure =
                (is_sure(heads) && is_sure(&side)) || (corner.is_none() && (is_text(heads) || is_text(&side)));
            let is_cost = |cell: &&Cell| cell.looks_numeric() && !cell.text.bytes().all(|byte| byte.is_ascii_digit());
            if !is_text(heads) && !is_text(&side) && heads.iter().chain(&side).any(is_cost) {
                let cause = "expected a number, since the first row and column hold costs; labels that are numbers must be whole";
                return Err(fault(top.line, columns[0], cause));
            }
            (
                true,
                true,
                (!is_sure).then_some("its first row and column are taken for labels, though they hold numbers"),
            )
        } else if rows.len() == width + 1 && !is_text(&side) && (has_text_header || counts_up(&top_cells)) {
            (true, false, (!has_text_header).then_some("its first row counts up, and is taken for labels"))
        } else if rows.len() + 1 == width && !has_text_header && (is_text(&whole_side) || counts_up(&whole_side)) {
            (false, true, counts_up(&whole_side).then_some("its first column counts up, and is taken for labels"))
        } else {
            let has_header = has_text_header || corner.is_none();
            let (height, width) = (rows.len() - usize::from(has_header), width - usize::from(is_text(&side)));
            let cause = format!(
                "a cost matrix must be square, but this one is {height} by {width}; \
                 an edge list needs the headings `from`, `to` and `cost`"
            );
            return Err(Error::at_line(top.line, cause));
        };

        let has_corner = corner.is_some();
        if has_corner || !(has_header && has_labels) {
            check_filled(top, &columns)?;
        } else if top.cells[0].column != columns[0] {
            check_filled(top, &columns[1..])?;
        }
        let mut header = has_header.then(|| rows.remove(0));
        if let Some(header) = header.as_mut().filter(|_| has_labels) {
            header.cells.drain(..usize::from(has_corner));
            check_no_totals(header, &rows)?;
        }
        Ok(Self { has_title: titles > 0, header, has_labels, rows, doubt })
    }

    /// Row by row, each with its line.
    pub(super) fn costs(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.rows.iter().flat_map(|row| row.cells[usize::from(self.has_labels)..].iter().map(|cell| (row.line, cell)))
    }
}

/// The filled columns of a row of numbers of middling length, so that a faulty row does not set the shape.
fn usual_columns(rows: &[Record]) -> Option<Vec<usize>> {
    let mut rows: Vec<&Record> = rows.iter().filter(|row| holds_numbers(row)).collect();
    rows.sort_by_key(|row| row.cells.len());
    Some(rows.get(rows.len() / 2)?.cells.iter().map(|cell| cell.column).collect())
}

/// Whether a top row that is one cell short has a gap, and so is no header that leaves out its corner.
fn is_ragged(top: &Record, columns: &[usize]) -> bool {
    let ends_in_gap = holds_numbers(top) && top.width.is_none_or(|width| width > columns[columns.len() - 1]);
    top.cells.iter().zip(columns).any(|(cell, &column)| cell.column != column)
        || (ends_in_gap && !counts_up(&top.cells.iter().collect::<Vec<_>>()))
}

fn check_filled(row: &Record, columns: &[usize]) -> Result<(), Error> {
    if let Some(&column) = columns.iter().find(|&&column| row.get(column).is_none()) {
        return Err(fault(row.line, column, "is empty, but every row of a matrix needs all its cells"));
    }
    match row.cells.iter().find(|cell| columns.binary_search(&cell.column).is_err()) {
        Some(cell) => Err(fault(row.line, cell.column, "lies outside the matrix: other rows have nothing there")),
        None => Ok(()),
    }
}

/// Whether the cells are 0, 1, 2 and so on, or 1, 2, 3.
fn counts_up(cells: &[&Cell]) -> bool {
    (0..=1).any(|start: usize| cells.iter().zip(start..).all(|(cell, number)| cell.text.parse() == Ok(number)))
}

/// Totals on both sides leave the table square.
fn check_no_totals(header: &Record, rows: &[Record]) -> Result<(), Error> {
    let is_total = |cell: &Cell| is_total(&cell.text);
    match rows.last().filter(|row| is_total(&row.cells[0]) && header.cells.last().is_some_and(is_total)) {
        Some(row) => Err(Error::at_line(row.line, "the last row and column are totals, not costs; delete them")),
        None => Ok(()),
    }
}
