//! Other tools that a user might pick, run on the same instances.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::files;
use super::record::{Program, Run};
use crate::python::Environment;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Peer {
    /// Affine decision rules in RSOME, of Chen and Xiong.
    Rsome,
}

impl Peer {
    pub(super) fn name(self) -> &'static str {
        "rsome"
    }

    /// RSOME's default solver, which is SciPy's copy of HiGHS.
    pub(super) fn backend(self) -> &'static str {
        "scipy"
    }

    /// The command that solves a `planb/1` file and prints a result. Its script goes beside that file.
    pub(super) fn command(self, python: &Path, instance: &Path) -> Result<Command> {
        let script = instance.with_file_name("affine_rules.py");
        files::write(&script, include_str!("../../peers/affine_rules.py"))?;
        let mut command = Command::new(python);
        command.env_remove("PYTHONPATH").env("OMP_NUM_THREADS", "1").args([&script, instance]);
        Ok(command)
    }
}

/// A Python that has the peers, if any of the runs needs one.
pub(super) fn python_for(runs: &[Run]) -> Result<Option<PathBuf>> {
    let is_needed = runs.iter().any(|run| matches!(run.program, Program::Peer(_)));
    is_needed.then(|| Ok(Environment::of_group("peers")?.path_of("python"))).transpose()
}
