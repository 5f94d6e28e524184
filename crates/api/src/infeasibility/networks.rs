//! Networks that do not hang together.

use std::collections::{BTreeSet, HashMap};

use planb_instances::{Graph, Network};

use crate::reading::phrases::listed;

pub(super) fn missing_path(network: &Network) -> Option<String> {
    let arcs = 0..network.arcs().len();
    if network.route(arcs.clone()).is_some() {
        return None;
    }
    let [source, target] = [network.source(), network.target()].map(|node| network.label(node));
    let missing = format!("no path from {source} to {target}");
    if network.clone().undirected().route(arcs).is_some() {
        return Some(format!("{missing}; try --undirected if this is an edge list of two-way edges"));
    }
    let mut neighbours = Neighbours::along(network.arcs());
    let [start, end] = [network.source(), network.target()].map(|node| (node, neighbours.take_piece(node)));
    let (node, mut piece) = if start.1.len() <= end.1.len() { start } else { end };
    piece.remove(&node);
    let others = listed(piece.into_iter().map(|node| network.label(node)));
    let others = if others.is_empty() { "to no other node".into() } else { format!("only to {others}") };
    Some(format!("{missing}: in any direction, {} is joined {others}", network.label(node)))
}

pub(super) fn pieces(graph: &Graph) -> Option<String> {
    let mut neighbours = Neighbours::along(graph.edges());
    let mut is_placed = vec![false; graph.nodes()];
    let (mut count, mut smallest) = (0, BTreeSet::new());
    for node in 0..graph.nodes() {
        if is_placed[node] {
            continue;
        }
        let piece = neighbours.take_piece(node);
        piece.iter().for_each(|&member| is_placed[member] = true);
        count += 1;
        if smallest.is_empty() || piece.len() <= smallest.len() {
            smallest = piece;
        }
    }
    let nodes = listed(smallest.into_iter().map(|node| graph.label(node)));
    (count > 1).then(|| format!("the network is in {count} pieces, and no edge joins {nodes} to the rest"))
}

/// Each node's neighbours, whichever way the edges point.
struct Neighbours(HashMap<usize, Vec<usize>>);

impl Neighbours {
    fn along(edges: &[(usize, usize)]) -> Self {
        let mut neighbours: HashMap<usize, Vec<usize>> = HashMap::new();
        for &(one, other) in edges {
            neighbours.entry(one).or_default().push(other);
            neighbours.entry(other).or_default().push(one);
        }
        Self(neighbours)
    }

    /// Removes the nodes that are joined to `start`, and returns them.
    fn take_piece(&mut self, start: usize) -> BTreeSet<usize> {
        let (mut piece, mut open) = (BTreeSet::from([start]), vec![start]);
        while let Some(node) = open.pop() {
            let neighbours = self.0.remove(&node).unwrap_or_default();
            open.extend(neighbours.into_iter().filter(|&next| piece.insert(next)));
        }
        piece
    }
}
