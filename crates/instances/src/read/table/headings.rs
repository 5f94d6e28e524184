//! Tables whose headings are planb's own words.

use std::path::Path;

use super::{Cell, Sheet, Table, TableOptions};
use crate::Error;
use crate::names::quoted;
use crate::read::warnings::{listed, warn};

/// The headings of one kind of table.
pub(super) struct Schema<const R: usize, const O: usize> {
    pub(super) required: [&'static str; R],
    pub(super) optional: [&'static str; O],
    /// How many of the required columns, from the first, hold names and not numbers.
    pub(super) labels: usize,
    /// Whether any other column is passed over with a warning, and not only one of notes.
    pub(super) allows_others: bool,
}

/// Where the required and the optional columns are.
type Columns<const R: usize, const O: usize> = ([usize; R], [Option<usize>; O]);

impl<const R: usize, const O: usize> Schema<R, O> {
    pub(super) fn read(&self, sheet: &Sheet, options: &TableOptions) -> Result<(Table, Columns<R, O>), Error> {
        let is_numeric = |heading: &str| self.position(heading).is_some_and(|at| at >= self.labels);
        let columns = |header: &[Cell]| self.columns(header, sheet.path());
        Table::new(sheet, options, |heading| self.position(heading).is_some(), is_numeric, columns)
    }

    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.required.into_iter().chain(self.optional)
    }

    fn position(&self, heading: &str) -> Option<usize> {
        let heading = keyword(heading);
        self.names().position(|name| keyword(name) == heading)
    }

    fn columns(&self, header: &[Cell], path: &Path) -> Result<Columns<R, O>, String> {
        let (mut found, mut others) = (vec![None; R + O], Vec::new());
        for cell in header {
            match self.position(&cell.text) {
                Some(at) if found[at].is_some() => return Err(given_twice(&cell.text)),
                Some(at) => found[at] = Some(cell.column),
                None => others.push(cell.text.as_str()),
            }
        }
        let all = self.names().collect::<Vec<_>>().join(", ");
        for other in &others {
            // Much is near a word as short as `to`, so that counts only while the column is missing.
            let is_meant = |(name, column): &(&str, &Option<usize>)| match column {
                Some(_) => name.len() > 2 && is_misspelt(other, name),
                None => is_misspelt(other, name) || is_cut_or_extended(other, name),
            };
            let hint = self.names().zip(&found).find(is_meant).map(|(name, _)| format!("; did you mean `{name}`?"));
            if hint.is_some() || !(self.allows_others || is_note(other)) {
                let (other, hint) = (quoted(other), hint.unwrap_or_default());
                return Err(format!("there is no column {other}{hint} (the columns are {all})"));
            }
        }
        let mut required = [0; R];
        for (at, name) in self.required.iter().enumerate() {
            required[at] = found[at].ok_or_else(|| format!("the header lacks `{name}` (the columns are {all})"))?;
        }
        if !others.is_empty() {
            let others = listed(others.into_iter().map(quoted));
            warn(path, format_args!("columns ignored: {others} (the columns are {all})"));
        }
        Ok((required, std::array::from_fn(|at| found[R + at])))
    }
}

/// Whether a heading says that its column is for people to read.
pub(super) fn is_note(heading: &str) -> bool {
    ["note", "comment", "remark", "description"].contains(&keyword(heading).trim_end_matches('s'))
}

/// Whether a label is one that spreadsheets give to a row or column of sums.
pub(super) fn is_total(label: &str) -> bool {
    ["total", "totals", "grandtotal", "sum"].contains(&&*keyword(label))
}

pub(super) fn given_twice(heading: &str) -> String {
    format!("the column {} is given twice", quoted(heading))
}

/// Whether a heading is within a slip or two of `name`.
pub(super) fn is_misspelt(heading: &str, name: &str) -> bool {
    let (heading, name) = (keyword(heading), keyword(name));
    let slips = (name.len() / 3).max(1);
    heading.len() <= 4 * (name.len() + slips) && strsim::osa_distance(&heading, &name) <= slips
}

/// As `dev` and `deviation (min)` are of `deviation`.
fn is_cut_or_extended(heading: &str, name: &str) -> bool {
    let (heading, name) = (keyword(heading), keyword(name));
    name.len() > 2
        && heading.len() > 2
        && (heading.starts_with(&name) || heading.ends_with(&name) || name.starts_with(&heading))
}

/// A heading of planb's own, whatever its case and spacing: `First stage` and `first_stage` are `firststage`.
pub(super) fn keyword(heading: &str) -> String {
    heading.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_' || c == '-', "")
}
