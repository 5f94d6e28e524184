#![doc = include_str!("../README.md")]

mod assignment;
mod completion;
mod costs;
mod graph;
mod knapsack;
mod listing;
mod milp;
mod oracle;
mod path;
mod presolve;
mod selection;
mod structure;

pub use {planb_core, planb_instances, planb_milp};

#[doc(hidden)]
pub use listing::list_below;
pub use oracle::{Answer, Oracle};

/// The algorithms that the families' own searches are built on. They are not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::graph::acyclic::AcyclicPaths;
    pub use crate::graph::dijkstra::{Dijkstra, Step};
    pub use crate::graph::max_flow::{Flow, MaxFlow};
    pub use crate::graph::min_cost_flow::{CheapestFlow, MinCostFlow};
    pub use crate::knapsack::depth_first::{KnapsackItem, SmallKnapsack};
    pub use crate::knapsack::multidimensional::{BestPacking, PackingItem, best_packing};
    pub use crate::knapsack::multiple_choice::Cheapest;
    pub use crate::presolve::{Presolve, Presolved, Reduction, Restoring, solve_presolved};
    pub use crate::structure::{Choices, FlowNetwork, KnapsackRow, Shape, are_free_items, packing_rows};
}
