#![doc = include_str!("../README.md")]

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
mod spread;

pub use {planb_core, planb_uncertainty};

pub use adjustable::{Adjustable, Disruption, Effect, MultipleKnapsack, PolyhedralAdjustable, Structure, Target};
pub use base::{Assignment, Base, BaseKind, Facilities, Graph, Matching, Network};
pub use error::Error;
pub use instance::{Instance, Problem};
pub use k_adapt::{KAdapt, Scenario};
pub use k_delete::KDelete;
pub use min_max_min::MinMaxMin;
pub use named_model::NamedModel;
pub use neighbourhood::{Neighbourhood, NeighbourhoodKind, Reach};
pub use read::{BaseFile, Cell, CostRules, Costs, Decimal, Format, Input, ReadOptions, TableOptions};
pub use recoverable::Recoverable;

/// The workings that planb's crates share. They are not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::adjustable::{Move, Shares, TwoStage};
    pub use crate::json::result::{ResultText, Variables};
    pub use crate::json::{FAMILIES, RESULT_FORMAT};
    pub use crate::read::{DataFrame, Day, DeclaredVariable, ObservedCosts, Variation};
    pub use crate::read::{decided_now, declared_model, read_idol, read_text, stages, tntp_node_file};
    pub use crate::spread::WidestNumbers;
}
