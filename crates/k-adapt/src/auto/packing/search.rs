//! Exact pricing for packing rows: starts from all items, and leaves out one after the other.
//!
//! Each scenario's own knapsack bounds what it can still gain. A scenario that could not be served without the surplus
//! falling to the floor is dropped, so the nodes get cheaper on the way down.

use rayon::prelude::*;

use super::{Losses, Packing};
use crate::auto::harvest::Harvest;

/// Down to this depth the branches are separate tasks.
const PARALLEL_DEPTH: usize = 2;
/// Below this many items the whole search is quicker than waking a thread.
const PARALLEL_ITEMS: usize = 18;

/// A scenario that may still be served.
#[derive(Clone, Copy)]
struct Live {
    scenario: u32,
    /// Its gain less its price.
    margin: f64,
    /// A limit on that margin once it is feasible.
    hope: f64,
    fits: bool,
}

#[derive(Clone)]
struct Search<'a> {
    packing: &'a Packing<'a>,
    losses: &'a Losses,
    harvest: &'a Harvest<'a>,
    left_out: Vec<u32>,
    /// The live scenarios of each node on the way down, end to end.
    live: Vec<Live>,
    /// Each row's excess at each depth; only those of live scenarios are kept up.
    excess: Vec<f64>,
    nodes: u64,
    is_stopped: bool,
}

pub(super) fn search(packing: &Packing<'_>, losses: &Losses, prices: &[f64], harvest: &Harvest<'_>) {
    let live = |(scenario, gain): (usize, &f64)| {
        let fits = packing.rows_of(scenario).all(|row| packing.full_excess[row] <= 0.0);
        Live { scenario: scenario as u32, margin: gain - prices[scenario], hope: gain - prices[scenario], fits }
    };
    let live = packing.full_gains.iter().enumerate().map(live).collect();
    let excess = packing.full_excess.clone();
    Search { packing, losses, harvest, left_out: Vec::new(), live, excess, nodes: 0, is_stopped: false }
        .expand(0, true);
}

impl Search<'_> {
    /// The node's live scenarios are those from `start` on.
    fn expand(&mut self, start: usize, is_newly_feasible: bool) {
        let live = &self.live[start..];
        if is_newly_feasible {
            let surplus: f64 = live.iter().filter(|live| live.fits).map(|live| live.margin.max(0.0)).sum();
            if surplus > self.harvest.floor() && self.needs_every_omission(live) {
                self.harvest.accept(surplus, self.packing.column(self.left_out.clone()));
            }
        }
        // Leaving out more only pays if it makes another scenario feasible.
        if live.iter().all(|live| live.fits) {
            return;
        }
        let items = self.left_out.last().map_or(0, |&last| last as usize + 1)..self.packing.variables.len();
        if self.left_out.len() < PARALLEL_DEPTH && self.packing.variables.len() >= PARALLEL_ITEMS {
            // The first branches hold nearly all the work, so none may share a task with another.
            let branches = items.into_par_iter().with_max_len(1);
            branches.for_each(|item| _ = self.harvest.must_stop() || self.clone().leave_out(item, start));
        } else {
            items.take_while(|&item| self.leave_out(item, start)).for_each(drop);
        }
    }

    /// Searches the branch in which `item` is the next one left out. Says whether later items can still matter.
    fn leave_out(&mut self, item: usize, start: usize) -> bool {
        self.nodes += 1;
        self.is_stopped |= self.nodes.is_multiple_of(1024) && self.harvest.must_stop();
        let (packing, end, rows) = (self.packing, self.live.len(), self.packing.full_excess.len());
        let (here, below) = (self.left_out.len() * rows, (self.left_out.len() + 1) * rows);
        if self.excess.len() < below + rows {
            self.excess.resize(below + rows, 0.0);
        }
        let (gains, weights) = (&packing.gains[item], &packing.weights[item]);
        let (mut bound, mut bound_for_later, mut is_newly_feasible) = (0.0, 0.0, false);
        for at in start..end {
            let Live { scenario, margin, fits: did_fit, .. } = self.live[at];
            let (mut loss, mut loss_for_later, mut fits) = (0.0_f64, 0.0_f64, true);
            if !did_fit {
                for row in packing.rows_of(scenario as usize) {
                    let (before, after) = (self.excess[here + row], self.excess[here + row] - weights[row]);
                    self.excess[below + row] = after;
                    if before > 0.0 {
                        loss_for_later = loss_for_later.max(self.losses.least(item + 1, row, before));
                    }
                    if after > 0.0 {
                        (loss, fits) = (loss.max(self.losses.least(item + 1, row, after)), false);
                    }
                }
            }
            let child_margin = margin - gains[scenario as usize];
            self.live.push(Live { scenario, margin: child_margin, hope: child_margin - loss, fits });
            bound += (child_margin - loss).max(0.0);
            bound_for_later += (margin - loss_for_later).max(0.0);
            is_newly_feasible |= fits && !did_fit;
        }
        let floor = self.harvest.floor();
        if bound > floor && !self.is_stopped {
            let mut kept = end;
            for at in end..self.live.len() {
                self.live[kept] = self.live[at];
                kept += usize::from(bound + self.live[at].hope > floor);
            }
            self.live.truncate(kept);
            self.left_out.push(item as u32);
            self.expand(end, is_newly_feasible);
            self.left_out.pop();
        }
        self.live.truncate(end);
        bound_for_later > floor && !self.is_stopped
    }

    /// Whether putting back any one item would lose a scenario. If not, that plan is at least as good.
    fn needs_every_omission(&self, live: &[Live]) -> bool {
        let (packing, excess) = (self.packing, self.packing.totals(&self.left_out).1);
        let rows = || live.iter().filter(|live| live.fits).flat_map(|live| packing.rows_of(live.scenario as usize));
        self.left_out.iter().all(|&item| rows().any(|row| excess[row] + packing.weights[item as usize][row] > -1e-9))
    }
}
