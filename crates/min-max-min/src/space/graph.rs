//! The part of a network that paths below a limit can use, arranged for walking.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use planb_instances::Network;

use super::path_walker::PathWalker;
use super::{Space, Walker};
use crate::costs::Costs;

pub(super) const TARGET: usize = 0;
pub(super) const NO_ARC: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Arc {
    pub(super) head: u32,
    pub(super) item: u32,
    /// The nominal cost of the best way to the target that starts with this arc.
    pub(super) to_go: f64,
}

/// Nodes are numbered by their distance to the target, and each node's arcs sorted by `to_go`.
pub(crate) struct Graph<'a> {
    pub(super) costs: &'a Costs,
    /// `None` if no path is below the limit.
    pub(super) source: Option<usize>,
    pub(super) arcs: Vec<Arc>,
    /// Where each node's arcs start, and then where the last one's end.
    pub(super) first_arc: Vec<u32>,
    pub(super) distance: Vec<f64>,
    /// An undirected edge makes two.
    pub(super) arcs_of_item: Vec<[u32; 2]>,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(network: &Network, costs: &'a Costs, limit: f64) -> Self {
        let listed = network.arcs().iter().enumerate().map(|(item, &(tail, head))| (tail, head, item));
        let turned = listed.clone().filter(|_| !network.is_directed()).map(|(tail, head, item)| (head, tail, item));
        let is_useful = |&(tail, head, _): &_| tail != head && head != network.source() && tail != network.target();
        let all: Vec<(usize, usize, usize)> = listed.chain(turned).filter(is_useful).collect();
        let from_source =
            distances(network.source(), all.iter().map(|&(tail, head, item)| (tail, head, costs.nominal[item])));
        let to_target =
            distances(network.target(), all.iter().map(|&(tail, head, item)| (head, tail, costs.nominal[item])));

        let from_source: HashMap<usize, f64> = from_source.into_iter().collect();
        let is_near = |node: usize, to_go: f64| from_source.get(&node).is_some_and(|spent| spent + to_go < limit);
        let nodes: Vec<(usize, f64)> = to_target.into_iter().filter(|&(node, to_go)| is_near(node, to_go)).collect();
        let number: HashMap<usize, usize> = nodes.iter().enumerate().map(|(number, node)| (node.0, number)).collect();
        let renumbered = |&(tail, head, item): &(usize, usize, usize)| {
            let (from, to) = (*number.get(&tail)?, *number.get(&head)?);
            let to_go = costs.nominal[item] + nodes[to].1;
            is_near(tail, to_go).then_some((from, Arc { head: to as u32, item: item as u32, to_go }))
        };
        let mut arcs: Vec<(usize, Arc)> = all.iter().filter_map(renumbered).collect();
        arcs.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.to_go.total_cmp(&b.1.to_go)));
        let mut arcs_of_item = vec![[NO_ARC; 2]; costs.len()];
        for (at, (_, arc)) in arcs.iter().enumerate() {
            let known = &mut arcs_of_item[arc.item as usize];
            known[usize::from(known[0] != NO_ARC)] = at as u32;
        }
        Self {
            costs,
            source: number.get(&network.source()).copied().filter(|_| number.contains_key(&network.target())),
            first_arc: (0..=nodes.len()).map(|node| arcs.partition_point(|arc| arc.0 < node) as u32).collect(),
            arcs: arcs.into_iter().map(|arc| arc.1).collect(),
            distance: nodes.into_iter().map(|node| node.1).collect(),
            arcs_of_item,
        }
    }
}

impl Space for Graph<'_> {
    fn walker(&self) -> impl Walker {
        PathWalker::new(self)
    }
}

/// The nodes that can be reached and their distances, nearest first.
fn distances(start: usize, arcs: impl Iterator<Item = (usize, usize, f64)>) -> Vec<(usize, f64)> {
    let mut exits: HashMap<usize, Vec<(usize, f64)>> = HashMap::from([(start, Vec::new())]);
    for (tail, head, length) in arcs {
        exits.entry(tail).or_default().push((head, length));
        exits.entry(head).or_default();
    }
    // Distances are not negative, so their bits sort as they do.
    let (mut reached, mut queue) = (Vec::new(), BinaryHeap::from([Reverse((0u64, start))]));
    while let Some(Reverse((bits, node))) = queue.pop() {
        let Some(exits) = exits.remove(&node) else { continue };
        let distance = f64::from_bits(bits);
        reached.push((node, distance));
        queue.extend(exits.into_iter().map(|(head, length)| Reverse(((distance + length).to_bits(), head))));
    }
    reached
}
