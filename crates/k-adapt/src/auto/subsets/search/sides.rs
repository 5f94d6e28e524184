//! Branch-and-bound on which scenarios join a set, for scenarios that differ mainly in their limits.
//!
//! A scenario that joins must keep the members' limits, which bounds its *gain*. They must keep its limits, which is
//! their *loss*. A set pays at least the largest loss, so the few most demanding members soon decide the rest.

use super::{Halt, SetSearch};
use crate::oracle::{Ranges, SetData};

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    scenario: usize,
    gain: f64,
    loss: f64,
}

impl Candidate {
    pub(super) fn new(scenario: usize, gain: f64) -> Self {
        Self { scenario, gain, loss: 0.0 }
    }
}

struct Node {
    data: SetData,
    price: f64,
    cost: f64,
}

impl Node {
    fn surplus(&self) -> f64 {
        -self.cost - self.price
    }
}

pub(super) fn run(search: &mut SetSearch<'_, '_>) -> Result<(), Halt> {
    let mut candidates = Vec::new();
    for scenario in 0..search.problem.scenarios() {
        candidates.push(Candidate::new(scenario, search.own_surplus(scenario)?));
    }
    run_within(search, search.merged.widest_ranges(), candidates)
}

/// Searches the sets of these candidates whose best plan is within the ranges.
pub(super) fn run_within(
    search: &mut SetSearch<'_, '_>,
    ranges: Ranges,
    mut candidates: Vec<Candidate>,
) -> Result<(), Halt> {
    candidates.retain(|candidate| candidate.gain > -search.slack);
    // The empty set has no loss to go by. The dearest scenarios are as a rule the most demanding.
    candidates.sort_by(|a, b| search.prices[b.scenario].total_cmp(&search.prices[a.scenario]));
    let costs = vec![0.0; search.problem.model().variables.len()];
    let root = Node { data: SetData { costs, ranges }, price: 0.0, cost: 0.0 };
    branch(search, &mut Vec::new(), &root, candidates)
}

/// Searches the sets that add some of the candidates, which are by rising loss, to the members.
fn branch(
    search: &mut SetSearch<'_, '_>,
    members: &mut Vec<usize>,
    node: &Node,
    mut candidates: Vec<Candidate>,
) -> Result<(), Halt> {
    while node.surplus() + best_addition(&candidates) > search.shortlist.threshold() {
        let Some(joiner) = candidates.pop() else { break };
        members.push(joiner.scenario);
        search.enter(members.len())?;
        if let Some(child) = join(search, members, node, joiner, &candidates)? {
            search.offer(members, child.surplus());
            let has_new_limits = !node.data.ranges.implies(search.merged.limits_of(joiner.scenario));
            let left = reassess(search, &child, &candidates, has_new_limits)?;
            branch(search, members, &child, left)?;
        }
        members.pop();
    }
    Ok(())
}

/// The node in which a candidate has joined, unless no set with it can get on the list.
fn join(
    search: &mut SetSearch<'_, '_>,
    members: &[usize],
    parent: &Node,
    joiner: Candidate,
    others: &[Candidate],
) -> Result<Option<Node>, Halt> {
    let mut data = parent.data.clone();
    data.add(search.problem, search.merged, joiner.scenario);
    let price = parent.price + search.prices[joiner.scenario];
    let gains: f64 = others.iter().map(|other| other.gain.max(0.0)).sum();
    let cutoff = -(search.shortlist.threshold() - gains).max(-search.slack) - price;
    let most = parent.surplus() - joiner.loss + joiner.gain;
    let cost = search.relaxed_cost(&data.costs, &data.ranges)?.max(-most - price);
    let cost = search.sharpened_cost(members, cost, cutoff)?;
    Ok((cost < cutoff).then_some(Node { data, price, cost }))
}

/// The candidates that may still join a node, with their gains and losses there, by rising loss.
fn reassess(
    search: &mut SetSearch<'_, '_>,
    node: &Node,
    candidates: &[Candidate],
    has_new_limits: bool,
) -> Result<Vec<Candidate>, Halt> {
    let mut ranges = Ranges::default();
    let mut left = Vec::new();
    // The losses come first, since their LPs share the costs and so take few pivots.
    for &candidate in candidates {
        let limits = search.merged.limits_of(candidate.scenario);
        let mut loss = 0.0;
        if !node.data.ranges.implies(limits) {
            ranges.copy_from(&node.data.ranges);
            ranges.narrow_to(limits);
            loss = (search.relaxed_cost(&node.data.costs, &ranges)? - node.cost).max(0.0);
        }
        if node.surplus() - loss > -search.slack {
            left.push(Candidate { loss, ..candidate });
        }
    }
    left.sort_by(|a, b| a.loss.total_cmp(&b.loss).then(a.gain.total_cmp(&b.gain)));
    if has_new_limits && node.surplus() + best_addition(&left) > search.shortlist.threshold() {
        for Candidate { scenario, gain, .. } in &mut left {
            ranges.copy_from(&node.data.ranges);
            ranges.narrow_to(search.merged.limits_of(*scenario));
            let cost = search.relaxed_cost(&search.problem.costs[*scenario], &ranges)?;
            *gain = gain.min(-cost - search.prices[*scenario]);
        }
        left.retain(|candidate| candidate.gain > -search.slack);
    }
    Ok(left)
}

/// The most that one or more of the candidates, which are by rising loss, can add to a set's surplus.
fn best_addition(candidates: &[Candidate]) -> f64 {
    let mut earlier_gains = 0.0;
    let mut best = f64::NEG_INFINITY;
    for candidate in candidates {
        best = best.max(earlier_gains + candidate.gain - candidate.loss);
        earlier_gains += candidate.gain.max(0.0);
    }
    best
}
