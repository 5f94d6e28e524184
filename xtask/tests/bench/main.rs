//! `cargo xtask bench`, run on a stand-in for planb.
#![cfg(unix)]
#![allow(clippy::unwrap_used)]

mod choosing;
mod everyday;
mod lab;
mod reporting;
mod running;
mod slurm;
mod text;
