//! The day's costs as a matrix.
//!
//! Its labels are known from the instance. So they, and not its shape, tell where it is, and any part of it will do.

mod known;

use std::cmp::Reverse;
use std::path::Path;

use super::super::headings::is_note;
use super::super::layout::unwrap_lines;
use super::super::lookup::Lookup;
use super::super::matrix::drop_footnotes;
use super::super::quantity::Unit;
use super::super::sheet::TOP_ROWS;
use super::super::totals::names_a_total;
use super::super::{Cell, Notation, Record, Sheet, TableOptions, read_all};
use super::tally::Tally;
use super::totals::leave_out_of_matrix;
use crate::names::quoted;
use crate::read::warnings::{warn, warn_of};
use crate::{Error, Matching};

/// The agents or the tasks.
#[derive(Clone)]
struct Side {
    what: &'static str,
    len: usize,
    /// `None` if they go by position.
    labels: Option<Lookup>,
}

impl Side {
    fn new(what: &'static str, len: usize, labels: Option<Vec<String>>) -> Result<Self, Error> {
        Ok(Self { what, len, labels: labels.map(|labels| Lookup::new(what, &labels)).transpose()? })
    }

    /// The position that each of the labels stands for, or `None` for a line that is left out.
    fn place(
        &self,
        cells: &[(usize, &Cell)],
        options: &TableOptions,
        path: &Path,
    ) -> Result<Vec<Option<usize>>, Error> {
        let Some(labels) = &self.labels else { return Ok(Vec::new()) };
        let mut is_taken = vec![false; self.len];
        read_all(cells, |&(line, cell): &(usize, &Cell)| {
            let label = cell.label().map_err(|cause| fault(line, cell.column, cause))?;
            if options.skips(label) {
                return Ok(None);
            }
            if !labels.knows(label) && (names_a_total(label) || is_note(label)) {
                warn(path, format_args!("{} is left out, since it is no {}", quoted(label), self.what));
                return Ok(None);
            }
            let position = labels.find(label).map_err(|cause| fault(line, cell.column, cause))?;
            match std::mem::replace(&mut is_taken[position], true) {
                true => Err(fault(line, cell.column, format!("the {} {} is given twice", self.what, quoted(label)))),
                false => Ok(Some(position)),
            }
        })
    }
}

/// An assignment's two sides, to be found in a sheet.
pub(super) struct Grid {
    matching: Matching,
    agents: Side,
    tasks: Side,
}

/// Where a header of labels is.
#[derive(Clone, Copy)]
struct Header {
    delimiter: u8,
    position: usize,
    /// Whether it holds agents, so that the rows are tasks.
    is_transposed: bool,
}

/// A table's rows and columns, each with the agent or the task that it stands for.
struct Placed {
    rows: Vec<(Record, usize)>,
    columns: Vec<Column>,
    /// Whether the rows are tasks.
    is_transposed: bool,
    corner: Option<Cell>,
    delimiter: u8,
}

impl Grid {
    pub(super) fn of(matching: Matching) -> Result<Self, Error> {
        let agents = Side::new("agent", matching.agents(), matching.agent_labels.given())?;
        let tasks = Side::new("task", matching.tasks(), matching.task_labels.given())?;
        Ok(Self { matching, agents, tasks })
    }

    pub(super) fn has_header_in(&self, sheet: &Sheet) -> bool {
        self.header(sheet).is_some()
    }

    /// The first row with a label that stands above a column of costs.
    fn header(&self, sheet: &Sheet) -> Option<Header> {
        let tasks = self.tasks.labels.as_ref()?;
        let found = sheet.delimiters().into_iter().filter_map(|delimiter| {
            let top: Vec<Record> = sheet.records(delimiter).take(TOP_ROWS + 1).collect();
            top.windows(2).enumerate().find_map(|(position, pair)| {
                let first = if self.agents.labels.is_some() { pair[1].cells[0].column + 1 } else { 0 };
                let above_costs = || pair[0].cells.iter().filter(|cell| cell.column >= first);
                let count = |labels: &Lookup| above_costs().filter(|cell| labels.knows(&cell.text)).count();
                let (of_tasks, of_agents) = (count(tasks), self.agents.labels.as_ref().map_or(0, count));
                let header = Header { delimiter, position, is_transposed: of_agents > of_tasks };
                (of_tasks + of_agents > 0).then_some((Reverse(of_tasks.max(of_agents)), header))
            })
        });
        found.min_by_key(|&(count, header)| (header.position, count)).map(|(_, header)| header)
    }

    pub(super) fn read(&self, tally: &mut Tally<'_>, sheet: &Sheet, options: &TableOptions) -> Result<(), Error> {
        let placed = match sheet.data_frame() {
            Some(data) => self.place_data_frame(data, options, sheet.path())?,
            None => self.place(tally, sheet, options)?,
        };
        self.note(tally, &placed, options, sheet.path())
    }

    fn place(&self, tally: &Tally<'_>, sheet: &Sheet, options: &TableOptions) -> Result<Placed, Error> {
        let header = self.header(sheet);
        if self.tasks.labels.is_some() && header.is_none() {
            let task = quoted(&self.matching.task_label(0));
            let cause =
                format!("expected a matrix with tasks such as {task} above it, or the columns `variable` and `cost`");
            return Err(Error::new(cause));
        }
        let is_transposed = header.is_some_and(|header| header.is_transposed);
        let (down, across) = if is_transposed { (&self.tasks, &self.agents) } else { (&self.agents, &self.tasks) };
        let (delimiter, mut top, mut rows) = split(tally, sheet, header);
        rows.iter_mut().try_for_each(|row| unwrap_lines(row, delimiter, across.len.max(2)))?;

        let label_column = down.labels.as_ref().and(rows.iter().map(|row| row.cells[0].column).min());
        if let (Some(top), Some(side), Some(down), Some(across)) =
            (&mut top, label_column, &down.labels, &across.labels)
            && top.get(side).is_none_or(|corner| !across.knows(&corner.text))
        {
            let costs = rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.column > side);
            let notation = Notation::of(options.decimal, delimiter, costs);
            leave_out_of_matrix(top, &mut rows, side, [down, across], &notation, sheet.path());
        }
        let row_places = place_rows(down, &rows, label_column, options, sheet.path())?;
        let columns = match &top {
            Some(top) => columns_under(across, top, &rows, label_column, options, sheet.path())?,
            None => columns_in_order(across, &rows, label_column)?,
        };
        let rows: Vec<(Record, usize)> =
            rows.into_iter().zip(row_places).filter_map(|(row, place)| Some((row, place?))).collect();
        rows.iter().try_for_each(|(row, _)| check_within(row, label_column, &columns))?;
        let corner = top.zip(label_column).and_then(|(top, side)| top.get(side).cloned());
        Ok(Placed { rows, columns, is_transposed, corner, delimiter })
    }

    fn note(&self, tally: &mut Tally<'_>, placed: &Placed, options: &TableOptions, path: &Path) -> Result<(), Error> {
        let &Placed { ref rows, ref columns, is_transposed, ref corner, delimiter } = placed;
        let (mut cells, mut forbidden) = (Vec::new(), Vec::new());
        for &(ref row, one) in rows {
            for (column, other) in columns.iter().filter_map(|&(column, place)| Some((column, place?))) {
                let (agent, task) = if is_transposed { (other, one) } else { (one, other) };
                match self.matching.variable(agent, task) {
                    Some(variable) => cells.push((variable, row.line, column, row.get(column))),
                    None if row.get(column).is_some_and(|cell| cell.looks_numeric() && !tally.says_closed(cell)) => {
                        let (agent, task) = (self.matching.agent_label(agent), self.matching.task_label(task));
                        forbidden.push(format!("x[{agent},{task}]"));
                    }
                    None => {}
                }
            }
        }
        let forbidden: Vec<&str> = forbidden.iter().map(String::as_str).collect();
        warn_of(path, "pairs that were forbidden when the plans were made stay so", &forbidden);
        tally.warn_of_unknown_unit(corner.as_ref(), path);
        let notation = Notation::of(options.decimal, delimiter, cells.iter().filter_map(|cell| cell.3))
            .with_caption(corner.as_ref().and_then(|corner| Unit::in_label(&corner.text)));
        notation.warn(path);
        let note = |(variable, line, column, cell)| {
            tally.note(variable, cell, line, &notation).map_err(|cause| fault(line, column, cause))
        };
        read_all(cells, note).map(drop)
    }
}

/// The delimiter, the header if there is one, and the rows of costs.
fn split(tally: &Tally<'_>, sheet: &Sheet, header: Option<Header>) -> (u8, Option<Record>, Vec<Record>) {
    if let Some(Header { delimiter, position, .. }) = header {
        let mut records = sheet.records(delimiter).skip(position);
        let top = records.next();
        let mut rows = records.collect();
        drop_footnotes(&mut rows);
        return (delimiter, top, rows);
    }
    let is_entry = |cell: &Cell| cell.looks_numeric() || tally.says_closed(cell);
    let has_entries = |row: &Record| row.cells.iter().any(is_entry);
    // Commas lose a tie, since they may be decimal.
    let clean_rows = |delimiter: &u8| {
        let is_clean = |row: &Record| {
            let mut later = row.cells.iter().filter(|cell| cell.column > 0).peekable();
            later.peek().is_some() && later.all(is_entry)
        };
        sheet.records(*delimiter).take(2 * TOP_ROWS).filter(is_clean).count()
    };
    let delimiter = sheet.delimiters().into_iter().max_by_key(clean_rows).unwrap_or(b',');
    (delimiter, None, sheet.records(delimiter).skip_while(|row| !has_entries(row)).collect())
}

fn place_rows(
    side: &Side,
    rows: &[Record],
    label_column: Option<usize>,
    options: &TableOptions,
    path: &Path,
) -> Result<Vec<Option<usize>>, Error> {
    match label_column {
        Some(column) => {
            let unlabelled =
                |row: &Record| fault(row.line, column, format!("is empty, but must name the {}", side.what));
            let labels = read_all(rows, |row| Ok((row.line, row.get(column).ok_or_else(|| unlabelled(row))?)))?;
            side.place(&labels, options, path)
        }
        None if rows.len() == side.len => Ok((0..side.len).map(Some).collect()),
        None => Err(needs_all(side, "rows")),
    }
}

/// A column of the sheet, with the position that it stands for unless it is left out.
type Column = (usize, Option<usize>);

fn columns_under(
    side: &Side,
    header: &Record,
    rows: &[Record],
    label_column: Option<usize>,
    options: &TableOptions,
    path: &Path,
) -> Result<Vec<Column>, Error> {
    // R writes no corner, so that each label is one cell to the left of its column.
    let corner = label_column.and_then(|column| header.get(column));
    let lacks_corner = corner.zip(side.labels.as_ref()).is_some_and(|(cell, labels)| labels.knows(&cell.text))
        && rows.iter().all(|row| end_of(row) > end_of(header));
    if let Some(corner) = corner.filter(|_| !lacks_corner && header.cells.iter().all(Cell::looks_numeric)) {
        let cause = "this row could be costs; the matrix needs its labels, and a corner that is empty or text";
        return Err(fault(header.line, corner.column, cause));
    }
    let is_label = |cell: &&Cell| lacks_corner || Some(cell.column) > label_column;
    let labels: Vec<(usize, &Cell)> = header.cells.iter().filter(is_label).map(|cell| (header.line, cell)).collect();
    let columns = labels.iter().map(|(_, cell)| cell.column + usize::from(lacks_corner));
    Ok(columns.zip(side.place(&labels, options, path)?).collect())
}

fn columns_in_order(side: &Side, rows: &[Record], label_column: Option<usize>) -> Result<Vec<Column>, Error> {
    let end = rows.iter().map(end_of).max().unwrap_or(0);
    let filled = rows.iter().map(|row| row.cells[0].column).min().unwrap_or(0);
    let first = label_column.map_or(if end == side.len { 0 } else { filled }, |column| column + 1);
    match end == first + side.len {
        true => Ok((0..side.len).map(|position| (first + position, Some(position))).collect()),
        false => Err(needs_all(side, "columns")),
    }
}

/// The number of cells that were written in a row.
fn end_of(row: &Record) -> usize {
    row.width.unwrap_or_else(|| row.cells.last().map_or(0, |cell| cell.column + 1))
}

fn check_within(row: &Record, label_column: Option<usize>, columns: &[Column]) -> Result<(), Error> {
    let has_place = |column: usize| columns.binary_search_by_key(&column, |known| known.0).is_ok();
    match row.cells.iter().find(|cell| Some(cell.column) != label_column && !has_place(cell.column)) {
        Some(cell) => Err(fault(row.line, cell.column, "has no label above it")),
        None => Ok(()),
    }
}

fn needs_all(side: &Side, lines: &str) -> Error {
    let (what, len) = (side.what, side.len);
    Error::new(format!(
        "the {what}s have no labels, so the matrix needs exactly {len} {lines}; or use the columns `variable` and `cost`"
    ))
}

fn fault(line: usize, column: usize, cause: impl Into<String>) -> Error {
    Error::at(format!("line {line}, cell {}", column + 1), cause)
}
