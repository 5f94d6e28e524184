//! Shortest paths, flows and spanning trees.

pub(crate) mod acyclic;
pub(crate) mod dijkstra;
pub(crate) mod kruskal;
pub(crate) mod max_flow;
pub(crate) mod min_cost_flow;
