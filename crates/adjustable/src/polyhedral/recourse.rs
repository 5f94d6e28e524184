//! The recourse problem: the best answer to one scenario after another, each from the basis of the last.

use planb_core::internal::tolerance::{FEASIBILITY, difference};
use planb_core::{Model, Variable};
use planb_instances::Target;
use planb_milp::{Solution, Solver, Termination};

use super::set::Scenario;
use super::solvers::{Attempt, Halt, Solvers};
use super::subproblem::Subproblem;

/// The uncertain rows may be missed by this much in all, as a first stage that a solver found may need.
pub(super) const TOLERATED_VIOLATION: f64 = 0.8 * FEASIBILITY;
/// Where an answer is taken to stop serving. It is clearly tolerated, and yet a precise solver sees it.
pub(super) const BORDER_VIOLATION: f64 = 0.5 * TOLERATED_VIOLATION;

/// How bad a scenario is. Any violation is worse than any cost.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Loss {
    /// The least total cost.
    Cost(f64),
    /// There is no second stage. This is the least that an LP's uncertain rows are missed by, and otherwise infinite.
    Violation(f64),
}

impl Loss {
    /// The cost, which is infinite where there is no second stage.
    pub(super) fn cost(self) -> f64 {
        match self {
            Self::Cost(cost) => cost,
            Self::Violation(_) => f64::INFINITY,
        }
    }
}

/// A scenario, and the best answer to it.
#[derive(Debug, Clone)]
pub(super) struct Trial {
    pub(super) scenario: Scenario,
    pub(super) loss: Loss,
    /// The subproblem's variables.
    pub(super) values: Vec<f64>,
    /// The duals of its rows, with the whole variables fixed; empty if there are none.
    pub(super) duals: Vec<f64>,
}

impl Trial {
    /// How fast the loss grows with each parameter. Where only sides move, this is a subgradient.
    pub(super) fn slopes(&self, subproblem: &Subproblem) -> Vec<f64> {
        let has_cost = matches!(self.loss, Loss::Cost(_));
        let mut slopes = subproblem.constant_slopes.clone();
        if !has_cost {
            slopes.fill(0.0);
        }
        let dual = |row: usize| self.duals.get(row).copied().unwrap_or(0.0);
        let value = |variable: usize| self.values.get(variable).copied().unwrap_or(0.0);
        for effect in &subproblem.effects {
            let rate = match effect.target {
                Target::Cost { variable } if has_cost => value(variable),
                Target::Cost { .. } => 0.0,
                Target::Bounds { row } => dual(row),
                Target::Coefficient { row, variable } => -dual(row) * value(variable),
            };
            slopes[effect.parameter] += effect.by * rate;
        }
        slopes
    }
}

pub(super) struct Recourse<'a> {
    pub(super) subproblem: &'a Subproblem,
    solvers: Solvers<'a>,
    uncertain_rows: Vec<usize>,
    /// The parameters that move more than sides, so that the model is loaded afresh when they change.
    reshaping: Vec<usize>,
    loaded: Option<Loaded>,
}

/// The model in a solver, and the values of the reshaping parameters in it.
struct Loaded {
    shape: Vec<f64>,
    solver: Box<dyn Solver>,
}

impl<'a> Recourse<'a> {
    pub(super) fn new(subproblem: &'a Subproblem, solvers: Solvers<'a>) -> Self {
        let reshapes = subproblem.effects.iter().filter(|effect| !matches!(effect.target, Target::Bounds { .. }));
        let reshaping = reshapes.map(|effect| effect.parameter).collect();
        Self { subproblem, solvers, uncertain_rows: subproblem.uncertain_rows(), reshaping, loaded: None }
    }

    pub(super) fn answer(&mut self, scenario: &[f64]) -> Attempt<Trial> {
        self.solvers.go_on()?;
        let solvers = self.solvers;
        let solution = solvers.run(self.solver_for(scenario)?)?;
        match solution.termination {
            Termination::Infeasible if self.subproblem.is_mixed_integer() => Ok(unanswerable(scenario)),
            Termination::Infeasible => self.least_violation(scenario),
            _ => self.best_answer(scenario, solution),
        }
    }

    /// The same for a mixed-integer second stage, with the duals of the LP that its whole variables leave.
    pub(super) fn answer_with_duals(&mut self, scenario: &[f64]) -> Attempt<Trial> {
        let mut trial = self.answer(scenario)?;
        if self.subproblem.is_mixed_integer() && matches!(trial.loss, Loss::Cost(_)) {
            let mut model = self.subproblem.model_in(scenario);
            for (variable, &value) in model.variables.iter_mut().zip(&trial.values).filter(|(own, _)| own.is_integral())
            {
                *variable = Variable::continuous(value, value).with_cost(variable.cost);
            }
            trial.duals = self.solvers.solve(&model)?.duals.unwrap_or_default().rows;
        }
        Ok(trial)
    }

    fn solver_for(&mut self, scenario: &[f64]) -> Attempt<&mut dyn Solver> {
        let shape: Vec<f64> = self.reshaping.iter().map(|&parameter| scenario[parameter]).collect();
        let sides = self.sides_in(scenario);
        let loaded = match self.loaded.take() {
            Some(mut loaded) if loaded.shape == shape => {
                loaded.solver.set_row_bounds(&sides)?;
                loaded
            }
            earlier => {
                let mut solver = self.solvers.load_recourse(&self.model_in(scenario))?;
                if let Some(basis) = earlier.and_then(|earlier| earlier.solver.basis()) {
                    solver.set_basis(&basis)?;
                }
                Loaded { shape, solver }
            }
        };
        Ok(&mut *self.loaded.insert(loaded).solver)
    }

    /// A scenario's model without the cost of the fixed variables.
    fn model_in(&self, scenario: &[f64]) -> Model {
        let mut model = self.subproblem.model_in(scenario);
        model.constant = 0.0;
        model
    }

    fn sides_in(&self, scenario: &[f64]) -> Vec<(usize, f64, f64)> {
        let rows = &self.subproblem.model.rows;
        let shifts = self.subproblem.shifts_of_sides(scenario);
        let sides =
            |&row: &usize| (row, difference(rows[row].lower, -shifts[row]), difference(rows[row].upper, -shifts[row]));
        self.uncertain_rows.iter().map(sides).collect()
    }

    fn best_answer(&self, scenario: &[f64], solution: Solution) -> Attempt<Trial> {
        if solution.termination == Termination::Unbounded {
            return Err(crate::unbounded::second_stage_error().into());
        }
        let (Some(values), Some(cost)) = (solution.values, solution.objective) else { return Err(Halt::Unsettled) };
        let fixed_cost = self.subproblem.model.constant + self.subproblem.change_of_constant(scenario);
        let duals = solution.duals.unwrap_or_default().rows;
        Ok(Trial { scenario: scenario.to_vec(), loss: Loss::Cost(fixed_cost + cost), values, duals })
    }

    /// Makes the uncertain rows of an infeasible LP elastic. If they are missed by no more than is tolerated, they give
    /// way by just that.
    fn least_violation(&self, scenario: &[f64]) -> Attempt<Trial> {
        let mut model = self.model_in(scenario);
        let mut elastic = model.clone();
        elastic.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        for &row in &self.uncertain_rows {
            for sign in [1.0, -1.0] {
                let miss = elastic.add_variable(Variable::continuous(0.0, f64::INFINITY).with_cost(1.0));
                elastic.rows[row].terms.push((miss, sign));
            }
        }
        let solution = self.solvers.run(&mut *self.solvers.load_recourse(&elastic)?)?;
        let (Some(mut values), Some(violation)) = (solution.values, solution.objective) else {
            return Ok(unanswerable(scenario));
        };
        values.truncate(model.variables.len());
        if violation > TOLERATED_VIOLATION && !model.is_feasible(&values) {
            let duals = solution.duals.unwrap_or_default().rows;
            return Ok(Trial { scenario: scenario.to_vec(), loss: Loss::Violation(violation), values, duals });
        }
        for row in &mut model.rows {
            let activity = row.activity(&values);
            row.lower = row.lower.min(activity);
            row.upper = row.upper.max(activity);
        }
        self.best_answer(scenario, self.solvers.solve(&model)?)
    }
}

fn unanswerable(scenario: &[f64]) -> Trial {
    Trial { scenario: scenario.to_vec(), loss: Loss::Violation(f64::INFINITY), values: Vec::new(), duals: Vec::new() }
}
