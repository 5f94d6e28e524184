//! What the entries of each MPS section mean.

use std::collections::HashSet;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use planb_core::{Row, Sense};

use super::lines::{Section, number};
use crate::named_model::check_number;
use crate::names::{quoted, unknown};
use crate::read::draft::{Draft, unsupported};
use crate::read::warnings::{warn, warn_of};
use crate::{Error, NamedModel, limits};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, PartialEq, Eq)]
enum RowKind {
    Free,
    AtMost,
    AtLeast,
    Equal,
    /// A user cut, which is left out.
    Cut,
}

struct FileRow {
    kind: RowKind,
    terms: Vec<(usize, f64)>,
    rhs: Option<f64>,
    range: Option<f64>,
}

impl FileRow {
    /// The two sides, unless it is an `N` row or a cut.
    fn sides(&self) -> Option<(f64, f64)> {
        let rhs = self.rhs.unwrap_or(0.0);
        Some(match (self.kind, self.range) {
            (RowKind::Free | RowKind::Cut, _) => return None,
            (RowKind::AtMost, range) => (range.map_or(-INFINITY, |range| rhs - range.abs()), rhs),
            (RowKind::AtLeast, range) => (rhs, range.map_or(INFINITY, |range| rhs + range.abs())),
            (RowKind::Equal, None) => (rhs, rhs),
            (RowKind::Equal, Some(range)) => (rhs + range.min(0.0), rhs + range.max(0.0)),
        })
    }
}

/// The sets named in one of RHS, RANGES and BOUNDS.
#[derive(Default)]
struct Sets<'a> {
    names: IndexSet<&'a str>,
    current: usize,
}

impl<'a> Sets<'a> {
    /// Whether an entry is in the first set. One without a name continues the set before it.
    fn counts(&mut self, name: Option<&'a str>) -> bool {
        if let Some(name) = name {
            self.current = self.names.insert_full(name).0;
        }
        self.current == 0
    }
}

/// Everything read so far. Its methods fail with the cause alone.
#[derive(Default)]
pub(super) struct Reader<'a> {
    draft: Draft<'a>,
    rows: IndexMap<&'a str, FileRow>,
    sense: Option<Sense>,
    /// The name and its line.
    objective: Option<(&'a str, usize)>,
    is_within_markers: bool,
    last_column: Option<&'a str>,
    /// The columns first met in BOUNDS, which may be slips of the pen.
    only_bounded: Vec<&'a str>,
    coefficients_seen: HashSet<(usize, usize)>,
    bounds_seen: HashSet<(usize, String)>,
    rhs_sets: Sets<'a>,
    range_sets: Sets<'a>,
    bound_sets: Sets<'a>,
}

impl<'a> Reader<'a> {
    pub(super) fn entry(&mut self, section: Section, fields: &[&'a str], line: usize) -> Result<(), String> {
        match (section, fields) {
            (Section::Sense, [word]) if self.sense.is_none() => self.sense(word),
            (Section::ObjectiveName, [name]) if self.objective.is_none() => {
                self.objective = Some((name, line));
                Ok(())
            }
            (Section::Sense | Section::ObjectiveName, _) => Err("this section takes only one entry".into()),
            (Section::Rows, [kind, name]) => self.row(kind, name),
            (Section::Cuts, [kind, name]) => {
                self.row(kind, name)?;
                self.rows[*name].kind = RowKind::Cut;
                self.draft.cuts += 1;
                Ok(())
            }
            (Section::Rows | Section::Cuts, _) => Err("expected a row type and a name".into()),
            (Section::Columns, [.., "'MARKER'", marker]) => self.marker(marker),
            (Section::Columns, [name, pairs @ ..]) if matches!(pairs.len(), 2 | 4) => self.coefficients(name, pairs),
            (Section::Columns, _) => Err("expected a column, then one or two pairs of a row and a number".into()),
            (Section::Rhs | Section::Ranges, _) if matches!(fields.len(), 2..=5) => self.sides(section, fields),
            (Section::Rhs | Section::Ranges, _) => Err("expected one or two pairs of a row and a number".into()),
            (Section::Bounds, [kind, rest @ ..]) => self.bound(kind, rest, line),
            _ => Err("expected a section such as ROWS".into()),
        }
    }

    fn sense(&mut self, word: &str) -> Result<(), String> {
        self.sense = Some(match &*word.to_ascii_uppercase() {
            "MIN" | "MINIMIZE" | "MINIMISE" => Sense::Min,
            "MAX" | "MAXIMIZE" | "MAXIMISE" => Sense::Max,
            _ => return Err(format!("expected MIN or MAX, found {}", quoted(word))),
        });
        Ok(())
    }

    fn row(&mut self, kind: &str, name: &'a str) -> Result<(), String> {
        let kind = match kind {
            "N" | "n" => RowKind::Free,
            "L" | "l" => RowKind::AtMost,
            "G" | "g" => RowKind::AtLeast,
            "E" | "e" => RowKind::Equal,
            _ => return Err(format!("the row type {} is none of N, L, G and E", quoted(kind))),
        };
        limits::check_name(name)?;
        match self.rows.insert(name, FileRow { kind, terms: Vec::new(), rhs: None, range: None }) {
            Some(_) => Err(format!("the row {} is named twice", quoted(name))),
            None => Ok(()),
        }
    }

    fn find_row(&self, name: &str) -> Result<usize, String> {
        self.rows.get_index_of(name).ok_or_else(|| unknown("row", name, self.rows.keys().copied()))
    }

    fn marker(&mut self, marker: &str) -> Result<(), String> {
        self.is_within_markers = match &*marker.trim_matches('\'').to_ascii_uppercase() {
            "INTORG" => true,
            "INTEND" => false,
            "SOSORG" | "SOSEND" => return Err(unsupported("SOS constraints")),
            _ => return Err(format!("the marker {} is neither 'INTORG' nor 'INTEND'", quoted(marker))),
        };
        Ok(())
    }

    /// Takes a line of COLUMNS whose name is blank.
    pub(super) fn more_coefficients(&mut self, fields: &[&'a str]) -> Result<(), String> {
        match (fields, self.last_column) {
            ([.., "'MARKER'", marker], _) => self.marker(marker),
            ([_, _] | [_, _, _, _], Some(name)) => self.coefficients(name, fields),
            _ => Err("expected a column, then one or two pairs of a row and a number".into()),
        }
    }

    fn coefficients(&mut self, name: &'a str, pairs: &[&str]) -> Result<(), String> {
        self.last_column = Some(name);
        limits::check_name(name)?;
        let known = self.draft.columns.len();
        let column = self.draft.column(name);
        if column < known && self.draft.columns[column].is_integer != self.is_within_markers {
            return Err(format!("the column {} is both inside and outside integer markers", quoted(name)));
        }
        self.draft.columns[column].is_integer = self.is_within_markers;
        for pair in pairs.chunks_exact(2) {
            let (row, value) = (self.find_row(pair[0])?, number(pair[1])?);
            check_number(value)?;
            if !self.coefficients_seen.insert((row, column)) {
                return Err(format!("the column {} is given twice in the row {}", quoted(name), quoted(pair[0])));
            }
            self.rows[row].terms.push((column, value));
        }
        Ok(())
    }

    fn sides(&mut self, section: Section, fields: &[&'a str]) -> Result<(), String> {
        let is_rhs = section == Section::Rhs;
        let (set, pairs) = fields.split_at(fields.len() % 2);
        let counts = if is_rhs { &mut self.rhs_sets } else { &mut self.range_sets }.counts(set.first().copied());
        for pair in pairs.chunks_exact(2) {
            let (row, value) = (self.find_row(pair[0])?, number(pair[1])?);
            let row = &mut self.rows[row];
            let (what, slot) = if is_rhs { ("right-hand side", &mut row.rhs) } else { ("range", &mut row.range) };
            if counts && slot.replace(value).is_some() {
                return Err(format!("the {what} of the row {} is given twice", quoted(pair[0])));
            }
        }
        Ok(())
    }

    fn bound(&mut self, kind: &str, fields: &[&'a str], line: usize) -> Result<(), String> {
        let kind = kind.to_ascii_uppercase();
        let needs_value = match &*kind {
            "UP" | "LO" | "FX" | "LI" | "UI" | "SC" | "SI" => true,
            "FR" | "MI" | "PL" | "BV" => false,
            _ => return Err(format!("there is no bound type {}", quoted(&kind))),
        };
        let columns = &self.draft.columns;
        let (set, name, value) = match *fields {
            [set, name, value] => (Some(set), name, Some(number(value)?)),
            [name, value] if (needs_value || !columns.contains_key(value)) && number(value).is_ok() => {
                (None, name, Some(number(value)?))
            }
            [set, name] => (Some(set), name, None),
            [name] => (None, name, None),
            _ => return Err("expected a bound type, a set, a column and a number".into()),
        };
        if matches!(&*kind, "SC" | "SI") && value.is_none_or(|upper| upper == 0.0) {
            // Several writers mean "no limit" by a 0.
            return Err(format!("the semi-continuous variable {} needs a finite upper bound", quoted(name)));
        }
        if needs_value && value.is_none() {
            return Err(format!("the {kind} bound needs a number"));
        }
        let is_new = !columns.contains_key(name);
        // Without a set before it, an unknown name may as well be the set's, with the column left out.
        if is_new && set.is_none() {
            return Err(unknown("column", name, columns.keys().copied()));
        }
        if !self.bound_sets.counts(set) {
            return Ok(());
        }
        if is_new {
            limits::check_name(name)?;
            self.only_bounded.push(name);
        }
        let at = self.draft.column(name);
        if !self.bounds_seen.insert((at, kind.clone())) {
            return Err(format!("the {kind} bound of {} is given twice", quoted(name)));
        }
        let column = &mut self.draft.columns[at];
        match &*kind {
            "LO" | "LI" => column.lower = value,
            "FX" => (column.lower, column.upper) = (value, value),
            "FR" => (column.lower, column.upper) = (Some(-INFINITY), Some(INFINITY)),
            "MI" => column.lower = Some(-INFINITY),
            "PL" => column.upper = Some(INFINITY),
            "BV" => (column.lower, column.upper) = (Some(0.0), Some(1.0)),
            "SC" | "SI" => (column.upper, column.semi_continuous) = (value, Some(format!("line {line}"))),
            _ => column.upper = value,
        }
        column.is_integer |= matches!(&*kind, "BV" | "LI" | "UI" | "SI");
        Ok(())
    }

    fn objective_row(&self) -> Result<Option<usize>, Error> {
        let Some((name, line)) = self.objective else {
            return Ok(self.rows.values().position(|row| row.kind == RowKind::Free));
        };
        let row = self.find_row(name).map_err(|cause| Error::at_line(line, cause))?;
        match self.rows[row].kind {
            RowKind::Free => Ok(Some(row)),
            _ => Err(Error::at_line(line, format!("the objective {} is not an N row", quoted(name)))),
        }
    }

    /// An OBJSENSE section overrides the sense that a comment gives.
    pub(super) fn finish(self, path: &Path, sense_in_comment: Option<Sense>) -> Result<NamedModel, Error> {
        let objective = self.objective_row()?;
        let mut draft = self.draft;
        draft.model.sense = self.sense.or(sense_in_comment).unwrap_or_default();
        if sense_in_comment.is_some_and(|sense| sense != draft.model.sense) {
            warn(path, "the comment `*SENSE` contradicts OBJSENSE, which counts");
        }
        warn_of(path, "has a bound, but is in neither the objective nor a row", &self.only_bounded);
        for (at, (name, row)) in self.rows.into_iter().enumerate() {
            if let Some((lower, upper)) = row.sides() {
                draft.model.rows.push(Row::between(lower, row.terms, upper));
                draft.row_names.push(Some(name.into()));
            } else if Some(at) == objective {
                draft.model.constant = 0.0 - row.rhs.unwrap_or(0.0);
                row.terms.into_iter().for_each(|(column, cost)| draft.columns[column].cost = cost);
            }
        }
        let mut opened = Vec::new();
        for (&name, column) in &mut draft.columns {
            match (column.lower, column.upper) {
                (None, None) => column.is_binary = column.is_integer,
                (None, Some(upper)) if upper < 0.0 => {
                    column.lower = Some(-INFINITY);
                    opened.push(name);
                }
                _ => {}
            }
        }
        warn_of(path, "a negative upper bound with no lower bound makes the lower bound minus infinity", &opened);
        for (section, sets) in [("RHS", self.rhs_sets), ("RANGES", self.range_sets), ("BOUNDS", self.bound_sets)] {
            let ignored: Vec<_> = sets.names.into_iter().skip(1).collect();
            warn_of(path, &format!("only the first {section} set counts; ignored"), &ignored);
        }
        draft.finish(path)
    }
}
