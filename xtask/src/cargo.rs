//! Calls cargo in such a way that every job shares one build of HiGHS.

use std::env;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::process::{self, command};

/// Another profile or set of features would compile HiGHS again.
const ONE_BUILD: [&str; 4] = ["--release", "--workspace", "--all-features", "--locked"];

pub(crate) fn cargo() -> Command {
    calling_cargo(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()))
}

/// Cargo or a program that calls it, without the variables that `cargo run` set for xtask. Build scripts that watch
/// them would run again whenever calls from here and from a shell take turns.
pub(crate) fn calling_cargo(program: impl AsRef<OsStr>) -> Command {
    let mut cargo = command(program);
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_str().is_some_and(describes_xtask)) {
        cargo.env_remove(name);
    }
    // Cargo reads a relative path from the directory it starts in, which is not always the user's.
    if let Some(target) = env::var_os("CARGO_TARGET_DIR").and_then(|path| std::path::absolute(path).ok()) {
        cargo.env("CARGO_TARGET_DIR", target);
    }
    cargo
}

fn describes_xtask(variable: &str) -> bool {
    ["CARGO_PKG_", "CARGO_MANIFEST_", "CARGO_BIN_", "CARGO_CRATE_"].iter().any(|prefix| variable.starts_with(prefix))
        || ["CARGO_PRIMARY_PACKAGE", "OUT_DIR"].contains(&variable)
}

/// A subcommand such as `build` or `test`, on the whole workspace.
pub(crate) fn on_workspace(subcommand: &str) -> Command {
    let mut cargo = cargo();
    cargo.arg(subcommand).args(ONE_BUILD);
    cargo
}

/// Builds the workspace and returns the path of the `planb` binary.
pub(crate) fn build_planb() -> Result<PathBuf> {
    process::run(&mut on_workspace("build"))?;
    built_planb()
}

/// Where a build leaves the `planb` binary.
pub(crate) fn built_planb() -> Result<PathBuf> {
    Ok(target()?.join("release").join(format!("planb{}", env::consts::EXE_SUFFIX)))
}

/// Cargo's target directory.
pub(crate) fn target() -> Result<PathBuf> {
    let metadata = process::output(cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: serde_json::Value = serde_json::from_str(&metadata).context("cannot read cargo's metadata")?;
    let target = metadata["target_directory"].as_str().context("cargo names no target directory")?;
    Ok(target.into())
}
