//! Recoverable robust optimisation: commit to a solution now, and mend it a little once the costs are known.
//!
//! In [`k_delete`] the mending is to cancel up to k items.

pub mod k_delete;
