//! The second stage for one first stage as a single model, whose objective is the total of both.

use planb_core::Model;
use planb_instances::{Effect, Target};
use planb_milp::internal::Restriction;

use crate::problem::Problem;
use crate::scenarios::active_effects;
use crate::stages::apply;

pub(crate) struct JoinedRecourse {
    restriction: Restriction,
    /// With every parameter at 0.
    model: Model,
    effects: Vec<Effect>,
    /// What each parameter adds to the cost of the first stage.
    first_stage_costs: Vec<f64>,
}

impl JoinedRecourse {
    /// `point` has the first stage, with the second at 0.
    pub(crate) fn new(problem: &Problem<'_>, point: &[f64]) -> Self {
        let fixed = (0..point.len()).map(|variable| (!problem.is_second_stage(variable)).then_some(point[variable]));
        let restriction = Restriction::new(fixed);
        let rows: Vec<usize> = problem.recourse_rows().collect();
        let mut model = Model::new(
            problem.second_stage.iter().map(|&variable| problem.model.variables[variable]).collect(),
            rows.iter().map(|&row| restriction.row(&problem.model.rows[row])).collect(),
        );
        model.constant = problem.model.objective(point);

        let row_at = |row: usize| rows.partition_point(|&other| other < row);
        let variable_at = |variable: usize| problem.second_stage.binary_search(&variable).ok();
        let mut first_stage_costs = vec![0.0; problem.parameter_count()];
        let mut effects = Vec::new();
        for &Effect { parameter, target, by, .. } in &problem.effects {
            let (target, by) = match target {
                Target::Bounds { row } => (Target::Bounds { row: row_at(row) }, by),
                Target::Coefficient { row, variable } => match variable_at(variable) {
                    Some(variable) => (Target::Coefficient { row: row_at(row), variable }, by),
                    None => (Target::Bounds { row: row_at(row) }, -by * point[variable]),
                },
                Target::Cost { variable } => match variable_at(variable) {
                    Some(variable) => (Target::Cost { variable }, by),
                    None => {
                        first_stage_costs[parameter] += by * point[variable];
                        continue;
                    }
                },
            };
            effects.push(Effect::new(parameter, target, by));
        }
        Self { restriction, model, effects, first_stage_costs }
    }

    pub(crate) fn model_in(&self, scenario: &[usize]) -> Model {
        let mut model = self.model.clone();
        model.constant += scenario.iter().map(|&parameter| self.first_stage_costs[parameter]).sum::<f64>();
        for effect in active_effects(&self.effects, scenario) {
            apply(effect, &mut model);
            if let Target::Coefficient { row, .. } = effect.target {
                model.rows[row].merge_repeats();
            }
        }
        model
    }

    /// Adds any value to a parameter in a model. The parameter may only move sides and costs.
    pub(crate) fn move_parameter(&self, model: &mut Model, parameter: usize, value: f64) {
        model.constant += value * self.first_stage_costs[parameter];
        for effect in self.effects.iter().filter(|effect| effect.parameter == parameter) {
            apply(&Effect::new(parameter, effect.target, value * effect.by), model);
        }
    }

    /// The values of this model's variables among those of both stages.
    pub(crate) fn second_stage_in(&self, values: &[f64]) -> Vec<f64> {
        self.restriction.kept().iter().map(|&variable| values[variable]).collect()
    }

    pub(crate) fn both_stages(&self, second_stage: &[f64]) -> Vec<f64> {
        self.restriction.expand(second_stage)
    }
}
