//! How far a number may move: `+20%`, `-5` or `+-10%`.

use crate::named_model::check_number;
use crate::names::quoted;
use crate::read::table::Size;

const BOTH_WAYS: [&str; 3] = ["+-", "+/-", "±"];
const RISE: [&str; 1] = ["+"];
const FALL: [&str; 3] = ["-", "\u{2212}", "\u{2013}"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(in crate::read) struct Change {
    /// Negative for a fall.
    size: f64,
    pub(super) is_percentage: bool,
    pub(super) is_both_ways: bool,
}

impl Change {
    /// On the command line the sign is required, since `demand:rhs=240` would read as a new value.
    pub(super) fn signed(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let rest = Self::unsigned(text);
        let number = |digits: &str| digits.trim_end().parse().map_err(|_| expected(text));
        let size = || match rest.strip_suffix('%') {
            Some(digits) => number(digits).map(Size::Percent),
            None => number(rest).map(Size::Amount),
        };
        let change = Self::of(text, size)?;
        match BOTH_WAYS.iter().chain(&RISE).chain(&FALL).any(|sign| text.starts_with(sign)) {
            true => Ok(change),
            false => Err(format!("a change needs its sign, as in {}", quoted(&format!("+{text}")))),
        }
    }

    /// The text after the sign.
    pub(in crate::read) fn unsigned(text: &str) -> &str {
        BOTH_WAYS.iter().chain(&RISE).chain(&FALL).find_map(|sign| text.strip_prefix(sign)).unwrap_or(text).trim_start()
    }

    /// With no sign it is a rise, since spreadsheets drop a plus. `size` reads what follows the sign.
    pub(in crate::read) fn of(text: &str, size: impl FnOnce() -> Result<Size, String>) -> Result<Self, String> {
        let starts_with = |text: &str, signs: &[&str]| signs.iter().any(|sign| text.starts_with(sign));
        let rest = Self::unsigned(text);
        if !rest.contains(|c: char| c.is_ascii_digit()) || rest != Self::unsigned(rest) {
            return Err(expected(text));
        }
        let (size, is_percentage) = match size() {
            Ok(Size::Amount(amount)) => (amount, false),
            Ok(Size::Percent(percent)) => (percent, true),
            Err(cause) if cause.starts_with("expected a number,") => return Err(expected(text)),
            Err(cause) => return Err(cause),
        };
        check_number(size)?;
        if size < 0.0 && rest != text {
            return Err(expected(text));
        }
        let sign = if starts_with(text, &FALL) { -1.0 } else { 1.0 };
        Ok(Self { size: sign * size, is_percentage, is_both_ways: starts_with(text, &BOTH_WAYS) })
    }

    /// What it adds to a number of this value. One that goes both ways may also take that away.
    pub(super) fn amount(self, value: f64) -> f64 {
        if self.is_percentage { self.size * value.abs() / 100.0 } else { self.size }
    }
}

fn expected(text: &str) -> String {
    format!("expected a change such as +20%, -5 or +-10%, found {}", quoted(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_percentage_is_of_the_size() {
        let read = |text| Change::signed(text).map(|change| (change.amount(-50.0), change.is_both_ways));
        assert_eq!(read("+20%"), Ok((10.0, false)));
        assert_eq!(read("-5"), Ok((-5.0, false)));
        assert_eq!(read(" +-10 %"), Ok((5.0, true)));
        for text in ["", "20%", "+", "+%", "+5%%", "--5", "-+5", "+--5", "+inf", "+nan", "+1e400", "+5 units"] {
            assert!(read(text).is_err(), "{text}");
        }
    }
}
