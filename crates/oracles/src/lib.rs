#![doc = include_str!("../README.md")]

mod assignment;
mod completion;
mod costs;
mod knapsack;
mod listing;
mod milp;
mod oracle;
mod path;
mod selection;

pub use {planb_core, planb_instances, planb_milp};

#[doc(hidden)]
pub use listing::list_below;
pub use oracle::{Answer, Oracle};
