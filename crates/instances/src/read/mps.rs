//! MPS files, in free and fixed layout. `docs/model-files.md` lists the conventions.

mod lines;
mod reader;
#[cfg(test)]
pub(super) mod tests;

use std::path::Path;

use self::lines::{Layout, Section, content, heading};
use self::reader::Reader;
use super::warnings::warn;
use crate::{Error, NamedModel};

/// Whether the text starts like an MPS file.
pub(crate) fn recognises(text: &str) -> bool {
    content(text).next().is_some_and(|(_, line)| matches!(heading(line, Section::Start), Ok(Some(_))))
}

/// The model in an MPS file. Warnings name the `path`.
pub(crate) fn parse(text: &str, path: &Path) -> Result<NamedModel, Error> {
    // A name with a space breaks the free layout. If both fail, the one that got further is the file's own.
    let reader = read(text, Layout::Free)
        .or_else(|free| read(text, Layout::Fixed).map_err(|fixed| if fixed.0 > free.0 { fixed } else { free }));
    let reader = reader.map_err(|(line, cause)| Error::at_line(line, cause))?;
    if text.lines().next().is_some_and(|line| line.trim().eq_ignore_ascii_case("*SENSE:Maximize")) {
        warn(path, "`*SENSE:Maximize` is only a comment: it takes an OBJSENSE section to maximise");
    }
    reader.finish(path)
}

/// Fails with the line and the cause.
fn read(text: &str, layout: Layout) -> Result<Reader<'_>, (usize, String)> {
    let mut reader = Reader::default();
    let mut section = Section::Start;
    let mut last = 1;
    for (number, line) in content(text) {
        last = number;
        let mut read_line = || match heading(line, section)? {
            _ if section == Section::End => Ok(()),
            Some((next, argument)) => {
                section = next;
                if argument.is_empty() { Ok(()) } else { reader.entry(section, &[argument], number) }
            }
            None if matches!(section, Section::Sense | Section::ObjectiveName) => {
                reader.entry(section, &[line.trim()], number)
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
