//! Numbers that come with a currency sign or a unit, and times.

/// What a unit measures. Only units of one dimension can be converted into each other.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dimension {
    Time,
    Length,
    Mass,
    Money,
    /// A count, or another thing with only one unit here.
    Other,
}

#[derive(PartialEq)]
pub(super) struct Unit {
    /// The usual one comes first. Case does not count.
    spellings: &'static str,
    pub(super) dimension: Dimension,
    /// In seconds, metres or grams.
    pub(super) size: f64,
}

const fn unit(spellings: &'static str, dimension: Dimension, size: f64) -> Unit {
    Unit { spellings, dimension, size }
}

const fn currency(spellings: &'static str) -> Unit {
    unit(spellings, Dimension::Money, 1.0)
}

pub(super) static MINUTE: Unit = unit("min mins minute minutes minuten minutos minuti", Dimension::Time, 60.0);
static KILOMETRE: Unit = unit("km kilometer kilometers kilometre kilometres", Dimension::Length, 1000.0);
static KILOGRAM: Unit = unit("kg kilo kilos kilogram kilograms", Dimension::Mass, 1000.0);

/// Only known words are units, so that `5k`, `1O` or `3 to 4` is never taken for a number.
static OTHER_UNITS: &[Unit] = &[
    unit("s sec secs sek second seconds sekunden", Dimension::Time, 1.0),
    unit("h hr hrs hour hours std stunde stunden heure heures hora horas ore uur", Dimension::Time, 3600.0),
    unit("days day d tag tage jour jours día días", Dimension::Time, 86_400.0),
    unit("weeks week wochen", Dimension::Time, 604_800.0),
    unit("m meter meters metre metres", Dimension::Length, 1.0),
    unit("mi mile miles", Dimension::Length, 1609.344),
    unit("ft feet", Dimension::Length, 0.3048),
    unit("g gram grams", Dimension::Mass, 1.0),
    unit("t tonne tonnes tonnen", Dimension::Mass, 1e6),
    unit("lb lbs", Dimension::Mass, 453.592_37),
    unit("tons ton", Dimension::Other, 1.0),
    unit("litres l litre liter liters", Dimension::Other, 1.0),
    unit("m² m2", Dimension::Other, 1.0),
    unit("m³ m3", Dimension::Other, 1.0),
    unit("kW", Dimension::Other, 1.0),
    unit("MW", Dimension::Other, 1.0),
    unit("kWh", Dimension::Other, 1.0),
    unit("MWh", Dimension::Other, 1.0),
    unit("units unit pcs pieces stk stück", Dimension::Other, 1.0),
    unit("points pts", Dimension::Other, 1.0),
    currency("$ usd us$ dollar dollars"),
    currency("€ eur euro euros"),
    currency("£ gbp"),
    currency("¥ ￥ jpy 円"),
    currency("CNY rmb 元"),
    currency("₹ inr rs"),
    currency("CHF fr sfr"),
    currency("CAD c$ ca$"),
    currency("AUD a$ au$"),
    currency("R$ brl"),
    currency("kr"),
    currency("SEK"),
    currency("NOK"),
    currency("DKK"),
    currency("zł pln"),
    currency("Kč czk"),
    currency("₽ rub руб"),
    currency("₩ krw"),
    currency("₺ try tl"),
    currency("₪ ils"),
    currency("MXN"),
    currency("NZD nz$"),
    currency("ZAR"),
];

impl Unit {
    pub(super) fn named(word: &str) -> Option<&'static Self> {
        let word = word.trim().trim_end_matches('.');
        let units = || [&MINUTE, &KILOMETRE, &KILOGRAM].into_iter().chain(OTHER_UNITS);
        // `SEK` is a currency and `sek` a second, so the exact spelling comes first.
        units().find(|unit| unit.name() == word).or_else(|| {
            let word = word.to_lowercase();
            units()
                .find(|unit| unit.spellings.split(' ').any(|known| known == word || known.eq_ignore_ascii_case(&word)))
        })
    }

    pub(super) fn name(&self) -> &'static str {
        self.spellings.split_once(' ').map_or(self.spellings, |(first, _)| first)
    }

    /// The unit after a heading's name. In `cost per km` that is not the unit of the numbers.
    pub(super) fn after_name(heading: &str) -> Option<&'static Self> {
        let (name, unit) = cut_heading(heading);
        let last_word = name.rsplit([' ', '_']).next().unwrap_or_default().to_lowercase();
        Self::named(unit?).filter(|_| !["per", "pro", "par", "por", "je", "/"].contains(&&*last_word))
    }

    /// The unit that a label of a matrix states for the costs. `Day` or `Nurse / Week` only says what the labels are.
    pub(super) fn in_label(label: &str) -> Option<&'static Self> {
        match &*label.to_lowercase() {
            "seconds" | "min" | "minutes" | "hours" | "km" | "miles" => Self::named(label),
            lower if lower.ends_with([')', ']']) || lower.contains(" in ") => Self::after_name(label),
            _ => Self::named(label).filter(|unit| unit.dimension == Dimension::Money),
        }
    }

    /// The unit that a matrix states in its corner, or else in the label of every column.
    pub(super) fn of_matrix(corner: Option<&str>, columns: &[String]) -> Option<&'static Self> {
        let is_shared = |unit: &&Self| columns.iter().all(|label| Self::in_label(label) == Some(unit));
        corner.and_then(Self::in_label).or_else(|| Self::in_label(columns.first()?).filter(is_shared))
    }

    /// An amount of this unit in another, if there is a fixed rate between them.
    pub(super) fn convert(&self, amount: f64, to: &Self) -> Option<f64> {
        if self == to { Some(amount) } else { self.common_with(to).map(|_| amount * self.size / to.size) }
    }

    /// The unit that this one and a different one are both converted to, if they can be.
    pub(super) fn common_with(&self, other: &Self) -> Option<&'static Self> {
        let mut common = [&MINUTE, &KILOMETRE, &KILOGRAM].into_iter();
        common.find(|unit| unit.dimension == self.dimension && unit.dimension == other.dimension)
    }
}

/// A text cut into the digits, which are not yet read, and what stands around them.
pub(super) struct Quantity<'a> {
    pub(super) digits: &'a str,
    pub(super) unit: Option<&'static Unit>,
    pub(super) is_negative: bool,
    /// Accountants write `(12)` for -12.
    pub(super) is_in_brackets: bool,
}

const MINUS: [char; 3] = ['-', '\u{2212}', '\u{2013}'];

impl<'a> Quantity<'a> {
    /// `None` unless there is a known unit, or brackets, around something that starts like a number.
    pub(super) fn cut(text: &'a str) -> Option<Self> {
        let is_plain = |byte: u8| byte.is_ascii_digit() || b".,-".contains(&byte);
        if text.bytes().all(is_plain) {
            return None;
        }
        let Some(last) = text.rfind(|c: char| c.is_ascii_digit()) else { return Self::accountants_zero(text) };
        // The digit in `m2` belongs to the unit.
        let last = match text[..last].strip_suffix('m') {
            Some(before) if last + 1 == text.len() => before.rfind(|c: char| c.is_ascii_digit())?,
            _ => last,
        };
        let mut first = text.find(|c: char| c.is_ascii_digit())?;
        if text[..first].strip_suffix(['.', ',']).is_some_and(|before| !before.ends_with(char::is_alphabetic)) {
            first -= 1;
        }
        let (before, digits, after) = (&text[..first], &text[first..=last], &text[last + 1..]);
        let after = after.strip_prefix(",-").or_else(|| after.strip_prefix(".-")).unwrap_or(after);
        let (opened, closed) = (before.matches('(').count(), after.matches(')').count());
        let minuses = before.matches(MINUS).count();
        if opened != closed || opened + minuses + before.matches('+').count() > 1 {
            return None;
        }
        let before = before.trim_matches(|c: char| "(+ ".contains(c) || MINUS.contains(&c));
        let unit = match (before, after.trim_matches([')', ' '])) {
            ("", "") if opened == 1 => None,
            ("", word) => Some(Unit::named(word)?),
            (word, "") => Some(Unit::named(word).filter(|unit| unit.dimension == Dimension::Money)?),
            _ => return None,
        };
        Some(Self { digits, unit, is_negative: opened + minuses == 1, is_in_brackets: opened == 1 })
    }

    /// The accounting format shows 0 as `$ -`.
    fn accountants_zero(text: &str) -> Option<Self> {
        let sign = text.strip_suffix(MINUS).or_else(|| text.strip_prefix(MINUS))?;
        let unit = Unit::named(sign).filter(|unit| unit.dimension == Dimension::Money)?;
        Some(Self { digits: "0", unit: Some(unit), is_negative: false, is_in_brackets: false })
    }
}

/// The minutes in `1:30`, `1:30:00`, `1:30 h`, `1h30` or `1 h 30 min`, or in `1:30 AM` as spreadsheets save it.
pub(super) fn minutes(text: &str) -> Option<f64> {
    let whole = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then(|| part.parse::<f64>().ok())?;
    let sixtieths = |part: &str| whole(part).filter(|&count| count < 60.0);
    if let Some((clock, half)) =
        text.split_once(' ').filter(|(clock, half)| clock.contains(':') && ["AM", "PM"].contains(half))
    {
        const HALF_DAY: f64 = 720.0;
        return Some(minutes(clock)? % HALF_DAY + if half == "PM" { HALF_DAY } else { 0.0 });
    }
    if let Some((hours, rest)) = text.split_once(':') {
        let rest = rest.strip_suffix('h').map_or(rest, str::trim_end);
        let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
        (minutes.len() == 2 && seconds.len() == 2).then_some(())?;
        return Some(60.0 * whole(hours)? + sixtieths(minutes)? + sixtieths(seconds)? / 60.0);
    }
    let (hours, rest) = text.split_once('h')?;
    let minutes = rest.strip_suffix("min").or_else(|| rest.strip_suffix('m')).unwrap_or(rest);
    Some(60.0 * whole(hours.trim())? + sixtieths(minutes.trim())?)
}

/// A heading without its unit, and the unit as written: `cost (min)`, `cost [€]`, `cost in km`, `cost_km` or `rise %`.
pub(super) fn cut_heading(heading: &str) -> (&str, Option<&str>) {
    let in_brackets = heading.strip_suffix([')', ']']).and_then(|rest| rest.rsplit_once(['(', '[']));
    let is_unit = |word: &str| word == "%" || Unit::named(word).is_some();
    // A letter after `_` is more likely an index, as in `stock_t`.
    let after = |gaps: &[char], least: usize| {
        heading.rsplit_once(gaps).filter(|(_, word)| word.len() >= least && is_unit(word))
    };
    let last_word = || after(&[' '], 1).or_else(|| after(&['_'], 2));
    let percent = || heading.strip_suffix('%').map(|name| (name, "%"));
    match in_brackets.or_else(last_word).or_else(percent) {
        Some((name, unit)) if !name.trim().is_empty() => {
            let name = name.trim_end_matches([' ', ',', '_']);
            (name.strip_suffix(" in").unwrap_or(name), Some(unit.trim().trim_start_matches("in ")))
        }
        _ => (heading, None),
    }
}
