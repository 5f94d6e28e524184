//! The paper's four methods.

pub(crate) mod branch_and_bound;
pub(crate) mod enumeration;
pub(crate) mod heuristic;
pub(crate) mod linearised;
