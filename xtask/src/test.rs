//! `cargo xtask test`: every check that a change must pass.

use anyhow::Result;

use crate::cargo::{cargo, on_workspace};
use crate::{process, setup};

pub(crate) fn run() -> Result<()> {
    setup::prepare_build()?;
    setup::add_lint_tools()?;
    process::run(cargo().args(["fmt", "--all", "--check"]))?;
    process::run(on_workspace("clippy").args(["--all-targets", "--", "-D", "warnings"]))?;
    process::run(&mut on_workspace("test"))
}
