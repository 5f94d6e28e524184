//! Dijkstra's algorithm, on the nodes that some arc touches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use planb_core::Plan;
use planb_instances::Network;

pub(crate) struct Dijkstra {
    source: usize,
    target: usize,
    /// Where each node's exits begin, and at last where they all end.
    first_exit: Vec<usize>,
    /// An arc and the node that it leads to.
    exits: Vec<(usize, usize)>,
    /// The bits of each distance. They order as distances do, with `UNREACHED` above even a sum that overflows.
    distance: Vec<u64>,
    /// The arc by which each node was reached, and the node before.
    entry: Vec<(usize, usize)>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

const UNREACHED: u64 = u64::MAX;

impl Dijkstra {
    pub(crate) fn new(network: &Network) -> Self {
        let ends = network.arcs().iter().flat_map(|arc| [arc.0, arc.1]);
        let mut nodes: Vec<usize> = ends.chain([network.source(), network.target()]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let place = |node: usize| nodes.partition_point(|&other| other < node);
        let mut steps = Vec::new();
        for (arc, &(tail, head)) in network.arcs().iter().enumerate() {
            steps.push((place(tail), arc, place(head)));
            steps.extend((!network.is_directed()).then(|| (place(head), arc, place(tail))));
        }
        steps.sort_unstable();
        Self {
            source: place(network.source()),
            target: place(network.target()),
            first_exit: (0..=nodes.len()).map(|node| steps.partition_point(|step| step.0 < node)).collect(),
            exits: steps.iter().map(|step| (step.1, step.2)).collect(),
            distance: vec![UNREACHED; nodes.len()],
            entry: vec![(0, 0); nodes.len()],
            queue: BinaryHeap::new(),
        }
    }

    pub(crate) fn cheapest(&mut self, costs: &[f64]) -> Option<Plan> {
        self.distance.fill(UNREACHED);
        self.distance[self.source] = 0;
        self.queue.clear();
        self.queue.push(Reverse((0, self.source)));
        while let Some(Reverse((distance, node))) = self.queue.pop() {
            if node == self.target {
                return Some(self.path());
            }
            if distance > self.distance[node] {
                continue;
            }
            for &(arc, next) in &self.exits[self.first_exit[node]..self.first_exit[node + 1]] {
                let through = (f64::from_bits(distance) + costs[arc]).to_bits();
                if through < self.distance[next] {
                    (self.distance[next], self.entry[next]) = (through, (arc, node));
                    self.queue.push(Reverse((through, next)));
                }
            }
        }
        None
    }

    fn path(&self) -> Plan {
        let entry = |node: usize| (node != self.source).then(|| self.entry[node]);
        Plan::from_items(std::iter::successors(entry(self.target), |step| entry(step.1)).map(|step| step.0))
    }
}
