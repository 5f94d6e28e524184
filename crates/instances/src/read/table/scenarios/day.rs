//! What came to pass in an adjustable problem: the values of parameters, the model's real numbers, or some of each.

use std::collections::{HashMap, HashSet};

use planb_core::{Model, Plan};

use super::super::faults::read_headings;
use super::super::headings::{given_twice, is_for_people};
use super::super::lookup::Lookup;
use super::super::observed::VALUES;
use super::super::{Cell, Record, Sheet, Table, TableOptions};
use super::columns::{Column, Headings};
use super::draft::Draft;
use super::header::Header;
use super::observed::replaced;
use crate::adjustable::{Move, Number, TwoStage};
use crate::names::quoted;
use crate::read::warnings::warn_of;
use crate::{Error, Input, NamedModel};

/// An adjustable problem as it has turned out.
#[derive(Debug, Clone)]
pub struct Day {
    /// Both stages, with the observed numbers.
    pub model: NamedModel,
    /// The values of the parameters, unless numbers were given too.
    pub scenario: Option<Plan>,
    /// Each number that parameters move, with its observed value.
    pub moves: Vec<(Move, f64)>,
    /// The heading of a number that has changed though no parameter moves it.
    pub unplanned: Option<String>,
}

impl TwoStage<'_> {
    /// Reads a table with the columns `parameter` and `value`, or one row of a scenario table.
    ///
    /// In either, a name is that of a parameter or the heading of a number. A parameter that is left out is 0. A
    /// number that is given replaces the model's, whatever the parameters make of it.
    pub fn read_day(self, input: &Input, options: &TableOptions) -> Result<Day, Error> {
        read(self, input, options).map_err(|error| error.in_file(input.name()))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Parameter(usize),
    Number(Column),
}

/// What a cell gives a value to, with the position of its row and its column.
type Entry = (Subject, usize, usize);

fn read(problem: TwoStage<'_>, input: &Input, options: &TableOptions) -> Result<Day, Error> {
    let names = Names::new(problem)?;
    let is_known = |cell: &Cell| names.is_number(&cell.text) || names.parameters.knows(&cell.text);
    let sheet = Sheet::read(input, options, |sheet| {
        is_list(sheet, options) || sheet.has_header(|row| row.iter().any(is_known))
    })?;
    let (table, entries) =
        if is_list(&sheet, options) { list(&sheet, options, &names)? } else { row(&sheet, options, &names)? };
    let cells = entries.iter().filter_map(|&(subject, at, column)| {
        let row = &table.rows[at];
        Some((subject, row, row.get(column)?))
    });

    let (mut values, mut numbers) = (Vec::new(), Vec::new());
    for (subject, row, cell) in cells {
        match subject {
            Subject::Parameter(parameter) => values.push((parameter, parameter_value(&table, row, cell)?)),
            Subject::Number(column) => numbers.extend(column.number().map(|number| (number, column, row, cell))),
        }
    }
    let (scenario, moves) = (Plan::from_entries(values), problem.moves());
    let before = problem.written_model_in(&scenario, &moves);
    let named =
        |model| NamedModel::new(model, problem.model.variable_names().to_vec(), problem.model.row_names().to_vec());

    let mut draft = Draft::default();
    for &(_, column, row, cell) in &numbers {
        draft.set(&before, column, cell, &table.notation).map_err(|cause| table.fault(row, cell.column, cause))?;
    }
    let mut after = replaced(before.clone(), draft);
    after.rows.iter_mut().for_each(planb_core::Row::merge_repeats);
    let unplanned = unplanned(numbers.iter().map(|given| given.0), &moves, &before, &after);
    let observed = |moved: Move| {
        let value = moved.number.value(&after);
        (moved, value)
    };
    Ok(Day {
        moves: moves.into_iter().map(observed).collect(),
        scenario: numbers.is_empty().then_some(scenario),
        unplanned: unplanned.map(|number| number.heading(problem.model)),
        model: named(after)?,
    })
}

fn unplanned(mut given: impl Iterator<Item = Number>, moves: &[Move], before: &Model, after: &Model) -> Option<Number> {
    let planned: HashSet<Number> = moves.iter().map(|moved| moved.number).collect();
    given.find(|number| !planned.contains(number) && number.value(before) != number.value(after))
}

fn parameter_value(table: &Table, row: &Record, cell: &Cell) -> Result<f64, Error> {
    match &*cell.text.to_lowercase() {
        "true" => Ok(1.0),
        "false" => Ok(0.0),
        _ => table.notation.number(cell).map_err(|cause| table.fault(row, cell.column, cause)),
    }
}

/// Whether the table has a row for each name, and not a column.
fn is_list(sheet: &Sheet, options: &TableOptions) -> bool {
    sheet.has_header(|header| header.iter().any(|cell| options.may_play(&cell.text, VALUES.required[0])))
}

fn list(sheet: &Sheet, options: &TableOptions, names: &Names<'_>) -> Result<(Table, Vec<Entry>), Error> {
    let (table, ([name, value], [])) = VALUES.read(sheet, options)?;
    let (mut lines, mut entries) = (HashMap::new(), Vec::new());
    for (at, row) in table.rows.iter().enumerate() {
        let text = table.label(row, name)?;
        let subject = names.subject(text, true).map_err(|cause| table.fault(row, name, cause))?;
        if let Some(line) = lines.insert(subject, row.line) {
            return Err(table.fault(row, name, format!("{} is on line {line} too", quoted(text))));
        }
        table.label(row, value)?;
        entries.push((subject, at, value));
    }
    Ok((table, entries))
}

fn row(sheet: &Sheet, options: &TableOptions, names: &Names<'_>) -> Result<(Table, Vec<Entry>), Error> {
    let header = Header { headings: &names.headings, options };
    let is_parameter = |heading: &str| names.parameters.knows(header.spelled(heading));
    let is_heading = |heading: &str| header.is_known(heading) || is_parameter(heading);
    let is_numeric = |heading: &str| header.is_numeric(heading) || is_parameter(heading);
    let is_used = |cell: &&Cell| is_heading(&cell.text) || !is_for_people(&cell.text);
    let entries = |cells: &[Cell]| {
        header.check_options(cells, sheet.path())?;
        let naming =
            header.naming_column(cells, false).filter(|cell| is_used(cell) && !is_parameter(&cell.text)).cloned();
        let mut seen = HashSet::new();
        let entries = read_headings(cells.iter().skip(naming.iter().count()).filter(is_used), |cell| {
            let heading = if names.parameters.knows(&cell.text) { &cell.text } else { header.spelled(&cell.text) };
            match names.subject(heading, false)? {
                subject if seen.insert(subject) => Ok((subject, 0, cell.column)),
                _ => Err(given_twice(&cell.text)),
            }
        })?;
        Ok((entries, naming))
    };
    let (table, (entries, naming)) = Table::new(sheet, options, is_heading, is_numeric, entries)?;
    naming.map(|heading| header.confirm_names(&table, &heading, sheet.path())).transpose()?;
    let notes: Vec<&str> = table.header.cells.iter().filter(|cell| !is_used(cell)).map(|cell| &*cell.text).collect();
    warn_of(sheet.path(), "columns ignored", &notes);
    table.require_rows()?;
    match table.rows.get(1) {
        Some(second) => Err(Error::at_line(second.line, "an observation is one scenario, but this is a second row")),
        None => Ok((table, entries)),
    }
}

struct Names<'a> {
    parameters: Lookup,
    headings: Headings<'a>,
}

impl<'a> Names<'a> {
    fn new(problem: TwoStage<'a>) -> Result<Self, Error> {
        Ok(Self {
            parameters: Lookup::new("parameter", problem.parameter_names)?,
            headings: Headings::new(problem.model),
        })
    }

    fn is_number(&self, name: &str) -> bool {
        !self.headings.readings(name).is_empty()
    }

    /// A name that is both, or neither, is taken for a parameter's in a list and for a number's in a row.
    fn subject(&self, name: &str, is_in_list: bool) -> Result<Subject, String> {
        let is_parameter = match (self.parameters.knows(name), self.is_number(name)) {
            (true, true) => is_in_list,
            (false, false) => is_in_list && !name.contains(':'),
            (is_parameter, _) => is_parameter,
        };
        match is_parameter {
            true => self.parameters.find(name).map(Subject::Parameter),
            false => self.headings.meaning(name).map(Subject::Number),
        }
    }
}
