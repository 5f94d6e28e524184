//! What is left to decide once some variables are fixed, and what the parameters do to it.

use planb_core::internal::tolerance::difference;
use planb_core::{Model, Row, Variable};
use planb_instances::{Effect, Target};

use crate::stages::{Stages, model_at};

/// A minimisation whose objective is the total cost, that of the fixed variables included.
#[derive(Debug, Clone)]
pub(super) struct Subproblem {
    pub(super) model: Model,
    pub(super) effects: Vec<Effect>,
    /// What each parameter adds to the cost of the fixed variables.
    pub(super) constant_slopes: Vec<f64>,
    /// The position of each variable among those of both stages.
    pub(super) columns: Vec<usize>,
    /// Both stages, with 0 for each variable that is not fixed.
    point: Vec<f64>,
}

impl Subproblem {
    /// Both stages.
    pub(super) fn whole(stages: &Stages, parameters: usize) -> Self {
        let variables = stages.variable_count();
        Self {
            model: stages.model.clone(),
            effects: stages.effects.clone(),
            constant_slopes: vec![0.0; parameters],
            columns: (0..variables).collect(),
            point: vec![0.0; variables],
        }
    }

    /// The second stage, for a first stage that meets the certain rows.
    pub(super) fn second_stage(stages: &Stages, parameters: usize, point: &[f64]) -> Self {
        let value = |variable: usize| (!stages.is_second_stage(variable)).then(|| point[variable]);
        Self::whole(stages, parameters).fixing(value)
    }

    /// The LP that is left once the whole variables have their values.
    pub(super) fn with_whole_fixed(&self, values: &[f64]) -> Self {
        self.fixing(|variable| self.model.variables[variable].is_integral().then(|| values[variable].round()))
    }

    /// The fixed values must meet the certain rows that have no other variables, since those are dropped.
    fn fixing(&self, value_of: impl Fn(usize) -> Option<f64>) -> Self {
        let mut rest = Self { model: Model::default(), effects: Vec::new(), columns: Vec::new(), ..self.clone() };
        let mut fixed = vec![0.0; self.columns.len()];
        let mut column_of = vec![None; self.columns.len()];
        for (position, variable) in self.model.variables.iter().enumerate() {
            if let Some(value) = value_of(position) {
                fixed[position] = value;
                rest.point[self.columns[position]] = value;
            } else {
                column_of[position] = Some(rest.model.add_variable(*variable));
                rest.columns.push(self.columns[position]);
            }
        }
        rest.model.constant = self.model.objective(&fixed);

        let mut effects_on_row = vec![Vec::new(); self.model.rows.len()];
        for effect in &self.effects {
            let (parameter, by) = (effect.parameter, effect.by);
            match effect.target {
                Target::Cost { variable } => match column_of[variable] {
                    Some(variable) => rest.effects.push(Effect::new(parameter, Target::Cost { variable }, by)),
                    None => rest.constant_slopes[parameter] += by * fixed[variable],
                },
                Target::Bounds { row } => effects_on_row[row].push((parameter, None, by)),
                Target::Coefficient { row, variable } => match column_of[variable] {
                    Some(column) => effects_on_row[row].push((parameter, Some(column), by)),
                    None if fixed[variable] == 0.0 => {}
                    None => effects_on_row[row].push((parameter, None, -by * fixed[variable])),
                },
            }
        }
        for (row, effects) in self.model.rows.iter().zip(effects_on_row) {
            let fixed_part = row.activity(&fixed);
            let terms =
                row.terms.iter().filter_map(|&(variable, coefficient)| Some((column_of[variable]?, coefficient)));
            let row = Row::between(difference(row.lower, fixed_part), terms, difference(row.upper, fixed_part));
            if effects.is_empty() && (row.terms.is_empty() || absorb_as_bounds(&row, &mut rest.model.variables)) {
                continue;
            }
            let position = rest.model.rows.len();
            rest.model.rows.push(row);
            for (parameter, column, by) in effects {
                let sides = Target::Bounds { row: position };
                let target = column.map_or(sides, |variable| Target::Coefficient { row: position, variable });
                rest.effects.push(Effect::new(parameter, target, by));
            }
        }
        rest
    }

    /// The same problem with the fixed parameters of a set put in, so that they have no effects left.
    pub(super) fn within(&self, set: &Model) -> Self {
        let is_fixed = |parameter: usize| set.variables[parameter].lower == set.variables[parameter].upper;
        let least: Vec<f64> = set.variables.iter().map(|parameter| parameter.lower).collect();
        let mut within = Self { model: self.model_in(&least), ..self.clone() };
        within.effects.retain(|effect| !is_fixed(effect.parameter));
        for parameter in (0..least.len()).filter(|&parameter| is_fixed(parameter)) {
            within.constant_slopes[parameter] = 0.0;
        }
        within
    }

    /// The same problem, in which each uncertain row may be missed by `slack`.
    pub(super) fn loosened(&self, slack: f64) -> Self {
        let mut loosened = self.clone();
        for row in self.uncertain_rows() {
            loosened.model.rows[row].lower -= slack;
            loosened.model.rows[row].upper += slack;
        }
        loosened
    }

    /// The deterministic model of a scenario.
    pub(super) fn model_in(&self, scenario: &[f64]) -> Model {
        let mut model = model_at(&self.model, &self.effects, scenario);
        model.constant += self.change_of_constant(scenario);
        model
    }

    /// What a scenario adds to the sides of each row.
    pub(super) fn shifts_of_sides(&self, scenario: &[f64]) -> Vec<f64> {
        let mut shifts = vec![0.0; self.model.rows.len()];
        for effect in &self.effects {
            if let Target::Bounds { row } = effect.target {
                shifts[row] += effect.by * scenario[effect.parameter];
            }
        }
        shifts
    }

    pub(super) fn change_of_constant(&self, scenario: &[f64]) -> f64 {
        self.constant_slopes.iter().zip(scenario).map(|(slope, value)| slope * value).sum()
    }

    /// The values of both stages, given those of this problem's variables.
    pub(super) fn expand(&self, values: &[f64]) -> Vec<f64> {
        let mut point = self.point.clone();
        self.columns.iter().zip(values).for_each(|(&column, &value)| point[column] = value);
        point
    }

    pub(super) fn is_mixed_integer(&self) -> bool {
        self.model.variables.iter().any(Variable::is_integral)
    }

    /// The rows that some parameter moves, in order.
    pub(super) fn uncertain_rows(&self) -> Vec<usize> {
        let row = |effect: &Effect| match effect.target {
            Target::Bounds { row } | Target::Coefficient { row, .. } => Some(row),
            Target::Cost { .. } => None,
        };
        let mut rows: Vec<usize> = self.effects.iter().filter_map(row).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}

/// Turns a row of one continuous variable into its bounds, and says whether it could.
fn absorb_as_bounds(row: &Row, variables: &mut [Variable]) -> bool {
    let [(position, coefficient)] = row.terms[..] else { return false };
    let variable = &mut variables[position];
    if variable.is_integral() || coefficient == 0.0 {
        return false;
    }
    let (a, b) = (row.lower / coefficient, row.upper / coefficient);
    let (lower, upper) = (variable.lower.max(a.min(b)), variable.upper.min(a.max(b)));
    // Bounds that cross are left to a solver's tolerance for rows.
    if lower <= upper {
        variable.lower = lower + 0.0;
        variable.upper = upper + 0.0;
    }
    lower <= upper
}
