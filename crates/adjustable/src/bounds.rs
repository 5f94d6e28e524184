//! Bounds on the variables that hold in every scenario, as far as single rows show them.

use planb_instances::Target;

use crate::Problem;

const PASSES: usize = 4;

/// Some may stay infinite.
pub(crate) fn tightened(problem: &Problem<'_>) -> Vec<(f64, f64)> {
    let model = &problem.model;
    // Each row's coefficients and shift, as ranges over all values of the parameters.
    let mut terms: Vec<Vec<(usize, [f64; 2])>> =
        model.rows.iter().map(|row| row.terms.iter().map(|&(at, a)| (at, [a, a])).collect()).collect();
    let mut shifts = vec![[0.0; 2]; model.rows.len()];
    for effect in &problem.effects {
        let range = match effect.target {
            Target::Cost { .. } => continue,
            Target::Bounds { row } => &mut shifts[row],
            Target::Coefficient { row, variable } => {
                let at = terms[row].iter().position(|term| term.0 == variable).unwrap_or_else(|| {
                    terms[row].push((variable, [0.0; 2]));
                    terms[row].len() - 1
                });
                &mut terms[row][at].1
            }
        };
        range[usize::from(effect.by > 0.0)] += effect.by;
    }
    let mut bounds: Vec<(f64, f64)> = model.variables.iter().map(|variable| (variable.lower, variable.upper)).collect();
    for _ in 0..PASSES {
        for ((row, terms), shift) in model.rows.iter().zip(&terms).zip(&shifts) {
            tighten(&mut bounds, terms, 1.0, row.upper + shift[1]);
            tighten(&mut bounds, terms, -1.0, -(row.lower + shift[0]));
        }
    }
    bounds
}

/// Gives the open sides of variables the bounds that `sign * terms <= limit` implies.
fn tighten(bounds: &mut [(f64, f64)], terms: &[(usize, [f64; 2])], sign: f64, limit: f64) {
    let times = |a: f64, value: f64| if a == 0.0 { 0.0 } else { sign * a * value };
    let least = |&(at, range): &(usize, [f64; 2])| {
        range.map(|a| times(a, bounds[at].0).min(times(a, bounds[at].1))).into_iter().fold(f64::INFINITY, f64::min)
    };
    let leasts: Vec<f64> = terms.iter().map(least).collect();
    let (finite, open) = (
        leasts.iter().filter(|least| least.is_finite()).sum::<f64>(),
        leasts.iter().filter(|least| least.is_infinite()).count(),
    );
    for (&(at, range), own) in
        terms.iter().zip(leasts).filter(|(_, own)| limit.is_finite() && open == usize::from(own.is_infinite()))
    {
        let ends = range.map(|a| (limit - finite + if own.is_finite() { own } else { 0.0 }) / (sign * a));
        if range.iter().all(|a| sign * a > 0.0) && bounds[at].1.is_infinite() {
            bounds[at].1 = ends[0].max(ends[1]).max(bounds[at].0);
        } else if range.iter().all(|a| sign * a < 0.0) && bounds[at].0.is_infinite() {
            bounds[at].0 = ends[0].min(ends[1]).min(bounds[at].1);
        }
    }
}
