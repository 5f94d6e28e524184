//! Checks on a workbook's zip archive, before the workbook reader is trusted with it.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use crate::Error;
use crate::limits::{self, MIB};
use crate::names::quoted;

/// The workbook reader holds all shared text in memory, and an archive can lie about its sizes, so they are measured.
pub(super) fn check_archive(bytes: &[u8], limit: u64) -> Result<(), Error> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let has = |name: &str| archive.index_for_name(name).is_some();
    if has("content.xml") || has("xl/workbook.bin") {
        return Err(Error::new("`.ods` and `.xlsb` files cannot be read; save the sheet as `.xlsx` or CSV"));
    }
    if !has("[Content_Types].xml") && !has("xl/workbook.xml") {
        return Err(Error::new("this is a zip archive, but no `.xlsx` workbook; unpack it first"));
    }
    let mut left = limit;
    for at in 0..archive.len() {
        let part = archive.by_index(at).map_err(damaged)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(damaged)?;
        left = left.checked_sub(size).ok_or_else(|| too_large(limit))?;
    }
    for at in 0..archive.len() {
        let mut part = archive.by_index(at).map_err(damaged)?;
        let name = part.name().map_err(damaged)?.to_ascii_lowercase();
        if name.ends_with("styles.xml") || name.ends_with("workbook.xml.rels") {
            let mut xml = Vec::new();
            part.read_to_end(&mut xml).map_err(damaged)?;
            check_attributes(&String::from_utf8_lossy(&xml)).map_err(|cause| Error::at(quoted(&name), cause))?;
        }
    }
    Ok(())
}

/// Whether the workbook tells a spreadsheet to calculate all formulas on opening it. One that has done so drops the mark.
pub(super) fn asks_for_calculation(bytes: &[u8]) -> bool {
    let read = || {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
        io::read_to_string(archive.by_name("xl/workbook.xml").ok()?).ok()
    };
    let xml = read().unwrap_or_default();
    let value = xml.split_once("fullCalcOnLoad=").map(|(_, rest)| rest.trim_start_matches(['"', '\'']));
    value.is_some_and(|value| value.starts_with('1') || value.starts_with("true"))
}

/// The workbook reader copies a font's name, a number format or a path for every entry that refers to it.
fn check_attributes(xml: &str) -> Result<(), String> {
    // An entity such as `&quot;` is one character.
    let length = |value: &str| -> usize {
        let (plain, escaped) = value.split_once('&').unwrap_or((value, ""));
        let after_entity = |part: &str| part.split_once(';').map_or(part, |(_, rest)| rest).chars().count();
        plain.chars().count() + escaped.split_terminator('&').map(|part| 1 + after_entity(part)).sum::<usize>()
    };
    for quote in ['"', '\''] {
        let pieces = xml.rsplit_once(quote).map_or("", |(closed, _)| closed).split(quote);
        let mut values = pieces.clone().zip(pieces.skip(1)).filter(|(before, _)| before.trim_end().ends_with('='));
        if let Some((_, value)) = values.find(|(_, value)| length(value) > limits::WORKBOOK_ATTRIBUTE) {
            return Err(format!(
                "{} is longer than the limit of {} characters",
                quoted(value),
                limits::WORKBOOK_ATTRIBUTE
            ));
        }
    }
    Ok(())
}

pub(super) fn too_large(limit: u64) -> Error {
    Error::new(format!("the workbook unpacks to more than {} MiB; save the sheet as CSV", limit / MIB))
}

pub(super) fn damaged(error: impl Display) -> Error {
    Error::new(format!("the workbook is damaged or cut off: {}", quoted(&error.to_string())))
}
