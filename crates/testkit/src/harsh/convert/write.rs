//! Makes an instance of a draft.

use planb_core::Model;
use planb_instances::planb_uncertainty::{BinarySet, ContinuousBudget, DiscreteBudget, Polyhedron};
use planb_instances::{
    Adjustable, Base, Error, KAdapt, KDelete, MinMaxMin, NamedModel, Problem, Recoverable, Scenario,
};

use crate::harsh::draft::{Column, Draft, moves_cost_of};

impl Draft {
    /// Takes what a draft does not hold, such as the number of plans, from the `original`. Fails if a number has grown
    /// beyond what an instance may hold.
    pub(in crate::harsh) fn to_problem(&self, original: &Problem) -> Result<Problem, Error> {
        let first_stage_costs = self.list(|column| self.sense.sign() * column.first_stage_cost);
        let nominal =
            self.list(|column| if column.is_binary() { self.sense.sign() * column.variable.cost } else { 0.0 });
        let deviations = self.list(|column| column.deviation);
        Ok(match original {
            Problem::KDelete(old) => {
                let (base, set) = (self.base()?, DiscreteBudget::new(nominal, deviations, old.uncertainty().gamma())?);
                let locked = self.positions(|column| column.is_locked);
                let locked: Vec<String> = locked.into_iter().map(|at| base.name(at)).collect();
                let instance = KDelete::new(base, first_stage_costs, set, old.deletions())?;
                Problem::KDelete(instance.with_locked(&locked)?.with_sense(self.sense)?)
            }
            Problem::MinMaxMin(old) => {
                let set = ContinuousBudget::new(nominal, deviations, old.uncertainty().gamma())?;
                Problem::MinMaxMin(MinMaxMin::new(self.base()?, set, old.plans())?.with_sense(self.sense)?)
            }
            Problem::Recoverable(old) => {
                let set = Polyhedron::new(nominal, deviations, self.budget)?.with_rows(self.set_rows.clone())?;
                let instance = Recoverable::new(self.base()?, first_stage_costs, set, old.neighbourhood())?;
                Problem::Recoverable(instance.with_sense(self.sense)?)
            }
            Problem::KAdapt(old) => {
                let scenarios = old.scenarios().iter().enumerate().map(|(at, old)| self.scenario(at, old)).collect();
                // Only some methods take a first stage, so an instance that has none gets none.
                let first_stage = self.positions(|column| !column.is_second_stage && !old.first_stage().is_empty());
                let instance = KAdapt::new(named(self.signed_model())?, scenarios, old.plans())?;
                Problem::KAdapt(instance.with_first_stage(first_stage)?)
            }
            Problem::Adjustable(old) => {
                let (model, names) = (named(self.signed_model())?, old.parameter_names().to_vec());
                let set = BinarySet::new(names.len(), self.set_rows.clone())?;
                let effects = super::with_costs_signed(&self.effects, self.sense);
                let stages = self.list(|column| column.is_second_stage);
                Problem::Adjustable(Adjustable::new(model, stages, names, set, effects)?)
            }
            other => panic!("there is no draft of {}", other.family()),
        })
    }

    fn list<T>(&self, field: impl Fn(&Column) -> T) -> Vec<T> {
        self.columns.iter().map(field).collect()
    }

    /// The shared model in the instance's own sense.
    fn signed_model(&self) -> Model {
        let mut model = self.shared_model();
        model.variables.iter_mut().for_each(|variable| variable.cost *= self.sense.sign());
        (model.sense, model.constant) = (self.sense, self.sense.sign() * self.constant);
        model
    }

    pub(in crate::harsh) fn base(&self) -> Result<Base, Error> {
        if let Some(base) = &self.typed_base {
            return Ok(base.clone());
        }
        let mut model = self.signed_model();
        // The costs of items are in the instance's lists.
        self.positions(Column::is_binary).into_iter().for_each(|at| model.variables[at].cost = 0.0);
        Base::model(named(model)?)
    }

    fn scenario(&self, at: usize, old: &Scenario) -> Scenario {
        let mut scenario = Scenario::default();
        scenario.probability = old.probability;
        let variables = self.model_in(&[at]).variables;
        let is_moved = |&variable: &usize| self.effects.iter().any(|effect| moves_cost_of(effect, variable));
        let cost = |variable: usize| (variable, self.sense.sign() * variables[variable].cost);
        scenario.cost = (0..variables.len()).filter(is_moved).map(cost).collect();
        let own_rows = self.constraints.iter().filter(|constraint| constraint.scenario == Some(at));
        scenario.rows = own_rows.map(|constraint| constraint.row.clone()).collect();
        for bounds in self.scenario_bounds.iter().filter(|bounds| bounds.scenario == at) {
            scenario.lower.extend(bounds.lower.is_finite().then_some((bounds.variable, bounds.lower)));
            scenario.upper.extend(bounds.upper.is_finite().then_some((bounds.variable, bounds.upper)));
        }
        scenario
    }
}

fn named(model: Model) -> Result<NamedModel, Error> {
    let names = (0..model.variables.len()).map(|at| format!("v{at}")).collect();
    NamedModel::new(model, names, Vec::new())
}
