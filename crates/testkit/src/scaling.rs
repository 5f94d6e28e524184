//! The parts of an instance with their costs multiplied. A negative factor turns costs into profits, and back.

use planb_core::Sense;
use planb_instances::{Base, BaseKind, NamedModel};

/// Each value times `factor`.
pub fn times(values: &[f64], factor: f64) -> Vec<f64> {
    values.iter().map(|value| value * factor).collect()
}

/// The sense that keeps the best plan best once the objective is multiplied by `factor`.
pub fn sense_times(sense: Sense, factor: f64) -> Sense {
    if sense.sign() * factor > 0.0 { Sense::Min } else { Sense::Max }
}

/// The model with its costs and its constant times `factor`.
pub fn model_times(named: &NamedModel, factor: f64) -> NamedModel {
    let mut model = named.model().clone();
    model.variables.iter_mut().for_each(|variable| variable.cost *= factor);
    (model.sense, model.constant) = (sense_times(model.sense, factor), model.constant * factor);
    NamedModel::new(model, named.variable_names().to_vec(), named.row_names().to_vec()).expect("a moderate factor")
}

/// The base with its own costs times `factor`, or `None` for a path, whose costs cannot be negative.
pub fn base_times(base: &Base, factor: f64) -> Option<Base> {
    match base.kind() {
        BaseKind::ShortestPath(_) if factor < 0.0 => None,
        BaseKind::Model(named) => Some(Base::model(model_times(named, factor)).expect("items still have no costs")),
        _ => Some(base.clone()),
    }
}
