//! Bounds on the variables, derived from the rows.

use planb_core::{Error, Row, Variable};

use crate::problem::Problem;

const MOST_ROUNDS: usize = 1000;

/// The variables, at no cost, within bounds that hold for every plan that is feasible in some scenario.
pub(crate) fn hull(problem: &Problem<'_>) -> Vec<Variable> {
    let mut hull: Option<Vec<Variable>> = None;
    for (at, scenario) in problem.instance.scenarios().iter().enumerate() {
        if problem.control().stop_reason().is_some() {
            return problem.variables_in([]);
        }
        let mut variables = problem.variables_in([at]);
        for _ in 0..MOST_ROUNDS {
            let rows = problem.model().rows.iter().chain(&scenario.rows);
            if rows.map(|row| close_open_ends(&mut variables, row)).sum::<usize>() == 0 {
                break;
            }
        }
        let hull = hull.get_or_insert_with(|| variables.clone());
        for (wide, own) in hull.iter_mut().zip(variables) {
            (wide.lower, wide.upper, wide.cost) = (wide.lower.min(own.lower), wide.upper.max(own.upper), 0.0);
        }
    }
    hull.unwrap_or_default()
}

/// Replaces infinite bounds by those that a row implies, and counts them.
fn close_open_ends(variables: &mut [Variable], row: &Row) -> usize {
    let mut closed = 0;
    for (terms, limit) in sides(row) {
        let leasts: Vec<f64> = terms.iter().map(|&(at, factor)| least(&variables[at], factor)).collect();
        let open = leasts.iter().filter(|least| least.is_infinite()).count();
        let total: f64 = leasts.iter().filter(|least| least.is_finite()).sum();
        for (&(at, factor), own) in terms.iter().zip(leasts) {
            let variable = &mut variables[at];
            let is_integral = variable.is_integral();
            let end = if factor > 0.0 { &mut variable.upper } else { &mut variable.lower };
            if end.is_infinite() && open == usize::from(own.is_infinite()) {
                let reach = (limit - total + if own.is_finite() { own } else { 0.0 }) / factor.abs();
                *end = factor.signum() * if is_integral { (reach + 1e-6).floor() } else { reach };
                closed += 1;
            }
        }
    }
    closed
}

/// A row as up to two of the form `terms <= limit`.
pub(crate) fn sides(row: &Row) -> impl Iterator<Item = (Vec<(usize, f64)>, f64)> + '_ {
    [(1.0, row.upper), (-1.0, -row.lower)].into_iter().filter(|side| side.1.is_finite()).map(|(sign, limit)| {
        let mut side = Row::at_most(row.terms.iter().map(|&(at, factor)| (at, sign * factor)), limit);
        side.merge_repeats();
        (side.terms, limit)
    })
}

/// The least that a variable times a factor, which is not zero, can be.
pub(crate) fn least(variable: &Variable, factor: f64) -> f64 {
    factor * if factor > 0.0 { variable.lower } else { variable.upper }
}

/// The most that a sum can be, or an error that names a variable that lets it grow without end.
pub(crate) fn most(problem: &Problem<'_>, variables: &[Variable], terms: &[(usize, f64)]) -> Result<f64, Error> {
    terms.iter().filter(|term| term.1 != 0.0).try_fold(0.0, |sum, &(at, factor)| {
        let most = -least(&variables[at], -factor);
        if most.is_finite() {
            return Ok(sum + most);
        }
        let (name, end) =
            (&problem.instance.model().variable_names()[at], if factor > 0.0 { "upper" } else { "lower" });
        Err(Error::Invalid(format!("variable `{name}` needs a finite {end} bound, and none follows from the rows")))
    })
}
