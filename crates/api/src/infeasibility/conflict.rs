//! A small set of rows that cannot hold together.
//!
//! This is the deletion filter of Chinneck and Dravnieks, "Locating Minimal Infeasible Constraint Sets in Linear
//! Programs", on groups of rows that halve in size.

use planb_core::{Control, Model};
use planb_milp::{Backend, Options, Termination};

pub(super) struct Conflict {
    /// They are infeasible together. Unless time ran out, none can be left out.
    pub(super) rows: Vec<usize>,
    /// Whether they were only shown to be infeasible in whole numbers.
    pub(super) needs_integrality: bool,
}

/// `None` if the model is feasible, or was not shown to be infeasible in time.
pub(super) fn find(model: &Model, backend: &Backend, control: &Control) -> Option<Conflict> {
    let whole = Model::new(model.variables.iter().map(|variable| variable.with_cost(0.0)).collect(), Vec::new());
    let is_infeasible = |variables: &Model, rows: &[usize]| {
        let mut part = variables.clone();
        part.rows.extend(rows.iter().map(|&row| model.rows[row].clone()));
        let solution = backend.load(&part).and_then(|mut solver| solver.solve(&Options::lean(), control));
        solution.is_ok_and(|solution| solution.termination == Termination::Infeasible)
    };
    let has_time = || control.stop_reason().is_none();

    // LPs are much quicker, so they are used if the relaxation is infeasible too.
    let mut rows: Vec<usize> = (0..model.rows.len()).collect();
    let relaxed = whole.clone().relaxed();
    let needs_integrality = !(has_time() && is_infeasible(&relaxed, &rows));
    if needs_integrality && !(whole != relaxed && has_time() && is_infeasible(&whole, &rows)) {
        return None;
    }
    let variables = if needs_integrality { &whole } else { &relaxed };

    let mut group = rows.len();
    while group > 1 {
        group = group.div_ceil(2);
        let mut start = 0;
        while start < rows.len() && has_time() {
            let end = rows.len().min(start + group);
            let others = [&rows[..start], &rows[end..]].concat();
            if is_infeasible(variables, &others) {
                rows = others;
            } else {
                start = end;
            }
        }
    }
    Some(Conflict { rows, needs_integrality })
}
