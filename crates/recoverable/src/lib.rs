//! Recoverable robust optimisation: commit to a solution now, and mend it a little once the costs are known.
//!
//! In [`k_delete`] the mending is to cancel up to k items, and in [`polyhedral`] to move to a nearby solution.

pub mod k_delete;
pub mod polyhedral;

pub use {planb_core, planb_instances, planb_milp, planb_uncertainty};
