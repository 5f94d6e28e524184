//! `cargo xtask demo`: from a fresh checkout to a solved example.

use anyhow::Result;

use crate::{cargo, process, setup};

pub(crate) fn run() -> Result<()> {
    setup::prepare_build()?;
    let planb = cargo::build_planb()?;
    process::run(process::command(&planb).args(["solve", "instances/crew.json"]))?;
    eprintln!("\nThe program is at {}. Run it with --help to see what else it does.", planb.display());
    Ok(())
}
