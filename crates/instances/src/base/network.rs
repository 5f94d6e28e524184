//! The data of a shortest-path base.

use std::collections::{HashMap, VecDeque};

use super::Labels;
use crate::named_model::check_number;
use crate::{Error, limits};

/// Nodes joined by arcs, with a source and a target.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    nodes: usize,
    arcs: Vec<(usize, usize)>,
    source: usize,
    target: usize,
    is_directed: bool,
    pub(crate) labels: Labels,
    coordinates: Option<Vec<(f64, f64)>>,
    /// For each arc, how many arcs up to it would have its name.
    occurrence: Vec<u32>,
}

impl Network {
    /// A directed network. Nodes count from 0.
    pub fn new(nodes: usize, arcs: Vec<(usize, usize)>, source: usize, target: usize) -> Result<Self, Error> {
        limits::check_count(nodes, limits::DIMENSION).map_err(|cause| Error::at("nodes", cause))?;
        let missing = |node: usize| format!("there is no node {node} among {nodes}, counting from 0");
        if let Some((field, node)) = [("source", source), ("target", target)].into_iter().find(|end| end.1 >= nodes) {
            return Err(Error::at(field, missing(node)));
        }
        if let Some(at) = arcs.iter().position(|arc| arc.0.max(arc.1) >= nodes) {
            return Err(Error::at(format!("arcs[{at}]"), missing(arcs[at].0.max(arcs[at].1))));
        }
        let (labels, occurrence) = (Labels::default(), Vec::new());
        Ok(Self { nodes, arcs, source, target, is_directed: true, labels, coordinates: None, occurrence }
            .with_repeats_counted())
    }

    /// Lets every arc be used in either direction.
    #[must_use]
    pub fn undirected(self) -> Self {
        Self { is_directed: false, ..self }
    }

    /// Labels the nodes. The variables' names then use the labels.
    pub fn with_labels(self, labels: Vec<String>) -> Result<Self, Error> {
        Ok(Self { labels: Labels::new("labels", labels, self.nodes)?, ..self }.with_repeats_counted())
    }

    /// Places the nodes, for drawings.
    pub fn with_coordinates(self, coordinates: Vec<(f64, f64)>) -> Result<Self, Error> {
        if coordinates.len() != self.nodes {
            let cause = format!("has {} entries, but there are {} nodes", coordinates.len(), self.nodes);
            return Err(Error::at("coordinates", cause));
        }
        for (at, &(x, y)) in coordinates.iter().enumerate() {
            check_number(x).and(check_number(y)).map_err(|cause| Error::at(format!("coordinates[{at}]"), cause))?;
        }
        Ok(Self { coordinates: Some(coordinates), ..self })
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// Each arc's tail and head.
    pub fn arcs(&self) -> &[(usize, usize)] {
        &self.arcs
    }

    /// Where paths start.
    pub fn source(&self) -> usize {
        self.source
    }

    /// Where paths end.
    pub fn target(&self) -> usize {
        self.target
    }

    /// Whether arcs lead only from tail to head.
    pub fn is_directed(&self) -> bool {
        self.is_directed
    }

    /// Where the nodes are, if that is known.
    pub fn coordinates(&self) -> Option<&[(f64, f64)]> {
        self.coordinates.as_deref()
    }

    /// A node's label, or its position if it has none.
    ///
    /// # Panics
    /// May panic if there is no such node.
    pub fn label(&self, node: usize) -> String {
        self.labels.get(node)
    }

    /// A path from source to target within `arcs`, with as few arcs as possible: each arc in order, with the node
    /// that it leads to.
    pub fn route(&self, arcs: impl IntoIterator<Item = usize>) -> Option<Vec<(usize, usize)>> {
        let mut exits: HashMap<usize, Vec<(usize, usize)>> = HashMap::new();
        for arc in arcs {
            let &(tail, head) = self.arcs.get(arc)?;
            exits.entry(tail).or_default().push((arc, head));
            if !self.is_directed {
                exits.entry(head).or_default().push((arc, tail));
            }
        }
        let (mut entry, mut queue) = (HashMap::new(), VecDeque::from([self.source]));
        while let Some(node) = queue.pop_front() {
            for (arc, next) in exits.remove(&node).unwrap_or_default() {
                entry.entry(next).or_insert((arc, node));
                queue.push_back(next);
            }
        }
        let (mut route, mut node) = (Vec::new(), self.target);
        while node != self.source {
            let &(arc, previous) = entry.get(&node)?;
            route.push((arc, node));
            node = previous;
        }
        route.reverse();
        Some(route)
    }

    pub(super) fn arc_name(&self, arc: usize) -> String {
        match self.occurrence[arc] {
            1 => self.plain_name(arc),
            occurrence => format!("{}#{occurrence}", self.plain_name(arc)),
        }
    }

    fn plain_name(&self, arc: usize) -> String {
        format!("x[{},{}]", self.label(self.arcs[arc].0), self.label(self.arcs[arc].1))
    }

    fn with_repeats_counted(mut self) -> Self {
        let mut seen: HashMap<String, u32> = HashMap::new();
        let count = |arc| *seen.entry(self.plain_name(arc)).and_modify(|count| *count += 1).or_insert(1);
        self.occurrence = (0..self.arcs.len()).map(count).collect();
        self
    }
}
