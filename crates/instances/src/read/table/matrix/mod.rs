//! A matrix of assignment costs, with or without labels. An empty cell forbids its pair.

mod cells;
mod deviations;
mod frame;
mod known;
mod labelled;
mod sides;
mod strays;

use std::path::Path;

use super::items::{is_measure, names_an_item};
use super::quantity::Unit;
use super::sheet::TOP_ROWS;
use super::{Cell, Notation, Record, Sheet, TableOptions, read_all};
use crate::names::quoted;
use crate::read::costs::OwnCosts;
use crate::read::warnings::{warn, warn_of};
use crate::{Assignment, Base, BaseFile, Error, Matching, ReadOptions};
pub(super) use cells::is_mark;
use cells::{holds_numbers, is_number};
use deviations::Deviations;
pub(super) use frame::{Frame, drop_footnotes};
pub(super) use sides::names_a_side;

/// How well a file fits the layout.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::read) enum Fit {
    /// Most rows near the top are not rows of numbers.
    None,
    /// They are, but they make no full square and lack labels.
    Rows,
    /// There is no full square, but numbers with labels on both sides.
    Labelled,
    /// There is a square below some other lines.
    TitledSquare,
    /// There is a square and nothing else.
    Square,
}

pub(in crate::read) fn fit(sheet: &Sheet, options: &TableOptions) -> Fit {
    let Some(delimiter) = delimiter(sheet) else { return Fit::None };
    let frame = frame_at(sheet, delimiter, options).ok();
    if let Some(frame) = frame.filter(|frame| frame.entries().all(|(.., cell)| is_number(cell))) {
        let [height, width] = frame.shape();
        if height > 1 && height == width && frame.entries().count() == height * width {
            return if frame.has_title { Fit::TitledSquare } else { Fit::Square };
        }
        if frame.header.is_some() && frame.side.is_some() && frame.doubt.is_none() {
            return Fit::Labelled;
        }
    }
    let top: Vec<Record> = sheet.records(delimiter).take(2 * TOP_ROWS).collect();
    let is_table = 2 * top.iter().filter(|row| holds_numbers(row)).count() >= top.len();
    if is_table { Fit::Rows } else { Fit::None }
}

/// The delimiter that makes the most rows of numbers. Commas lose a tie, since they may be decimal.
fn delimiter(sheet: &Sheet) -> Option<u8> {
    let score = |delimiter: u8| {
        let is_cut_well = |row: &Record| !row.cells[0].text.ends_with([',', ';']);
        let rows: Vec<Record> =
            sheet.records(delimiter).take(2 * TOP_ROWS).filter(|row| holds_numbers(row) && is_cut_well(row)).collect();
        let is_clean = |row: &&Record| row.cells[1..].iter().all(|cell| is_number(cell) || is_mark(cell));
        (rows.iter().filter(is_clean).count(), rows.len())
    };
    let scores = sheet.delimiters().into_iter().map(|delimiter| (score(delimiter), delimiter));
    scores.max_by_key(|&(score, _)| score).filter(|(score, _)| score.1 > 0).map(|(_, delimiter)| delimiter)
}

/// The matrix in a sheet, and the delimiter of its cells.
pub(super) fn frame_of(sheet: &Sheet, options: &TableOptions) -> Result<(Frame, u8), Error> {
    let delimiter = delimiter(sheet).unwrap_or_else(|| sheet.delimiters()[0]);
    Ok((frame_at(sheet, delimiter, options)?, delimiter))
}

fn frame_at(sheet: &Sheet, delimiter: u8, options: &TableOptions) -> Result<Frame, Error> {
    match sheet.data_frame() {
        Some(data) => Frame::of_data_frame(data, options),
        None => Frame::find(sheet.records(delimiter).collect(), delimiter, options),
    }
}

pub(in crate::read) fn parse(sheet: &Sheet, options: &ReadOptions) -> Result<BaseFile, Error> {
    let (path, decimal) = (sheet.path(), options.table.decimal);
    let (mut frame, delimiter) = frame_of(sheet, &options.table)?;
    frame.leave_out_totals(&Notation::of(decimal, delimiter, numbers(&frame)), path);
    let deviations = options.deviations.as_ref().map(|input| Deviations::open(input, &options.table)).transpose()?;

    // Deviations with units must be brought to the unit of the costs.
    let with_units = deviations.as_ref().filter(|second| numbers(&second.frame).any(Cell::has_unit));
    let further = with_units.into_iter().flat_map(|second| numbers(&second.frame));
    let notation = Notation::of(decimal, delimiter, numbers(&frame).chain(further));
    let cost = |(row, _, cell)| notation.number(cell).map_err(|cause| frame.fault(row, cell, cause));
    let costs = read_all(frame.entries(), cost)?;
    if costs.is_empty() {
        return Err(Error::new("the matrix has no cost"));
    }
    let ([agents, tasks], labels) = (frame.shape(), frame.labels()?);
    let pairs = frame.entries().map(|(agent, task, _)| (agent, task)).collect();
    let matching =
        Matching::new(agents, tasks)?.with_pairs(pairs)?.with_labels(labels[0].clone(), labels[1].clone())?;
    notation.warn(path);
    frame.warn_of_doubt(path);
    frame.warn_of_dashes(path);
    frame.warn_of_strays(&labels, &costs, path);
    if options.format.is_none() {
        warn_if_like_items(&frame, path);
    }
    warn_of_empty_lines(&matching, path);

    let mut own = OwnCosts::default();
    if let Some(second) = &deviations {
        let apart = with_units.is_none().then(|| Notation::of(decimal, second.delimiter, numbers(&second.frame)));
        own.deviation = second.of_pairs(&matching, &labels, &costs, apart.as_ref().unwrap_or(&notation))?;
    }
    let stated = Unit::of_matrix(frame.corner.as_ref().map(|cell| &*cell.text), labels[1].as_deref().unwrap_or(&[]));
    let unit = notation.unit(0).or(stated).map(Unit::name);
    let [agent_labels, task_labels] = labels;
    let base = match agents == tasks && matching.forbidden() == 0 {
        true => Base::assignment(Assignment::new(agents)?.with_labels(agent_labels, task_labels)?),
        false => Base::matching(matching),
    };
    Ok(BaseFile { own, unit, nouns: frame.nouns(), ..BaseFile::new(base, costs) })
}

fn numbers(frame: &Frame) -> impl Iterator<Item = &Cell> {
    frame.entries().map(|(.., cell)| cell)
}

/// An item table with headings of its own looks just like a matrix.
fn warn_if_like_items(frame: &Frame, path: &Path) {
    let is_item_word = |corner: &&Cell| names_an_item(&corner.text);
    let measure = frame.header.iter().flat_map(|header| &header.cells).find(|cell| is_measure(&cell.text));
    if let Some(cell) = measure.or(frame.corner.as_ref().filter(is_item_word)) {
        let way_out = "if each row is an item to choose, give --column cost=HEADING or --column profit=HEADING";
        warn(path, format_args!("despite {}, the table is read as an assignment; {way_out}", quoted(&cell.text)));
    }
}

/// A row without costs may be a footnote, and it changes which side is the smaller one.
fn warn_of_empty_lines(matching: &Matching, path: &Path) {
    let (mut has_task, mut has_agent) = (vec![false; matching.agents()], vec![false; matching.tasks()]);
    for (agent, task) in (0..matching.variables()).map(|variable| matching.pair(variable)) {
        (has_task[agent], has_agent[task]) = (true, true);
    }
    let agents = (0..matching.agents()).filter(|&agent| !has_task[agent]).map(|agent| matching.agent_label(agent));
    let tasks = (0..matching.tasks()).filter(|&task| !has_agent[task]).map(|task| matching.task_label(task));
    let labels: Vec<String> = agents.chain(tasks).collect();
    let remark = "rows or columns with no cost, whose pairs are all forbidden (--skip LABEL leaves one out)";
    warn_of(path, remark, &labels.iter().map(String::as_str).collect::<Vec<_>>());
}

fn fault(line: usize, column: usize, cause: impl Into<String>) -> Error {
    Error::at(format!("line {line}, cell {}", column + 1), cause)
}
