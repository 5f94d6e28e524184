//! How a given plan fares, at worst or at known costs. No solver is involved.

use planb_core::{Decision, Error, Plan};
use planb_instances::{BaseKind, KDelete};

use super::thresholds::{Item, Support};

/// What a plan costs at worst, and how that comes about. When maximising, the costs are profits and fall.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorstCase {
    /// The total cost.
    pub cost: f64,
    /// The part of it that is certain: first-stage costs, auxiliary variables and the model's constant.
    pub first_stage_cost: f64,
    /// The variables whose costs rise by their deviation, in order.
    pub rising: Vec<usize>,
    /// The variables that are best cancelled then, in order.
    pub deleted: Vec<usize>,
}

/// The exact worst case of a plan. A plan that is not a solution of the base is an [`Error::Invalid`].
pub fn evaluate(instance: &KDelete, plan: &Plan) -> Result<WorstCase, Error> {
    instance.base().require_feasible(plan)?;
    let worst = without_constant(instance, plan);
    let constant = instance.base().constant();
    Ok(WorstCase { cost: worst.cost + constant, first_stage_cost: worst.first_stage_cost + constant, ..worst })
}

/// What is left of a plan after the best deletions, now that the variables have these `costs` in place of the
/// nominal ones.
pub fn decide(instance: &KDelete, plan: &Plan, costs: &[f64]) -> Result<Decision, Error> {
    instance.base().require_feasible(plan)?;
    instance.base().require_costs(costs)?;
    let deleted =
        best_deletions(instance, &items_of(instance, plan), |item| instance.sense().sign() * costs[item.variable]);
    let is_kept = |(variable, _): &(usize, f64)| deleted.binary_search(variable).is_err();
    let kept = Plan::from_entries(plan.entries().iter().copied().filter(is_kept));
    let value = cost_of_committing(instance, plan) + kept.cost(costs) + instance.base().constant();
    Ok(Decision::new(kept, value))
}

/// The worst case of a plan that is known to be feasible, without the model's constant.
pub(super) fn without_constant(instance: &KDelete, plan: &Plan) -> WorstCase {
    let set = instance.uncertainty();
    let items = items_of(instance, plan);
    let auxiliaries: f64 =
        instance.base().auxiliaries().map(|variable| set.nominal()[variable] * plan.value(variable)).sum();
    let first_stage_cost = cost_of_committing(instance, plan) + auxiliaries;
    let support = Support::new(items.clone(), set.gamma(), instance.deletions().min(items.len()));
    let rising = support.rising_at(support.worst().threshold);

    let cost = |item: &Item| item.cost_in(&rising);
    let deleted = best_deletions(instance, &items, cost);
    let kept: f64 = items.iter().filter(|item| deleted.binary_search(&item.variable).is_err()).map(cost).sum();
    WorstCase { cost: first_stage_cost + instance.sense().sign() * kept, first_stage_cost, rising, deleted }
}

fn cost_of_committing(instance: &KDelete, plan: &Plan) -> f64 {
    let in_model = match instance.base().kind() {
        BaseKind::Model(named) => {
            plan.entries().iter().map(|&(variable, value)| named.model().variables[variable].cost * value).sum()
        }
        _ => 0.0,
    };
    plan.cost(instance.first_stage_cost()) + in_model
}

/// The plan's binary variables, with a profit as a negative cost.
fn items_of(instance: &KDelete, plan: &Plan) -> Vec<Item> {
    let set = instance.uncertainty();
    let auxiliaries: Vec<usize> = instance.base().auxiliaries().collect();
    let item = |variable: usize| Item {
        variable,
        share: 1.0,
        nominal: instance.sense().sign() * set.nominal()[variable],
        deviation: set.deviation()[variable],
        is_locked: instance.locked().binary_search(&variable).is_ok(),
        group: variable,
    };
    let is_chosen_item =
        |&variable: &usize| auxiliaries.binary_search(&variable).is_err() && plan.value(variable) > 0.5;
    plan.support().filter(is_chosen_item).map(item).collect()
}

/// The variables of the dearest items that may be deleted, in order.
fn best_deletions(instance: &KDelete, items: &[Item], cost: impl Fn(&Item) -> f64) -> Vec<usize> {
    let mut dearest: Vec<&Item> = items.iter().filter(|item| !item.is_locked && cost(item) > 0.0).collect();
    dearest.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    let mut deleted: Vec<usize> = dearest.iter().take(instance.deletions()).map(|item| item.variable).collect();
    deleted.sort_unstable();
    deleted
}
