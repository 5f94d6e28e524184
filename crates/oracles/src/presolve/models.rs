//! Presolve for the two families that take a whole model.

use planb_core::{Model, ModelSize};
use planb_instances::{Adjustable, Effect, KAdapt, NamedModel, PolyhedralAdjustable, Scenario, Target};

use super::reductions::{Column, Reduced, Removal, normalise, reduce};
use super::{Presolve, Presolved, named};

impl Presolve for KAdapt {
    fn own_model(&self) -> Option<&Model> {
        Some(self.model().model())
    }

    fn presolved(&self) -> Option<Presolved<Self>> {
        // A fixed plan need not have the values that presolve would choose.
        if !self.fixed_plans().is_empty() {
            return None;
        }
        let model = self.model().model();
        let mut columns = own_columns(model);
        // Taking one out could untie the plans.
        self.first_stage().iter().for_each(|&variable| columns[variable].hold(Removal::Never));
        for scenario in self.scenarios() {
            for &(variable, cost) in &scenario.cost {
                columns[variable].allow_for_cost(model.sense.sign() * cost);
            }
            for &(variable, _) in scenario.rows.iter().flat_map(|row| &row.terms) {
                columns[variable].hold(Removal::WhenFixed);
            }
            for &(variable, _) in scenario.lower.iter().chain(&scenario.upper) {
                columns[variable].hold(Removal::Never);
            }
        }
        let reduced = reduce(model, columns, &[])?;
        let mut common = with_own_costs(&reduced, model);
        common.constant = model.constant;
        let mut scenarios = Vec::new();
        for (position, scenario) in self.scenarios().iter().enumerate() {
            let (scenario, constant) = reduced_scenario(scenario, model, &common, &reduced)?;
            common.constant += self.probability(position) * constant;
            scenarios.push(scenario);
        }
        let instance = Self::new(named(common, &reduced, self.model())?, scenarios, self.plans()).ok()?;
        let first_stage = self.first_stage().iter().filter_map(|&variable| reduced.reduction.position(variable));
        Some(presolved(instance.with_first_stage(first_stage).ok()?, reduced))
    }
}

/// The scenario on top of the `common` presolved model, and what the removed variables cost in it. `None` if one of its
/// rows has lost all its variables and does not hold.
fn reduced_scenario(
    scenario: &Scenario,
    original: &Model,
    common: &Model,
    reduced: &Reduced,
) -> Option<(Scenario, f64)> {
    let reduction = &reduced.reduction;
    let mut costs = own_costs(original);
    scenario.cost.iter().for_each(|&(variable, cost)| costs[variable] = cost);
    let costs = reduction.costs(costs);
    let differs = |&(variable, cost): &(usize, f64)| cost != common.variables[variable].cost;

    let mut own = Scenario::default();
    own.name.clone_from(&scenario.name);
    own.probability = scenario.probability;
    own.cost = costs.costs.into_iter().enumerate().filter(differs).collect();
    own.lower = reduction.kept_entries(&scenario.lower);
    own.upper = reduction.kept_entries(&scenario.upper);
    for (position, row) in scenario.rows.iter().enumerate() {
        let mut row = reduction.row(row);
        normalise(&mut row, &common.variables);
        if !row.terms.is_empty() {
            own.rows.push(row);
            own.row_names.push(scenario.row_names.get(position).cloned().flatten());
        } else if row.violation(&[]) > 0.0 {
            return None;
        }
    }
    Some((own, costs.constant))
}

impl Presolve for Adjustable {
    fn own_model(&self) -> Option<&Model> {
        self.structure().is_none().then(|| self.model().model())
    }

    fn presolved(&self) -> Option<Presolved<Self>> {
        self.own_model()?;
        let smaller = TwoStages::reduce(self.model(), |variable| self.is_second_stage(variable), self.effects())?;
        let (names, set) = (self.parameter_names().to_vec(), self.uncertainty().clone());
        let instance = Self::new(smaller.model, smaller.is_second_stage, names, set, smaller.effects);
        Some(presolved(instance.ok()?, smaller.reduced))
    }
}

impl Presolve for PolyhedralAdjustable {
    fn own_model(&self) -> Option<&Model> {
        Some(self.model().model())
    }

    fn presolved(&self) -> Option<Presolved<Self>> {
        let smaller = TwoStages::reduce(self.model(), |variable| self.is_second_stage(variable), self.effects())?;
        let (names, set) = (self.parameter_names().to_vec(), self.uncertainty().clone());
        let instance = Self::new(smaller.model, smaller.is_second_stage, names, set, smaller.effects);
        Some(presolved(instance.ok()?, smaller.reduced))
    }
}

/// A two-stage model after presolve, which leaves alone whatever a parameter moves.
struct TwoStages {
    model: NamedModel,
    is_second_stage: Vec<bool>,
    effects: Vec<Effect>,
    reduced: Reduced,
}

impl TwoStages {
    fn reduce(original: &NamedModel, is_second_stage: impl Fn(usize) -> bool, effects: &[Effect]) -> Option<Self> {
        let model = original.model();
        let mut columns = own_columns(model);
        for (variable, column) in columns.iter_mut().enumerate() {
            column.is_second_stage = is_second_stage(variable);
        }
        let mut frozen = Vec::new();
        for effect in effects {
            if let Target::Cost { variable } | Target::Coefficient { variable, .. } = effect.target {
                columns[variable].hold(Removal::Never);
            }
            if let Target::Bounds { row } | Target::Coefficient { row, .. } = effect.target {
                frozen.push(row);
            }
        }
        let reduced = reduce(model, columns, &frozen)?;
        let moved = |effect: &Effect| Some(Effect::new(effect.parameter, moved(effect.target, &reduced)?, effect.by));
        Some(Self {
            model: named(with_own_costs(&reduced, model), &reduced, original)?,
            is_second_stage: reduced.reduction.kept.iter().map(|&variable| is_second_stage(variable)).collect(),
            effects: effects.iter().map(moved).collect::<Option<_>>()?,
            reduced,
        })
    }
}

/// The same number in the presolved model.
fn moved(target: Target, reduced: &Reduced) -> Option<Target> {
    let row_at = |row: usize| reduced.rows.binary_search(&row).ok();
    let variable_at = |variable: usize| reduced.reduction.position(variable);
    Some(match target {
        Target::Cost { variable } => Target::Cost { variable: variable_at(variable)? },
        Target::Bounds { row } => Target::Bounds { row: row_at(row)? },
        Target::Coefficient { row, variable } => {
            Target::Coefficient { row: row_at(row)?, variable: variable_at(variable)? }
        }
    })
}

fn own_costs(model: &Model) -> Vec<f64> {
    model.variables.iter().map(|variable| variable.cost).collect()
}

fn own_columns(model: &Model) -> Vec<Column> {
    model
        .variables
        .iter()
        .map(|variable| Column::new(Removal::WhenDefined, [model.sense.sign() * variable.cost]))
        .collect()
}

/// The presolved model with the objective of the original.
fn with_own_costs(reduced: &Reduced, original: &Model) -> Model {
    let costs = reduced.reduction.costs(own_costs(original));
    let mut model = reduced.model.clone();
    model.sense = original.sense;
    model.constant = original.constant + costs.constant;
    model.variables.iter_mut().zip(costs.costs).for_each(|(variable, cost)| variable.cost = cost);
    model
}

fn presolved<I>(instance: I, reduced: Reduced) -> Presolved<I> {
    Presolved { instance, size: ModelSize::of(&reduced.model), reduction: reduced.reduction, structure: None }
}
