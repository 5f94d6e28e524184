//! Exact pricing for packing rows that branches on the items: it starts from all of them, and leaves them out.
//!
//! Each scenario's own knapsack bounds what it can still earn. A scenario that could not be served without the reduced
//! profit falling to the threshold is dropped, so the nodes get cheaper on the way down.

use planb_core::internal::tolerance::NEAR_ZERO;
use rayon::prelude::*;

use super::losses::LossTable;
use super::model::{Item, PackingModel};
use crate::auto::collector::ColumnCollector;

/// Down to this depth the branches are separate tasks.
const PARALLEL_DEPTH: usize = 2;
/// Below this many items the whole search is quicker than waking a thread.
const PARALLEL_ITEMS: usize = 18;
/// A look at the clock costs more than a node, so there is one in this many.
const NODES_PER_LOOK: u64 = 1024;

/// A scenario that may still be served.
#[derive(Clone, Copy)]
struct ActiveScenario {
    scenario: u32,
    /// Its profit less its price.
    margin: f64,
    /// A bound on that margin once the items fit.
    margin_bound: f64,
    fits: bool,
}

/// What is known of the branch that leaves out an item next.
struct Branch {
    /// A bound on the reduced profits in it.
    bound: f64,
    /// The same for all the branches that keep the item and leave out a later one.
    bound_of_later: f64,
    /// Whether the items fit a scenario that they did not fit before.
    serves_more: bool,
}

#[derive(Clone)]
struct Search<'a> {
    packing: &'a PackingModel,
    losses: &'a LossTable,
    collector: &'a ColumnCollector<'a>,
    left_out: Vec<u32>,
    /// A stack with the active scenarios of each node on the way down. A node is known by where its own start.
    active: Vec<ActiveScenario>,
    /// Each row's excess at each depth. Only those of active scenarios are kept up.
    excess: Vec<f64>,
    nodes: u64,
    is_stopped: bool,
}

pub(super) fn enumerate(packing: &PackingModel, losses: &LossTable, prices: &[f64], collector: &ColumnCollector<'_>) {
    let at_root = |scenario: usize| {
        let margin = packing.full.profits[scenario] - prices[scenario];
        let fits = packing.rows_of(scenario).all(|row| packing.full.excess[row] <= 0.0);
        ActiveScenario { scenario: scenario as u32, margin, margin_bound: margin, fits }
    };
    let mut search = Search {
        packing,
        losses,
        collector,
        left_out: Vec::new(),
        active: (0..packing.scenarios()).map(at_root).collect(),
        excess: packing.full.excess.clone(),
        nodes: 0,
        is_stopped: false,
    };
    search.collect_column(0);
    search.expand(0);
}

impl Search<'_> {
    /// Hands the node's own plan to the collector, if it is wanted.
    fn collect_column(&self, node: usize) {
        let served = self.active[node..].iter().filter(|active| active.fits);
        let reduced_profit: f64 = served.map(|active| active.margin.max(0.0)).sum();
        if reduced_profit > self.collector.threshold() && self.is_maximal(node) {
            self.collector.accept(reduced_profit, self.packing.column_without(self.left_out.clone()));
        }
    }

    fn expand(&mut self, node: usize) {
        // Leaving out more only pays if it makes another scenario feasible.
        if self.active[node..].iter().all(|active| active.fits) {
            return;
        }
        let first_item = self.left_out.last().map_or(0, |&last| last as usize + 1);
        let items = first_item..self.packing.items.len();
        if self.left_out.len() < PARALLEL_DEPTH && self.packing.items.len() >= PARALLEL_ITEMS {
            // The first branches hold nearly all the work, so none may share a task with another.
            items.into_par_iter().with_max_len(1).for_each(|item| {
                if !self.collector.must_stop() {
                    self.clone().leave_out(item, node);
                }
            });
        } else {
            for item in items {
                if !self.leave_out(item, node) {
                    break;
                }
            }
        }
    }

    /// Searches the branch in which `item` is the next one left out. Says whether later items can still matter.
    fn leave_out(&mut self, item: usize, node: usize) -> bool {
        self.nodes += 1;
        self.is_stopped |= self.nodes.is_multiple_of(NODES_PER_LOOK) && self.collector.must_stop();
        let child = self.active.len();
        let branch = self.push_child(item, node);
        let threshold = self.collector.threshold();
        if branch.bound > threshold && !self.is_stopped {
            // Drops the scenarios that would lose too much. Counting avoids a jump that is hard to predict.
            let mut kept = child;
            for entry in child..self.active.len() {
                self.active[kept] = self.active[entry];
                kept += usize::from(branch.bound + self.active[entry].margin_bound > threshold);
            }
            self.active.truncate(kept);
            self.left_out.push(item as u32);
            if branch.serves_more {
                self.collect_column(child);
            }
            self.expand(child);
            self.left_out.pop();
        }
        self.active.truncate(child);
        branch.bound_of_later > threshold && !self.is_stopped
    }

    /// Pushes the node's scenarios as they are without `item`, and sets their rows' excess one level down.
    #[inline(always)]
    fn push_child(&mut self, item: usize, node: usize) -> Branch {
        let packing = self.packing;
        let rows = packing.rows();
        let here = self.left_out.len() * rows;
        let below = here + rows;
        if self.excess.len() < below + rows {
            self.excess.resize(below + rows, 0.0);
        }
        let Item { profits, weights, .. } = &packing.items[item];
        let mut branch = Branch { bound: 0.0, bound_of_later: 0.0, serves_more: false };
        for entry in node..self.active.len() {
            let ActiveScenario { scenario, margin, fits: did_fit, .. } = self.active[entry];
            let mut loss = 0.0_f64;
            let mut loss_of_later = 0.0_f64;
            let mut fits = true;
            if !did_fit {
                for row in packing.rows_of(scenario as usize) {
                    let before = self.excess[here + row];
                    let after = before - weights[row];
                    self.excess[below + row] = after;
                    if before > 0.0 {
                        loss_of_later = loss_of_later.max(self.losses.least_loss(item + 1, row, before));
                    }
                    if after > 0.0 {
                        loss = loss.max(self.losses.least_loss(item + 1, row, after));
                        fits = false;
                    }
                }
            }
            let child_margin = margin - profits[scenario as usize];
            let margin_bound = child_margin - loss;
            self.active.push(ActiveScenario { scenario, margin: child_margin, margin_bound, fits });
            branch.bound += margin_bound.max(0.0);
            branch.bound_of_later += (margin - loss_of_later).max(0.0);
            branch.serves_more |= fits && !did_fit;
        }
        branch
    }

    /// Whether putting back any one item would lose a scenario. If not, the plan with that item dominates this one.
    fn is_maximal(&self, node: usize) -> bool {
        let packing = self.packing;
        let excess = packing.totals_without(&self.left_out).excess;
        let served = self.active[node..].iter().filter(|active| active.fits);
        let rows = served.flat_map(|active| packing.rows_of(active.scenario as usize));
        let overfills = |item: &Item| rows.clone().any(|row| excess[row] + item.weights[row] > -NEAR_ZERO);
        self.left_out.iter().all(|&item| overfills(packing.item(item)))
    }
}
