//! Instances of planb's problem families: their types, their files and the papers' generators.
//!
//! An instance is valid once it exists, whether it was read or built in code. This crate knows no solver.
//!
//! ```
//! use planb_instances::{Base, Instance, KDelete};
//! use planb_uncertainty::DiscreteBudget;
//!
//! let costs = DiscreteBudget::new(vec![4.0, 5.0, 6.0], vec![9.0, 1.0, 1.0], 1)?;
//! let instance = Instance::from(KDelete::new(Base::selection(3, 2), vec![0.0; 3], costs, 1)?);
//! assert_eq!(Instance::from_json(&instance.to_json())?, instance);
//! # Ok::<(), planb_instances::Error>(())
//! ```

mod adjustable;
mod base;
mod error;
pub mod generate;
mod instance;
mod json;
mod k_adapt;
mod k_delete;
mod limits;
mod min_max_min;
mod named_model;
mod names;
mod neighbourhood;
mod read;
mod recoverable;

pub use adjustable::{Adjustable, Disruption, Effect, MultipleKnapsack, Structure, Target};
pub use base::{Assignment, Base, BaseKind, Facilities, Network};
pub use error::Error;
pub use instance::{Instance, Problem};
pub use k_adapt::{KAdapt, Scenario};
pub use k_delete::KDelete;
pub use min_max_min::MinMaxMin;
pub use named_model::NamedModel;
pub use neighbourhood::{Neighbourhood, NeighbourhoodKind, Reach};
pub use read::{BaseFile, CostRules, Costs, Decimal, Format, ReadOptions, TableOptions};
pub use recoverable::Recoverable;

/// The workings that planb's crates share. They are not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::json::result::{NamedValues, RESULT_FORMAT, SavedBounds, SavedResult, Variables};
}
