//! A model whose rows keep their terms while its costs, bounds and sides change, solved millions of times.

use planb_core::{Control, Error, Model};

use super::tree::{self, TreeResult};
use super::{Certified, Dense, entries};
use crate::branch_and_cut::Pseudocosts;
use crate::{Backend, Options, Solver};

/// A step of the simplex method takes a unit of [work](RepeatedModel::work) for this many entries of the tableau...
const ENTRIES_PER_WORK: usize = 2000;
/// ...and one for this many variables and rows, which it scans and certifies.
const QUANTITIES_PER_WORK: usize = 16;
/// The work of asking a solver for an LP, besides one unit for each of the model's entries.
const SOLVER_WORK: u64 = 2000;

/// A minimisation with a dense tableau where that fits and can certify its answers, and a solver behind it.
pub struct RepeatedModel {
    pub(super) model: Model,
    pub(super) dense: Dense,
    /// What one tree has learnt serves the next.
    pub(super) pseudocosts: Pseudocosts,
    backend: Backend,
    solver: Option<Box<dyn Solver>>,
    work_per_step: u64,
    solver_work: u64,
}

impl RepeatedModel {
    /// No row may repeat a variable.
    pub fn new(model: Model, backend: &Backend) -> Self {
        let quantities = model.variables.len() + model.rows.len();
        Self {
            work_per_step: (1 + entries(&model) / ENTRIES_PER_WORK + quantities / QUANTITIES_PER_WORK) as u64,
            model,
            dense: Dense::default(),
            pseudocosts: Pseudocosts::default(),
            backend: backend.clone(),
            solver: None,
            solver_work: 0,
        }
    }

    /// Replaces the costs, and the lower and upper bound of each variable and then of each row.
    pub fn set(&mut self, costs: &[f64], ranges: &[[f64; 2]]) {
        let (bounds, sides) = ranges.split_at(costs.len());
        for ((variable, &cost), &range) in self.model.variables.iter_mut().zip(costs).zip(bounds) {
            variable.cost = cost;
            [variable.lower, variable.upper] = range;
        }
        self.model.rows.iter_mut().zip(sides).for_each(|(row, &range)| [row.lower, row.upper] = range);
    }

    /// The model with its present numbers.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The effort so far, in about a tenth of a microsecond. Unlike the clock, it is the same in every run.
    pub fn work(&self) -> u64 {
        self.dense.steps * self.work_per_step + self.solver_work
    }

    /// The value of the LP relaxation: infinity if it is infeasible, and minus infinity if nothing is proved.
    pub fn relaxed_bound(&mut self, control: &Control) -> Result<f64, Error> {
        Ok(self.relaxed_optimum(control)?.0)
    }

    /// The same with the LP's point, if it has one. No certificate covers the point.
    pub fn relaxed_optimum(&mut self, control: &Control) -> Result<(f64, Option<Vec<f64>>), Error> {
        match self.dense.relax(&self.model) {
            Some(Certified::Infeasible) => Ok((f64::INFINITY, None)),
            Some(Certified::Solved(relaxed)) => Ok((relaxed.bound.value, Some(relaxed.values))),
            None => self.ask_solver(control),
        }
    }

    /// Looks for the best solution below `cutoff`, with about this much work. What is left open is for a solver.
    pub fn search(&mut self, cutoff: f64, work: u64) -> TreeResult {
        let step_limit = self.dense.steps.saturating_add(work / self.work_per_step);
        tree::search(self, cutoff, step_limit)
    }

    fn ask_solver(&mut self, control: &Control) -> Result<(f64, Option<Vec<f64>>), Error> {
        let model = &self.model;
        self.solver_work += SOLVER_WORK + model.entries() as u64;
        let solver = match &mut self.solver {
            Some(solver) => solver,
            unloaded if self.backend.has_duals() => unloaded.insert(self.backend.load_lp(&model.clone().relaxed())?),
            unloaded => unloaded.insert(self.backend.load(&model.clone().relaxed())?),
        };
        let variables = model.variables.iter().enumerate();
        let bounds: Vec<_> = variables.clone().map(|(variable, own)| (variable, own.lower, own.upper)).collect();
        let costs: Vec<_> = variables.map(|(variable, own)| (variable, own.cost)).collect();
        let sides: Vec<_> = model.rows.iter().enumerate().map(|(row, own)| (row, own.lower, own.upper)).collect();
        solver.set_bounds(&bounds)?;
        solver.set_costs(&costs)?;
        solver.set_row_bounds(&sides)?;
        let solution = solver.solve(&Options::default(), control)?;
        Ok((solution.lower_bound(), solution.values))
    }
}
