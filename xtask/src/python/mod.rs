//! The Python package: its checks and its wheel.

mod environment;
mod wheel;

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::cargo;
use crate::process::{self, root};
pub(crate) use environment::Environment;
pub(crate) use wheel::build_wheel;

/// The name under which Python loads the extension module.
const MODULE: &str = if cfg!(windows) { "_native.pyd" } else { "_native.abi3.so" };

fn project() -> PathBuf {
    root().join("crates").join("python")
}

/// Checks the format, the lints and the types. It needs no build.
pub(crate) fn lint(environment: &Environment) -> Result<()> {
    process::run(environment.module("ruff").args(["format", "--check", "--no-cache"]))?;
    process::run(environment.module("ruff").args(["check", "--no-cache"]))?;
    let cache = cargo::target()?.join("python").join("mypy");
    process::run(environment.module("mypy").current_dir(project()).arg("--cache-dir").arg(cache))
}

/// Runs the tests on the module that the workspace's build has left. Maturin would compile HiGHS again.
pub(crate) fn test(environment: &Environment) -> Result<()> {
    let target = cargo::target()?;
    let site = target.join("python").join("site");
    let module = target.join("release").join(format!("{DLL_PREFIX}planb_py{DLL_SUFFIX}"));
    assemble_package(&module, &site.join("planb")).context("cannot put the Python package together")?;
    let mut pytest = environment.module("pytest");
    process::run(pytest.current_dir(project()).env("PYTHONPATH", site).args(["-q", "-p", "no:cacheprovider"]))
}

fn assemble_package(module: &Path, package: &Path) -> Result<()> {
    if package.exists() {
        fs::remove_dir_all(package)?;
    }
    fs::create_dir_all(package)?;
    for entry in fs::read_dir(project().join("python").join("planb"))? {
        let entry = entry?;
        if entry.file_type()?.is_file() {
            fs::copy(entry.path(), package.join(entry.file_name()))?;
        }
    }
    fs::copy(module, package.join(MODULE)).with_context(|| format!("cannot copy {}", module.display()))?;
    Ok(())
}
