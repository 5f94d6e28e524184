//! A workbook's cell as people see it: a percentage, a time, a date, or a number with a unit.

use calamine::{DataRef, ExcelDateTime, NumberFormat};

use super::quantity::{Unit, minutes};
use super::sheet::{Cell, Kind};

/// The built-in formats `0%` and `0.00%`.
const PERCENT_FORMATS: [u32; 2] = [9, 10];
const SECONDS_PER_DAY: f64 = 86_400.0;
/// Beyond the year 9999 there is no date to show.
const LAST_DAY: f64 = 3e6;

/// What a number format adds to the digits.
#[derive(Clone, Copy, Default)]
pub(super) struct Look {
    /// The power of ten that makes the number a percentage: 2 for `0%`, and 0 for a sign in quotes.
    percent_exponent: Option<u8>,
    unit: Option<&'static Unit>,
}

impl Look {
    pub(super) fn of(format: &NumberFormat) -> Self {
        let mut is_percent = format.format_id.is_some_and(|id| PERCENT_FORMATS.contains(&id));
        let (mut code, mut literal) = (format.format_code.chars(), String::new());
        while let Some(c) = code.next() {
            match c {
                // The rest is for negative numbers, zero and text.
                ';' => break,
                '%' => is_percent = true,
                '"' => literal.extend(code.by_ref().take_while(|&c| c != '"')),
                '\\' => literal.extend(code.next()),
                // These pad with the next character.
                '_' | '*' => _ = code.next(),
                '[' => {
                    // A currency is written as `[$€-407]`, with a language after the sign.
                    let inner: String = code.by_ref().take_while(|&c| c != ']').collect();
                    literal.extend(inner.strip_prefix('$').and_then(|rest| rest.split('-').next()));
                }
                _ if c == '$' || !c.is_ascii() => literal.push(c),
                _ => {}
            }
        }
        let percent_exponent = if is_percent { Some(2) } else { (literal.trim() == "%").then_some(0) };
        Self { percent_exponent, unit: Unit::named(&literal) }
    }
}

/// `None` if nothing would be seen in it.
pub(super) fn cell(column: usize, value: DataRef, look: Look) -> Option<Cell> {
    let (text, kind) = match value {
        DataRef::Int(number) => shown_number(number as f64, look),
        DataRef::Float(number) => shown_number(number, look),
        DataRef::String(text) => (text, Kind::Text),
        DataRef::SharedString(text) => (text.into(), Kind::Text),
        DataRef::Bool(value) => (value.to_string().to_uppercase(), Kind::Text),
        DataRef::DateTime(date) => shown_date(date),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => match minutes(&text) {
            Some(minutes) => shown_time(minutes * 60.0),
            None => (text, Kind::Date),
        },
        DataRef::Error(error) => (error.to_string(), Kind::Error),
        DataRef::Empty => return None,
    };
    let cell = Cell::new(column, &text.replace("\r\n", " ").replace('\n', " "), kind)?;
    Some(Cell { shown_unit: look.unit.filter(|_| matches!(kind, Kind::Number(_))), ..cell })
}

fn shown_number(number: f64, look: Look) -> (String, Kind) {
    let Some(exponent) = look.percent_exponent else { return (number.to_string(), Kind::Number(number)) };
    // Moving the point in the text keeps 7% from becoming 7.000000000000001%.
    let percent: f64 = format!("{number}e{exponent}").parse().unwrap_or(number);
    (format!("{percent}%"), Kind::Percent(number))
}

fn shown_date(date: ExcelDateTime) -> (String, Kind) {
    let days = date.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return (days.to_string(), Kind::Date);
    }
    if days < 1.0 || date.is_duration() {
        return shown_time(days * SECONDS_PER_DAY);
    }
    let (year, month, day, hour, minute, ..) = date.to_ymd_hms_milli();
    let time = if (hour, minute) == (0, 0) { String::new() } else { format!(" {hour:02}:{minute:02}") };
    (format!("{year}-{month:02}-{day:02}{time}"), Kind::Date)
}

/// Spreadsheets keep times to the millisecond, and the rest is rounding error.
fn shown_time(seconds: f64) -> (String, Kind) {
    let whole = seconds.round() as u64;
    let last = if whole.is_multiple_of(60) { String::new() } else { format!(":{:02}", whole % 60) };
    (format!("{:02}:{:02}{last}", whole / 3600, whole / 60 % 60), Kind::Minutes((seconds * 1e3).round() / 6e4))
}
