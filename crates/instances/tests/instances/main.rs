//! Instances through the crate's public interface.
#![allow(clippy::unwrap_used)]

mod fixtures;
mod generators;
mod k_adapt;
mod recoverable;
mod round_trip;
mod tables;
