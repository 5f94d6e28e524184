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
    /// The expected value with a plan for every scenario, if a solve proved it.
    pub perfect_foresight: Option<f64>,
}

/// Evaluates plans, among which the caller lists any fixed ones. No solver is involved.
///
/// It is an error if there are too many, if one breaks the model, or if a scenario has no feasible plan.
pub fn evaluate(instance: &KAdapt, plans: &[Plan]) -> Result<Evaluation, Error> {
    let (model, sign) = (instance.model().model(), instance.sense().sign());
    if plans.len() > instance.plans() {
        return Err(Error::Invalid(format!(
            "there are {} plans, but at most {} may be",
            plans.len(),
            instance.plans()
        )));
    }
    let mut points = Vec::new();
    for (at, plan) in plans.iter().enumerate() {
        let values = plan.to_values(model.variables.len());
        if plan.support().all(|variable| variable < values.len()) && model.is_feasible(&values) {
            points.push((at, values));
        } else {
            return Err(Error::Invalid(format!("plan {} is not a solution of the model", at + 1)));
        }
    }
    let (mut value, mut served_by, mut scenario_values) = (model.constant, Vec::new(), Vec::new());
    for (position, scenario) in instance.scenarios().iter().enumerate() {
        let costs = scenario_costs(model, scenario);
        let feasible = points.iter().filter(|(_, values)| admits(model, scenario, values));
        let valued = feasible.map(|&(at, _)| (at, plans[at].cost(&costs)));
        let Some((best, cost)) = valued.reduce(|best, next| if sign * next.1 < sign * best.1 { next } else { best })
        else {
            return Err(Error::Invalid(format!("no plan is feasible in `{}`", instance.scenario_name(position))));
        };
        value += instance.probability(position) * cost;
        served_by.push(best);
        scenario_values.push(cost + model.constant);
    }
    Ok(Evaluation { value, served_by, scenario_values, one_plan: None, perfect_foresight: None })
}

/// The best of the plans that are feasible in the model as it has turned out, if any is. Of equals, the first.
///
/// [`KAdapt::read_observed`] makes such a model from a table.
pub fn decide(observed: &Model, plans: &[Plan]) -> Option<Decision> {
    let decision = |plan: &Plan| {
        let values = plan.to_values(observed.variables.len());
        let is_feasible = plan.support().all(|variable| variable < values.len()) && observed.is_feasible(&values);
        is_feasible.then(|| Decision::new(plan.clone(), observed.objective(&values)))
    };
    let sign = observed.sense.sign();
    plans
        .iter()
        .filter_map(decision)
        .reduce(|best, next| if sign * next.value < sign * best.value { next } else { best })
}

/// Each variable's cost in a scenario, in the user's units.
pub(crate) fn scenario_costs(model: &Model, scenario: &Scenario) -> Vec<f64> {
    let mut costs: Vec<f64> = model.variables.iter().map(|variable| variable.cost).collect();
    scenario.cost.iter().for_each(|&(variable, cost)| costs[variable] = cost);
    costs
}

/// Whether a point meets what a scenario asks on top of the model.
pub(crate) fn admits(model: &Model, scenario: &Scenario, values: &[f64]) -> bool {
    let is_within = |at: usize, lower, upper| {
        let mut variable = model.variables[at];
        (variable.lower, variable.upper) = (lower, upper);
        variable.admits(values[at])
    };
    scenario.lower.iter().all(|&(at, lower)| is_within(at, lower, f64::INFINITY))
        && scenario.upper.iter().all(|&(at, upper)| is_within(at, f64::NEG_INFINITY, upper))
        && scenario.rows.iter().all(|row| model.meets(row, values))
}
