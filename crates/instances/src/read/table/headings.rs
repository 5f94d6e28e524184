//! Tables whose headings are planb's own words.

use std::path::Path;

use super::layout::NO_HEADING;
use super::quantity::{Unit, cut_heading};
use super::roles::{Match, find_roles, match_of};
use super::totals::names_a_total;
use super::{Cell, Sheet, Table, TableOptions};
use crate::names::quoted;
use crate::read::warnings::{listed, warn};
use crate::{Error, Input};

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

/// The roles whose numbers are added to each other, and so must be in one unit.
const COSTS: [&str; 5] = ["cost", "profit", "nominal", "deviation", "first_stage"];

impl<const R: usize, const O: usize> Schema<R, O> {
    /// Reads the table from a file, or from the sheet of a workbook that holds it.
    pub(super) fn open(&self, input: &Input, options: &TableOptions) -> Result<(Table, Columns<R, O>), Error> {
        self.read(&Sheet::read(input, options, |sheet| self.is_in(sheet, options))?, options)
    }

    /// Whether a row near the top has all required headings, and at least two in all.
    pub(super) fn is_in(&self, sheet: &Sheet, options: &TableOptions) -> bool {
        sheet.has_header(|header| {
            let has = |role: &&str| header.iter().any(|cell| options.may_play(&cell.text, role));
            self.required.iter().all(has) && self.names().filter(has).count() >= 2
        })
    }

    pub(super) fn read(&self, sheet: &Sheet, options: &TableOptions) -> Result<(Table, Columns<R, O>), Error> {
        // Common words also stand in titles, such as `Start,Depot,End,Harbour`, so planb's own come first.
        let is_own = |heading: &str, role: &str| keyword(heading) == keyword(role);
        let has_own = |header: &[Cell]| {
            self.names().filter(|role| header.iter().any(|cell| is_own(&cell.text, role))).count() >= 2
        };
        let only_own = sheet.has_header(has_own);
        let plays =
            |heading: &str, role| if only_own { is_own(heading, role) } else { options.may_play(heading, role) };
        let is_heading =
            |heading: &str| self.names().any(|role| plays(heading, role)) || options.role_of(heading).is_some();
        let columns = |header: &[Cell]| self.columns(header, options, sheet.path());
        let groups = |header: &[Cell], (required, optional): &Columns<R, O>| {
            let columns = required.iter().copied().map(Some).chain(optional.iter().copied());
            let numeric = self.names().zip(columns).skip(self.labels).filter_map(|(role, at)| Some((role, at?)));
            let (costs, others): (Vec<_>, Vec<_>) = numeric.partition(|(role, _)| COSTS.contains(role));
            let costs: Vec<usize> = costs.into_iter().map(|(_, column)| column).collect();
            warn_of_unknown_units(header.iter().filter(|cell| costs.contains(&cell.column)), sheet.path());
            others.into_iter().map(|(_, column)| vec![column]).chain([costs]).collect()
        };
        Table::with_groups(sheet, options, is_heading, columns, groups)
    }

    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.required.into_iter().chain(self.optional)
    }

    fn columns(&self, header: &[Cell], options: &TableOptions, path: &Path) -> Result<Columns<R, O>, String> {
        let roles: Vec<&str> = self.names().collect();
        // Whoever writes planb's own headings and adds a `delay` may not mean it as the deviation.
        let has_own = |role: &&str| header.iter().any(|cell| match_of(&cell.text, role) == Some(Match::Exact));
        let takes_synonyms = !(self.allows_others && self.required.iter().all(has_own));
        let found = find_roles(header, &roles, |_| takes_synonyms, options, path)?;
        let others = header.iter().filter(|cell| !found.contains(&Some(cell.column)));
        let others: Vec<&str> = others.map(|cell| &*cell.text).collect();
        let all = format!("the columns are {}; --column ROLE=HEADING names another heading", roles.join(", "));
        for other in &others {
            // Much is near a word as short as `to`, so that counts only while the column is missing.
            let is_chosen = |name: &str| options.columns.iter().any(|(role, _)| keyword(role) == keyword(name));
            let is_meant = |(name, column): &(&str, &Option<usize>)| match column {
                Some(_) => name.len() > 2 && !is_chosen(name) && is_misspelt(other, name),
                None => is_misspelt(other, name) || is_cut_or_extended(other, name),
            };
            let hint = self.names().zip(&found).find(is_meant).map(|(name, _)| format!("; did you mean `{name}`?"));
            if hint.is_some() || !(self.allows_others || is_for_people(other)) {
                let (other, hint) = (quoted(other), hint.unwrap_or_default());
                return Err(format!("there is no column {other}{hint} ({all}, and --skip leaves one out)"));
            }
        }
        let missing = self.required.iter().zip(&found).filter(|(_, column)| column.is_none());
        let missing: Vec<String> = missing.map(|(name, _)| quoted(name)).collect();
        if !missing.is_empty() {
            return Err(format!("the header lacks {} ({all})", missing.join(", ")));
        }
        warn_of_synonyms(header, &roles, &found, options, path);
        if !others.is_empty() {
            let others = listed(others.into_iter().map(quoted));
            warn(path, format_args!("columns ignored: {others} ({all})"));
        }
        Ok((std::array::from_fn(|at| found[at].unwrap_or_default()), std::array::from_fn(|at| found[R + at])))
    }
}

/// Says which columns were taken for a role on the strength of a common word.
fn warn_of_synonyms(header: &[Cell], roles: &[&str], found: &[Option<usize>], options: &TableOptions, path: &Path) {
    let guess = |(role, column): (&&str, &Option<usize>)| {
        let heading = &header.iter().find(|cell| Some(cell.column) == *column)?.text;
        let is_chosen = options.columns.iter().any(|(given, _)| keyword(given) == keyword(role));
        (!is_chosen && match_of(heading, role) == Some(Match::Synonym))
            .then(|| format!("{} as {role}", quoted(heading)))
    };
    let guesses: Vec<String> = roles.iter().zip(found).filter_map(guess).collect();
    if !guesses.is_empty() {
        warn(path, format_args!("columns read: {}", guesses.join(", ")));
    }
}

/// Units such as `k€` cannot be converted, so it is only said that they differ.
fn warn_of_unknown_units<'a>(headings: impl Iterator<Item = &'a Cell>, path: &Path) {
    let units: Vec<&str> = headings.filter_map(|cell| cut_heading(&cell.text).1).filter(|&unit| unit != "%").collect();
    let is_doubtful = |pair: &&[&str]| pair[0] != pair[1] && pair.iter().any(|unit| Unit::named(unit).is_none());
    if let Some(pair) = units.windows(2).find(is_doubtful) {
        let (first, second) = (quoted(pair[0]), quoted(pair[1]));
        warn(
            path,
            format_args!("the headings say {first} and {second}, but their numbers are taken to be in one unit"),
        );
    }
}

/// Whether a heading says that its column is for people to read.
pub(super) fn is_note(heading: &str) -> bool {
    const WORDS: &str = "note comment remark description notiz notizen kommentar bemerkung bemerkungen beschreibung \
        commentaire remarque nota comentario descripción commento opmerking";
    let heading = keyword(heading);
    WORDS.split(' ').any(|word| word == heading.trim_end_matches('s'))
}

/// Whether a column can be left out of any table: it holds notes or totals, or it counts the rows with no heading.
pub(super) fn is_for_people(heading: &str) -> bool {
    is_note(heading) || heading == NO_HEADING || (heading.chars().all(char::is_alphabetic) && names_a_total(heading))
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
