//! Depth-first search for simple paths, pruned by the distances to the target in several scenarios at once.

use multiversion::multiversion;

use super::graph::{Graph, TARGET};
use super::views::{Lanes, SLOTS, UNUSED, Views};
use super::{Next, Visitor, Walker};
use crate::costs::Scenario;

pub(super) struct PathWalker<'a> {
    graph: &'a Graph<'a>,
    views: Views,
    /// The slots in use, and the one that was filled last.
    used: usize,
    newest: usize,
    /// When each slot last pruned an arc. The one that has been idle longest makes room for a new scenario.
    pruned_at: [u64; SLOTS],
    clock: u64,
    /// For each node of the path so far, the next of its arcs to try.
    steps: Vec<Step>,
    /// For each node of the path so far, the cost up to it in each slot.
    spent: Vec<Lanes>,
    is_on_path: Vec<bool>,
    plan: Vec<u32>,
    scenario: Scenario,
}

#[derive(Clone, Copy)]
struct Step {
    node: u32,
    next_arc: u32,
}

impl<'a> PathWalker<'a> {
    pub(super) fn new(graph: &'a Graph<'a>) -> Self {
        Self {
            graph,
            views: Views::new(graph),
            used: 0,
            newest: 0,
            pruned_at: [0; SLOTS],
            clock: 0,
            steps: Vec::new(),
            spent: vec![UNUSED],
            is_on_path: vec![false; graph.distance.len()],
            plan: Vec::new(),
            scenario: Vec::new(),
        }
    }

    /// Puts a scenario in a slot. The first slot of a walk is never given up.
    fn add_view(&mut self, scenario: &[(u32, f64)]) {
        let idlest = || (1..SLOTS).min_by_key(|&slot| self.pruned_at[slot]).unwrap_or(1);
        self.newest = if self.used < SLOTS { self.used } else { idlest() };
        (self.used, self.clock) = (SLOTS.min(self.used + 1), self.clock + 1);
        self.pruned_at[self.newest] = self.clock;
        self.views.set(self.newest, self.graph, scenario);
    }

    /// Adds the visitor's scenario, and backs up to before the first arc that it rules out.
    fn narrow(&mut self, limit: f64) {
        let scenario = std::mem::take(&mut self.scenario);
        self.add_view(&scenario);
        self.scenario = scenario;
        let (slot, mut spent) = (self.newest, 0.0);
        for (depth, step) in self.steps.iter().enumerate() {
            self.spent[depth].0[slot] = spent;
            if spent + self.views.distance[step.node as usize].0[slot] >= limit {
                return self.back_up_to(depth);
            }
            spent += self.views.length[step.next_arc as usize - 1].0[slot];
        }
    }

    #[inline(always)]
    fn back_up_to(&mut self, depth: usize) {
        self.steps[depth..].iter().for_each(|step| self.is_on_path[step.node as usize] = false);
        self.steps.truncate(depth);
    }

    #[inline(always)]
    fn enter(&mut self, node: usize) {
        self.is_on_path[node] = true;
        self.steps.push(Step { node: node as u32, next_arc: self.graph.first_arc[node] });
        if self.spent.len() <= self.steps.len() {
            self.spent.push(UNUSED);
        }
    }

    /// The next arc from the end of the path that stays below the limit in every scenario. Its costs are noted for
    /// the next depth.
    #[inline(always)]
    fn next_arc(&mut self, depth: usize, limit: f64) -> Option<usize> {
        let (graph, Step { node, next_arc }, before) = (self.graph, self.steps[depth], self.spent[depth]);
        // Arcs are sorted by their nominal cost to go, so the first that is too dear ends the node.
        let most = before.largest();
        for at in next_arc as usize..graph.first_arc[node as usize + 1] as usize {
            let (arc, length) = (graph.arcs[at], &self.views.length[at]);
            if most + arc.to_go >= limit {
                break;
            }
            if self.is_on_path[arc.head as usize] {
                continue;
            }
            let spent = before.plus(length);
            match spent.plus(&self.views.distance[arc.head as usize]).first_reaching(limit) {
                Some(slot) => (self.clock, self.pruned_at[slot]) = (self.clock + 1, self.clock + 1),
                None => {
                    (self.steps[depth].next_arc, self.spent[depth + 1]) = (at as u32 + 1, spent);
                    return Some(at);
                }
            }
        }
        None
    }
}

/// Extends and shortens the path until it reaches the target, and says whether it has. It also returns, now and then,
/// so that the visitor can stop it.
#[multiversion(targets("x86_64+avx512f+avx512dq", "x86_64+avx2"))]
fn advance(walker: &mut PathWalker, limit: f64) -> bool {
    for _ in 0..1 << 15 {
        let Some(depth) = walker.steps.len().checked_sub(1) else { break };
        match walker.next_arc(depth, limit).map(|at| walker.graph.arcs[at].head as usize) {
            Some(TARGET) => return true,
            Some(head) => walker.enter(head),
            None => walker.back_up_to(depth),
        }
    }
    false
}

impl Walker for PathWalker<'_> {
    fn walk(&mut self, scenario: &[(u32, f64)], visitor: &mut impl Visitor) -> bool {
        let graph = self.graph;
        let Some(source) = graph.source else { return true };
        if source == TARGET {
            return visitor.visit(&[], &mut Vec::new()) != Next::Stop;
        }
        (self.used, self.spent[0]) = (0, UNUSED);
        self.spent[0].0[0] = 0.0;
        self.add_view(scenario);
        self.back_up_to(0);
        self.enter(source);
        let (mut limit, mut visits) = (visitor.limit(), 0u32);
        while !self.steps.is_empty() {
            let has_arrived = advance(self, limit);
            visits = visits.wrapping_add(1);
            if !self.steps.is_empty() && (!has_arrived || visits.is_multiple_of(256)) && visitor.must_stop() {
                return false;
            } else if !has_arrived {
                continue;
            }
            self.plan.clear();
            self.plan.extend(self.steps.iter().map(|step| graph.arcs[step.next_arc as usize - 1].item));
            graph.costs.sort(&mut self.plan);
            self.scenario.clear();
            let next = visitor.visit(&self.plan, &mut self.scenario);
            limit = visitor.limit();
            match next {
                Next::Continue => {}
                Next::Narrow => self.narrow(limit),
                Next::Stop => return false,
            }
        }
        true
    }
}
