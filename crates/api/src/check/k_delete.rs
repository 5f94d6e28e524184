//! Checks a k-delete result.

use planb_core::Plan;
use planb_instances::{BaseKind, KDelete};
use planb_recoverable::k_delete::evaluate;

use super::amount::{Amount, shown};
use super::claims::{Claims, compare_field};
use super::feasibility::{items_of, solution_of};
use super::finding::{Checked, Confirmation, Route, fault};

/// Trying every threshold takes time in the square of the plan's items.
const MOST_ITEMS: usize = 5_000;

pub(super) fn check(instance: &KDelete, claims: &Claims<'_>) -> Checked<Confirmation> {
    let plan = solution_of(claims.only_plan()?, instance.base())
        .or_else(|breach| fault(format!("the plan is not feasible: {breach}")))?;
    let commitment = Commitment::new(instance, &plan);
    let (achieved, route) = match commitment.items.len() <= MOST_ITEMS {
        true => (commitment.worst_total(), Route::Thresholds),
        false => (commitment.best_total(&evaluate(instance, &plan)?.rising), Route::AsInSolve),
    };
    claims.compare_exactly(achieved)?;

    let mut confirmation = Confirmation::new(achieved.value(), route);
    compare_field(
        "first_stage_cost",
        claims.result().k_delete().and_then(|details| details.first_stage_cost),
        commitment.certain,
    )?;
    let total = match (stated_rises(instance, claims)?, stated_deletions(&commitment, claims)?) {
        (Some(rising), Some(deleted)) => Some(("worst_case and deleted", commitment.total(&rising, &deleted))),
        (Some(rising), None) => Some(("worst_case", commitment.best_total(&rising))),
        (None, _) => None,
    };
    if let Some((fields, total)) = total {
        confirmation.notes.extend(claims.compare_fields(fields, total)?);
    }
    Ok(confirmation)
}

/// A feasible plan. Every list of variables here is in order.
struct Commitment<'a> {
    instance: &'a KDelete,
    items: Vec<usize>,
    /// What is paid whatever rises and whatever is cancelled.
    certain: Amount,
}

impl<'a> Commitment<'a> {
    fn new(instance: &'a KDelete, plan: &Plan) -> Self {
        let base = instance.base();
        let mut certain = Amount::exact(base.constant()) + Amount::of_plan(plan, instance.first_stage_cost());
        if let BaseKind::Model(named) = base.kind() {
            for variable in base.auxiliaries() {
                let costs = [named.model().variables[variable].cost, instance.uncertainty().nominal()[variable]];
                certain = costs.into_iter().fold(certain, |sum, cost| sum.plus(cost, plan.value(variable)));
            }
        }
        Self { instance, items: items_of(plan, base), certain }
    }

    fn is_locked(&self, item: usize) -> bool {
        has(self.instance.locked(), item)
    }

    fn sign(&self) -> f64 {
        self.instance.sense().sign()
    }

    /// An item's nominal cost, or the negative of its profit.
    fn loss(&self, item: usize) -> f64 {
        self.sign() * self.instance.uncertainty().nominal()[item]
    }

    fn rise(&self, item: usize, rising: &[usize]) -> f64 {
        if has(rising, item) { self.instance.uncertainty().deviation()[item] } else { 0.0 }
    }

    fn total(&self, rising: &[usize], deleted: &[usize]) -> Amount {
        let nominal = self.instance.uncertainty().nominal();
        let kept = self.items.iter().filter(|&&item| !has(deleted, item));
        kept.fold(self.certain, |sum, &item| sum.plus(nominal[item], 1.0).plus(self.rise(item, rising), self.sign()))
    }

    /// The total when the dearest items are cancelled.
    fn best_total(&self, rising: &[usize]) -> Amount {
        let unlocked = self.items.iter().filter(|&&item| !self.is_locked(item));
        let costs = unlocked.map(|&item| (item, self.loss(item) + self.rise(item, rising)));
        self.total(rising, &largest(costs, self.instance.deletions()))
    }

    /// Cancelling the dearest items caps each cost at a threshold, which is 0 or one of the costs. For a given
    /// threshold, the worst rises are those that add most beneath it.
    fn worst_total(&self) -> Amount {
        let set = self.instance.uncertainty();
        let ends = |&item: &usize| [self.loss(item), self.loss(item) + set.deviation()[item]];
        let mut thresholds: Vec<f64> = self.items.iter().flat_map(ends).filter(|&cost| cost > 0.0).collect();
        thresholds.sort_by(f64::total_cmp);
        thresholds.dedup();
        let total_at = |threshold: f64| {
            let room = |item: usize| if self.is_locked(item) { f64::INFINITY } else { threshold - self.loss(item) };
            let gains = self.items.iter().map(|&item| (item, set.deviation()[item].min(room(item))));
            self.best_total(&largest(gains, set.gamma()))
        };
        let worse = |worst: Amount, next: Amount| {
            if worst.times(self.sign()).is_below(next.times(self.sign())) { next } else { worst }
        };
        thresholds.into_iter().map(total_at).fold(total_at(0.0), worse)
    }
}

fn has(variables: &[usize], variable: usize) -> bool {
    variables.binary_search(&variable).is_ok()
}

/// Up to `count` variables with the largest positive scores, in order.
fn largest(scores: impl Iterator<Item = (usize, f64)>, count: usize) -> Vec<usize> {
    let mut scores: Vec<(usize, f64)> = scores.filter(|score| score.1 > 0.0).collect();
    if count < scores.len() {
        scores.select_nth_unstable_by(count, |a, b| b.1.total_cmp(&a.1));
    }
    let mut variables: Vec<usize> = scores.iter().take(count).map(|score| score.0).collect();
    variables.sort_unstable();
    variables
}

fn stated_rises(instance: &KDelete, claims: &Claims<'_>) -> Checked<Option<Vec<usize>>> {
    let Some(rises) = claims.values("worst_case", claims.result().worst_case.as_ref())? else { return Ok(None) };
    let (set, outside) = (instance.uncertainty(), "its worst_case is outside the set");
    let sign = instance.sense().sign();
    let verb = if sign > 0.0 { "rises" } else { "changes" };
    for &(variable, rise) in rises.entries() {
        let deviation = sign * set.deviation()[variable];
        if !Amount::exact(deviation).matches(rise) {
            let name = instance.base().name(variable);
            return fault(format!("{outside}: `{name}` {verb} by {}, not by {}", shown(deviation), shown(rise)));
        }
    }
    match rises.entries().len() {
        count if count > set.gamma() => fault(format!("{outside}: {count} costs rise, but gamma is {}", set.gamma())),
        _ => Ok(Some(rises.support().collect())),
    }
}

fn stated_deletions(commitment: &Commitment<'_>, claims: &Claims<'_>) -> Checked<Option<Vec<usize>>> {
    let Some(names) = claims.result().k_delete().and_then(|details| details.deleted.as_ref()) else { return Ok(None) };
    let (base, allowed) = (commitment.instance.base(), commitment.instance.deletions());
    let mut deleted = base.positions(names).or_else(|error| fault(format!("deleted: {error}")))?;
    deleted.sort_unstable();
    for (position, &item) in deleted.iter().enumerate() {
        let cause = match item {
            _ if !has(&commitment.items, item) => ", which is no item of the plan",
            _ if commitment.is_locked(item) => ", which is locked",
            _ if has(&deleted[..position], item) => " twice",
            _ => continue,
        };
        return fault(format!("its deleted holds `{}`{cause}", base.name(item)));
    }
    match deleted.len() {
        count if count > allowed => fault(format!("its deleted holds {count} items, but {allowed} may be cancelled")),
        _ => Ok(Some(deleted)),
    }
}
