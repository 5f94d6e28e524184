//! Checks a k-adapt result.

use std::collections::HashMap;

use planb_core::{Control, Plan};
use planb_instances::KAdapt;

use super::amount::Amount;
use super::claims::{Claims, compare_field};
use super::feasibility::{Breach, admitted, check_rows, point_of, row_name};
use super::finding::{Checked, Confirmation, Objection, Route, fault};
use crate::result::Values;

pub(super) fn check(instance: &KAdapt, claims: &Claims<'_>, control: &Control) -> Checked<Confirmation> {
    let prepared = Prepared::new(instance, claims.plans_up_to(instance.plans())?)?;
    let mut costs = Vec::new();
    for scenario in 0..instance.scenarios().len() {
        if control.stop_reason().is_some() {
            return Err(Objection::Unfinished);
        }
        costs.push(prepared.best_cost(scenario)?);
    }
    let achieved = prepared.expected(&costs);
    claims.compare_exactly(achieved)?;

    let details = claims.result().k_adapt().cloned().unwrap_or_default();
    if let Some(name) = details.infeasible_scenarios.iter().flatten().next() {
        return fault(format!("its infeasible_scenarios holds `{name}`, but the plans serve every scenario"));
    }
    if let Some(served_by) = &details.served_by {
        let positions = by_scenario(instance, "served_by", served_by)?.into_iter().enumerate();
        costs = positions.map(|(scenario, plan)| prepared.stated_cost(scenario, plan)).collect::<Checked<_>>()?;
        claims.compare_fields("served_by", prepared.expected(&costs))?;
    }
    if let Some(values) = &details.scenario_values {
        for (scenario, stated) in by_scenario(instance, "scenario_values", values)?.into_iter().enumerate() {
            let field = format!("scenario_values for `{}`", instance.scenario_name(scenario));
            compare_field(&field, Some(stated), prepared.constant() + costs[scenario])?;
        }
    }
    Ok(Confirmation::new(achieved.value(), Route::EveryPlan))
}

/// Plans that meet the common model, and share their first stage.
struct Prepared<'a> {
    instance: &'a KAdapt,
    plans: Vec<Plan>,
    points: Vec<Vec<f64>>,
}

impl<'a> Prepared<'a> {
    fn new(instance: &'a KAdapt, plans: &[Plan]) -> Checked<Self> {
        if !instance.fixed_plans().iter().all(|fixed| plans.contains(fixed)) {
            return fault("a fixed plan is missing");
        }
        let mut points = Vec::new();
        for (number, plan) in (1..).zip(plans) {
            let point = point_of(plan, instance.model().model(), instance.model());
            points.push(point.or_else(|breach| fault(format!("plan {number} is not feasible: {breach}")))?);
        }
        check_first_stage(instance, &points)?;
        Ok(Self { instance, plans: points.iter().map(|point| Plan::from_values(point)).collect(), points })
    }

    fn constant(&self) -> Amount {
        Amount::exact(self.instance.model().model().constant)
    }

    /// The constant counts once, even if the probabilities miss 1 by a hair.
    fn expected(&self, costs: &[Amount]) -> Amount {
        let weighted = costs.iter().enumerate().map(|(scenario, cost)| cost.times(self.instance.probability(scenario)));
        weighted.fold(self.constant(), |sum, cost| sum + cost)
    }

    /// What a plan costs or earns in a scenario without the constant, if it is feasible there.
    fn cost(&self, scenario: usize, plan: usize) -> Result<Amount, Breach> {
        let (named, scenario, point) =
            (self.instance.model(), &self.instance.scenarios()[scenario], &self.points[plan]);
        let model = named.model();
        let lowers = scenario.lower.iter().map(|&(at, lower)| (at, lower, f64::INFINITY));
        let uppers = scenario.upper.iter().map(|&(at, upper)| (at, f64::NEG_INFINITY, upper));
        for (at, lower, upper) in lowers.chain(uppers) {
            let mut variable = model.variables[at];
            (variable.lower, variable.upper) = (lower, upper);
            admitted(&variable, point[at], || named.variable_names()[at].clone())?;
        }
        check_rows(model, scenario.rows.iter().enumerate(), point, |row| row_name(&scenario.row_names, row))?;
        let cost_of = |variable: usize| match scenario.cost.binary_search_by_key(&variable, |cost| cost.0) {
            Ok(position) => scenario.cost[position].1,
            Err(_) => model.variables[variable].cost,
        };
        Ok(self.plans[plan].entries().iter().fold(Amount::ZERO, |sum, &(at, value)| sum.plus(cost_of(at), value)))
    }

    fn best_cost(&self, scenario: usize) -> Checked<Amount> {
        let sign = self.instance.sense().sign();
        let feasible = (0..self.plans.len()).filter_map(|plan| self.cost(scenario, plan).ok());
        match feasible.reduce(|best, next| if next.times(sign).is_below(best.times(sign)) { next } else { best }) {
            Some(best) => Ok(best),
            None => fault(format!("no plan is feasible in `{}`", self.instance.scenario_name(scenario))),
        }
    }

    /// The cost of the plan at the position that `served_by` gives.
    fn stated_cost(&self, scenario: usize, position: f64) -> Checked<Amount> {
        let gives =
            || format!("its served_by gives `{}` the plan at {position}", self.instance.scenario_name(scenario));
        if position.fract() != 0.0 || !(0.0..self.plans.len() as f64).contains(&position) {
            return fault(format!("{}, but there is none", gives()));
        }
        self.cost(scenario, position as usize)
            .or_else(|breach| fault(format!("{}, which is not feasible there: {breach}", gives())))
    }
}

fn check_first_stage(instance: &KAdapt, points: &[Vec<f64>]) -> Checked<()> {
    let Some((first, others)) = points.split_first() else { return Ok(()) };
    for &at in instance.first_stage() {
        let (mut decided, name) = (instance.model().model().variables[at], &instance.model().variable_names()[at]);
        (decided.lower, decided.upper) = (first[at], first[at]);
        for (number, point) in (2..).zip(others) {
            if admitted(&decided, point[at], || name.clone()).is_err() {
                let values = format!("{} in plan 1 and {} in plan {number}", first[at], point[at]);
                return fault(format!("`{name}` is decided now, but is {values}"));
            }
        }
    }
    Ok(())
}

/// A field's number for each scenario, in order.
fn by_scenario(instance: &KAdapt, field: &str, values: &Values) -> Checked<Vec<f64>> {
    let mut by_name: HashMap<&str, f64> = values.iter().collect();
    let mut numbers = Vec::new();
    for name in (0..instance.scenarios().len()).map(|scenario| instance.scenario_name(scenario)) {
        let Some(number) = by_name.remove(name.as_str()) else { return fault(format!("its {field} lacks `{name}`")) };
        numbers.push(number);
    }
    match by_name.keys().min() {
        Some(name) => fault(format!("its {field} holds `{name}`, which is no scenario")),
        None => Ok(numbers),
    }
}
