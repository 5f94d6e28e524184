//! Shortest paths in a network without cycles, by one pass over the arcs in topological order.

use std::collections::VecDeque;

/// The flows of one unit from a source to a target, which in such a network are mixtures of paths.
#[derive(Debug)]
pub struct AcyclicPaths {
    /// Each comes after all the arcs into its tail.
    arcs: Vec<OrderedArc>,
    nodes: usize,
    source: usize,
    target: usize,
}

#[derive(Debug, Clone, Copy)]
struct OrderedArc {
    position: usize,
    tail: usize,
    head: usize,
}

impl AcyclicPaths {
    /// `None` if there is a cycle, or unless one node has a supply of 1, one of -1 and the others none.
    pub fn new(arcs: &[(usize, usize)], supplies: &[f64]) -> Option<Self> {
        let source = supplies.iter().position(|&supply| supply == 1.0)?;
        let target = supplies.iter().position(|&supply| supply == -1.0)?;
        if supplies.iter().filter(|&&supply| supply != 0.0).count() != 2 {
            return None;
        }
        let nodes = supplies.len();
        let mut exits = vec![Vec::new(); nodes];
        let mut entries_left = vec![0; nodes];
        for (position, &(tail, head)) in arcs.iter().enumerate() {
            exits[tail].push(OrderedArc { position, tail, head });
            entries_left[head] += 1;
        }
        let mut ready: VecDeque<usize> = (0..nodes).filter(|&node| entries_left[node] == 0).collect();
        let mut ordered = Vec::new();
        while let Some(node) = ready.pop_front() {
            for &arc in &exits[node] {
                ordered.push(arc);
                entries_left[arc.head] -= 1;
                if entries_left[arc.head] == 0 {
                    ready.push_back(arc.head);
                }
            }
        }
        (ordered.len() == arcs.len()).then_some(Self { arcs: ordered, nodes, source, target })
    }

    /// The cost of the cheapest path, or infinity if there is none. An arc that is closed costs infinity.
    pub fn least_cost(&self, cost_of: impl Fn(usize) -> f64) -> f64 {
        let mut distances = vec![f64::INFINITY; self.nodes];
        distances[self.source] = 0.0;
        for arc in &self.arcs {
            let through = distances[arc.tail] + cost_of(arc.position);
            let known = distances[arc.head];
            distances[arc.head] = if through < known { through } else { known };
        }
        distances[self.target]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_takes_costs_of_any_sign_and_no_cycle() {
        let supplies = [0.0, -1.0, 1.0];
        let paths = AcyclicPaths::new(&[(0, 1), (2, 1), (2, 0)], &supplies).unwrap();
        assert_eq!(paths.least_cost(|arc| [-4.0, 2.0, 5.0][arc]), 1.0);
        assert_eq!(paths.least_cost(|arc| [f64::INFINITY, 2.0, 5.0][arc]), 2.0);
        assert!(AcyclicPaths::new(&[(0, 1), (2, 0), (1, 2)], &supplies).is_none());
    }
}
