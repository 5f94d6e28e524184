//! The row of a set that gamma stands for.

use planb_core::Row;

use super::Shares;
use crate::Error;

/// The same rows, with the lower side of a row on the sum of all parameters as a row of its own, which gamma leaves.
pub(super) fn floors_apart(rows: &[Row], parameters: usize) -> Vec<Row> {
    let sum: Vec<(usize, f64)> = (0..parameters).map(|parameter| (parameter, 1.0)).collect();
    let sides = |row: &Row| match row.terms == sum && row.lower.is_finite() && row.upper.is_finite() {
        true => vec![Row::at_least(sum.clone(), row.lower), Row::at_most(sum.clone(), row.upper)],
        false => vec![row.clone()],
    };
    rows.iter().flat_map(sides).collect()
}

/// The rows of a set with `gamma` as the limit on the sum of its parameters, or of its shares that are in no group.
pub(super) fn with_gamma(
    rows: &[Row],
    parameters: usize,
    shares: Option<&Shares>,
    gamma: f64,
) -> Result<Vec<Row>, Error> {
    let counted = shares.map_or_else(|| (0..parameters).collect(), |shares| shares.under_gamma.clone());
    if shares.is_some() && counted.is_empty() {
        return Err(Error::new("--gamma would limit nothing, since every number is in a group"));
    }
    let budget = Row::at_most(counted.into_iter().map(|parameter| (parameter, 1.0)), gamma);
    let is_budget = |row: &Row| row.terms == budget.terms && row.upper.is_finite();
    let mut rows = rows.to_vec();
    match shares {
        // An earlier row with these terms keeps a lone number from rising and falling at once.
        Some(_) => _ = rows.iter().rposition(is_budget).map(|last| rows.remove(last)),
        None => rows.retain(|row| !is_budget(row)),
    }
    rows.push(budget);
    Ok(rows)
}
