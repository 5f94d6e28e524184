//! How one table writes its numbers: the decimal mark, and the units of the cells that are compared with each other.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::decimal::{Decimal, Mark};
use super::quantity::{MINUTE, Quantity, Unit, cut_heading, minutes};
use super::sheet::{Cell, Kind, Record};
use super::usage::{Choice, mark_used};
use crate::named_model::check_number;
use crate::names::quoted;
use crate::read::warnings::warn;

/// A deviation or a first-stage cost, which may be given as a share of the cost.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::read) enum Size {
    Amount(f64),
    Percent(f64),
}

impl Size {
    pub(in crate::read) fn of(self, cost: f64) -> f64 {
        match self {
            Self::Amount(amount) => amount,
            Self::Percent(percent) => cost * percent / 100.0 + 0.0,
        }
    }
}

impl Cell {
    /// Whether the cell is a number in either notation, perhaps with a unit, or a time.
    pub(super) fn looks_numeric(&self) -> bool {
        match self.kind {
            Kind::Text => Decimal::either_reads(self.digits()) || minutes(&self.text).is_some(),
            Kind::Number(_) | Kind::Percent(_) | Kind::Minutes(_) => true,
            // These stand where a number was meant, and reading them says what is wrong.
            Kind::Error | Kind::Formula => true,
            Kind::Date => false,
        }
    }

    /// Whether the cell is a time, or text with a unit. Those often serve as labels, as `08:00` and `10 kg` do.
    pub(super) fn has_unit(&self) -> bool {
        !matches!(self.kind, Kind::Number(_)) && self.looks_numeric() && self.written_unit().is_some()
    }

    /// Whether the cell shows a percentage, in a workbook or as text.
    pub(super) fn is_percentage(&self) -> bool {
        self.text.strip_suffix('%').is_some_and(|digits| Decimal::either_reads(digits.trim_end()))
    }

    fn digits(&self) -> &str {
        Quantity::cut(&self.text).map_or(&self.text, |quantity| quantity.digits)
    }

    /// The digits, if they are text with a point or a comma.
    fn marked_digits(&self) -> Option<&str> {
        (self.kind == Kind::Text && self.text.contains(['.', ','])).then(|| self.digits().trim_end_matches(['%', ' ']))
    }

    fn time(&self) -> Option<f64> {
        match self.kind {
            Kind::Minutes(minutes) => Some(minutes),
            Kind::Text => minutes(&self.text),
            _ => None,
        }
    }

    pub(super) fn written_unit(&self) -> Option<&'static Unit> {
        match self.kind {
            _ if self.time().is_some() => Some(&MINUTE),
            Kind::Text => Quantity::cut(&self.text)?.unit,
            _ => self.shown_unit,
        }
    }
}

/// What some cells that must share a unit have been seen to hold.
#[derive(Default)]
struct Measure {
    /// Each once, in order of appearance.
    units: Vec<&'static Unit>,
    /// The unit in the first heading, which other numbers follow.
    heading: Option<&'static Unit>,
    /// The first number other than 0 with no unit, and the first time and the first number in brackets.
    bare: Option<String>,
    time: Option<String>,
    bracketed: Option<String>,
}

impl Measure {
    fn add(&mut self, cell: &Cell, heading_unit: Option<&'static Unit>) {
        let text = || cell.text.clone();
        match cell.written_unit().or(heading_unit) {
            Some(unit) if !self.units.contains(&unit) && cell.looks_numeric() => self.units.push(unit),
            None if self.bare.is_none() && cell.text.contains(|c| ('1'..='9').contains(&c)) => {
                self.bare = (cell.looks_numeric() && !cell.is_percentage()).then(text);
            }
            _ => {}
        }
        if cell.time().is_some() {
            self.time.get_or_insert_with(text);
        }
        if cell.text.contains('(') && Quantity::cut(&cell.text).is_some_and(|quantity| quantity.is_in_brackets) {
            self.bracketed.get_or_insert_with(text);
        }
    }

    /// The unit that several are converted to.
    fn common(&self) -> Option<&'static Unit> {
        let common = self.units.iter().skip(1).find_map(|other| self.units[0].common_with(other))?;
        Some(self.heading.unwrap_or(common))
    }

    fn convert(&self, value: f64, unit: Option<&'static Unit>, text: &str) -> Result<f64, String> {
        let Some(&first) = self.units.first() else { return Ok(value) };
        match (unit, self.common()) {
            (Some(unit), Some(common)) if unit.dimension == common.dimension => Ok(value * unit.size / common.size),
            (Some(unit), _) if unit != first => {
                let (text, unit, first) = (quoted(text), unit.name(), first.name());
                Err(format!("{text} is in {unit}, but earlier numbers are in {first}; give them all in one unit"))
            }
            (None, Some(_)) if value != 0.0 && value.is_finite() => {
                Err(format!("{} needs a unit, since other numbers are in {}", quoted(text), self.unit_names()))
            }
            _ => Ok(value),
        }
    }

    fn unit_names(&self) -> String {
        self.units.iter().map(|unit| unit.name()).collect::<Vec<_>>().join(" and ")
    }

    fn remarks(&self) -> impl Iterator<Item = String> {
        let time = self.time.as_deref().map(|time| {
            format!("times are read as minutes, so {} is {} min", quoted(time), minutes(time).unwrap_or_default())
        });
        let units = match (self.common(), &self.units[..], &self.bare) {
            (Some(common), ..) => {
                Some(format!("numbers in {} are all converted to {}", self.unit_names(), common.name()))
            }
            (_, [unit], Some(bare)) => {
                Some(format!("numbers without a unit, such as {}, are taken to be in {}", quoted(bare), unit.name()))
            }
            _ => None,
        };
        let brackets =
            self.bracketed.as_deref().map(|text| format!("{} is read as negative, as in accounts", quoted(text)));
        [time, units, brackets].into_iter().flatten()
    }
}

/// What a heading says of the numbers below it.
#[derive(Clone, Copy, Default)]
struct Column {
    /// A position in [`Notation::measures`].
    measure: usize,
    unit: Option<&'static Unit>,
    /// The unit that the whole heading is, as `Hours` is. It counts only if no cell has one.
    implied: Option<&'static Unit>,
    is_percent: bool,
}

pub(super) struct Notation {
    mark: Mark,
    /// The first is for all columns that have none of their own.
    measures: Vec<Measure>,
    columns: HashMap<usize, Column>,
    /// The unit that a matrix states beside its cells. It too counts only if no cell has one.
    caption: Option<&'static Unit>,
}

impl Notation {
    /// For cells that all measure the same thing, as those of a matrix do.
    pub(super) fn of<'a>(given: Option<Decimal>, delimiter: u8, cells: impl Iterator<Item = &'a Cell>) -> Self {
        Self::survey(given, delimiter, cells, &[], HashMap::new(), vec![Measure::default()])
    }

    pub(super) fn with_caption(self, caption: Option<&'static Unit>) -> Self {
        Self { caption, ..self }
    }

    /// For a table in which each of the `groups` of headings measures one thing.
    pub(super) fn of_columns(given: Option<Decimal>, delimiter: u8, groups: &[Vec<&Cell>], rows: &[Record]) -> Self {
        let (mut columns, mut measures) = (HashMap::new(), vec![Measure::default()]);
        for (measure, group) in (1..).zip(groups) {
            let heading = group.first().and_then(|first| Unit::after_name(&first.text));
            measures.push(Measure { heading, units: heading.into_iter().collect(), ..Measure::default() });
            for heading in group {
                let (unit, implied) = (Unit::after_name(&heading.text), Unit::named(&heading.text));
                let is_percent = cut_heading(&heading.text).1 == Some("%");
                columns.insert(heading.column, Column { measure, unit, implied, is_percent });
            }
        }
        let cells = rows.iter().flat_map(|row| &row.cells).filter(|cell| columns.contains_key(&cell.column));
        let unused = || rows.iter().flat_map(|row| &row.cells).filter(|cell| !columns.contains_key(&cell.column));
        let with_text: HashSet<usize> = unused().filter(|cell| !cell.looks_numeric()).map(|cell| cell.column).collect();
        let others: Vec<&str> =
            unused().filter(|cell| !with_text.contains(&cell.column)).filter_map(Cell::marked_digits).collect();
        Self::survey(given, delimiter, cells, &others, columns.clone(), measures)
    }

    /// `others` are numbers from columns that are not read, which may still show the decimal mark.
    fn survey<'a>(
        given: Option<Decimal>,
        delimiter: u8,
        cells: impl Iterator<Item = &'a Cell>,
        others: &[&str],
        columns: HashMap<usize, Column>,
        mut measures: Vec<Measure>,
    ) -> Self {
        let mut texts = Vec::new();
        for cell in cells {
            let column = columns.get(&cell.column).copied().unwrap_or_default();
            if !column.is_percent {
                measures[column.measure].add(cell, column.unit);
            }
            texts.extend(cell.marked_digits());
        }
        Self { mark: Mark::among(given, delimiter, &texts, others), measures, columns, caption: None }
    }

    /// Says how times, mixed units and brackets are read. Every table that is read in earnest must call this.
    pub(super) fn warn(&self, path: &Path) {
        mark_used(Choice::Decimal);
        let mut remarks: Vec<String> = self.measures.iter().flat_map(Measure::remarks).collect();
        remarks.dedup();
        remarks.iter().take(MOST_REMARKS).for_each(|remark| warn(path, remark));
    }

    fn column(&self, cell: &Cell) -> Column {
        self.columns.get(&cell.column).copied().unwrap_or_default()
    }

    /// The unit that the numbers of a column are read in, if the table has one.
    pub(super) fn unit(&self, column: usize) -> Option<&'static Unit> {
        let column = self.columns.get(&column).copied().unwrap_or_default();
        let measure = &self.measures[column.measure];
        measure.common().or(measure.units.first().copied()).or(column.implied).or(self.caption)
    }

    /// The unit that a cell or its heading states.
    pub(super) fn stated_unit(&self, cell: &Cell) -> Option<&'static Unit> {
        let column = self.column(cell);
        let implied = column.implied.or(self.caption).filter(|_| self.measures[column.measure].units.is_empty());
        cell.written_unit().or(column.unit).or(implied)
    }

    /// A finite number in the unit called `wanted`, which is that of `what`. One with no unit is taken to be in it.
    pub(super) fn number_in(&self, cell: &Cell, wanted: &str, what: &str) -> Result<f64, String> {
        let (value, target, text) = (self.as_written(cell)?, Unit::named(wanted), quoted(&cell.text));
        let other = self.measures[self.column(cell).measure].units.iter().find(|&&unit| Some(unit) != target);
        let value = match (self.stated_unit(cell), other) {
            (Some(unit), _) => target.and_then(|target| unit.convert(value, target)).ok_or_else(|| {
                format!(
                    "{text} is in {}, which cannot be converted to {}, the unit of {what}",
                    unit.name(),
                    quoted(wanted)
                )
            })?,
            (None, Some(other)) if value != 0.0 => {
                let (other, wanted) = (other.name(), quoted(wanted));
                return Err(format!(
                    "{text} needs a unit: other numbers are in {other}, but the unit of {what} is {wanted}"
                ));
            }
            (None, _) => value,
        };
        check_number(value).map(|()| value)
    }

    fn as_written(&self, cell: &Cell) -> Result<f64, String> {
        match cell.kind {
            Kind::Number(value) | Kind::Minutes(value) | Kind::Percent(value) => Ok(value),
            Kind::Date => Err(format!("expected a number, found the date or time {}", quoted(&cell.text))),
            _ => self.read_text(cell.label()?),
        }
    }

    /// A number that may be infinite.
    pub(super) fn bound(&self, cell: &Cell) -> Result<f64, String> {
        let (value, column) = (self.as_written(cell)?, self.column(cell));
        self.measures[column.measure].convert(value, cell.written_unit().or(column.unit), &cell.text)
    }

    fn read_text(&self, text: &str) -> Result<f64, String> {
        if let Some(minutes) = minutes(text) {
            return Ok(minutes);
        }
        let Some(quantity) = Quantity::cut(text) else { return self.parse(text) };
        let size = self.mark.beside(quantity.unit, text).read(quantity.digits, text)?;
        Ok(if quantity.is_negative { 0.0 - size } else { size })
    }

    /// A number in text with no unit, which may be infinite.
    pub(super) fn parse(&self, text: &str) -> Result<f64, String> {
        self.mark.read(text, text)
    }

    /// A finite number. A workbook's percentage is the fraction that it stores.
    pub(super) fn number(&self, cell: &Cell) -> Result<f64, String> {
        self.bound(cell).and_then(|value| check_number(value).map(|()| value))
    }

    /// A finite number, or a percentage if the cell or its heading shows one.
    pub(super) fn size(&self, cell: &Cell) -> Result<Size, String> {
        let percent = match cell.kind {
            Kind::Percent(_) => Mark::Given(Decimal::Point).read(cell.text.trim_end_matches('%'), &cell.text)?,
            Kind::Text if cell.is_percentage() => self.mark.read(cell.text.trim_end_matches(['%', ' ']), &cell.text)?,
            _ if self.column(cell).is_percent && cell.written_unit().is_none() => self.number(cell)?,
            _ => return self.number(cell).map(Size::Amount),
        };
        check_number(percent).map(|()| Size::Percent(percent))
    }
}

/// A table of scenarios may have thousands of columns of times.
const MOST_REMARKS: usize = 10;
