//! Nominal costs and their deviations, which every budgeted set starts from.

/// The largest size of a cost or a coefficient. Beyond it, solvers take numbers for infinite or lose whole units.
pub const LARGEST_NUMBER: f64 = 1e15;

/// Why some numbers do not make an uncertainty set.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct Error {
    /// The field at fault, such as `deviation[3]`.
    pub place: String,
    /// What is wrong with it.
    pub cause: String,
}

impl Error {
    pub(crate) fn new(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into() }
    }
}

pub(crate) fn validate(nominal: &[f64], deviation: &[f64]) -> Result<(), Error> {
    if nominal.len() != deviation.len() {
        let cause = format!("has {} entries, but nominal has {}", deviation.len(), nominal.len());
        return Err(Error::new("deviation", cause));
    }
    for (field, values) in [("nominal", nominal), ("deviation", deviation)] {
        if let Some(at) = values.iter().position(|value| value.is_nan() || value.abs() > LARGEST_NUMBER) {
            let cause = format!("{:e} is not a finite number of size at most {LARGEST_NUMBER:e}", values[at]);
            return Err(Error::new(format!("{field}[{at}]"), cause));
        }
    }
    match deviation.iter().position(|&value| value < 0.0) {
        Some(at) => Err(Error::new(format!("deviation[{at}]"), format!("{} is negative", deviation[at]))),
        None => Ok(()),
    }
}

/// Whether there is an increase for each deviation, from 0 to that deviation.
pub(crate) fn are_within(increases: &[f64], deviation: &[f64]) -> bool {
    let is_within = |(&increase, &most): (&f64, &f64)| increase >= 0.0 && is_at_most(increase, most);
    increases.len() == deviation.len() && increases.iter().zip(deviation).all(is_within)
}

/// Allows for the rounding of an increase that is the difference of two costs.
pub(crate) fn is_at_most(value: f64, limit: f64) -> bool {
    value <= limit + 1e-9 * limit.abs() + 1e-12
}

/// The items that can deviate, the largest deviation first.
pub(crate) fn by_falling_deviation(deviation: &[f64], items: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut items: Vec<usize> = items.into_iter().filter(|&i| deviation.get(i).is_some_and(|&d| d > 0.0)).collect();
    items.sort_by(|&a, &b| deviation[b].total_cmp(&deviation[a]));
    items
}
