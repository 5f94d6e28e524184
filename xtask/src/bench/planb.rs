//! The binary under test: where it comes from, and what it says about itself.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::experiment::Experiment;
use crate::process::{command, output};
use crate::{cargo, setup};

pub(super) const AUTO: &str = "auto";

/// The methods of each family.
pub(super) type Methods = IndexMap<String, Vec<Method>>;

#[derive(Deserialize)]
pub(super) struct Method {
    pub name: String,
    pub exact: bool,
}

/// Which program made a record.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Build {
    pub checksum: String,
    /// That of the checkout, with `-dirty` if it has changes.
    pub commit: Option<String>,
    /// False for a given binary, which may stem from another commit.
    pub built_from_commit: bool,
    /// Those of planb and its solvers, by name.
    pub versions: IndexMap<String, String>,
}

impl Build {
    pub(super) fn of(binary: &Path, built_from_commit: bool) -> Result<Self> {
        let bytes = fs::read(binary).with_context(|| format!("cannot read {}", binary.display()))?;
        let lines = output(Command::new(binary).arg("--version"))?;
        let versions = lines.lines().filter_map(|line| line.split_once(' '));
        let versions = versions.map(|(name, version)| (name.into(), version.trim().into())).collect();
        Ok(Self { checksum: format!("{:08x}", crc32fast::hash(&bytes)), commit: commit(), built_from_commit, versions })
    }
}

fn commit() -> Option<String> {
    let hash = output(command("git").args(["rev-parse", "--short=12", "HEAD"])).ok()?;
    let changes = output(command("git").args(["--no-optional-locks", "status", "--porcelain", "-uno"])).ok()?;
    Some(format!("{}{}", hash.trim(), if changes.is_empty() { "" } else { "-dirty" }))
}

/// The given binary, or else a new build.
pub(crate) fn provide(given: Option<&Path>) -> Result<PathBuf> {
    match given {
        Some(path) => path.canonicalize().with_context(|| format!("--planb: cannot find {}", path.display())),
        None => setup::prepare_build().and_then(|()| cargo::build_planb()),
    }
}

pub(super) fn methods(binary: &Path) -> Result<Methods> {
    let json = output(Command::new(binary).args(["methods", "--json"]))?;
    serde_json::from_str(&json).with_context(|| format!("cannot read the methods that {} lists", binary.display()))
}

/// The methods of the given binary or of the last build, and failing both those that the experiments name.
pub(super) fn methods_without_building(given: Option<&Path>, experiments: &[Experiment]) -> Result<Methods> {
    if given.is_some() {
        return methods(&provide(given)?);
    }
    if let Ok(methods) = cargo::built_planb().and_then(|binary| methods(&binary)) {
        return Ok(methods);
    }
    eprintln!("note: planb is not built yet, so only `auto` and the papers' methods are known");
    let mut all = Methods::new();
    for experiment in experiments {
        let methods = all.entry(experiment.family().into()).or_default();
        for name in std::iter::once(AUTO.into()).chain(experiment.design.named_methods()) {
            if methods.iter().all(|method| method.name != name) {
                methods.push(Method { name, exact: true });
            }
        }
    }
    Ok(all)
}
