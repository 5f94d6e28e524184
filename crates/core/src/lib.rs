#![doc = include_str!("../README.md")]

mod control;
mod decision;
mod error;
mod lock;
mod method;
mod model;
mod outcome;
mod plan;
mod presolve;
mod random;
mod search;
mod tolerance;
mod tracker;
mod units;
mod warnings;

pub use control::{Control, Progress};
pub use decision::Decision;
pub use error::Error;
pub use method::Method;
pub use model::{Model, Row, Sense, Variable, VariableKind};
pub use outcome::{Milestone, Outcome, Status, Stop};
pub use plan::Plan;
pub use presolve::{ModelSize, PresolveSummary};

/// The workings that planb's crates share. They are not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::lock::locked;
    pub use crate::random::Random;
    pub use crate::search::{Expansion, Open, Search};
    pub use crate::tracker::{Evaluator, Passes, Tracker};
    pub use crate::units::{TYPICAL_COST, Units, share_rounded_down, share_rounded_up};
    pub use crate::warnings::{Warnings, warn};

    /// What counts as feasible, as whole and as equal.
    pub mod tolerance {
        pub use crate::tolerance::*;
    }
}
