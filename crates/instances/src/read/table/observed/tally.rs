//! The day's costs, as the cells of a table give them one by one.

use std::path::Path;

use planb_core::Sense;

use super::super::quantity::{Dimension, Unit, cut_heading};
use super::super::{Cell, Notation, keyword};
use super::ObservedCosts;
use crate::names::quoted;
use crate::read::warnings::{listed, warn};
use crate::{Base, BaseKind};

/// What people write for an item that cannot be used, as keywords. `n/a` and `-` may also mean "not known".
const CLOSED: &str = "closed blocked shut unavailable notavailable unusable impassable forbidden cancelled canceled \
    absent sick off gesperrt geschlossen krank fermé fermée ferme indisponible cerrado cerrada chiuso chiusa fechado \
    fechada gesloten";
const INFINITE: [&str; 3] = ["inf", "infinity", "∞"];

#[derive(Clone, Copy, PartialEq)]
enum Entry {
    Cost(f64),
    Closed,
}

pub(super) struct Tally<'a> {
    pub(super) base: &'a Base,
    pub(super) sense: Sense,
    /// That of the usual costs, if it is known.
    unit: Option<&'a str>,
    /// For each variable, what was said of it and on which line.
    entries: Vec<Option<(Entry, usize)>>,
    auxiliaries: Vec<usize>,
    /// The variables that have an empty cell.
    empty: Vec<usize>,
    /// How the first cell was read whose unit is not, or may not be, that of the usual costs.
    measured: Option<String>,
}

impl<'a> Tally<'a> {
    pub(super) fn new(base: &'a Base, sense: Sense, unit: Option<&'a str>) -> Self {
        let (entries, auxiliaries) = (vec![None; base.variables()], base.auxiliaries().collect());
        Self { base, sense, unit, entries, auxiliaries, empty: Vec::new(), measured: None }
    }

    /// Whether a cell says that its item cannot be used. An endless cost or loss says so too.
    pub(super) fn says_closed(&self, cell: &Cell) -> bool {
        let text = cell.text.to_lowercase();
        let size = if self.sense == Sense::Min { Some(text.trim_start_matches('+')) } else { text.strip_prefix('-') };
        let word = keyword(text.trim_end_matches(['.', '!']));
        size.is_some_and(|size| INFINITE.contains(&size)) || CLOSED.split_whitespace().any(|known| known == word)
    }

    /// Warns of a heading such as `cost (k€)`, which may state a unit that cannot be converted.
    pub(super) fn warn_of_unknown_unit(&self, heading: Option<&Cell>, path: &Path) {
        let written = heading.and_then(|cell| cut_heading(&cell.text).1);
        if let Some((written, unit)) = written.filter(|written| Unit::named(written).is_none()).zip(self.unit) {
            let (written, unit) = (quoted(written), quoted(unit));
            warn(path, format_args!("{written} is no unit that planb knows, so the numbers are taken to be in {unit}"));
        }
    }

    /// Takes a variable's cell, which may be empty. A second cell for it must say the same.
    pub(super) fn note(
        &mut self,
        variable: usize,
        cell: Option<&Cell>,
        line: usize,
        notation: &Notation,
    ) -> Result<(), String> {
        let Some(cell) = cell else {
            self.empty.push(variable);
            return Ok(());
        };
        let entry = self.entry(variable, cell, notation)?;
        match self.entries[variable].replace((entry, line)) {
            Some((earlier, line)) if earlier != entry => {
                Err(format!("{} is on line {line} too, with another value", quoted(&self.base.name(variable))))
            }
            _ => Ok(()),
        }
    }

    fn entry(&mut self, variable: usize, cell: &Cell, notation: &Notation) -> Result<Entry, String> {
        if !cell.looks_numeric() || !notation.bound(cell).is_ok_and(f64::is_finite) {
            if self.says_closed(cell) && self.auxiliaries.binary_search(&variable).is_ok() {
                return Err(format!("{} is not binary, so it cannot be closed", quoted(&self.base.name(variable))));
            } else if self.says_closed(cell) {
                return Ok(Entry::Closed);
            }
        }
        let hint = if cell.looks_numeric() { "" } else { "; write `closed` for an item that cannot be used" };
        let cost = match self.unit {
            Some(unit) => notation.number_in(cell, unit, "the plans' costs"),
            None => notation.number(cell),
        };
        let cost = cost.map_err(|cause| cause + hint)?;
        if cost < 0.0 && matches!(self.base.kind(), BaseKind::ShortestPath(_)) {
            return Err(format!("is {cost}, but a path's costs cannot be negative"));
        }
        let is_notable = |own: &Unit| match self.unit {
            Some(unit) => Unit::named(unit) != Some(own),
            None => !matches!(own.dimension, Dimension::Money | Dimension::Other),
        };
        if notation.stated_unit(cell).is_some_and(is_notable) {
            self.measured.get_or_insert_with(|| format!("{} is read as {cost}", quoted(&cell.text)));
        }
        Ok(Entry::Cost(cost))
    }

    /// What no cell has given keeps its cost in `nominal`.
    pub(super) fn finish(mut self, nominal: &[f64], path: &Path) -> ObservedCosts {
        self.empty.retain(|&variable| self.entries[variable].is_none());
        if !self.empty.is_empty() {
            let names = listed(self.empty.iter().map(|&variable| quoted(&self.base.name(variable))));
            let remark = "an empty cell keeps the usual value; write `closed` for an item that cannot be used";
            warn(path, format_args!("{remark}: {names}"));
        }
        match (self.measured, self.unit) {
            (Some(reading), Some(unit)) => warn(path, format_args!("{reading} {unit}, the unit of the plans' costs")),
            // The usual costs are now added to the table's.
            (Some(reading), None) if self.entries.contains(&None) => {
                warn(path, format_args!("{reading}, which must be in the unit of the original table"));
            }
            _ => {}
        }
        let mut observed = ObservedCosts { costs: nominal.to_vec(), closed: Vec::new() };
        for (variable, entry) in self.entries.into_iter().enumerate() {
            match entry {
                Some((Entry::Cost(cost), _)) => observed.costs[variable] = cost,
                Some((Entry::Closed, _)) => observed.closed.push(variable),
                None => {}
            }
        }
        observed
    }
}
