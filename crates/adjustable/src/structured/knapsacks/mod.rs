//! The multiple knapsack problem, by subsets of the items.
//!
//! Knapsacks only interact through the budget. So a table holds, for every set of items and every budget, the profit
//! that one knapsack keeps; and a partition is worth the adversary's best split of the budget among its parts.

mod hedge;
mod tables;

use planb_core::internal::Tracker;
use planb_core::{Control, Plan};
use planb_instances::MultipleKnapsack;

use crate::WorstCase;
use tables::{Items, Table, subsets};

/// The steps beyond which the general route is the better bet.
const MOST_WORK: f64 = 3e11;

/// Whether the tables can be made within the limits.
fn is_within_reach(len: usize, knapsacks: usize, gamma: usize, control: &Control) -> bool {
    if len > 22 {
        return false;
    }
    let scenarios: f64 =
        (0..=gamma).map(|heavy| (0..heavy).map(|at| (len - at) as f64 / (at + 1) as f64).product::<f64>()).sum();
    let (sets, budgets) = (2f64.powi(len as i32), (gamma + 1) as f64);
    let work = scenarios * sets * len as f64
        + 3f64.powi(len as i32) * budgets * budgets * knapsacks.saturating_sub(2) as f64 / 4.0;
    let bytes = sets * (40.0 + 16.0 * budgets * (knapsacks + control.allowed_threads()) as f64);
    work <= MOST_WORK && bytes <= control.allowed_memory() as f64
}

/// Reports the bound in which every item is packed, and offers a quick plan if the tables are out of reach.
pub(crate) fn offer_quick_plan(instance: &MultipleKnapsack, tracker: &Tracker<WorstCase>) {
    tracker.raise_bound(tracker.units().inward(instance.profits().iter().map(|profit| profit.max(0.0)).sum()));
    let (len, knapsacks) = (instance.profits().len(), instance.capacities().len());
    if !is_within_reach(len, knapsacks, instance.gamma().min(len), tracker.control()) {
        hedge::offer(instance, tracker);
    }
}

/// Says whether it took the instance.
pub(crate) fn solve(instance: &MultipleKnapsack, only: Option<&Plan>, tracker: &Tracker<WorstCase>) -> bool {
    let (len, knapsacks) = (instance.profits().len(), instance.capacities().len());
    let gamma = instance.gamma().min(len);
    if len < 3 || !is_within_reach(len, knapsacks, gamma, tracker.control()) {
        return false;
    }
    let items = Items::new(instance);
    let mut search =
        Partitions { instance, tracker, items: &items, gamma, kept: Vec::new(), limits: Vec::new(), parts: Vec::new() };
    if let Some(plan) = only {
        let part = |part| (0..len).filter(|item| plan.value(item * knapsacks + part) > 0.5).map(|item| 1 << item).sum();
        search.offer(&(0..knapsacks).map(part).collect::<Vec<_>>());
        tracker.raise_bound(tracker.objective().min(f64::MAX));
        return true;
    }
    search.offer(
        &(0..knapsacks).map(|part| (part..len).step_by(knapsacks).map(|item| 1 << item).sum()).collect::<Vec<_>>(),
    );
    if search.tabulate().is_some() && search.split(items.all(), &vec![0.0; gamma + 1]) && !tracker.is_done() {
        tracker.raise_bound(tracker.tight_cutoff());
    }
    true
}

struct Partitions<'a> {
    instance: &'a MultipleKnapsack,
    tracker: &'a Tracker<WorstCase>,
    items: &'a Items,
    gamma: usize,
    /// For each knapsack, the profit that it keeps of each set.
    kept: Vec<Table>,
    /// For each knapsack but the first, a limit on what it and the later ones keep of each set: as if they could be
    /// repartitioned once their share of the budget is known.
    limits: Vec<Table>,
    parts: Vec<usize>,
}

/// The least total over the splits of `budget` between two parts.
fn joined(first: &[f64], second: &[f64], budget: usize) -> f64 {
    (0..=budget).map(|own| first[own] + second[budget - own]).fold(f64::INFINITY, |a, b| if b < a { b } else { a })
}

impl Partitions<'_> {
    /// The sets that this knapsack may take from `rest`. Among equal knapsacks the first item goes to the first.
    fn choices(&self, knapsack: usize, rest: usize) -> impl Iterator<Item = usize> + use<> {
        let capacities = &self.instance.capacities()[knapsack..];
        let forced =
            if capacities.iter().all(|&capacity| capacity == capacities[0]) { rest & rest.wrapping_neg() } else { 0 };
        subsets(rest ^ forced).map(move |set| set | forced)
    }

    fn tabulate(&mut self) -> Option<()> {
        let (capacities, control) = (self.instance.capacities(), self.tracker.control());
        for (knapsack, &capacity) in capacities.iter().enumerate() {
            let same = capacities[..knapsack]
                .iter()
                .position(|&other| other == capacity)
                .map(|other| self.kept[other].clone());
            self.kept.push(same.or_else(|| self.items.kept(capacity, self.gamma, control))?);
        }
        // If the first knapsack always takes the first item, no later one sees a set with it.
        let unseen = usize::from(self.choices(0, 1).count() == 1);
        let mut limits = vec![self.kept.last()?.clone()];
        for knapsack in (1..capacities.len() - 1).rev() {
            let later = limits.last()?;
            let limit = Table::build(self.items.all() + 1, self.gamma, control, |rest, limit| {
                for set in self.choices(knapsack, rest).take_while(|_| rest & unseen == 0) {
                    let (own, later) = (self.kept[knapsack].of(set), later.of(rest ^ set));
                    if own[0] + later[0] > limit[self.gamma] {
                        limit
                            .iter_mut()
                            .enumerate()
                            .for_each(|(budget, limit)| *limit = limit.max(joined(own, later, budget)));
                    }
                }
            })?;
            limits.push(limit);
        }
        limits.reverse();
        self.limits = limits;
        Some(())
    }

    /// Shares `rest` among the remaining knapsacks; the earlier ones keep `so_far`. Says whether it got through.
    fn split(&mut self, rest: usize, so_far: &[f64]) -> bool {
        let knapsack = self.parts.len();
        self.tracker.count_nodes(1);
        if knapsack + 1 == self.kept.len() {
            self.offer(&[&self.parts[..], &[rest]].concat());
            return true;
        }
        let with = |kept: &[f64]| (0..=self.gamma).map(|budget| joined(so_far, kept, budget)).collect::<Vec<f64>>();
        let is_promising = |profit: f64| self.tracker.units().inward(profit) < self.tracker.tight_cutoff();
        let child = |set: usize| {
            let (own, later) = (self.kept[knapsack].of(set), self.limits[knapsack].of(rest ^ set));
            let profile = is_promising(so_far[0] + joined(own, later, self.gamma)).then(|| with(own))?;
            Some((joined(&profile, later, self.gamma), set, profile)).filter(|child| is_promising(child.0))
        };
        let mut children: Vec<(f64, usize, Vec<f64>)> = self.choices(knapsack, rest).filter_map(child).collect();
        children.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (limit, set, profile) in children {
            let bound = self.tracker.units().inward(limit);
            if bound >= self.tracker.tight_cutoff() {
                break;
            }
            if knapsack == 0 {
                self.tracker.raise_bound(bound);
            }
            self.parts.push(set);
            let is_through = !self.tracker.is_done() && self.split(rest ^ set, &profile);
            self.parts.pop();
            if !is_through {
                return false;
            }
        }
        true
    }

    /// Evaluates a partition from the items themselves, not from the tables.
    fn offer(&self, parts: &[usize]) {
        // For each budget, the least profit so far, with the heavy items and each knapsack's packing.
        let mut worst: Vec<(f64, usize, Vec<usize>)> = vec![(0.0, 0, Vec::new()); self.gamma + 1];
        for (&set, &capacity) in parts.iter().zip(self.instance.capacities()) {
            let Some(own) = self.items.worst_cases(set, capacity, self.gamma, self.tracker.control()) else { return };
            let best_split = |budget: usize| {
                let total = |spent: usize| worst[budget - spent].0 + own[spent].0;
                let spent = (0..=budget).min_by(|&a, &b| total(a).total_cmp(&total(b))).unwrap_or(0);
                let (before, (_, heavy, packed)) = (&worst[budget - spent], own[spent]);
                (total(spent), before.1 | heavy, [&before.2[..], &[packed]].concat())
            };
            worst = (0..=self.gamma).map(best_split).collect();
        }
        let ((value, heavy, packings), len) = (&worst[self.gamma], self.instance.profits().len());
        let members = |set: usize| (0..len).filter(move |item| set >> item & 1 == 1);
        let plan = |sets: &[usize], first: usize| {
            Plan::from_items(
                sets.iter()
                    .enumerate()
                    .flat_map(|(part, &set)| members(set).map(move |item| first + item * parts.len() + part)),
            )
        };
        self.tracker.offer(self.tracker.units().inward(*value), || {
            let (scenario, recourse) = (members(*heavy).collect(), plan(packings, len * parts.len()));
            (vec![plan(parts, 0)], WorstCase { value: *value, first_stage_value: 0.0, scenario, recourse })
        });
    }
}
