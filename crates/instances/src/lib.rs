//! Instances of planb's problem families: their types, their files and the papers' generators.

mod error;
mod named_model;
mod names;

pub use error::Error;
pub use named_model::NamedModel;
