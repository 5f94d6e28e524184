//! The adapter for CBC. CBC cannot solve one model twice, so the model is kept here and loaded for each solve.
//!
//! Its traps, of which `tests/conformance` has the cases:
//!
//! - With a start it returns false optima. This adapter never shows it one, and uses the start to check its answer.
//! - Preprocessing and probing can cut off the optimum. This adapter turns both off.
//! - It ignores improvements below 1e-5. This adapter lowers that threshold.
//! - It drops a node whose point is nearly whole, but breaks a row once rounded. This adapter tightens what counts as
//!   whole.
//! - A time-out can look optimal or infeasible, and leave the values of an LP. This adapter asks the clock first, and
//!   checks the values.
//! - The bound can be too high after pruning by the gap. This adapter allows for the gap.
//! - Unbounded models come back optimal or infeasible. This adapter checks both claims.
//! - Limits are ignored on a pure LP. This adapter adds a fixed integer variable.
//! - A model cannot be solved twice, nor two at once. This adapter loads it for each solve, and takes turns.
//! - The C interface cannot stop a solve, and CBC takes over Ctrl-C. This adapter installs handlers in C++; the command
//!   blocks the signal and waits for it.

mod run;
mod stop;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use planb_core::{Control, Error, Model, Row, Variable};

use crate::solver::{check_positions, solve_empty};
use crate::{Options, Solution, Solver, Termination, Watcher};

/// How long a stopped CBC may take to hand over what it has. It does not look up during its presolve.
const GRACE: Duration = Duration::from_millis(300);

pub(crate) fn load(model: &Model) -> Result<Box<dyn Solver>, Error> {
    let mut cbc = Cbc { model: model.clone(), start: None };
    let rows = std::mem::take(&mut cbc.model.rows);
    cbc.add_rows(&rows)?;
    Ok(Box::new(cbc))
}

struct Cbc {
    model: Model,
    start: Option<Vec<f64>>,
}

/// Solves on a thread of its own, which is left to wind down alone if CBC is slow to stop.
fn solve_in_time(model: Model, options: Options, control: &Control) -> Result<Solution, Error> {
    let (sender, receiver) = mpsc::channel();
    let own_control = control.clone();
    let work = move || _ = sender.send(run::solve(&model, &options, &own_control));
    let thread = std::thread::Builder::new().name("cbc".into()).stack_size(64 << 20).spawn(work);
    thread.map_err(|cause| Error::Solver(format!("cannot start a thread for CBC: {cause}")))?;
    let mut stopped_at = None;
    loop {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(solution) => return solution,
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Solver("CBC ended without an answer".into())),
            Err(RecvTimeoutError::Timeout) => {
                if let Some(stop) = control.stop_reason()
                    && stopped_at.get_or_insert_with(Instant::now).elapsed() > GRACE
                {
                    return Ok(Solution::new(Termination::Stopped(stop)));
                }
            }
        }
    }
}

/// CBC never sees a start, because with one it calls solutions optimal that are not. The start stands in where CBC
/// finds nothing better, and checks what CBC claims.
fn with_start(mut solution: Solution, start: Option<Vec<f64>>, model: &Model) -> Result<Solution, Error> {
    let Some(start) = start.filter(|_| solution.termination != Termination::Unbounded) else { return Ok(solution) };
    let (sign, objective) = (model.sense.sign(), model.objective(&start));
    let beats = |bound: f64| sign * (bound - objective) > 1e-4 * objective.abs().max(1.0);
    if solution.termination == Termination::Infeasible || solution.bound.is_some_and(beats) {
        return Err(Error::Solver("CBC ruled out a solution that is known to be feasible".into()));
    }
    if solution.objective.is_none_or(|found| sign * objective < sign * found) {
        (solution.values, solution.objective) = (Some(start), Some(objective));
        solution.bound = solution.bound.map(|bound| sign * (sign * bound).min(sign * objective));
    }
    Ok(solution)
}

impl Solver for Cbc {
    fn add_variables(&mut self, variables: &[Variable], entries: &[Vec<(usize, f64)>]) -> Result<(), Error> {
        check_positions("row", self.model.rows.len(), entries.iter().flatten().map(|entry| entry.0))?;
        for (at, &variable) in variables.iter().enumerate() {
            let position = self.model.add_variable(variable);
            for &(row, coefficient) in entries.get(at).into_iter().flatten() {
                self.model.rows[row].terms.push((position, coefficient));
            }
        }
        Ok(())
    }

    fn add_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        let used = rows.iter().flat_map(|row| &row.terms).map(|term| term.0);
        check_positions("variable", self.model.variables.len(), used)?;
        self.model.rows.extend_from_slice(rows);
        Ok(())
    }

    fn remove_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        check_positions("row", self.model.rows.len(), rows.iter().copied())?;
        let mut keep = vec![true; self.model.rows.len()];
        rows.iter().for_each(|&row| keep[row] = false);
        let mut keep = keep.into_iter();
        self.model.rows.retain(|_| keep.next() == Some(true));
        Ok(())
    }

    fn set_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        check_positions("variable", self.model.variables.len(), bounds.iter().map(|change| change.0))?;
        for &(at, lower, upper) in bounds {
            (self.model.variables[at].lower, self.model.variables[at].upper) = (lower, upper);
        }
        Ok(())
    }

    fn set_row_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        check_positions("row", self.model.rows.len(), bounds.iter().map(|change| change.0))?;
        for &(at, lower, upper) in bounds {
            (self.model.rows[at].lower, self.model.rows[at].upper) = (lower, upper);
        }
        Ok(())
    }

    fn set_costs(&mut self, costs: &[(usize, f64)]) -> Result<(), Error> {
        check_positions("variable", self.model.variables.len(), costs.iter().map(|change| change.0))?;
        costs.iter().for_each(|&(at, cost)| self.model.variables[at].cost = cost);
        Ok(())
    }

    fn set_start(&mut self, values: &[f64]) -> Result<(), Error> {
        self.start = Some(values.to_vec());
        Ok(())
    }

    fn solve_watched(&mut self, options: &Options, control: &Control, _: &mut dyn Watcher) -> Result<Solution, Error> {
        if self.model.variables.is_empty() {
            return Ok(solve_empty(self.model.rows.iter().map(|row| (row.lower, row.upper)), self.model.constant));
        }
        if let Some(stop) = control.stop_reason() {
            return Ok(Solution::new(Termination::Stopped(stop)));
        }
        self.model.rows.iter_mut().for_each(Row::merge_repeats);
        let start = self.start.take().filter(|start| self.model.is_feasible(start));
        let solution = solve_in_time(self.model.clone(), *options, control)?;
        with_start(solution, start, &self.model)
    }
}
