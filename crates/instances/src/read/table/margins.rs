//! Rows that belong to a table but hold no data: units, footnotes, and those that the user leaves out.

use std::collections::HashSet;
use std::path::Path;

use super::TableOptions;
use super::quantity::{Unit, cut_heading};
use super::sheet::{Cell, Kind, Record};
use crate::names::quoted;
use crate::read::warnings::{listed, warn};

/// Drops the rows with a label that `--skip` names. A number is a label only where `holds_names` its column.
pub(super) fn drop_skipped(
    rows: &mut Vec<Record>,
    holds_names: impl Fn(usize) -> bool,
    options: &TableOptions,
    path: &Path,
) {
    if options.skip.is_empty() {
        return;
    }
    let is_label = |cell: &&Cell| holds_names(cell.column) || !cell.looks_numeric();
    let is_skipped =
        |row: &mut Record| row.cells.iter().filter(is_label).filter(|cell| options.skips(&cell.text)).count() > 0;
    let lines: Vec<String> = rows.extract_if(.., is_skipped).map(|row| row.line.to_string()).collect();
    // A node's name can take more rows with it than was meant.
    if lines.len() > 1 {
        warn(path, format_args!("--skip leaves out the lines {}", listed(lines.into_iter())));
    }
}

/// Moves a first row such as `,,min,min` into the headings of the `numeric` columns.
pub(super) fn lift_units(header: &mut Record, rows: &mut Vec<Record>, numeric: &HashSet<usize>, path: &Path) {
    let unit = |cell: &Cell| cell.text.trim_matches(['(', ')', '[', ']']).to_owned();
    let is_unit = |cell: &Cell| unit(cell) == "%" || Unit::named(&unit(cell)).is_some();
    let is_caption = |cell: &Cell| ["-", "unit", "units"].contains(&&*unit(cell).to_lowercase());
    let fits = |cell: &Cell| is_caption(cell) || (numeric.contains(&cell.column) && is_unit(cell));
    let has_units = |row: &Record| row.cells.iter().any(|cell| numeric.contains(&cell.column) && is_unit(cell));
    if !rows.first().is_some_and(|row| row.cells.iter().all(fits) && has_units(row)) {
        return;
    }
    let row = rows.remove(0);
    for heading in header.cells.iter_mut().filter(|heading| cut_heading(&heading.text).1.is_none()) {
        if let Some(cell) = row.get(heading.column).filter(|cell| !is_caption(cell)) {
            heading.text = format!("{} ({})", heading.text, unit(cell));
        }
    }
    warn(path, format_args!("line {} is taken for the units of the columns", row.line));
}

/// Drops lone sentences at the end, such as `Source: city survey`. A lone name may be a row that was cut off.
pub(super) fn drop_footnotes(header: &Record, rows: &mut Vec<Record>, path: &Path) {
    let is_remark =
        |row: &&Record| matches!(&row.cells[..], [cell] if cell.kind == Kind::Text && !cell.looks_numeric());
    let remarks = rows.iter().rev().take_while(is_remark).count();
    let is_footnote = |&at: &usize| {
        let (row, above) = (&rows[at], &rows[at - 1]);
        let text = &row.cells[0].text;
        let is_apart = row.line > above.line + 1 && row.width.is_some_and(|width| width < header.cells.len());
        let is_sentence = text.contains(": ") || (text.ends_with('.') && text.contains(' '));
        ["*", "# ", "```"].iter().any(|mark| text.starts_with(mark))
            || is_apart
            || (is_sentence && row.line > above.line + 1)
    };
    if let Some(at) = ((rows.len() - remarks).max(1)..rows.len()).find(is_footnote).filter(|_| header.cells.len() > 1) {
        let (line, text) = (rows[at].line, quoted(&rows[at].cells[0].text));
        warn(path, format_args!("the text from line {line} on is taken for a footnote: {text}"));
        rows.truncate(at);
    }
}
