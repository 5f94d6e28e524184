//! `cargo xtask test`: every check that a change must pass.

use anyhow::Result;

use crate::cargo::{cargo, on_workspace};
use crate::{process, python, setup};

/// The features of `planb-api`, each of which must build alone.
const FAMILIES: [&str; 5] = ["k-delete", "min-max-min", "k-adapt", "adjustable", "recoverable"];

pub(crate) fn run() -> Result<()> {
    setup::prepare_build()?;
    setup::prepare_browser()?;
    setup::add_lint_tools()?;
    let environment = python::Environment::of_group("test")?;
    python::lint(&environment)?;
    process::run(cargo().args(["fmt", "--all", "--check"]))?;
    process::run(on_workspace("clippy").args(["--all-targets", "--", "-D", "warnings"]))?;
    FAMILIES.into_iter().try_for_each(lint_library_with)?;
    process::run(&mut on_workspace("test"))?;
    // With the tests among the targets, the module gets their features, and so their build of every library.
    process::run(on_workspace("build").args(["--lib", "--tests"]))?;
    python::test(&environment)
}

/// With CBC alone, since another set of features would compile HiGHS again.
fn lint_library_with(family: &str) -> Result<()> {
    let library = ["clippy", "--release", "--locked", "--package", "planb-api", "--no-default-features"];
    process::run(cargo().args(library).args(["--features", &format!("cbc,{family}"), "--", "-D", "warnings"]))
}
