//! A second matrix that holds the deviations of the first.

use super::super::lookup::Lookup;
use super::super::totals::names_a_total;
use super::super::{Notation, Sheet, TableOptions, read_all};
use super::{Fit, Frame, fit, frame_of};
use crate::names::quoted;
use crate::read::warnings::{listed, warn};
use crate::{Error, Input, Matching};

pub(super) struct Deviations {
    pub(super) frame: Frame,
    pub(super) delimiter: u8,
    sheet: Sheet,
}

/// The labels of the rows and of the columns, where there are any.
type Labels = [Option<Vec<String>>; 2];

impl Deviations {
    pub(super) fn open(input: &Input, options: &TableOptions) -> Result<Self, Error> {
        let sheet = Sheet::read(input, options, |sheet| fit(sheet, options) != Fit::None)?;
        let (frame, delimiter) = frame_of(&sheet, options).map_err(|error| error.in_file(sheet.path()))?;
        frame.warn_of_doubt(sheet.path());
        Ok(Self { frame, delimiter, sheet })
    }

    /// Each allowed pair's deviation, unless its cell is empty. `labels` and `costs` are those of the first matrix.
    pub(super) fn of_pairs(
        &self,
        matching: &Matching,
        labels: &Labels,
        costs: &[f64],
        notation: &Notation,
    ) -> Result<Vec<(usize, f64)>, Error> {
        let read = || {
            let own = self.frame.labels()?;
            let is_turned = is_turned(&own, labels);
            let wanted = [("agent", &labels[0], matching.agents()), ("task", &labels[1], matching.tasks())];
            let side = |at: usize| {
                let (what, labels, count) = wanted[at ^ usize::from(is_turned)];
                // A data frame's numbers are labels, as they are to its library, unless the costs have words there.
                let is_frame = self.sheet.data_frame().is_some();
                let is_only_counted = |own: &[String]| is_frame && own == counted(own.len());
                match (own[at].as_deref(), labels.as_deref()) {
                    (Some(own), None) if is_frame && are_numbers(own) => by_label(what, own, &counted(count)),
                    (Some(own), Some(labels)) if are_numbers(labels) || !is_only_counted(own) => {
                        by_label(what, own, labels)
                    }
                    _ => self.by_position(at, count, labels.is_some()),
                }
            };
            let (rows, columns) = (side(0)?, side(1)?);
            let with_variable = |(row, column, cell): (usize, usize, _)| {
                let (first, second) = (rows[row]?, columns[column]?);
                let (agent, task) = if is_turned { (second, first) } else { (first, second) };
                Some((matching.variable(agent, task)?, row, cell))
            };
            read_all(self.frame.entries().filter_map(with_variable), |(variable, row, cell)| {
                match notation.size(cell).map(|size| size.of(costs[variable].abs())) {
                    Ok(deviation) if deviation >= 0.0 => Ok((variable, deviation)),
                    Ok(_) => Err(self.frame.fault(row, cell, format!("cannot be negative, but is {}", cell.text))),
                    Err(cause) => Err(self.frame.fault(row, cell, cause)),
                }
            })
        };
        read().map_err(|error: Error| error.in_file(self.sheet.path()))
    }

    /// `side` is 0 for the rows and 1 for the columns.
    fn by_position(&self, side: usize, count: usize, costs_have_labels: bool) -> Result<Vec<Option<usize>>, Error> {
        let (own, lines) = (self.frame.shape()[side], ["rows", "columns"][side]);
        if own != count {
            return Err(Error::new(format!("the deviations have {own} {lines}, but the costs have {count}")));
        }
        if costs_have_labels {
            warn(
                self.sheet.path(),
                format_args!("the {lines} have no labels, and are taken in the order of the costs"),
            );
        }
        Ok((0..count).map(Some).collect())
    }
}

fn counted(count: usize) -> Vec<String> {
    (0..count).map(|position| position.to_string()).collect()
}

fn are_numbers(labels: &[String]) -> bool {
    labels.iter().all(|label| label.parse::<i64>().is_ok())
}

/// Whether the rows of one matrix are the columns of the other.
fn is_turned(own: &Labels, other: &Labels) -> bool {
    let shares_a_label = |side: usize| match (&own[0], &other[side]) {
        (Some(own), Some(other)) => {
            Lookup::new("label", other).is_ok_and(|known| own.iter().any(|label| known.knows(label)))
        }
        _ => false,
    };
    other[0].is_some() && !shares_a_label(0) && shares_a_label(1)
}

/// Where each of the `own` labels is among the `wanted` ones. Totals are nowhere.
fn by_label(what: &'static str, own: &[String], wanted: &[String]) -> Result<Vec<Option<usize>>, Error> {
    let lookup = Lookup::new(what, wanted)?;
    let mut is_given = vec![false; wanted.len()];
    let positions = read_all(own, |label| {
        if !lookup.knows(label) && names_a_total(label) {
            return Ok(None);
        }
        let at = lookup.find(label).map_err(|cause| Error::new(format!("among the costs, {cause}")))?;
        match std::mem::replace(&mut is_given[at], true) {
            true => Err(Error::new(format!("the {what} {} is named twice", quoted(label)))),
            false => Ok(Some(at)),
        }
    })?;
    let missing: Vec<String> =
        wanted.iter().zip(is_given).filter(|(_, is)| !is).map(|(label, _)| quoted(label)).collect();
    match missing.is_empty() {
        true => Ok(positions),
        false => Err(Error::new(format!("the deviations lack the {what} {}", listed(missing.into_iter())))),
    }
}
