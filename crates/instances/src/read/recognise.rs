//! Tells a file's layout from its content.

use planb_core::Sense;

use super::table::matrix::{self, Fit};
use super::table::{Sheet, edges, items};
use super::{BaseFile, Format, ReadOptions, hkw_paths, idol, lp, mps, or_library, tntp};
use crate::Error;

impl Format {
    /// The layout of a text that is no table.
    pub(super) fn recognise(text: &str) -> Result<Self, Error> {
        if text.trim_start().starts_with('{') {
            return Err(Error::new("this is JSON; an instance file goes to `planb solve`"));
        }
        if let Some(flag) = idol::flag_for(text) {
            return Err(Error::new(format!("this is one of idol's files; it goes to `planb adjustable MODEL {flag}`")));
        }
        if tntp::recognises(text) {
            return Ok(Self::Tntp);
        }
        if hkw_paths::recognises(text) {
            return Ok(Self::HkwPaths);
        }
        if mps::recognises(text) {
            return Ok(Self::Mps);
        }
        if lp::recognises(text) {
            return Ok(Self::Lp);
        }
        let unknown =
            || Error::at_line(1, format!("the layout is none of {}; --format says which to read it as", Self::names()));
        or_library::recognise(text)?.ok_or_else(unknown)
    }

    /// The layout of a base. A table that fits no layout is taken for a faulty one of the kind that the options suit.
    pub(super) fn recognise_base(sheet: &Sheet, options: &ReadOptions) -> Result<Self, Error> {
        let (expects_edges, expects_items) = (options.expects_edges(), options.expects_items());
        let faulty_table = match (expects_edges, expects_items) {
            (true, _) => Self::Edges,
            (false, true) => Self::Items,
            (false, false) => Self::Matrix,
        };
        if sheet.data_frame().is_some() {
            return Ok(Self::by_headings(sheet, options).unwrap_or(faulty_table));
        }
        let text = sheet.text().unwrap_or_default();
        let other = Self::recognise(text);
        let is_misplaced = text.trim_start().starts_with('{') || idol::flag_for(text).is_some();
        if is_misplaced || matches!(other, Ok(Self::Tntp | Self::HkwPaths)) {
            return other;
        }
        let table = || match Self::by_headings(sheet, options) {
            Some(format) => (format, Fit::Square),
            None if expects_items => (faulty_table, matrix::fit(sheet, &options.table)),
            None => (Self::Matrix, matrix::fit(sheet, &options.table)),
        };
        // A table may start with `Name` or `Minimum costs`, but it has none of a model's later sections.
        if matches!(other, Ok(Self::Mps | Self::Lp)) {
            return match (!has_sections(text)).then(table) {
                Some((format, Fit::Square | Fit::TitledSquare)) => Ok(format),
                Some((_, Fit::Labelled)) => Ok(faulty_table),
                Some((_, Fit::Rows)) if text.contains([',', ';']) => Ok(faulty_table),
                _ => other,
            };
        }
        // Benchmark files may have tabs between their numbers, and the sizes on top would pass for a title.
        let starts_with_number = text.split_whitespace().next().is_some_and(|word| word.parse::<f64>().is_ok());
        let is_numbers = starts_with_number && text.bytes().all(|byte| b"0123456789.+-eE \t\n".contains(&byte));
        match table() {
            (format, Fit::Square) => Ok(format),
            (_, Fit::Rows | Fit::Labelled | Fit::TitledSquare)
                if is_numbers && (other.is_ok() || starts_with_sizes(text)) =>
            {
                other
            }
            (format, Fit::TitledSquare) => Ok(format),
            (_, Fit::None) if sheet.text().is_some() && (other.is_ok() || faulty_table == Self::Matrix) => other,
            _ => Ok(faulty_table),
        }
    }

    /// The layout of a table whose headings, or those that `--column` names, tell it.
    fn by_headings(sheet: &Sheet, options: &ReadOptions) -> Option<Self> {
        let names_an_end =
            options.table.columns.iter().any(|(role, _)| ["from", "to"].contains(&&*role.to_lowercase()));
        let is_edges = edges::recognises(sheet) || names_an_end;
        match options.expects_edges() {
            true => (is_edges || edges::is_in(sheet, &options.table)).then_some(Self::Edges),
            false if is_edges && !options.expects_items() => Some(Self::Edges),
            false => items::recognises(sheet, &options.table).then_some(Self::Items),
        }
    }
}

/// Refuses an item table whose best plan is to choose nothing, if it is also a square matrix and nothing says which.
pub(super) fn unless_a_matrix(items: BaseFile, sheet: &Sheet, options: &ReadOptions) -> Result<BaseFile, Error> {
    let is_told = options.format.is_some() || options.sense.is_some() || options.expects_items();
    let has_roles = !options.table.columns.is_empty() || !items.own.deviation.is_empty();
    let is_pointless = items.sense() == Sense::Min && items.cost().iter().all(|&cost| cost >= 0.0);
    if is_told
        || has_roles
        || !is_pointless
        || !matches!(matrix::fit(sheet, &options.table), Fit::Square | Fit::TitledSquare)
    {
        return Ok(items);
    }
    Err(Error::new(
        "this may be a table of items or a cost matrix: --limit or --choose says how many items are needed, and \
         --format matrix reads it as the costs of an assignment",
    ))
}

fn has_sections(text: &str) -> bool {
    let is_section = |line: &str| {
        ["rows", "endata", "subject to", "st", "s.t.", "end"].iter().any(|word| line.trim().eq_ignore_ascii_case(word))
    };
    text.lines().any(is_section)
}

fn starts_with_sizes(text: &str) -> bool {
    super::numbers::line_widths(text).next() <= Some(2)
}
