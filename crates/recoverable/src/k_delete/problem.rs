//! An instance as the methods see it: in working units, with a model that has an epigraph variable.

use planb_core::internal::tolerance::{NEAR_ZERO, ROUNDING};
use planb_core::internal::{Tracker, Units};
use planb_core::{Error, Model, Variable, VariableKind};
use planb_instances::KDelete;
use planb_milp::internal::{Restriction, at_most_one_groups, without_big_ms};
use planb_milp::{Backend, Options, Termination};

use super::evaluation::without_constant;
use super::thresholds::{Item, Support, candidates};

pub(super) struct Problem<'a> {
    pub(super) instance: &'a KDelete,
    pub(super) backend: &'a Backend,
    pub(super) units: Units,
    /// The base's rows, with the certain costs as its objective.
    pub(super) base: Model,
    /// The binary variables of the base, by group.
    pub(super) items: Vec<Item>,
    pub(super) gamma: usize,
    pub(super) deletions: usize,
}

/// The units of a first pass.
pub(super) fn units(instance: &KDelete) -> Units {
    let set = instance.uncertainty();
    let base = with_certain_costs(instance);
    let certain = base.variables.iter().map(|variable| variable.cost);
    let sign = instance.sense().sign();
    let uncertain = set.nominal().iter().copied().chain(set.deviation().iter().map(|deviation| sign * deviation));
    let costs = certain.chain(uncertain.clone());
    let of_binaries = base.variables.iter().filter(|variable| variable.kind == VariableKind::Binary);
    let least = |variable: &Variable| least_cost(&variable.with_cost(sign * variable.cost)).min(0.0);
    let nominal_gains = set.nominal().iter().map(|cost| (sign * cost).min(0.0));
    let gains: f64 = base.variables.iter().map(least).chain(nominal_gains).sum();
    let units = Units::new(instance.sense(), costs.clone())
        .with_constant(instance.base().constant())
        .with_forbidding(of_binaries.map(|variable| variable.cost).chain(uncertain), sign * gains);
    let is_whole = base.variables.iter().all(|variable| variable.is_integral() || variable.cost == 0.0);
    if is_whole { units.with_whole_multiples_of(costs) } else { units }
}

/// The base's rows, with the costs that no scenario changes as its objective, and no constant.
fn with_certain_costs(instance: &KDelete) -> Model {
    let mut base = instance.base().formulation();
    base.constant = 0.0;
    for (variable, cost) in base.variables.iter_mut().zip(instance.first_stage_cost()) {
        variable.cost += cost;
    }
    for auxiliary in instance.base().auxiliaries() {
        base.variables[auxiliary].cost += instance.uncertainty().nominal()[auxiliary];
    }
    base
}

fn least_cost(variable: &Variable) -> f64 {
    if variable.cost == 0.0 { 0.0 } else { (variable.cost * variable.lower).min(variable.cost * variable.upper) }
}

impl<'a> Problem<'a> {
    pub(super) fn new(instance: &'a KDelete, backend: &'a Backend, units: Units) -> Self {
        let set = instance.uncertainty();
        let mut base = with_certain_costs(instance);
        let capped = |cost: f64| units.capped(units.inward(cost));
        for variable in &mut base.variables {
            let is_binary = variable.kind == VariableKind::Binary;
            variable.cost = if is_binary { capped(variable.cost) } else { units.inward(variable.cost) };
        }
        let base = without_big_ms(&base).unwrap_or(base);
        let item = |variable: usize| Item {
            variable,
            share: 1.0,
            nominal: capped(set.nominal()[variable]),
            deviation: capped(instance.sense().sign() * set.deviation()[variable]),
            is_locked: instance.locked().binary_search(&variable).is_ok(),
            group: variable,
        };
        let is_item = |&variable: &usize| base.variables[variable].kind == VariableKind::Binary;
        let items: Vec<Item> = (0..instance.base().variables()).filter(is_item).map(item).collect();
        let gamma = set.gamma().min(items.len());
        let deletions = instance.deletions().min(items.len());
        Self { instance, backend, units, base, items, gamma, deletions }
    }

    /// Puts items that exclude each other into one group, which makes the relaxation much stronger.
    pub(super) fn with_groups(mut self) -> Self {
        let groups = at_most_one_groups(&self.base);
        for item in &mut self.items {
            item.group = groups[item.variable];
        }
        self.items.sort_by_key(|item| item.group);
        self
    }

    /// The position of the variable that stands for the worst cost after the deletions.
    pub(super) fn epigraph(&self) -> usize {
        self.base.variables.len()
    }

    /// The base and the epigraph variable, which is free because costs may be negative.
    pub(super) fn bare_master(&self) -> Model {
        let mut model = self.base.clone();
        model.add_variable(Variable::continuous(f64::NEG_INFINITY, f64::INFINITY).with_cost(1.0));
        model
    }

    /// Each variable's cost if every item rises by half its deviation.
    pub(super) fn midpoint_costs(&self) -> Vec<f64> {
        let mut costs: Vec<f64> = self.base.variables.iter().map(|variable| variable.cost).collect();
        for item in &self.items {
            costs[item.variable] += item.nominal + item.deviation / 2.0;
        }
        costs
    }

    /// The paper's set V.
    pub(super) fn thresholds(&self) -> Vec<f64> {
        candidates(self.items.iter().copied())
    }

    /// What no plan can beat even with no rows and every positive cost deleted, as a bound from the start.
    pub(super) fn bound_without_rows(&self) -> f64 {
        let certain: f64 = self.base.variables.iter().map(least_cost).sum();
        certain + self.items.iter().map(|item| item.nominal.min(0.0)).sum::<f64>()
    }

    /// The items that a point uses, with their shares.
    pub(super) fn support(&self, point: &[f64]) -> Support {
        let used = self.items.iter().filter(|item| point[item.variable] > NEAR_ZERO);
        let items = used.map(|item| Item { share: point[item.variable], ..*item }).collect();
        Support::new(items, self.gamma, self.deletions)
    }

    /// The best plan so far, as a point of the base.
    pub(super) fn incumbent(&self, tracker: &Tracker) -> Option<Vec<f64>> {
        tracker.plans().map(|plans| self.instance.base().point_of(&plans[0]))
    }

    /// A solver's point cut down to the base's variables and freed of its noise.
    pub(super) fn tidied(&self, point: &[f64]) -> Vec<f64> {
        let is_noise = |value: f64| (value - value.round()).abs() < ROUNDING * value.abs();
        let snap = |value: f64| if is_noise(value) { value.round() } else { value };
        self.base.rounded(point).into_iter().map(snap).collect()
    }

    /// Evaluates the plan in a solver's point and offers it. Says whether the point was feasible once rounded.
    pub(super) fn offer(&self, point: &[f64], tracker: &Tracker) -> bool {
        let point = self.tidied(point);
        let is_feasible = self.base.is_feasible(&point);
        if is_feasible {
            let plan = self.instance.base().plan_from(&point);
            tracker.offer(self.units.inward(without_constant(self.instance, &plan).cost), || (vec![plan], ()));
        }
        is_feasible
    }

    /// Offers the point's items with the best values for the auxiliary variables. Says whether that settles these
    /// items: they have been evaluated, or are infeasible.
    pub(super) fn offer_completed(&self, point: &[f64], tracker: &Tracker) -> Result<bool, Error> {
        if self.items.len() == self.base.variables.len() {
            self.offer(point, tracker);
            return Ok(true);
        }
        let mut fixed = vec![None; self.base.variables.len()];
        for item in &self.items {
            fixed[item.variable] = Some(point[item.variable].round());
        }
        let restriction = Restriction::new(fixed);
        let solution =
            self.backend.load(&restriction.model(&self.base))?.solve(&Options::default(), tracker.control())?;
        let is_offered = solution.values.is_some_and(|values| self.offer(&restriction.expand(&values), tracker));
        Ok(solution.termination == Termination::Infeasible
            || (is_offered && solution.termination == Termination::Optimal))
    }
}
