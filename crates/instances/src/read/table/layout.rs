//! Finds a table's delimiter and header, and checks that its rows fit under it.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::read_all;
use super::sheet::{Cell, Kind, Record, Sheet, TOP_ROWS};
use crate::Error;

/// What stands for the heading of a first column that has none.
pub(super) const NO_HEADING: &str = "(unnamed)";

/// The delimiter, the header and the rows below it.
pub(super) fn split(sheet: &Sheet, is_heading: impl Fn(&str) -> bool) -> Result<(u8, Record, Vec<Record>), Error> {
    let best = sheet.delimiters().into_iter().filter_map(|delimiter| {
        let candidates = if sheet.data_frame().is_some() { 1 } else { TOP_ROWS };
        let (fit, position) = find_header(sheet.records(delimiter).take(candidates), &is_heading)?;
        Some((Reverse(fit), position, delimiter))
    });
    let no_header = || Error::new("the table is empty; it needs a header");
    let (_, position, delimiter) = best.min_by_key(|&(fit, position, _)| (fit, position)).ok_or_else(no_header)?;
    let mut records = sheet.records(delimiter).skip(position);
    let mut header = records.next().ok_or_else(no_header)?;
    let rows: Vec<Record> = records.collect();
    // Data frames are saved with their index in a first column that has no heading.
    if let Some(column) = header.cells[0].column.checked_sub(1)
        && rows.iter().any(|row| row.get(column).is_some())
    {
        header.cells.splice(..0, Cell::new(column, NO_HEADING, Kind::Text));
    }
    Ok((delimiter, header, rows))
}

/// The counts of known headings and of cells in the likeliest header, and its position.
///
/// A title may hold one known word by chance, but the first row with two is the header.
fn find_header(
    records: impl Iterator<Item = Record>,
    is_heading: impl Fn(&str) -> bool,
) -> Option<((usize, usize), usize)> {
    let (mut best, mut header): (_, Option<Record>) = (None, None);
    for (position, record) in records.enumerate() {
        // A merged cell repeats its text, and counts once.
        let texts: BTreeSet<&str> = record.cells.iter().map(|cell| &*cell.text).collect();
        let known: Vec<&str> = texts.iter().copied().filter(|text| is_heading(text)).collect();
        let fit = (known.len(), record.cells.len());
        if let Some(above) = &header {
            // A header of two rows has headings that are merged downwards, and its lower row says more.
            let is_merged = |cell: &Cell| above.get(cell.column).is_some_and(|upper| upper.text == cell.text);
            if record.cells.iter().filter(|cell| known.contains(&&*cell.text)).any(is_merged)
                && record.width.is_none()
                && best.is_some_and(|(best, _)| fit >= best)
            {
                best = Some((fit, position));
            }
            break;
        }
        if best.is_none_or(|(best, _)| fit > best) {
            best = Some((fit, position));
        }
        header = (fit.0 >= 2).then_some(record);
    }
    best
}

/// Checks that each row has a cell for each heading, and no others.
pub(super) fn fit_under(header: &Record, rows: &mut [Record], delimiter: u8) -> Result<(), Error> {
    let end = header.cells.last().map_or(0, |cell| cell.column + 1);
    let usual_width = rows.iter().map(|row| row.width).min().max(Some(header.width)).flatten();
    let check = |row: &mut Record| {
        let line = row.line;
        let fault = |cause: String| Err(Error::at_line(line, cause));
        unwrap_lines(row, delimiter, header.cells.len())?;
        let is_digits = |cell: &Cell| cell.text.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit());
        let may_be_split = delimiter == b',' && row.cells.windows(2).any(|pair| pair.iter().all(is_digits));
        let hint = if may_be_split { "; between commas, a number with a comma needs quotes" } else { "" };
        if let Some(cell) = row.cells.iter().find(|cell| header.get(cell.column).is_none()) {
            return fault(format!("cell {} has no heading on line {}{hint}", cell.column + 1, header.line));
        }
        if let Some(width) = row.width.filter(|&width| width < end) {
            return fault(format!("the row ends after cell {width}, before the header on line {} does", header.line));
        }
        if may_be_split && row.width > usual_width {
            return fault(format!("the row has more cells than the header on line {}{hint}", header.line));
        }
        Ok(())
    };
    read_all(rows, check).map(drop)
}

/// Joins the lines of wrapped text, unless it holds enough delimiters to have swallowed a row of `columns` cells.
pub(super) fn unwrap_lines(row: &mut Record, delimiter: u8, columns: usize) -> Result<(), Error> {
    for cell in &mut row.cells {
        let Some((_, rest)) = cell.text.split_once('\n') else { continue };
        if rest.matches(char::from(delimiter)).count() + 1 >= columns {
            return Err(Error::at_line(row.line, "a cell runs over several lines; a closing quote may be missing"));
        }
        cell.text = cell.text.replace('\n', " ");
    }
    Ok(())
}
