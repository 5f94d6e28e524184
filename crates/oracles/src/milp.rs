//! Any base, as one MILP that stays loaded.

use planb_core::{Control, Error, Model, Plan, Row};
use planb_instances::Base;
use planb_milp::{Backend, Options, Solver, Termination};

use crate::Answer;
use crate::completion::{Completion, complete, is_binary, unexpected};

/// How many answers in a row may fail to survive rounding.
const MOST_EXCLUSIONS: usize = 200;

pub(crate) struct Milp<'a> {
    base: &'a Base,
    backend: Backend,
    /// With the scaled costs that the solver has.
    model: Model,
    solver: Box<dyn Solver>,
    /// The solver's rows beyond those of the model. They hold for one list of costs only.
    exclusions: usize,
    /// The best feasible point, which starts the next solve.
    best: Option<Vec<f64>>,
}

impl<'a> Milp<'a> {
    pub(crate) fn new(base: &'a Base, backend: &Backend) -> Result<Self, Error> {
        let mut model = base.formulation();
        model.constant = 0.0;
        Ok(Self { base, backend: backend.clone(), solver: backend.load(&model)?, model, exclusions: 0, best: None })
    }

    pub(crate) fn cheapest(&mut self, costs: &[f64], start: Option<Plan>, control: &Control) -> Result<Answer, Error> {
        let scale = crate::costs::scale(costs);
        self.reset(costs, scale)?;
        if let Some(plan) = start {
            self.offer(self.base.point_of(&plan));
        }
        let mut bound = f64::NEG_INFINITY;
        while control.stop_reason().is_none() {
            if let Some(best) = &self.best {
                self.solver.set_start(best)?;
            }
            let solution = self.solver.solve(&Options::default(), control)?;
            bound = bound.max(solution.lower_bound());
            let point = solution.values.as_ref().map(|values| self.model.rounded(values));
            if let Some(point) = point.as_ref().filter(|point| self.model.is_feasible(point)) {
                self.offer(point.clone());
            }
            let point = match (solution.termination, point) {
                (Termination::Optimal, Some(point)) => point,
                (Termination::Infeasible, _) if self.best.is_none() || self.exclusions > 0 => {
                    return Ok(Answer::proved(self.plan(), costs));
                }
                (Termination::Unbounded, _) => return Err(Error::Unbounded),
                (Termination::Stopped(_), _) => break,
                (other, _) => return Err(unexpected(other)),
            };
            if !self.attains(bound) {
                match complete(&self.model, &point, &self.backend, control)? {
                    Completion::Found(mended) => self.offer(mended),
                    Completion::Impossible => {}
                    Completion::Stopped => break,
                }
            }
            if self.attains(bound) {
                return Ok(Answer::proved(self.plan(), costs));
            }
            // This choice was cheapest only thanks to the solver's tolerances, so another may be better.
            self.exclude(&point)?;
        }
        Ok(Answer::stopped(self.plan(), bound / scale, costs))
    }

    fn reset(&mut self, costs: &[f64], scale: f64) -> Result<(), Error> {
        if self.exclusions > 0 {
            self.solver.remove_rows(&(self.model.rows.len()..).take(self.exclusions).collect::<Vec<_>>())?;
            self.exclusions = 0;
        }
        let scaled: Vec<(usize, f64)> = costs.iter().map(|cost| cost * scale).enumerate().collect();
        scaled.iter().for_each(|&(at, cost)| self.model.variables[at].cost = cost);
        self.solver.set_costs(&scaled)
    }

    fn offer(&mut self, point: Vec<f64>) {
        if self.best.as_ref().is_none_or(|best| self.model.objective(&point) < self.model.objective(best)) {
            self.best = Some(point);
        }
    }

    /// Whether the best point meets the bound, as closely as a solver can tell.
    fn attains(&self, bound: f64) -> bool {
        let cost = self.best.as_ref().map(|best| self.model.objective(best));
        cost.is_some_and(|cost| cost - bound <= 2e-6 + 1e-9 * cost.abs())
    }

    /// Cuts off one choice of the binary variables.
    fn exclude(&mut self, point: &[f64]) -> Result<(), Error> {
        if self.exclusions == MOST_EXCLUSIONS {
            return Err(Error::Solver("its solutions keep failing once they are rounded; scale the model".into()));
        }
        let binaries = (0..point.len()).filter(|&at| is_binary(&self.model.variables[at]));
        let ones: f64 = binaries.clone().map(|at| point[at]).sum();
        self.solver.add_rows(&[Row::at_least(binaries.map(|at| (at, 1.0 - 2.0 * point[at])), 1.0 - ones)])?;
        self.exclusions += 1;
        Ok(())
    }

    fn plan(&self) -> Option<Plan> {
        self.best.as_ref().map(|best| self.base.plan_from(best))
    }
}
