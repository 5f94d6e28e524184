//! Warm starts for LPs of one shape that are loaded afresh each time, on any thread.

use std::sync::Mutex;

use planb_core::internal::locked;
use planb_core::{Control, Error};

use crate::{Basis, Options, Solution, Solver, Termination};

/// The basis of the last optimum. Starting from it also spares the presolve, which costs a small LP more than its pivots.
#[derive(Debug, Default)]
pub struct LastBasis(Mutex<Option<Basis>>);

impl LastBasis {
    /// Solves from the last basis, and keeps the new one. A MILP, or a solver without bases, is simply solved.
    pub fn solve(&self, solver: &mut dyn Solver, options: &Options, control: &Control) -> Result<Solution, Error> {
        let last = locked(&self.0).clone();
        last.map_or(Ok(()), |basis| solver.set_basis(&basis))?;
        let solution = solver.solve(options, control)?;
        if solution.termination == Termination::Optimal {
            *locked(&self.0) = solver.basis();
        }
        Ok(solution)
    }
}
