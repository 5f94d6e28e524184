//! Presolve for the three families that choose items from a base.

use planb_core::{Model, ModelSize, Row, VariableKind};
use planb_instances::{Base, BaseKind, KDelete, MinMaxMin, NamedModel, Reach, Recoverable};
use planb_uncertainty::{ContinuousBudget, DiscreteBudget, Polyhedron};

use super::reductions::{Column, Reduced, Removal, reduce};
use super::{Presolve, Presolved, Reduction, named};
use crate::structure::{Cycles, recognise};

impl Presolve for KDelete {
    fn own_model(&self) -> Option<&Model> {
        model_of(self.base()).map(NamedModel::model)
    }

    fn presolved(&self) -> Option<Presolved<Self>> {
        let model = self.own_model()?;
        let set = self.uncertainty();
        let sign = self.sense().sign();
        let is_locked = |variable: usize| self.locked().binary_search(&variable).is_ok();
        // What an auxiliary variable costs is certain wherever it is written.
        let mut certain = self.first_stage_cost().to_vec();
        let mut nominal = set.nominal().to_vec();
        for variable in self.base().auxiliaries() {
            certain[variable] += model.variables[variable].cost + std::mem::take(&mut nominal[variable]);
        }
        let column = |variable: usize| {
            let cost = sign * nominal[variable];
            let is_never_deleted = self.deletions() == 0 || is_locked(variable) || cost <= 0.0;
            let is_certain = set.deviation()[variable] == 0.0 && is_never_deleted;
            let costs = [sign * certain[variable], cost, cost + set.deviation()[variable]];
            Column::new(removal(model, variable, is_certain), costs)
        };
        let reduced = reduce(model, (0..certain.len()).map(column).collect(), &[])?;
        rebuilt(self.base(), reduced, Cycles::AreUseless, |base, reduction| {
            let certain = reduction.costs(certain.clone());
            let nominal = reduction.costs(nominal.clone());
            let base = base.with_constant(model.constant + certain.constant + nominal.constant);
            let locked = self.locked().iter().filter_map(|&variable| reduction.position(variable));
            let locked: Vec<String> = locked.map(|variable| base.name(variable)).collect();
            let set = DiscreteBudget::new(nominal.costs, reduction.select(set.deviation()), set.gamma()).ok()?;
            let instance = Self::new(base, certain.costs, set, self.deletions()).ok()?;
            instance.with_locked(&locked).ok()?.with_sense(self.sense()).ok()
        })
    }
}

impl Presolve for MinMaxMin {
    fn own_model(&self) -> Option<&Model> {
        model_of(self.base()).map(NamedModel::model)
    }

    fn presolved(&self) -> Option<Presolved<Self>> {
        let model = self.own_model()?;
        let set = self.uncertainty();
        let column = |variable: usize| {
            let cost = self.sense().sign() * set.nominal()[variable];
            let deviation = set.deviation()[variable];
            Column::new(removal(model, variable, deviation == 0.0), [cost, cost + deviation])
        };
        let reduced = reduce(model, (0..model.variables.len()).map(column).collect(), &[])?;
        rebuilt(self.base(), reduced, Cycles::AreUseless, |base, reduction| {
            let nominal = reduction.costs(set.nominal().to_vec());
            let base = base.with_constant(model.constant + nominal.constant);
            let set = ContinuousBudget::new(nominal.costs, reduction.select(set.deviation()), set.gamma()).ok()?;
            Self::new(base, set, self.plans()).ok()?.with_sense(self.sense()).ok()
        })
    }
}

impl Presolve for Recoverable {
    fn own_model(&self) -> Option<&Model> {
        model_of(self.base()).map(NamedModel::model)
    }

    fn presolved(&self) -> Option<Presolved<Self>> {
        let model = self.own_model()?;
        let set = self.uncertainty();
        let sign = self.sense().sign();
        let column = |variable: usize| {
            let cost = sign * set.nominal()[variable];
            let deviation = set.deviation()[variable];
            let costs = [sign * self.first_stage_cost()[variable], cost, cost + deviation];
            let mut column = Column::new(removal(model, variable, deviation == 0.0), costs);
            // Under a share, every item that is committed to also buys changes.
            if is_item(model, variable) && matches!(self.neighbourhood().reach(), Reach::Share(_)) {
                column.hold(Removal::AtZero);
            }
            column
        };
        let mut columns: Vec<Column> = (0..model.variables.len()).map(column).collect();
        for row in set.rows().iter().filter(|row| !only_limits_increases(row)) {
            let rising = row.terms.iter().filter(|&&(variable, _)| set.deviation()[variable] > 0.0);
            rising.for_each(|&(variable, _)| columns[variable].hold(Removal::Never));
        }
        let reduced = reduce(model, columns, &[])?;
        rebuilt(self.base(), reduced, Cycles::Matter, |base, reduction| {
            let first_stage = reduction.costs(self.first_stage_cost().to_vec());
            let nominal = reduction.costs(set.nominal().to_vec());
            let base = base.with_constant(model.constant + first_stage.constant + nominal.constant);
            let without_removed = |row: &Row| Row::between(row.lower, reduction.kept_entries(&row.terms), row.upper);
            let rows = set.rows().iter().map(without_removed).filter(|row| !row.terms.is_empty()).collect();
            let set = Polyhedron::new(nominal.costs, reduction.select(set.deviation()), set.budget()).ok()?;
            let instance = Self::new(base, first_stage.costs, set.with_rows(rows).ok()?, self.neighbourhood()).ok()?;
            instance.with_sense(self.sense()).ok()
        })
    }
}

/// Whether a row of the polyhedron holds all the more when an increase is taken back. No other then depends on it.
fn only_limits_increases(row: &Row) -> bool {
    let has = |sign: f64| row.terms.iter().any(|&(_, coefficient)| sign * coefficient > 0.0);
    !(has(1.0) && has(-1.0))
}

fn model_of(base: &Base) -> Option<&NamedModel> {
    if let BaseKind::Model(named) = base.kind() { Some(named) } else { None }
}

fn is_item(model: &Model, variable: usize) -> bool {
    model.variables[variable].kind == VariableKind::Binary
}

fn removal(model: &Model, variable: usize, has_certain_cost: bool) -> Removal {
    match (is_item(model, variable), has_certain_cost) {
        (false, _) => Removal::WhenDefined,
        (true, true) => Removal::WhenFixed,
        (true, false) => Removal::AtZero,
    }
}

/// The instance that `build` makes on the base that the rows are recognised as, and else on the presolved model. It
/// refuses a recognised base that cannot take its costs, as a path cannot take a gain.
fn rebuilt<I>(
    original: &Base,
    reduced: Reduced,
    cycles: Cycles,
    build: impl Fn(Base, &Reduction) -> Option<I>,
) -> Option<Presolved<I>> {
    let size = ModelSize::of(&reduced.model);
    if let Some(recognised) = recognise(&reduced.model, cycles) {
        let reduction = reduced.reduction.clone().reordered(&recognised.order);
        if let Some(instance) = build(recognised.base, &reduction) {
            return Some(Presolved { instance, reduction, size, structure: Some(recognised.name) });
        }
    }
    let base = Base::model(named(reduced.model.clone(), &reduced, model_of(original)?)?).ok()?;
    let instance = build(base, &reduced.reduction)?;
    Some(Presolved { instance, reduction: reduced.reduction, size, structure: None })
}
