//! The first sheet of an `.xlsx` workbook.

use std::collections::BTreeMap;
use std::io::Cursor;
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{check_archive, damaged, too_large};
use super::sheet::{Cell, Kind, Record};
use crate::Error;
use crate::names::quoted;
use crate::read::warnings::warn;

/// `limit` is the most bytes that the workbook may unpack to.
pub(super) fn first_sheet(bytes: &[u8], path: &Path, limit: u64) -> Result<Vec<Record>, Error> {
    check_archive(bytes, limit)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter();
    let mut sheets = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let name = sheets.next().ok_or_else(|| Error::new("the workbook has no visible sheet"))?.name.clone();
    if sheets.next().is_some() {
        warn(path, format_args!("the workbook has several sheets, and only the first, {}, is read", quoted(&name)));
    }
    let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
    let (mut rows, mut size) = (BTreeMap::<usize, Vec<Cell>>::new(), 0);
    while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
        let (text, kind) = match cell.value {
            DataRef::Empty if cell.formula.is_some() => ("=".into(), Kind::Formula),
            value => content(value),
        };
        // Many cells can share one long text.
        size += text.len() as u64;
        if size > limit {
            return Err(too_large(limit));
        }
        if let Some(filled) = Cell::new(cell.pos.1 as usize, &text.replace("\r\n", " ").replace('\n', " "), kind) {
            rows.entry(cell.pos.0 as usize + 1).or_default().push(filled);
        }
    }
    if rows.is_empty() {
        return Err(Error::new(format!("the first sheet, {}, is empty; no other is read", quoted(&name))));
    }
    let record = |(line, cells): (usize, Vec<Cell>)| match cells.is_sorted_by(|a, b| a.column < b.column) {
        true => Ok(Record { line, cells, width: None }),
        false => Err(damaged(format!("the cells of row {line} are out of order"))),
    };
    rows.into_iter().map(record).collect()
}

fn content(value: DataRef) -> (String, Kind) {
    match value {
        DataRef::Int(number) => (number.to_string(), Kind::Number(number as f64)),
        DataRef::Float(number) => (number.to_string(), Kind::Number(number)),
        DataRef::String(text) => (text, Kind::Text),
        DataRef::SharedString(text) => (text.into(), Kind::Text),
        DataRef::Bool(value) => (value.to_string().to_uppercase(), Kind::Text),
        // Beyond the year 9999 there is no date to show.
        DataRef::DateTime(date) if !(1.0..3e6).contains(&date.as_f64()) => (date.as_f64().to_string(), Kind::Date),
        DataRef::DateTime(date) => {
            let (year, month, day, hour, minute, ..) = date.to_ymd_hms_milli();
            let time = if (hour, minute) == (0, 0) { String::new() } else { format!(" {hour:02}:{minute:02}") };
            (format!("{year}-{month:02}-{day:02}{time}"), Kind::Date)
        }
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text, Kind::Date),
        DataRef::Error(error) => (error.to_string(), Kind::Error),
        DataRef::Empty => (String::new(), Kind::Text),
    }
}
