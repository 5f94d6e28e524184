//! `cargo xtask wheel`: one wheel with the package, HiGHS and the command.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::{Environment, project};
use crate::process::{self, command, root};
use crate::{cargo, setup};

const SOLVE: &str = "import sys, planb; sys.exit(planb.read(sys.argv[1]).solve().status != 'optimal')";

pub(crate) fn build_wheel() -> Result<()> {
    setup::prepare_build()?;
    let tools = Environment::of_group("wheel")?;
    let scratch = tempfile::tempdir()?;
    let built = scratch.path().join("built");
    let mut maturin = cargo::calling_cargo(tools.path_of("maturin"));
    maturin.current_dir(project()).args(["build", "--release", "--interpreter"]).arg(tools.path_of("python"));
    process::run(maturin.arg("--out").arg(&built))?;
    let wheel = fs::read_dir(&built)?.next().context("maturin has left no wheel")??.path();

    try_out(&wheel, scratch.path())?;
    let kept = keep(&wheel).context("cannot keep the wheel")?;
    eprintln!("\nThe wheel works in a new environment. Install it with:\n  pip install {}", kept.display());
    Ok(())
}

/// Solves an example with the package and with the command, in a new environment outside the workspace.
fn try_out(wheel: &Path, scratch: &Path) -> Result<()> {
    let environment = Environment::empty(&scratch.join("environment"))?;
    let example = root().join("instances").join("crew.json");
    process::run(environment.pip_install().arg("--no-index").arg(wheel))?;
    process::run(environment.python().current_dir(scratch).args(["-c", SOLVE]).arg(&example))?;
    process::output(command(environment.path_of("planb")).current_dir(scratch).arg("solve").arg(&example)).map(drop)
}

fn keep(wheel: &Path) -> Result<PathBuf> {
    let folder = cargo::target()?.join("wheels");
    let kept = folder.join(wheel.file_name().context("it has no name")?);
    fs::create_dir_all(folder)?;
    fs::copy(wheel, &kept)?;
    Ok(kept)
}
