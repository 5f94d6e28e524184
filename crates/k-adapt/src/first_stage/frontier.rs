//! The open nodes of a search that can pause, and the bound that they prove.

use std::collections::BinaryHeap;

use planb_core::internal::{Open, Tracker};

/// The open nodes of one search take at most this, and a quarter of the memory limit.
const MOST_BYTES: u64 = 256 << 20;

pub(super) struct Frontier<'a, N> {
    tracker: &'a Tracker,
    open: BinaryHeap<Open<N>>,
    most_open: u64,
    /// The least bound of the nodes that will not be looked at again.
    closed: f64,
    made: u64,
}

impl<'a, N> Frontier<'a, N> {
    /// `node_bytes` is about how much a node holds on the heap.
    pub(super) fn new(tracker: &'a Tracker, root: N, node_bytes: usize) -> Self {
        let bytes = MOST_BYTES.min(tracker.control().allowed_memory() / 4);
        let most_open = bytes / (node_bytes + size_of::<Open<N>>()) as u64;
        let mut frontier = Self { tracker, open: BinaryHeap::new(), most_open, closed: f64::INFINITY, made: 0 };
        frontier.push(tracker.bound(), root);
        frontier
    }

    pub(super) fn push(&mut self, bound: f64, node: N) {
        if bound >= self.tracker.cutoff() {
            return self.close(bound);
        }
        self.made += 1;
        self.open.push(Open { bound, order: self.made, node });
    }

    /// Records the bound of a node that needs no more search, or can be given no more.
    pub(super) fn close(&mut self, bound: f64) {
        self.closed = self.closed.min(self.tracker.without_noise(bound));
    }

    /// Reports the bound, and takes out the node that has it, if the search should go on. The caller must push or
    /// close all of that node before it calls this again.
    pub(super) fn next(&mut self, may_go_on: bool) -> Option<(f64, N)> {
        self.report(f64::INFINITY);
        if !may_go_on || self.is_full() || self.tracker.is_done() {
            return None;
        }
        let Open { bound, node, .. } = self.open.pop()?;
        if bound >= self.tracker.cutoff() {
            self.open.clear();
            self.close(bound);
            return None;
        }
        self.tracker.count_nodes(1);
        Some((bound, node))
    }

    /// Raises the tracker's bound, given that of the node which has been taken out.
    pub(super) fn report(&self, bound_in_work: f64) {
        self.tracker.raise_bound(self.bound().min(bound_in_work).min(self.tracker.objective()));
    }

    pub(super) fn bound(&self) -> f64 {
        self.open.peek().map_or(self.closed, |open| open.bound.min(self.closed))
    }

    /// Whether it holds all that it may, which ends the search.
    pub(super) fn is_full(&self) -> bool {
        self.open.len() as u64 > self.most_open.max(1)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.open.is_empty()
    }
}
