//! A square of assignment costs, with or without labels.

mod frame;

use super::sheet::TOP_ROWS;
use super::{Cell, Notation, Record, Sheet, TableOptions};
use crate::names::check_names;
use crate::read::warnings::warn;
use crate::{Assignment, Base, BaseFile, Error};
use frame::Frame;

/// How well a file fits the layout.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Fit {
    /// Most rows near the top are not rows of numbers.
    None,
    /// They are, but they make no square.
    Rows,
    /// There is a square below some other lines.
    TitledSquare,
    /// There is a square and nothing else.
    Square,
}

pub(in crate::read) fn fit(sheet: &Sheet) -> Fit {
    let Some(delimiter) = delimiter(sheet) else { return Fit::None };
    match Frame::find(sheet.records(delimiter).collect(), delimiter) {
        Ok(frame) if frame.rows.len() > 1 && frame.costs().all(|(_, cell)| cell.looks_numeric()) => {
            if frame.has_title {
                Fit::TitledSquare
            } else {
                Fit::Square
            }
        }
        _ => {
            let top: Vec<Record> = sheet.records(delimiter).take(2 * TOP_ROWS).collect();
            let is_table = 2 * top.iter().filter(|row| holds_numbers(row)).count() >= top.len();
            if is_table { Fit::Rows } else { Fit::None }
        }
    }
}

/// The delimiter that makes the most rows of numbers. Commas lose a tie, since they may be decimal.
fn delimiter(sheet: &Sheet) -> Option<u8> {
    let score = |delimiter: u8| {
        let is_cut_well = |row: &Record| !row.cells[0].text.ends_with([',', ';']);
        let rows: Vec<Record> =
            sheet.records(delimiter).take(2 * TOP_ROWS).filter(|row| holds_numbers(row) && is_cut_well(row)).collect();
        (rows.iter().filter(|row| row.cells[1..].iter().all(Cell::looks_numeric)).count(), rows.len())
    };
    let scores = sheet.delimiters().into_iter().map(|delimiter| (score(delimiter), delimiter));
    scores.max_by_key(|&(score, _)| score).filter(|(score, _)| score.1 > 0).map(|(_, delimiter)| delimiter)
}

/// Whether at least half of the cells after the first are numbers.
fn holds_numbers(row: &Record) -> bool {
    let rest = &row.cells[1..];
    !rest.is_empty() && 2 * rest.iter().filter(|cell| cell.looks_numeric()).count() >= rest.len()
}

pub(in crate::read) fn parse(sheet: &Sheet, options: &TableOptions) -> Result<BaseFile, Error> {
    let delimiter = delimiter(sheet).unwrap_or_else(|| sheet.delimiters()[0]);
    let frame = Frame::find(sheet.records(delimiter).collect(), delimiter)?;
    let notation = Notation::of(options.decimal, delimiter, frame.costs().map(|(_, cell)| cell));
    notation.warn(sheet.path());
    let cost = |(line, cell): (usize, &Cell)| notation.number(cell).map_err(|cause| fault(line, cell.column, cause));
    let costs = frame.costs().map(cost).collect::<Result<_, _>>()?;
    let agents = frame.has_labels.then(|| labels(frame.rows.iter().map(|row| (row.line, &row.cells[0])).collect()));
    let tasks = frame.header.as_ref().map(|row| labels(row.cells.iter().map(|cell| (row.line, cell)).collect()));
    let assignment = Assignment::new(frame.rows.len())?.with_labels(agents.transpose()?, tasks.transpose()?)?;
    if let Some(doubt) = frame.doubt {
        warn(sheet.path(), format_args!("the matrix is read as {size} by {size}: {doubt}", size = frame.rows.len()));
    }
    Ok(BaseFile::new(Base::assignment(assignment), costs))
}

fn labels(cells: Vec<(usize, &Cell)>) -> Result<Vec<String>, Error> {
    let fault = |at: usize, cause| fault(cells[at].0, cells[at].1.column, cause);
    let label = |at: usize| cells[at].1.label().map(String::from).map_err(|cause| fault(at, cause));
    let labels: Vec<String> = (0..cells.len()).map(label).collect::<Result<_, _>>()?;
    check_names("label", &labels).map_err(|(at, cause)| fault(at, cause))?;
    Ok(labels)
}

fn fault(line: usize, column: usize, cause: impl Into<String>) -> Error {
    Error::at(format!("line {line}, cell {}", column + 1), cause)
}
