//! How given plans fare in each scenario.

use planb_core::{Decision, Error, Model, Plan};
use planb_instances::{KAdapt, Scenario};

/// Which plan serves each scenario, and what that is worth.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Evaluation {
    /// The expected value.
    pub value: f64,
    /// For each scenario, the position of its best feasible plan; of equals, the first.
    pub served_by: Vec<usize>,
    /// For each scenario, the value of that plan there, with the model's constant.
    pub scenario_values: Vec<f64>,
    /// The best expected value of a single plan, fixed plans aside, if a solve found that there is one and proved it.
    pub one_plan: Option<f64>,
    /// The expected value with a plan for every scenario, all with one first stage, if a solve proved it.
    pub perfect_foresight: Option<f64>,
}

/// Evaluates plans, among which the caller lists any fixed ones. No solver is involved.
///
/// It is an error if there are too many, if one breaks the model, if their first stages differ, or if a scenario has
/// no feasible plan.
pub fn evaluate(instance: &KAdapt, plans: &[Plan]) -> Result<Evaluation, Error> {
    let model = instance.model().model();
    let sign = instance.sense().sign();
    if plans.len() > instance.plans() {
        return Err(Error::Invalid(format!(
            "there are {} plans, but at most {} may be",
            plans.len(),
            instance.plans()
        )));
    }
    let mut points = Vec::new();
    for (position, plan) in plans.iter().enumerate() {
        let Some(point) = feasible_point(model, plan) else {
            return Err(Error::Invalid(format!("plan {} is not a solution of the model", position + 1)));
        };
        points.push(point);
    }
    if let Some(cause) = instance.first_stage_mismatch(plans) {
        return Err(Error::Invalid(cause));
    }
    let mut value = model.constant;
    let mut served_by = Vec::new();
    let mut scenario_values = Vec::new();
    for (position, scenario) in instance.scenarios().iter().enumerate() {
        let costs = scenario_costs(model, scenario);
        let mut best: Option<(usize, f64)> = None;
        for plan in (0..plans.len()).filter(|&plan| admits(model, scenario, &points[plan])) {
            let cost = plans[plan].cost(&costs);
            if best.is_none_or(|(_, best_cost)| sign * cost < sign * best_cost) {
                best = Some((plan, cost));
            }
        }
        let Some((plan, cost)) = best else {
            return Err(Error::Invalid(format!("no plan is feasible in `{}`", instance.scenario_name(position))));
        };
        value += instance.probability(position) * cost;
        served_by.push(plan);
        scenario_values.push(cost + model.constant);
    }
    Ok(Evaluation { value, served_by, scenario_values, one_plan: None, perfect_foresight: None })
}

/// The best of the plans that are feasible in the model as it has turned out, if any is. Of equals, the first.
///
/// [`KAdapt::read_observed`] makes such a model from a table.
pub fn decide(observed: &Model, plans: &[Plan]) -> Option<Decision> {
    let decision = |plan: &Plan| {
        let values = feasible_point(observed, plan)?;
        Some(Decision::new(plan.clone(), observed.objective(&values)))
    };
    let sign = observed.sense.sign();
    plans
        .iter()
        .filter_map(decision)
        .reduce(|best, next| if sign * next.value < sign * best.value { next } else { best })
}

/// A plan's value of each variable, if it is a solution of the model.
pub(crate) fn feasible_point(model: &Model, plan: &Plan) -> Option<Vec<f64>> {
    let values = plan.to_values(model.variables.len());
    let is_feasible = plan.support().all(|variable| variable < values.len()) && model.is_feasible(&values);
    is_feasible.then_some(values)
}

/// Each variable's cost in a scenario, in the user's units.
pub(crate) fn scenario_costs(model: &Model, scenario: &Scenario) -> Vec<f64> {
    let mut costs: Vec<f64> = model.variables.iter().map(|variable| variable.cost).collect();
    scenario.cost.iter().for_each(|&(variable, cost)| costs[variable] = cost);
    costs
}

/// Whether a point meets what a scenario asks on top of the model.
pub(crate) fn admits(model: &Model, scenario: &Scenario, values: &[f64]) -> bool {
    let is_within = |variable: usize, lower, upper| {
        let mut bounded = model.variables[variable];
        bounded.lower = lower;
        bounded.upper = upper;
        bounded.admits(values[variable])
    };
    scenario.lower.iter().all(|&(variable, lower)| is_within(variable, lower, f64::INFINITY))
        && scenario.upper.iter().all(|&(variable, upper)| is_within(variable, f64::NEG_INFINITY, upper))
        && scenario.rows.iter().all(|row| model.meets(row, values))
}
