//! Backends that let their caller down.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use planb_core::{Control, Error, Model, Row, Stop, Variable};
use planb_milp::{Backend, Basis, Options, Solution, Solver, Termination, Watcher};

/// What goes wrong, and for how long.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    /// One solve times out with nothing; the later ones work.
    TimesOutOnce,
    /// Every solve from then on times out with nothing.
    TimesOut,
    /// One solve times out with a true bound and a poor solution; the later ones work.
    FallsShortOnce,
    /// Every solve from then on times out with a true bound and a poor solution.
    FallsShort,
    /// One solve is an error; the later ones work.
    FailsOnce,
    /// Every solve from then on is an error.
    Fails,
}

impl Fault {
    pub(crate) const ALL: [Self; 6] =
        [Self::TimesOutOnce, Self::TimesOut, Self::FallsShortOnce, Self::FallsShort, Self::FailsOnce, Self::Fails];

    /// Whether it strikes the solve at this position, when the first `good_solves` work.
    pub(crate) fn strikes(self, solve: usize, good_solves: usize) -> bool {
        match self {
            Self::TimesOutOnce | Self::FallsShortOnce | Self::FailsOnce => solve == good_solves,
            Self::TimesOut | Self::FallsShort | Self::Fails => solve >= good_solves,
        }
    }
}

/// The default backend, for LPs too, with a fault after `good_solves` solves.
pub fn faulty_backend(good_solves: usize, fault: Fault) -> Backend {
    scripted(&Backend::default(), move |solve| fault.strikes(solve, good_solves).then_some(fault))
}

/// A real backend that asks `script`, with the number of solves so far, what is to go wrong in the next one.
pub(crate) fn scripted(real: &Backend, script: impl Fn(usize) -> Option<Fault> + Send + Sync + 'static) -> Backend {
    let solves = AtomicUsize::new(0);
    let next_fault: Arc<NextFault> = Arc::new(move || script(solves.fetch_add(1, Ordering::Relaxed)));
    let inner = real.clone();
    let load = move |model: &Model| -> Result<Box<dyn Solver>, Error> {
        let mut objective = model.clone();
        objective.rows.clear();
        Ok(Box::new(Faulty { real: inner.load(model)?, objective, next_fault: Arc::clone(&next_fault) }))
    };
    let backend = Backend::new(real.name(), load);
    // The other backends have no duals, and leave such LPs to HiGHS.
    if real.name() == "highs" { backend.also_for_lps() } else { backend }
}

type NextFault = dyn Fn() -> Option<Fault> + Send + Sync;

struct Faulty {
    real: Box<dyn Solver>,
    /// The model without its rows, for its costs.
    objective: Model,
    next_fault: Arc<NextFault>,
}

impl Faulty {
    /// The best bound with the worst solution, which exposes a caller who takes either for the other.
    fn fall_short(&mut self, options: &Options, mut stopped: Solution) -> Result<Solution, Error> {
        let unlimited = Control::new();
        stopped.bound = self.real.solve(options, &unlimited)?.bound;
        // Where there is no worst solution, any will do.
        for factor in [-1.0, 0.0] {
            if stopped.values.is_none() {
                self.set_real_costs(factor)?;
                stopped.values = self.real.solve(options, &unlimited).ok().and_then(|poor| poor.values);
            }
        }
        self.set_real_costs(1.0)?;
        stopped.objective = stopped.values.as_ref().map(|values| self.objective.objective(values));
        Ok(stopped)
    }

    fn set_real_costs(&mut self, factor: f64) -> Result<(), Error> {
        let costs = self.objective.variables.iter().map(|variable| factor * variable.cost);
        self.real.set_costs(&costs.enumerate().collect::<Vec<_>>())
    }
}

impl Solver for Faulty {
    fn add_variables(&mut self, variables: &[Variable], entries: &[Vec<(usize, f64)>]) -> Result<(), Error> {
        self.real.add_variables(variables, entries)?;
        self.objective.variables.extend(variables);
        Ok(())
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
        self.real.set_costs(costs)?;
        costs.iter().for_each(|&(at, cost)| self.objective.variables[at].cost = cost);
        Ok(())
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
        let Some(fault) = (self.next_fault)() else { return self.real.solve_watched(options, control, watcher) };
        let stopped = Solution::new(Termination::Stopped(control.stop_reason().unwrap_or(Stop::TimeLimit)));
        match fault {
            Fault::TimesOutOnce | Fault::TimesOut => Ok(stopped),
            Fault::FallsShortOnce | Fault::FallsShort => self.fall_short(options, stopped),
            Fault::FailsOnce | Fault::Fails => Err(Error::Solver("as the test asked".into())),
        }
    }

    fn basis(&self) -> Option<Basis> {
        self.real.basis()
    }

    fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        self.real.set_basis(basis)
    }
}
