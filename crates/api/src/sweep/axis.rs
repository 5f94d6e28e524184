//! One parameter of a sweep, with its values.

use planb_core::internal::tolerance::NEAR_ZERO;

use crate::error::Error;
use crate::parse;
use crate::variation::Parameter;

/// The most points that a sweep may have.
pub(super) const MOST_POINTS: usize = 10_000;

/// A parameter and the values to try for it.
#[derive(Debug, Clone, PartialEq)]
pub struct Axis {
    pub(super) parameter: Parameter,
    /// Rising, and all different.
    pub(super) values: Vec<f64>,
}

impl Axis {
    /// The values may come in any order.
    pub fn new(parameter: Parameter, values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        Self { parameter, values }
    }

    /// Numbers and ranges between commas. A range is `LOW..HIGH` or `LOW..HIGH:STEP`, and includes both ends. A budget
    /// may be given in percent, as in `0%..20%:5%`.
    pub fn parse(parameter: Parameter, text: &str) -> Result<Self, Error> {
        let is_percent = parameter == Parameter::Budget && text.contains('%');
        if is_percent && !text.split(',').map(str::trim).all(|part| part.ends_with('%') || part == "0") {
            return Err(Error::Invalid("give amounts or percentages, not both".into()));
        }
        let (parameter, text) =
            if is_percent { (Parameter::BudgetPercent, text.replace('%', "")) } else { (parameter, text.into()) };
        let mut values = Vec::new();
        for range in text.split(',') {
            values.extend(range_values(range, MOST_POINTS - values.len()).map_err(Error::Invalid)?);
        }
        Ok(Self::new(parameter, values))
    }

    /// Its heading in a table.
    pub(super) fn column(&self) -> &'static str {
        if self.parameter == Parameter::BudgetPercent { "budget_percent" } else { self.parameter.name() }
    }
}

fn range_values(text: &str, most: usize) -> Result<Vec<f64>, String> {
    let (ends, step) = text.split_once(':').map_or((text, None), |(ends, step)| (ends, Some(step)));
    let (low, high) = ends.split_once("..").unwrap_or((ends, ends));
    let low = amount(low)?;
    let high = amount(high)?;
    let size = step.map_or(Ok(1.0), amount)?;
    let misses_its_end = step.is_none() && high.fract() != 0.0 && (high - low).fract() != 0.0;
    if high < low || size == 0.0 || misses_its_end {
        return Err(format!("`{text}` must rise in steps that reach its end; LOW..HIGH:STEP gives their size"));
    }
    let steps = ((high - low) / size + NEAR_ZERO).floor();
    if steps >= most as f64 {
        return Err(format!("at most {MOST_POINTS} values are allowed"));
    }
    // Without the rounding, three steps of 0.1 would be 0.30000000000000004.
    let tidy = |value: f64| format!("{value:.13e}").parse().unwrap_or(value);
    Ok((0..=steps as usize).map(|step| tidy(low + step as f64 * size)).collect())
}

fn amount(text: &str) -> Result<f64, String> {
    parse::amount(text).map_err(|cause| format!("{cause}, or a range such as 0..10 or 0..1:0.25"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_include_their_ends() {
        let values = |text| Axis::parse(Parameter::Gamma, text).map(|axis| axis.values);
        assert_eq!(values("4,0..2,2"), Ok(vec![0.0, 1.0, 2.0, 4.0]));
        assert_eq!(values("0..0.3:0.1"), Ok(vec![0.0, 0.1, 0.2, 0.3]));
        for text in ["", "3..1", "0..1:0", "0..0.5", "-1", "0..1e9", "1,,2", "5%"] {
            assert!(values(text).is_err(), "{text}");
        }
        let in_percent = Axis::new(Parameter::BudgetPercent, [0.0, 10.0, 15.0, 20.0]);
        assert_eq!(Axis::parse(Parameter::Budget, "0,10%..20%:5%"), Ok(in_percent));
        assert!(Axis::parse(Parameter::Budget, "5,10%").is_err());
    }
}
