//! Virtual environments, so that no job touches the user's own Python.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::project;
use crate::process::{self, command};
use crate::{cargo, setup};

pub(crate) struct Environment {
    folder: PathBuf,
}

impl Environment {
    /// The one with a dependency group of `pyproject.toml`. It is made anew if the group has changed.
    pub(crate) fn of_group(group: &str) -> Result<Self> {
        let requirements = requirements_of(group)?;
        let folder = cargo::target()?.join("python").join(group);
        let stamp = folder.join("requirements.txt");
        let kept = Self { folder };
        let is_current = fs::read_to_string(&stamp).is_ok_and(|earlier| earlier == requirements.join("\n"));
        // An environment stops working when its interpreter is upgraded or removed.
        if is_current && process::output(kept.python().arg("--version")).is_ok() {
            return Ok(kept);
        }
        let environment = Self::empty(&kept.folder)?;
        process::run(environment.pip_install().args(&requirements))?;
        fs::write(&stamp, requirements.join("\n")).with_context(|| format!("cannot write {}", stamp.display()))?;
        Ok(environment)
    }

    /// One with nothing but pip, in a folder that is cleared for it.
    pub(super) fn empty(folder: &Path) -> Result<Self> {
        process::run(command(setup::prepare_python()?).args(["-m", "venv", "--clear"]).arg(folder))?;
        Ok(Self { folder: folder.into() })
    }

    /// Where it has a program.
    pub(crate) fn path_of(&self, program: &str) -> PathBuf {
        self.folder.join(if cfg!(windows) { "Scripts" } else { "bin" }).join(program)
    }

    pub(super) fn python(&self) -> Command {
        let mut python = command(self.path_of("python"));
        // Compiled files would land beside the sources.
        python.env_remove("PYTHONPATH").env("PYTHONDONTWRITEBYTECODE", "1");
        python
    }

    pub(super) fn module(&self, name: &str) -> Command {
        let mut python = self.python();
        python.args(["-m", name]);
        python
    }

    pub(super) fn pip_install(&self) -> Command {
        let mut pip = self.module("pip");
        pip.args(["install", "--quiet", "--disable-pip-version-check"]);
        pip
    }
}

fn requirements_of(group: &str) -> Result<Vec<String>> {
    let path = project().join("pyproject.toml");
    let read = || {
        let project: toml::Table = toml::from_str(&fs::read_to_string(&path)?)?;
        let listed = project.get("dependency-groups").and_then(|groups| groups.get(group)).context("it is missing")?;
        anyhow::Ok(listed.clone().try_into()?)
    };
    read().with_context(|| format!("{}: cannot read the dependency group `{group}`", path.display()))
}
