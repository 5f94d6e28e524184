//! Depth-first search for simple paths, pruned by the distances to the target in several scenarios at once.

use super::graph::{Graph, NO_ARC, TARGET};
use super::{Next, Visitor, Walker};
use crate::costs::Scenario;

/// The most scenarios kept. Each slows every step, so the one that has pruned least lately makes room.
const SLOTS: usize = 16;

pub(super) struct PathWalker<'a> {
    graph: &'a Graph<'a>,
    views: Vec<View>,
    /// The slots in use, the one that pruned last in front.
    order: Vec<usize>,
    /// For each node of the path so far, the next of its arcs to try.
    steps: Vec<Step>,
    /// For each node of the path so far, the cost up to it in each slot.
    spent: Vec<[f64; SLOTS]>,
    is_on_path: Vec<bool>,
    plan: Vec<u32>,
    scenario: Scenario,
}

#[derive(Clone, Copy)]
struct Step {
    node: u32,
    next_arc: u32,
}

/// The graph in one scenario.
struct View {
    length: Vec<f64>,
    distance: Vec<f64>,
    changed: Vec<u32>,
}

impl View {
    fn new(graph: &Graph<'_>) -> Self {
        let length = graph.arcs.iter().map(|arc| graph.costs.nominal[arc.item as usize]).collect();
        Self { length, distance: graph.distance.clone(), changed: Vec::new() }
    }

    fn set(&mut self, graph: &Graph<'_>, scenario: &[(u32, f64)]) {
        for arc in self.changed.drain(..) {
            self.length[arc as usize] = graph.costs.nominal[graph.arcs[arc as usize].item as usize];
        }
        for &(item, share) in scenario {
            for arc in graph.arcs_of_item[item as usize].into_iter().filter(|&arc| arc != NO_ARC) {
                self.length[arc as usize] += share * graph.costs.deviation[item as usize];
                self.changed.push(arc);
            }
        }
        // Costs only rise, so one sweep from the nominal distances stays below the true ones. In their order it is
        // nearly exact, and far quicker than Dijkstra.
        self.distance.copy_from_slice(&graph.distance);

        for (node, ends) in graph.first_arc.windows(2).enumerate().skip(1) {
            let (range, mut least) = (ends[0] as usize..ends[1] as usize, f64::INFINITY);
            for (arc, length) in graph.arcs[range.clone()].iter().zip(&self.length[range]) {
                if arc.to_go >= least {
                    break;
                }
                let through = length + self.distance[arc.head as usize];
                least = if through < least { through } else { least };
            }
            self.distance[node] = least;
        }
    }
}

impl<'a> PathWalker<'a> {
    pub(super) fn new(graph: &'a Graph<'a>) -> Self {
        let (is_on_path, spent) = (vec![false; graph.distance.len()], vec![[0.0; SLOTS]]);
        Self {
            graph,
            views: Vec::new(),
            order: Vec::new(),
            steps: Vec::new(),
            spent,
            is_on_path,
            plan: Vec::new(),
            scenario: Vec::new(),
        }
    }

    /// Puts a scenario in a slot and returns it. The first slot of a walk is never given up.
    fn add_view(&mut self, scenario: &[(u32, f64)]) -> usize {
        let slot = match self.order.len() {
            SLOTS => self.order.remove(SLOTS - 1 - usize::from(self.order[SLOTS - 1] == 0)),
            free => free,
        };
        if slot == self.views.len() {
            self.views.push(View::new(self.graph));
        }
        self.views[slot].set(self.graph, scenario);
        self.order.insert(0, slot);
        slot
    }

    /// Adds the visitor's scenario, and backs up to before the first arc that it rules out.
    fn narrow(&mut self, limit: f64) {
        let scenario = std::mem::take(&mut self.scenario);
        let slot = self.add_view(&scenario);
        self.scenario = scenario;
        let (view, mut spent) = (&self.views[slot], 0.0);
        for (depth, step) in self.steps.iter().enumerate() {
            if spent + view.distance[step.node as usize] >= limit {
                return self.back_up_to(depth);
            }
            self.spent[depth][slot] = spent;
            spent += view.length[step.next_arc as usize - 1];
        }
    }

    fn back_up_to(&mut self, depth: usize) {
        self.steps.drain(depth..).for_each(|step| self.is_on_path[step.node as usize] = false);
    }

    fn enter(&mut self, node: usize) {
        self.is_on_path[node] = true;
        self.steps.push(Step { node: node as u32, next_arc: self.graph.first_arc[node] });
        if self.spent.len() <= self.steps.len() {
            self.spent.push([0.0; SLOTS]);
        }
    }

    /// Whether the path can go on along an arc in every scenario. If so, its costs are noted for the next depth.
    fn admits(&mut self, depth: usize, arc: usize, head: usize, limit: f64) -> bool {
        let (before, after) = self.spent.split_at_mut(depth + 1);
        for (rank, &slot) in self.order.iter().enumerate() {
            let view = &self.views[slot];
            let spent = before[depth][slot] + view.length[arc];
            if spent + view.distance[head] >= limit {
                self.order.swap(rank, rank / 2);
                return false;
            }
            after[0][slot] = spent;
        }
        true
    }
}

impl Walker for PathWalker<'_> {
    fn walk(&mut self, scenario: &[(u32, f64)], visitor: &mut impl Visitor) -> bool {
        let graph = self.graph;
        let Some(source) = graph.source else { return true };
        if source == TARGET {
            return visitor.visit(&[], &mut Vec::new()) != Next::Stop;
        }
        self.order.clear();
        self.add_view(scenario);
        self.back_up_to(0);
        self.enter(source);
        let (mut limit, mut moves) = (visitor.limit(), 0u32);
        while let Some(depth) = self.steps.len().checked_sub(1) {
            let Step { node, next_arc } = self.steps[depth];
            let at = next_arc as usize;
            if next_arc == graph.first_arc[node as usize + 1]
                || self.spent[depth][self.order[0]] + graph.arcs[at].to_go >= limit
            {
                self.back_up_to(depth);
                moves = moves.wrapping_add(1);
                if moves.is_multiple_of(1 << 14) && visitor.must_stop() {
                    return false;
                }
                continue;
            }
            self.steps[depth].next_arc += 1;
            let head = graph.arcs[at].head as usize;
            if self.is_on_path[head] || !self.admits(depth, at, head, limit) {
                continue;
            }
            if head != TARGET {
                self.enter(head);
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
