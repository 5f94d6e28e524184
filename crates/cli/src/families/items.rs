//! What the three families that choose items from a base say in the same way.

use planb_core::{Plan, Sense};
use planb_instances::{Base, BaseKind};
use planb_report::{Block, number};
use serde_json::Value;

use super::{list, plan_entries};
use crate::result::by_name;

/// A plan's items, or a path's nodes in travel order. Of several arcs between two nodes, a later one is told by its
/// number.
pub(super) fn plan_block(caption: impl Into<String>, base: &Base, plan: &Plan) -> Block {
    if let BaseKind::ShortestPath(network) = base.kind()
        && let Some(route) = network.route(plan.support())
    {
        let step = |(arc, node): (usize, usize)| {
            let name = base.name(arc);
            format!("->{}  {}", name.rsplit_once(']').map_or("", |(_, repeat)| repeat), network.label(node))
        };
        return list(caption, std::iter::once(network.label(network.source())).chain(route.into_iter().map(step)));
    }
    list(caption, plan_entries(plan, |variable| base.name(variable)))
}

/// The costs that change in a scenario, each before and after.
pub(super) fn changes_block(when: &str, base: &Base, sense: Sense, nominal: &[f64], changes: &[(usize, f64)]) -> Block {
    let change =
        |&(at, by): &(usize, f64)| format!("{} {} -> {}", base.name(at), number(nominal[at]), number(nominal[at] + by));
    let these_change = if sense == Sense::Min { "costs rise" } else { "profits fall" };
    list(format!("{when} these {these_change}"), changes.iter().map(change))
}

pub(super) fn named(base: &Base, entries: &[(usize, f64)]) -> Value {
    by_name(entries.iter().map(|&(at, value)| (base.name(at), value)))
}

/// The names of the items in `one` that `other` lacks.
pub(super) fn only_in(base: &Base, one: &Plan, other: &Plan) -> Vec<String> {
    let auxiliaries: Vec<usize> = base.auxiliaries().collect();
    let is_missing = |&at: &usize| other.value(at) == 0.0 && auxiliaries.binary_search(&at).is_err();
    one.support().filter(is_missing).map(|at| base.name(at)).collect()
}

/// The costs that were planned for.
pub(super) struct Planned<'a> {
    pub(super) base: &'a Base,
    pub(super) sense: Sense,
    pub(super) nominal: &'a [f64],
    pub(super) deviation: &'a [f64],
}

impl Planned<'_> {
    /// How observed costs lie outside a set, if they do. The set `covers` harms: increases of cost, or losses of profit.
    pub(super) fn surprise(&self, costs: &[f64], covers: impl Fn(&[f64]) -> bool) -> Option<String> {
        let harm = |at: usize| {
            let (harm, rounding) = (self.sense.sign() * (costs[at] - self.nominal[at]), 1e-12 * costs[at].abs());
            [0.0, self.deviation[at]].into_iter().find(|end| (harm - end).abs() <= rounding).unwrap_or(harm)
        };
        let harms: Vec<f64> = (0..costs.len()).map(harm).collect();
        let is = |at: usize| format!("{} is {}", self.base.name(at), number(costs[at]));
        if covers(&harms.iter().map(|harm| harm.max(0.0)).collect::<Vec<f64>>()) {
            let at = harms.iter().position(|&harm| harm < 0.0)?;
            return Some(format!("{}, better than nominal. That is in your favour, so the guarantee holds", is(at)));
        }
        let cause = match (0..costs.len()).find(|&at| harms[at] > self.deviation[at]) {
            Some(at) => {
                let worst = self.nominal[at] + self.sense.sign() * self.deviation[at];
                format!("{}, beyond the {} that was allowed for", is(at), number(worst))
            }
            None => "together, the changes go beyond the budget".into(),
        };
        Some(format!("{cause}. The result's guarantee does not cover this"))
    }
}
