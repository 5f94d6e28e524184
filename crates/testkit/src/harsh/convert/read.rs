//! Makes a draft of an instance.

use planb_core::{Model, Sense, Variable};
use planb_instances::{Adjustable, Base, BaseKind, Effect, KAdapt, Problem, Target};

use crate::harsh::draft::{Column, Constraint, Draft, Role, ScenarioBounds, Shape};

impl Draft {
    pub(in crate::harsh) fn of(problem: &Problem) -> Self {
        let sense = problem.sense();
        match problem {
            Problem::KDelete(instance) => {
                let set = instance.uncertainty();
                let mut draft = on_base(Shape::KDelete, sense, instance.base(), set.nominal(), set.deviation());
                set_first_stage_costs(&mut draft, instance.first_stage_cost());
                instance.locked().iter().for_each(|&at| draft.columns[at].is_locked = true);
                draft
            }
            Problem::MinMaxMin(instance) => {
                let set = instance.uncertainty();
                on_base(Shape::MinMaxMin, sense, instance.base(), set.nominal(), set.deviation())
            }
            Problem::Recoverable(instance) => {
                let set = instance.uncertainty();
                let mut draft = on_base(Shape::Recoverable, sense, instance.base(), set.nominal(), set.deviation());
                set_first_stage_costs(&mut draft, instance.first_stage_cost());
                Self { set_rows: set.rows().to_vec(), budget: set.budget(), ..draft }
            }
            Problem::KAdapt(instance) => of_k_adapt(instance),
            Problem::Adjustable(instance) => of_adjustable(instance),
            other => panic!("there is no draft of {}", other.family()),
        }
    }
}

fn on_model(shape: Shape, sense: Sense, model: &Model) -> Draft {
    let column = |variable: &Variable| Column::new(variable.with_cost(sense.sign() * variable.cost), Role::Original);
    let constraint = |row| Constraint { row, scenario: None, is_original: true };
    Draft {
        shape,
        sense,
        typed_base: None,
        columns: model.variables.iter().map(column).collect(),
        constraints: model.rows.iter().cloned().map(constraint).collect(),
        constant: sense.sign() * model.constant,
        effects: Vec::new(),
        parameters: 0,
        probabilities: Vec::new(),
        scenario_bounds: Vec::new(),
        set_rows: Vec::new(),
        budget: 0.0,
    }
}

fn on_base(shape: Shape, sense: Sense, base: &Base, nominal: &[f64], deviation: &[f64]) -> Draft {
    let mut draft = match base.kind() {
        BaseKind::Model(named) => on_model(shape, sense, named.model()),
        _ => {
            let items = Model::new(vec![Variable::binary(); base.variables()], Vec::new());
            Draft { typed_base: Some(base.clone()), ..on_model(shape, sense, &items) }
        }
    };
    for (at, column) in draft.columns.iter_mut().enumerate() {
        column.variable.cost += sense.sign() * nominal[at];
        column.deviation = deviation[at];
    }
    draft
}

fn set_first_stage_costs(draft: &mut Draft, costs: &[f64]) {
    for (column, cost) in draft.columns.iter_mut().zip(costs) {
        column.first_stage_cost = draft.sense.sign() * cost;
    }
}

/// Fixed plans are left out, since they would not meet the rewritten rows.
fn of_k_adapt(instance: &KAdapt) -> Draft {
    let mut draft = on_model(Shape::KAdapt, instance.sense(), instance.model().model());
    instance.first_stage().iter().for_each(|&at| draft.columns[at].is_second_stage = false);
    draft.parameters = instance.scenarios().len();
    for (at, scenario) in instance.scenarios().iter().enumerate() {
        draft.probabilities.push(instance.probability(at));
        for &(variable, cost) in &scenario.cost {
            let by = draft.sense.sign() * cost - draft.columns[variable].variable.cost;
            draft.effects.push(Effect::new(at, Target::Cost { variable }, by));
        }
        let constraint = |row| Constraint { row, scenario: Some(at), is_original: true };
        draft.constraints.extend(scenario.rows.iter().cloned().map(constraint));
        let bounds = |variable, lower, upper| ScenarioBounds { scenario: at, variable, lower, upper };
        draft.scenario_bounds.extend(scenario.lower.iter().map(|own| bounds(own.0, own.1, f64::INFINITY)));
        draft.scenario_bounds.extend(scenario.upper.iter().map(|own| bounds(own.0, f64::NEG_INFINITY, own.1)));
    }
    draft
}

fn of_adjustable(instance: &Adjustable) -> Draft {
    let mut draft = on_model(Shape::Adjustable, instance.sense(), instance.model().model());
    for (at, column) in draft.columns.iter_mut().enumerate() {
        column.is_second_stage = instance.is_second_stage(at);
    }
    draft.effects = super::with_costs_signed(instance.effects(), draft.sense);
    draft.set_rows = instance.uncertainty().rows().to_vec();
    let in_rows = draft.set_rows.iter().flat_map(|row| &row.terms).map(|term| term.0);
    let used = in_rows.chain(draft.effects.iter().map(|effect| effect.parameter));
    draft.parameters = used.max().map_or(0, |last| last + 1);
    draft
}
