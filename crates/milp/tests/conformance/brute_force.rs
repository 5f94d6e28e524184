//! The optimum of a tiny model with whole coefficients, found with no solver.
//!
//! Fourier-Motzkin elimination removes the continuous variables, and the whole-numbered ones are enumerated.

use planb_core::{Model, Row};

use crate::support::INF;

/// `terms * x - objective * z <= limit`, where `z` is the objective to minimise.
#[derive(Clone)]
struct Inequality {
    terms: Vec<f64>,
    objective: f64,
    limit: f64,
}

/// The least value of the objective as a minimisation (infinite if there is none), and every feasible choice of the
/// whole-numbered variables, with the continuous ones at 0.
pub(crate) fn brute_force(model: &Model) -> (f64, Vec<Vec<f64>>) {
    let mut system = inequalities(model);
    let mut points = vec![Vec::new()];
    for (at, variable) in model.variables.iter().enumerate() {
        let mut range = variable.lower as i32..=variable.upper as i32;
        if !variable.is_integral() {
            system = eliminate(&system, at);
            range = 0..=0;
        }
        points = range.flat_map(|value| points.iter().map(move |p| [&p[..], &[value.into()]].concat())).collect();
    }
    let excess =
        |row: &Inequality, point: &[f64]| row.terms.iter().zip(point).map(|(a, x)| a * x).sum::<f64>() - row.limit;
    let (floors, rows): (Vec<_>, Vec<_>) = system.iter().partition(|row| row.objective > 0.0);
    points.retain(|point| rows.iter().all(|row| excess(row, point) <= 0.0));
    let cost = |point: &Vec<f64>| floors.iter().map(|row| excess(row, point) / row.objective).fold(-INF, f64::max);
    (points.iter().map(cost).fold(INF, f64::min), points)
}

fn inequalities(model: &Model) -> Vec<Inequality> {
    let bounds = model.variables.iter().enumerate().map(|(at, v)| Row::between(v.lower, [(at, 1.0)], v.upper));
    let sign = model.sense.sign();
    let costs = model.variables.iter().map(|variable| sign * variable.cost).collect();
    let mut system = vec![Inequality { terms: costs, objective: 1.0, limit: -sign * model.constant }];
    for row in model.rows.iter().cloned().chain(bounds) {
        for (sign, side) in [(1.0, row.upper), (-1.0, row.lower)].into_iter().filter(|side| side.1.is_finite()) {
            let mut terms = vec![0.0; model.variables.len()];
            row.terms.iter().for_each(|&(at, coefficient)| terms[at] += sign * coefficient);
            system.push(Inequality { terms, objective: 0.0, limit: sign * side });
        }
    }
    system
}

/// Never divides, so that whole numbers stay exact.
fn eliminate(system: &[Inequality], at: usize) -> Vec<Inequality> {
    let mut result: Vec<_> = system.iter().filter(|row| row.terms[at] == 0.0).cloned().collect();
    for above in system.iter().filter(|row| row.terms[at] > 0.0) {
        for below in system.iter().filter(|row| row.terms[at] < 0.0) {
            let mix = |a: f64, b: f64| above.terms[at] * b - below.terms[at] * a;
            result.push(Inequality {
                terms: above.terms.iter().zip(&below.terms).map(|(&a, &b)| mix(a, b)).collect(),
                objective: mix(above.objective, below.objective),
                limit: mix(above.limit, below.limit),
            });
        }
    }
    result
}
