//! The headings of a scenario table as people write them, and the column that names its rows.

use std::path::Path;

use super::super::headings::is_note;
use super::super::quantity::{Unit, cut_heading};
use super::super::roles::match_of;
use super::super::{Cell, Table, TableOptions, keyword};
use super::columns::{Column, Headings};
use crate::Error;
use crate::names::quoted;
use crate::read::warnings::warn;

/// Headings under which even numbers are names.
const NAMING_WORDS: &str = "name id no nr # case run sample index period date day week month quarter year hour \
    fall datum tag woche kw monat jahr jour semaine mois année día semana mes año giorno settimana mese anno";

pub(super) struct Header<'a> {
    pub(super) headings: &'a Headings<'a>,
    pub(super) options: &'a TableOptions,
}

impl Header<'_> {
    /// The heading in planb's own terms. Here a role of `--column` is any heading of a scenario table.
    pub(super) fn spelled<'a>(&'a self, heading: &'a str) -> &'a str {
        let is_known = |heading: &str| !self.headings.readings(heading).is_empty();
        if let Some(role) = self.options.role_of(heading) {
            return role;
        }
        if is_known(heading) {
            return heading;
        }
        match cut_heading(heading) {
            (name, Some(unit)) if Unit::named(unit).is_some() && is_known(name) => name,
            _ => ["scenario", "probability"]
                .into_iter()
                .find(|role| match_of(heading, role).is_some())
                .unwrap_or(heading),
        }
    }

    pub(super) fn is_known(&self, heading: &str) -> bool {
        !self.headings.readings(self.spelled(heading)).is_empty()
    }

    pub(super) fn is_numeric(&self, heading: &str) -> bool {
        self.is_known(heading) && keyword(self.spelled(heading)) != "scenario"
    }

    /// Checks that the headings that `--column` names are there.
    pub(super) fn check_options(&self, cells: &[Cell], path: &Path) -> Result<(), String> {
        (0..self.options.columns.len()).try_for_each(|at| self.options.named_column(at, cells, path).map(drop))
    }

    /// The first column, if it could name the scenarios since it means nothing else and no other does.
    ///
    /// Only a table that picks a planned scenario `may_be_alone`, with no other column.
    pub(super) fn naming_column<'c>(&self, cells: &'c [Cell], may_be_alone: bool) -> Option<&'c Cell> {
        let is_name = |cell: &Cell| self.headings.readings(self.spelled(&cell.text)) == [Column::Name];
        let first = cells.first().filter(|first| !self.is_known(&first.text) && !is_note(&first.text))?;
        ((may_be_alone || cells.len() > 1) && !cells.iter().any(is_name) && self.options.role_of(&first.text).is_none())
            .then_some(first)
    }

    /// Fails if the cells of the [naming column](Self::naming_column) could be numbers under a misspelt heading.
    pub(super) fn confirm_names(&self, table: &Table, heading: &Cell, path: &Path) -> Result<(), Error> {
        let cells: Vec<&Cell> = table.rows.iter().filter_map(|row| row.get(heading.column)).collect();
        let cause = self.headings.meaning(&heading.text).err().unwrap_or_default();
        let is_text = 2 * cells.iter().filter(|cell| !cell.looks_numeric()).count() > cells.len();
        let counts_from = |start: usize| cells.iter().zip(start..).all(|(cell, count)| cell.text.parse() == Ok(count));
        let could_be_slip = heading.text.contains(':') || self.headings.is_near_a_name(&heading.text);
        let counts_up = cells.len() > 1 && (counts_from(0) || counts_from(1));
        let lower = heading.text.to_lowercase();
        let is_naming_word = lower.split([' ', '_', '.']).any(|own| NAMING_WORDS.split(' ').any(|word| word == own));
        if is_text || (!could_be_slip && (counts_up || is_naming_word)) {
            warn(path, format_args!("the column {} is taken to name the scenarios", quoted(&heading.text)));
            return Ok(());
        }
        let way_out =
            if could_be_slip { "" } else { "; if that column names the scenarios, give --column scenario=HEADING" };
        Err(Error::at_line(table.header.line, format!("{cause}{way_out}")))
    }
}
