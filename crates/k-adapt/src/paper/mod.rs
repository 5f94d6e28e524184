//! The paper's exact methods.

pub(crate) mod assignment;
pub(crate) mod branch_and_price;
pub(crate) mod compact;
mod milp;
pub(crate) mod partitions;
pub(crate) mod subsets;
