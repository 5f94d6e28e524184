//! Numbers with a decimal point or a decimal comma, and perhaps a mark between thousands.

use std::str::FromStr;

use unicode_normalization::UnicodeNormalization;

use super::quantity::{Dimension, Unit};
use crate::Error;
use crate::names::quoted;

/// The digits of East Asian keyboards.
const FULL_WIDTH: [char; 10] = ['０', '１', '２', '３', '４', '５', '６', '７', '８', '９'];

/// The mark before a number's fraction. The other one may stand between thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// As in `1,234.5`.
    Point,
    /// As in `1.234,5`.
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "point" => Ok(Self::Point),
            "comma" => Ok(Self::Comma),
            _ => Err(Error::new("the decimal mark is point or comma")),
        }
    }
}

impl Decimal {
    pub(super) fn either_reads(text: &str) -> bool {
        [Self::Point, Self::Comma].iter().any(|mark| mark.parse(text).is_some())
    }

    fn parse(self, text: &str) -> Option<f64> {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return text.parse().ok();
        }
        if text.contains(FULL_WIDTH) {
            return self.parse(&text.nfkc().collect::<String>());
        }
        let (mark, other) = if self == Self::Point { ('.', ',') } else { (',', '.') };
        let thousands = text.chars().find(|c| [' ', '\u{2009}', '\'', '\u{2019}'].contains(c)).unwrap_or(other);
        let text = &text.replace(['\u{2212}', '\u{2013}'], "-");
        let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
        if fraction.contains(thousands) || (thousands != other && text.contains(other)) {
            return None;
        }
        if let Some((first, rest)) = whole.trim_start_matches(['+', '-']).split_once(thousands) {
            let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
            let starts_well = (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
            if !starts_well || !rest.split(thousands).all(|group| group.len() == 3 && is_digits(group)) {
                return None;
            }
        }
        text.replace(thousands, "").replace(mark, ".").parse().ok().filter(|value: &f64| !value.is_nan())
    }
}

/// What is known of a table's decimal mark.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    /// The user has named it, or a number such as `1,234.5` or `1,050,000` shows the mark between thousands.
    Given(Decimal),
    /// Other numbers show it. It is decimal wherever it could also stand between thousands.
    Likely(Decimal),
    /// Nothing but the delimiter speaks for a point.
    Usual,
    Unknown,
}

impl Mark {
    /// The mark of some `numbers`. The `others` may be codes, so they settle a doubt but never change a reading.
    pub(super) fn among(given: Option<Decimal>, delimiter: u8, numbers: &[&str], others: &[&str]) -> Self {
        let own = Self::of(given, delimiter, numbers);
        if others.is_empty() {
            return own;
        }
        match (own, Self::of(given, delimiter, &[numbers, others].concat())) {
            (Self::Usual, Self::Given(Decimal::Comma)) => own,
            (_, settled @ Self::Given(_)) => settled,
            _ => own,
        }
    }

    /// Goes by the numbers that can be read in only one way, and else by the delimiter.
    fn of(given: Option<Decimal>, delimiter: u8, numbers: &[&str]) -> Self {
        if let Some(decimal) = given {
            return Self::Given(decimal);
        }
        let (mut has_point, mut has_comma, mut has_thousands) = (false, false, false);
        for number in numbers {
            let (point, comma) = (Decimal::Point.parse(number).is_some(), Decimal::Comma.parse(number).is_some());
            has_point |= point && !comma;
            has_comma |= comma && !point;
            has_thousands |= (point || comma) && number.matches(['.', ',']).count() > 1;
        }
        match (has_point, has_comma) {
            (true, false) if has_thousands => Self::Given(Decimal::Point),
            (false, true) if has_thousands => Self::Given(Decimal::Comma),
            (true, false) => Self::Likely(Decimal::Point),
            (false, true) => Self::Likely(Decimal::Comma),
            // Spreadsheets turn to semicolons where the comma is decimal, and there `1.234` may be a whole number.
            (false, false) if delimiter != b';' => Self::Usual,
            _ => Self::Unknown,
        }
    }

    /// The mark in a `cell` with this unit. Money seldom has three decimals, and often a mark between thousands.
    pub(super) fn beside(self, unit: Option<&Unit>, cell: &str) -> Self {
        let is_english = cell.trim_start_matches(['-', '(']).starts_with(['$', '£']);
        match self {
            _ if unit.is_none_or(|unit| unit.dimension != Dimension::Money) => self,
            Self::Likely(decimal) => Self::Given(decimal),
            Self::Usual if is_english && cell.contains(',') => Self::Given(Decimal::Point),
            Self::Usual => Self::Unknown,
            _ => self,
        }
    }

    /// The number that the `digits` of a `cell` spell, which may be infinite.
    pub(super) fn read(self, digits: &str, cell: &str) -> Result<f64, String> {
        let no_number = |how: &str| format!("expected a number{how}, found {}", quoted(cell));
        match (self, Decimal::Point.parse(digits), Decimal::Comma.parse(digits)) {
            (Self::Given(Decimal::Point), point, _) => point.ok_or_else(|| no_number(" with a decimal point")),
            (Self::Given(Decimal::Comma), _, comma) => comma.ok_or_else(|| no_number(" with a decimal comma")),
            (Self::Likely(Decimal::Point) | Self::Usual, Some(point), _) if digits.contains('.') => Ok(point),
            (Self::Likely(Decimal::Comma), _, Some(comma)) if digits.contains(',') => Ok(comma),
            (_, Some(point), Some(comma)) if point != comma => {
                Err(format!("{} could be {point} or {comma}: give --decimal point or --decimal comma", quoted(cell)))
            }
            (_, point, comma) => point.or(comma).ok_or_else(|| no_number("")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Notation;
    use super::super::sheet::{Cell, Kind};
    use super::*;

    fn first(given: Option<Decimal>, delimiter: u8, cells: &[&str]) -> Result<f64, String> {
        let cells: Vec<Cell> = cells.iter().filter_map(|text| Cell::new(0, text, Kind::Text)).collect();
        Notation::of(given, delimiter, cells.iter()).number(&cells[0])
    }

    #[test]
    fn a_number_with_one_reading_needs_no_flag() {
        for (cell, value) in [("-1,5", -1.5), ("0,125", 0.125), ("1.234,5", 1234.5), ("1,234,567", 1234567.0)] {
            assert_eq!(first(None, b';', &[cell]), Ok(value));
        }
        for cell in ["1,2,3", "1.2,3", "nan", "inf", "1e400", "-", "1 2"] {
            assert!(first(None, b';', &[cell]).is_err(), "{cell}");
        }
    }

    #[test]
    fn thousands_are_never_guessed() {
        for (delimiter, cells) in [(b';', ["1,234", "2"]), (b';', ["1.234", "2"]), (b',', ["1,234", "2.5"])] {
            assert!(first(None, delimiter, &cells).unwrap_err().contains("--decimal"));
        }
        assert_eq!(first(None, b',', &["1.234"]), Ok(1.234));
        assert_eq!(first(None, b';', &["1,234", "2,5"]), Ok(1.234));
        assert_eq!(first(Some(Decimal::Point), b';', &["1,234"]), Ok(1234.0));
        assert!(first(Some(Decimal::Comma), b';', &["1.5"]).is_err());
    }
}
