//! The deterministic problem on a base: its cheapest solution.
//!
//! ```
//! use planb_core::{Control, Plan};
//! use planb_instances::Base;
//! use planb_milp::Backend;
//! use planb_oracles::Oracle;
//!
//! let base = Base::selection(3, 2);
//! let mut oracle = Oracle::new(&base, &Backend::default())?;
//! let answer = oracle.cheapest(&[4.0, 9.0, -1.0], &Control::new())?;
//! assert_eq!((answer.plan, answer.bound), (Some(Plan::from_items([0, 2])), 3.0));
//! # Ok::<(), planb_core::Error>(())
//! ```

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
