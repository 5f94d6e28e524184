#![doc = include_str!("../README.md")]

pub mod k_delete;
pub mod polyhedral;

pub use {planb_core, planb_instances, planb_milp, planb_uncertainty};
