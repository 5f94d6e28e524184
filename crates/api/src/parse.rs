//! The values of options, as people write them.

use std::time::Duration;

use planb_core::Sense;
use planb_instances::NeighbourhoodKind;
use planb_milp::Backend;
#[cfg(feature = "k-delete")]
use planb_recoverable::k_delete::CutStrategy;

use crate::sources::Budget;

/// The spellings of each unit of time, and its seconds.
const TIME_UNITS: [(&[&str], f64); 5] = [
    (&["ms"], 0.001),
    (&["s", "sec", "secs", "second", "seconds"], 1.0),
    (&["m", "min", "mins", "minute", "minutes"], 60.0),
    (&["h", "hr", "hrs", "hour", "hours"], 3600.0),
    (&["d", "day", "days"], 86_400.0),
];

/// A finite number that is not negative.
pub fn amount(text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0);
    number.ok_or_else(|| "expected a finite number that is not negative".into())
}

/// A relative gap, such as `0.01` or `1%`.
pub fn gap(text: &str) -> Result<f64, String> {
    let share = text.trim().strip_suffix('%').map_or_else(|| amount(text), |percent| Ok(amount(percent)? / 100.0));
    share.map_err(|cause| format!("{cause}, such as 0.01 or 1%"))
}

/// Seconds, or amounts with units, such as `5m` or `1h 30min`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let seconds = amount(text).or_else(|cause| {
        seconds_with_units(&text.to_lowercase()).ok_or_else(|| format!("{cause}, or a time such as 90s, 5m or 1h30m"))
    })?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn seconds_with_units(text: &str) -> Option<f64> {
    let (number, rest) = text.split_at(text.find(char::is_alphabetic)?);
    let (unit, rest) = rest.split_at(rest.find(|letter: char| !letter.is_alphabetic()).unwrap_or(rest.len()));
    let (_, seconds) = TIME_UNITS.iter().find(|(names, _)| names.contains(&unit))?;
    let further = if rest.trim().is_empty() { 0.0 } else { seconds_with_units(rest)? };
    Some(amount(number).ok()? * seconds + further)
}

/// A percentage. The sign is required, because `0.5` could mean a half or half a percent.
pub fn percent(text: &str) -> Result<f64, String> {
    match text.trim().strip_suffix('%') {
        Some(number) => amount(number),
        None if amount(text) == Ok(0.0) => Ok(0.0),
        None => Err("write a percentage with its sign, such as 50%".into()),
    }
}

/// A percentage that may be negative.
pub fn signed_percent(text: &str) -> Result<f64, String> {
    text.trim().strip_prefix('-').map_or_else(|| percent(text), |size| Ok(0.0 - percent(size)?))
}

/// An amount or a percentage.
pub fn budget(text: &str) -> Result<Budget, String> {
    match text.trim().strip_suffix('%') {
        Some(percent) => amount(percent).map(Budget::Percent),
        None => amount(text).map(Budget::Amount),
    }
}

/// `min` or `max`, or one of the words that begin so.
pub fn sense(text: &str) -> Result<Sense, String> {
    match text.trim().to_lowercase().as_str() {
        "min" | "minimise" | "minimize" => Ok(Sense::Min),
        "max" | "maximise" | "maximize" => Ok(Sense::Max),
        _ => Err("expected min or max".into()),
    }
}

/// The values that an option can take, by name.
pub type Choices<T> = &'static [(&'static str, T)];

/// What counts as a change in recoverable.
pub const NEIGHBOURHOODS: Choices<NeighbourhoodKind> = &[
    ("exclusion", NeighbourhoodKind::Exclusion),
    ("inclusion", NeighbourhoodKind::Inclusion),
    ("symmetric-difference", NeighbourhoodKind::SymmetricDifference),
];

/// Which violated thresholds k-delete's branch-and-cut methods add.
#[cfg(feature = "k-delete")]
pub const CUT_STRATEGIES: Choices<CutStrategy> = &[
    ("all-in", CutStrategy::AllIn),
    ("first-in", CutStrategy::FirstIn),
    ("shuffle-first-in", CutStrategy::ShuffleFirstIn),
    ("max-violation", CutStrategy::MaxViolation),
];

/// The choice with this name.
pub fn choice<T: Copy>(choices: Choices<T>, name: &str) -> Result<T, String> {
    let names = || choices.iter().map(|choice| choice.0).collect::<Vec<&str>>().join(", ");
    let found = choices.iter().find(|choice| choice.0 == name);
    found.map(|choice| choice.1).ok_or_else(|| format!("expected one of {}", names()))
}

/// `NUMBER=CHANGE`.
pub fn change(text: &str) -> Result<(String, String), String> {
    let (number, change) = text.rsplit_once('=').ok_or("expected NUMBER=CHANGE, such as 'demand_*:rhs=+20%'")?;
    Ok((number.into(), change.into()))
}

/// `PATTERN=G`.
pub fn group(text: &str) -> Result<(String, f64), String> {
    let (pattern, budget) = text.rsplit_once('=').ok_or("expected PATTERN=G, such as 'ship_*=2'")?;
    Ok((pattern.into(), amount(budget)?))
}

/// `ROLE=HEADING`.
pub fn column(text: &str) -> Result<(String, String), String> {
    let (role, heading) = text.split_once('=').ok_or("expected ROLE=HEADING, such as from=Von")?;
    Ok((role.trim().into(), heading.trim().into()))
}

/// The name of a backend in this build.
pub fn backend(name: &str) -> Result<Backend, String> {
    Backend::named(name).ok_or_else(|| match name {
        "highs" | "cbc" => format!("this planb was built without it: build with `--features {name}`"),
        _ => "the backends are highs and cbc".into(),
    })
}
