//! The adapter for HiGHS: turns its habits into the promises of [`Solver`].
//!
//! Its traps, of which `tests/conformance` has the cases:
//!
//! - The presolve of 1.14 returns false optima. The crate requires 1.16.
//! - 1.16 returned false optima when given a start by `setSolution`. This adapter hands starts over in the callback,
//!   where they are checked after presolve.
//! - The last solution becomes the next start, equally unchecked. This adapter clears it before solving again.
//! - A stop before the search leaves a bound of 0; with no solution, values are zeros. This adapter reports neither.
//! - It may not know infeasible from unbounded. This adapter solves again without the objective.
//! - A run can fail numerically. This adapter retries from cold, and without presolve.
//! - The clock and the interrupt flag carry over between runs. This adapter resets both.
//! - Repeated entries in a row are not added up. This adapter adds them first.
//! - A change of `threads` fails. This adapter keeps it at 1; independent solves get their own threads.
//! - On Linux it reads two files for each core before every solve, only for its log. The command and the Python module
//!   have the linker replace that function. A program of your own can copy `build.rs` and `src/core_count.rs` from
//!   `crates/cli`.

mod callback;
mod raw;

use highs_sys as sys;
use planb_core::{Control, Error, Model, Row, Stop, Variable};

use crate::solver::solve_empty;
use crate::{Basis, Duals, Options, Solution, Solver, Termination, Watcher};
use raw::Raw;
pub(crate) use raw::version;

/// The finest tolerance at which HiGHS still finishes ordinary models.
const STRICT_TOLERANCE: f64 = 1e-9;

pub(crate) fn load(model: &Model) -> Result<Box<dyn Solver>, Error> {
    let mut raw = Raw::new(model.sense, model.constant)?;
    // HiGHS keeps one worker pool for each calling thread and fails if `threads` changes, so callers run
    // independent solves on their own threads.
    raw.set_option("threads", 1)?;
    raw.set_option("small_matrix_value", 1e-12)?;
    raw.set_option("large_matrix_value", 1e19)?;
    let mut highs = Highs { raw, constant: model.constant, is_mixed_integer: false, options: None, start: None };
    highs.add_variables(&model.variables, &[])?;
    highs.add_rows(&model.rows)?;
    Ok(Box::new(highs))
}

struct Highs {
    raw: Raw,
    constant: f64,
    is_mixed_integer: bool,
    /// What HiGHS was last told, so that a tree of small LPs does not set every option at every node.
    options: Option<(Options, bool)>,
    start: Option<Vec<f64>>,
}

impl Highs {
    fn apply(&mut self, options: &Options) -> Result<(), Error> {
        let was_strict = self.options.is_some_and(|(last, _)| last.is_strict);
        if self.options.replace((*options, self.is_mixed_integer)) == Some((*options, self.is_mixed_integer)) {
            return Ok(());
        }
        let raw = &mut self.raw;
        if options.is_strict || was_strict {
            let tolerance = |usual: f64| if options.is_strict { STRICT_TOLERANCE } else { usual };
            raw.set_option("primal_feasibility_tolerance", tolerance(1e-7))?;
            raw.set_option("dual_feasibility_tolerance", tolerance(1e-7))?;
            raw.set_option("mip_feasibility_tolerance", tolerance(1e-6))?;
        }
        if !self.is_mixed_integer {
            return raw.set_option("simplex_dual_edge_weight_strategy", if options.lean { 1 } else { -1 });
        }
        raw.set_option("mip_rel_gap", options.relative_gap)?;
        raw.set_option("objective_bound", options.cutoff.unwrap_or(f64::INFINITY))?;
        raw.set_option("mip_abs_gap", options.absolute_gap)?;
        raw.set_option("mip_max_nodes", options.node_limit.and_then(|n| n.try_into().ok()).unwrap_or(i32::MAX))?;
        raw.set_option("mip_allow_restart", !options.lean)?;
        raw.set_option("mip_pscost_minreliable", if options.lean { 0 } else { 8 })?;
        raw.set_option("mip_heuristic_effort", if options.lean { 0.0 } else { 0.05 })?;
        for heuristic in ["rins", "rens", "root_reduced_cost", "feasibility_jump"] {
            raw.set_option(&format!("mip_heuristic_run_{heuristic}"), !options.lean)?;
        }
        Ok(())
    }

    /// One run, or `None` if HiGHS ended without an answer.
    fn attempt(&mut self, control: &Control, watcher: &mut dyn Watcher) -> Result<Option<Termination>, Error> {
        if let Some(stop) = control.stop_reason() {
            return Ok(Some(Termination::Stopped(stop)));
        }
        // A little late, so that the control agrees that the time is up.
        let seconds = control.time_left().map_or(f64::INFINITY, |left| left.as_secs_f64() + 1e-3);
        if self.is_mixed_integer {
            // HiGHS would take its last solution for a start, and not check it after presolve.
            self.raw.forget_last_run();
        }
        let is_complete = |start: &Vec<f64>| start.len() == self.raw.columns() && start.iter().all(|x| x.is_finite());
        let start = self.start.take().filter(is_complete);
        Ok(match self.raw.run(seconds, start, control, watcher)? {
            sys::MODEL_STATUS_OPTIMAL => Some(Termination::Optimal),
            sys::MODEL_STATUS_INFEASIBLE => Some(Termination::Infeasible),
            sys::MODEL_STATUS_UNBOUNDED | sys::MODEL_STATUS_UNBOUNDED_OR_INFEASIBLE => Some(Termination::Unbounded),
            sys::MODEL_STATUS_REACHED_SOLUTION_LIMIT => Some(Termination::NodeLimit),
            sys::MODEL_STATUS_REACHED_TIME_LIMIT => Some(Termination::Stopped(Stop::TimeLimit)),
            sys::MODEL_STATUS_REACHED_MEMORY_LIMIT => Some(Termination::Stopped(Stop::MemoryLimit)),
            sys::MODEL_STATUS_REACHED_INTERRUPT | sys::MODEL_STATUS_HIGHS_INTERRUPT => {
                Some(control.stop_reason().map_or(Termination::Dismissed, Termination::Stopped))
            }
            _ => None,
        })
    }

    /// Runs until there is an answer. A numerical failure often passes on a cold start or without presolve.
    fn run(&mut self, control: &Control, watcher: &mut dyn Watcher) -> Result<Termination, Error> {
        for presolve in ["choose", "on", "off"] {
            if presolve != "choose" {
                self.raw.forget_last_run();
                self.raw.set_option("presolve", presolve)?;
            }
            let termination = self.attempt(control, watcher)?;
            if presolve != "choose" {
                self.raw.set_option("presolve", "choose")?;
            }
            if let Some(termination) = termination {
                return Ok(termination);
            }
        }
        let cause = match self.raw.status() {
            sys::MODEL_STATUS_LOAD_ERROR | sys::MODEL_STATUS_MODEL_ERROR => "could not take the model",
            sys::MODEL_STATUS_PRESOLVE_ERROR | sys::MODEL_STATUS_POSTSOLVE_ERROR => "failed in its presolve",
            sys::MODEL_STATUS_REACHED_ITERATION_LIMIT => "ran out of iterations",
            _ => "could not reach an answer within its tolerances",
        };
        Err(Error::Solver(format!("HiGHS {cause}")))
    }

    /// HiGHS may not know whether a model is unbounded or infeasible. With no objective it can only be the second.
    fn tell_unbounded_from_infeasible(&mut self, control: &Control) -> Result<Termination, Error> {
        let costs: Vec<(usize, f64)> = self.raw.costs()?.into_iter().enumerate().collect();
        self.raw.set_costs(&costs.iter().map(|cost| (cost.0, 0.0)).collect::<Vec<_>>())?;
        let termination = self.run(control, &mut crate::solver::Unwatched);
        self.raw.set_costs(&costs)?;
        Ok(match termination? {
            Termination::Optimal => Termination::Unbounded,
            Termination::Unbounded => Termination::Infeasible,
            other => other,
        })
    }

    fn solution(&self, termination: Termination) -> Result<Solution, Error> {
        let mut solution = Solution::new(termination);
        let is_optimal = termination == Termination::Optimal;
        // Without a solution HiGHS hands out zeros.
        if is_optimal || self.raw.has_feasible_solution() {
            let (values, reduced_costs, rows) = self.raw.solution()?;
            solution.values = Some(values);
            solution.objective = Some(self.raw.objective());
            solution.duals = (is_optimal && !self.is_mixed_integer).then_some(Duals { rows, reduced_costs });
        }
        if self.is_mixed_integer {
            solution.bound = self.raw.mip_bound().filter(|bound| bound.is_finite());
            solution.nodes = self.raw.mip_nodes();
        } else if is_optimal {
            solution.bound = solution.objective;
        }
        Ok(solution)
    }
}

impl Solver for Highs {
    fn add_variables(&mut self, variables: &[Variable], entries: &[Vec<(usize, f64)>]) -> Result<(), Error> {
        self.is_mixed_integer |= variables.iter().any(Variable::is_integral);
        self.raw.add_columns(variables, entries)
    }

    fn add_rows(&mut self, rows: &[Row]) -> Result<(), Error> {
        self.raw.add_rows(rows)
    }

    fn remove_rows(&mut self, rows: &[usize]) -> Result<(), Error> {
        self.raw.delete_rows(rows)
    }

    fn set_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        self.raw.set_column_bounds(bounds)
    }

    fn set_row_bounds(&mut self, bounds: &[(usize, f64, f64)]) -> Result<(), Error> {
        self.raw.set_row_bounds(bounds)
    }

    fn set_costs(&mut self, costs: &[(usize, f64)]) -> Result<(), Error> {
        self.raw.set_costs(costs)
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
        if self.raw.columns() == 0 {
            return Ok(solve_empty(self.raw.row_bounds()?, self.constant));
        }
        self.apply(options)?;
        let runs = self.raw.runs();
        match self.run(control, watcher)? {
            Termination::Unbounded => self.tell_unbounded_from_infeasible(control).map(Solution::new),
            // What HiGHS holds then is from an earlier model.
            termination if termination == Termination::Infeasible || self.raw.runs() == runs => {
                Ok(Solution::new(termination))
            }
            termination => self.solution(termination),
        }
    }

    fn basis(&self) -> Option<Basis> {
        self.raw.basis().filter(|_| !self.is_mixed_integer)
    }

    fn set_basis(&mut self, basis: &Basis) -> Result<(), Error> {
        self.raw.set_basis(basis)
    }

    fn dual_ray(&mut self) -> Option<Vec<f64>> {
        self.raw.dual_ray()
    }
}
