//! A backend that works for some solves and then lets its caller down.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use planb_core::{Control, Error, Row, Stop, Variable};
use planb_milp::{Backend, Basis, Options, Solution, Solver, Termination, Watcher};

/// What goes wrong.
#[derive(Debug, Clone, Copy)]
pub enum Fault {
    /// One solve times out with nothing; the later ones work.
    TimesOutOnce,
    /// Every solve from then on times out with nothing.
    TimesOut,
    /// Every solve from then on is an error.
    Fails,
}

/// The default backend, for LPs too, with a fault after `good_solves` solves.
pub fn faulty_backend(good_solves: usize, fault: Fault) -> Backend {
    let solves = Arc::new(AtomicUsize::new(0));
    let load = move |model: &_| -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(Faulty { real: Backend::default().load(model)?, solves: Arc::clone(&solves), good_solves, fault }))
    };
    Backend::new("faulty", load).also_for_lps()
}

struct Faulty {
    real: Box<dyn Solver>,
    solves: Arc<AtomicUsize>,
    good_solves: usize,
    fault: Fault,
}

impl Solver for Faulty {
    fn add_variables(&mut self, variables: &[Variable], entries: &[Vec<(usize, f64)>]) -> Result<(), Error> {
        self.real.add_variables(variables, entries)
    }

    fn add_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        self.real.add_rows(rows)
    }

    fn remove_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        self.real.remove_rows(rows)
    }

    fn set_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        self.real.set_bounds(bounds)
    }

    fn set_row_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        self.real.set_row_bounds(bounds)
    }

    fn set_costs(&mut self, costs: &[(usize, f64)]) -> Result<(), Error> {
        self.real.set_costs(costs)
    }

    fn set_start(&mut self, values: &[f64]) -> Result<(), Error> {
        self.real.set_start(values)
    }

    fn solve_watched(
        &mut self,
        options: &Options,
        control: &Control,
        watcher: &mut dyn Watcher,
    ) -> Result<Solution, Error> {
        let timed_out = Ok(Solution::new(Termination::Stopped(Stop::TimeLimit)));
        match (self.solves.fetch_add(1, Ordering::Relaxed).checked_sub(self.good_solves), self.fault) {
            (Some(0), Fault::TimesOutOnce) | (Some(_), Fault::TimesOut) => timed_out,
            (Some(_), Fault::Fails) => Err(Error::Solver("as the test asked".into())),
            _ => self.real.solve_watched(options, control, watcher),
        }
    }

    fn basis(&self) -> Option<Basis> {
        self.real.basis()
    }

    fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        self.real.set_basis(basis)
    }
}
