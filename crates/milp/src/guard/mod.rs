//! The one place that decides whether a solver's answer can be trusted.
//!
//! Solvers work to absolute tolerances near 1e-6. A big-M, a penalty or a row in millionths makes those coarser than
//! the question, and the solver then cuts off optima and accepts points that break rows. Every model therefore passes
//! through [`Guarded`], which takes an answer only if it is certified or the model is within the solver's reach, and
//! otherwise prepares the model, tightens the tolerances, or searches by itself in higher precision.
//!
//! It takes these steps until one is conclusive. Small models go from the first straight to the last, which is quicker
//! for them.
//!
//! 1. Ask the solver. An LP's duals must prove its optimum, or its ray the infeasibility; if its numbers span under
//!    5e4, a feasible point will do. A MILP is asked only within that span, and its point must hold after rounding, or
//!    after an LP for its continuous part.
//! 2. Prepare. An LP's rows and columns are scaled. In a MILP, bounds are propagated, big-Ms shrunk to what those
//!    allow, and rows scaled. A known solution rules out forbidding costs.
//! 3. Ask at a tolerance of 1e-9, on HiGHS where the build has it. Without a certificate, the prepared numbers must
//!    span under 1e7.
//! 4. Solve it alone: an LP by a simplex method with 31 digits and up to 8 million entries in its tableau, and a MILP
//!    by branch-and-bound on such LPs, which branches on a whole variable that is off by a hair.
//!
//! The spans keep a solver's tolerance, times the largest number of a row, a small part of the smallest. A small model
//! that is solved many times first tries a dense tableau, whose answers count only with a certificate.

mod certificate;
mod conditioning;
mod dense;
mod lp;
mod milp;
mod preparation;
mod scaling;
mod simplex;
mod tree;

use planb_core::{Control, Error, Model, Row, Sense, Variable};

use crate::solver::{Loader, check_positions};
use crate::{Basis, Options, Solution, Solver, Watcher};
use dense::Dense;
pub use dense::{RepeatedModel, TreeResult};
pub use preparation::{with_first_rows_tightened, without_big_ms};

/// The solvers that a guard may turn to.
#[derive(Clone)]
pub(crate) struct Solvers {
    /// The one that the caller chose.
    pub(crate) chosen: Loader,
    /// One that returns duals and can tighten its tolerances, if the build has it.
    pub(crate) strict: Option<Loader>,
}

impl Solvers {
    /// The same for a guard's own LPs, whose answers need duals to be certified.
    fn for_lps(&self) -> Self {
        Self { chosen: self.strict.clone().unwrap_or_else(|| self.chosen.clone()), strict: self.strict.clone() }
    }
}

/// A model, kept as a minimisation, whose answers are checked before they are handed on.
pub(crate) struct Guarded {
    solvers: Solvers,
    model: Model,
    /// The caller's own.
    sense: Sense,
    is_mixed_integer: bool,
    /// An LP stays in its solver, which follows every change, so that it restarts from its last basis.
    warm: Option<Box<dyn Solver>>,
    /// Tried first, until more than bounds and sides change.
    dense: Option<Dense>,
    start: Option<Vec<f64>>,
}

impl Guarded {
    pub(crate) fn new(model: &Model, solvers: Solvers) -> Result<Self, Error> {
        let mut empty = Model::default();
        empty.constant = model.sense.sign() * model.constant;
        let mut guarded = Self {
            solvers,
            model: empty,
            sense: model.sense,
            is_mixed_integer: false,
            warm: None,
            dense: None,
            start: None,
        };
        guarded.add_variables(&model.variables, &[])?;
        guarded.add_rows(&model.rows)?;
        Ok(guarded)
    }

    /// Has an LP try a dense tableau first.
    pub(crate) fn with_dense_tableau(self) -> Self {
        Self { dense: Some(Dense::default()), ..self }
    }

    /// Passes a change on to the loaded LP. One that refuses it is loaded afresh for the next solve.
    fn follow(&mut self, change: impl FnOnce(&mut dyn Solver) -> Result<(), Error>) -> Result<(), Error> {
        if self.warm.as_mut().is_some_and(|solver| change(solver.as_mut()).is_err()) {
            self.warm = None;
        }
        Ok(())
    }

    /// An answer for the minimisation, in the caller's sense.
    fn in_callers_sense(&self, mut solution: Solution) -> Solution {
        if self.sense == Sense::Max {
            let duals =
                solution.duals.iter_mut().flat_map(|duals| duals.rows.iter_mut().chain(&mut duals.reduced_costs));
            duals.chain(&mut solution.objective).chain(&mut solution.bound).for_each(|value| *value = 0.0 - *value);
        }
        solution
    }
}

impl Solver for Guarded {
    fn add_variables(&mut self, variables: &[Variable], entries: &[Vec<(usize, f64)>]) -> Result<(), Error> {
        check_positions("row", self.model.rows.len(), entries.iter().flatten().map(|entry| entry.0))?;
        self.dense = None;
        let first = self.model.variables.len();
        let sign = self.sense.sign();
        self.model.variables.extend(variables.iter().map(|variable| variable.with_cost(sign * variable.cost)));
        for (variable, column) in (first..self.model.variables.len()).zip(entries) {
            for &(row, coefficient) in column.iter().filter(|entry| entry.1 != 0.0) {
                let row = &mut self.model.rows[row];
                let is_repeat = row.terms.last().is_some_and(|last| last.0 == variable);
                row.terms.push((variable, coefficient));
                if is_repeat {
                    row.merge_repeats();
                }
            }
        }
        if variables.iter().any(Variable::is_integral) {
            self.is_mixed_integer = true;
            self.warm = None;
        }
        if self.warm.is_none() {
            return Ok(());
        }
        let added = self.model.variables[first..].to_vec();
        self.follow(|solver| solver.add_variables(&added, entries))
    }

    fn add_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        let used = rows.iter().flat_map(|row| &row.terms).map(|term| term.0);
        check_positions("variable", self.model.variables.len(), used)?;
        self.dense = None;
        for row in rows {
            let mut row = row.clone();
            row.merge_repeats();
            self.model.rows.push(row);
        }
        self.follow(|solver| solver.add_rows(rows))
    }

    fn remove_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        check_positions("row", self.model.rows.len(), rows.iter().copied())?;
        self.dense = None;
        let mut keep = vec![true; self.model.rows.len()];
        rows.iter().for_each(|&row| keep[row] = false);
        let mut keep = keep.into_iter();
        self.model.rows.retain(|_| keep.next() == Some(true));
        self.follow(|solver| solver.remove_rows(rows))
    }

    fn set_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        check_positions("variable", self.model.variables.len(), bounds.iter().map(|change| change.0))?;
        for &(variable, lower, upper) in bounds {
            self.model.variables[variable].lower = lower;
            self.model.variables[variable].upper = upper;
        }
        self.follow(|solver| solver.set_bounds(bounds))
    }

    fn set_row_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        check_positions("row", self.model.rows.len(), bounds.iter().map(|change| change.0))?;
        for &(row, lower, upper) in bounds {
            self.model.rows[row].lower = lower;
            self.model.rows[row].upper = upper;
        }
        self.follow(|solver| solver.set_row_bounds(bounds))
    }

    fn set_costs(&mut self, costs: &[(usize, f64)]) -> Result<(), Error> {
        check_positions("variable", self.model.variables.len(), costs.iter().map(|change| change.0))?;
        self.dense = None;
        let costs: Vec<_> = costs.iter().map(|&(variable, cost)| (variable, self.sense.sign() * cost)).collect();
        costs.iter().for_each(|&(variable, cost)| self.model.variables[variable].cost = cost);
        self.follow(|solver| solver.set_costs(&costs))
    }

    fn set_start(&mut self, values: &[f64]) -> Result<(), Error> {
        self.start = Some(values.to_vec());
        Ok(())
    }

    fn solve_watched(
        &mut self,
        options: &Options,
        control: &Control,
        watcher: &mut dyn Watcher,
    ) -> Result<Solution, Error> {
        let start = self.start.take();
        let solution = if self.is_mixed_integer {
            let watcher = &mut InCallersSense { watcher, sense: self.sense };
            milp::solve(&self.model, start, &self.solvers, options, control, watcher)?
        } else if let Some(solution) = self.dense.as_mut().and_then(|dense| dense.solve(&self.model)) {
            solution
        } else {
            lp::solve(&self.model, &mut self.warm, &self.solvers, options, control)?
        };
        Ok(self.in_callers_sense(solution))
    }

    fn basis(&self) -> Option<Basis> {
        self.warm.as_ref()?.basis()
    }

    fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        if self.warm.is_none() && self.dense.is_none() && !self.is_mixed_integer {
            self.warm = (self.solvers.chosen)(&self.model).ok();
        }
        self.warm.as_mut().map_or(Ok(()), |solver| solver.set_basis(basis))
    }
}

/// Shows the caller's watcher the bounds of the model as the caller gave it.
struct InCallersSense<'a> {
    watcher: &'a mut dyn Watcher,
    sense: Sense,
}

impl Watcher for InCallersSense<'_> {
    fn solution(&mut self, values: &[f64]) {
        self.watcher.solution(values);
    }

    fn bound(&mut self, bound: f64) {
        self.watcher.bound(self.sense.sign() * bound);
    }

    fn has_seen_enough(&self) -> bool {
        self.watcher.has_seen_enough()
    }
}
