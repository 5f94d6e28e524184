//! Roads that an edge list gives once for each direction.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::edges::Edge;
use crate::names::quoted;
use crate::read::warnings::{listed, warn};

/// Drops each edge that repeats an earlier one backwards, with the same numbers.
///
/// Where edges have no direction it would be a second road, which stays cheap when the first is hit.
pub(super) fn join(edges: &mut Vec<Edge<'_>>, path: &Path) {
    let mut unpaired = HashMap::new();
    let listed_count = edges.len();
    edges.retain(|edge| {
        let numbers = [Some(edge.cost), edge.deviation, edge.first_stage].map(|it| it.map(|it| (it + 0.0).to_bits()));
        if let Some(count @ 1..) = unpaired.get_mut(&(edge.to, edge.from, numbers)).filter(|_| edge.from != edge.to) {
            *count -= 1;
            return false;
        }
        *unpaired.entry((edge.from, edge.to, numbers)).or_insert(0_usize) += 1;
        true
    });
    match listed_count - edges.len() {
        0 => {}
        1 => warn(path, "1 road is listed both ways with the same numbers, and counts once"),
        count => warn(path, format_args!("{count} roads are listed both ways with the same numbers, and count once")),
    }
    warn_of_differences(edges, path);
}

fn warn_of_differences(edges: &[Edge<'_>], path: &Path) {
    let (mut seen, mut roads) = (HashSet::new(), Vec::new());
    for edge in edges {
        if seen.insert((edge.from, edge.to)) && edge.from != edge.to && seen.contains(&(edge.to, edge.from)) {
            roads.push(format!("{} to {}", quoted(edge.to), quoted(edge.from)));
        }
    }
    if !roads.is_empty() {
        let remark = "listed both ways with different numbers, and so read as two roads that each go both ways";
        warn(path, format_args!("{remark}: {}", listed(roads.into_iter())));
    }
}
