//! The table of the numbers that may move, and by how much.

use super::headings::Schema;
use super::sheet::Kind;
use super::{Cell, Notation, Record, TableOptions, read_all};
use crate::read::varied::Change;
use crate::{Error, Input};

/// A change is more than a number, so no column counts as one of numbers.
const SCHEMA: Schema<2, 1> =
    Schema { required: ["number", "change"], optional: ["event"], labels: 3, allows_others: false };

/// Hands each row's number, change and event to `add`, whose error becomes a fault of that row.
pub(in crate::read) fn read_changes(
    input: &Input,
    options: &TableOptions,
    mut add: impl FnMut(&str, Change, Option<&str>) -> Result<(), String>,
) -> Result<(), Error> {
    let (table, ([number, change], [event])) = SCHEMA.open(input, options)?;
    table.require_rows()?;
    let unsigned = |row: &Record| Record { cells: row.get(change).map(without_sign).into_iter().collect(), ..*row };
    let sizes: Vec<Record> = table.rows.iter().map(unsigned).collect();
    let heading = table.header.get(change).into_iter().collect();
    let notation = Notation::of_columns(options.decimal, table.delimiter, &[heading], &sizes);
    notation.warn(input.name());
    let read = |(row, size): (&Record, &Record)| {
        let (heading, text) = (table.label(row, number)?, table.label(row, change)?);
        let parsed = Change::of(text, || notation.size(&size.cells[0]));
        let parsed = parsed.map_err(|cause| table.fault(row, change, cause))?;
        let event = event.filter(|&event| row.get(event).is_some()).map(|event| table.label(row, event)).transpose()?;
        add(heading, parsed, event).map_err(|cause| Error::at_line(row.line, cause))
    };
    read_all(table.rows.iter().zip(&sizes), read).map(drop)
}

fn without_sign(cell: &Cell) -> Cell {
    let kind = match cell.kind {
        Kind::Number(value) => Kind::Number(value.abs()),
        Kind::Percent(value) => Kind::Percent(value.abs()),
        kind => kind,
    };
    Cell { text: Change::unsigned(&cell.text).into(), kind, ..*cell }
}
