//! The worst case of a given plan, found without a solver.

use planb_core::{Error, Plan};
use planb_instances::{BaseKind, KDelete};

use super::thresholds::{Item, Support};

/// What a plan costs at worst, and how that comes about.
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
    instance.base().check(plan).map_err(|fault| Error::Invalid(format!("the plan is not feasible: {fault}")))?;
    Ok(worst_case(instance, plan))
}

/// The worst case of a plan that is known to be feasible.
pub(super) fn worst_case(instance: &KDelete, plan: &Plan) -> WorstCase {
    let set = instance.uncertainty();
    let auxiliaries: Vec<usize> = instance.base().auxiliaries().collect();
    let mut first_stage_cost = plan.cost(instance.first_stage_cost());
    first_stage_cost += auxiliaries.iter().map(|&at| set.nominal()[at] * plan.value(at)).sum::<f64>();
    if let BaseKind::Model(named) = instance.base().kind() {
        first_stage_cost += named.model().objective(&plan.to_values(instance.base().variables()));
    }
    let item = |variable: usize| Item {
        variable,
        share: 1.0,
        nominal: set.nominal()[variable],
        deviation: set.deviation()[variable],
        is_locked: instance.locked().binary_search(&variable).is_ok(),
        group: variable,
    };
    let items: Vec<Item> = plan.support().filter(|at| auxiliaries.binary_search(at).is_err()).map(item).collect();
    let deletions = instance.deletions().min(items.len());
    let support = Support::new(items.clone(), set.gamma(), deletions);
    let rising = support.rising_at(support.worst().0);

    let cost =
        |item: &Item| item.nominal + if rising.binary_search(&item.variable).is_ok() { item.deviation } else { 0.0 };
    let mut dearest: Vec<&Item> = items.iter().filter(|item| !item.is_locked && cost(item) > 0.0).collect();
    dearest.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
    let mut deleted: Vec<usize> = dearest.iter().take(deletions).map(|item| item.variable).collect();
    deleted.sort_unstable();
    let kept: f64 = items.iter().filter(|item| deleted.binary_search(&item.variable).is_err()).map(cost).sum();
    WorstCase { cost: first_stage_cost + kept, first_stage_cost, rising, deleted }
}
