//! MPS files, in free and fixed layout. `docs/model-files.md` lists the conventions.

mod lines;
mod reader;
#[cfg(test)]
pub(super) mod tests;

use std::path::Path;

use planb_core::Sense;

use self::lines::{Layout, Section, content, heading, without_dollar_comment};
use self::reader::Reader;
use crate::{Error, NamedModel};

/// Whether the text starts like an MPS file.
pub(crate) fn recognises(text: &str) -> bool {
    content(text).next().is_some_and(|(_, line)| matches!(heading(line, Section::Start), Ok(Some(_))))
}

/// The model in an MPS file. Warnings name the `path`.
pub(crate) fn parse(text: &str, path: &Path) -> Result<NamedModel, Error> {
    // A name with a space breaks the free layout, and a `$` opens a comment only if it cannot be read as a name. If all
    // readings fail, the one that got furthest is the file's own.
    let mut fault = (0, String::new());
    for has_dollar_comments in [false, true].into_iter().filter(|&has_them| !has_them || text.contains('$')) {
        for layout in [Layout::Free, Layout::Fixed] {
            match read(text, layout, has_dollar_comments) {
                Ok(reader) => return reader.finish(path, sense_in_comment(text)),
                Err(own) if own.0 > fault.0 => fault = own,
                Err(_) => {}
            }
        }
    }
    Err(Error::at_line(fault.0, fault.1))
}

/// PuLP writes the sense as a comment at the top.
fn sense_in_comment(text: &str) -> Option<Sense> {
    let mut comments = text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('*'));
    comments.find_map(|line| match line.to_ascii_lowercase().as_str() {
        "*sense:maximize" => Some(Sense::Max),
        "*sense:minimize" => Some(Sense::Min),
        _ => None,
    })
}

/// Fails with the line and the cause.
fn read(text: &str, layout: Layout, has_dollar_comments: bool) -> Result<Reader<'_>, (usize, String)> {
    let mut reader = Reader::default();
    let mut section = Section::Start;
    let mut last = 1;
    for (number, line) in content(text) {
        last = number;
        let line = if has_dollar_comments { without_dollar_comment(line) } else { line };
        if line.trim().is_empty() {
            continue;
        }
        let mut read_line = || match heading(line, section)? {
            _ if section == Section::End => Ok(()),
            Some((next, argument)) => {
                section = next;
                if argument.is_empty() { Ok(()) } else { reader.entry(section, &[argument], number) }
            }
            None if matches!(section, Section::Sense | Section::ObjectiveName) => {
                reader.entry(section, &[line.trim()], number)
            }
            None if section == Section::Columns && layout.repeats_name(line) => {
                reader.more_coefficients(&layout.fields(line)?)
            }
            None => reader.entry(section, &layout.fields(line)?, number),
        };
        read_line().map_err(|cause| (number, cause))?;
    }
    match section {
        Section::End => Ok(reader),
        _ => Err((last, "ENDATA is missing: the file seems cut off".into())),
    }
}
