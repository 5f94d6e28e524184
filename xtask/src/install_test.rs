//! `cargo xtask test --install`: the command installs and works outside the workspace, from git and from its packages.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::cargo::{self, calling_cargo, cargo};
use crate::process::{self, command, root};
use crate::setup;

/// The pages whose `cargo install` commands are run as they stand.
const PAGES: [&str; 2] = ["README.md", "docs/rust.md"];
const TOOLCHAIN: &str = "CMAKE_TOOLCHAIN_FILE";
const UNPUBLISHED: [&str; 3] = ["xtask", "planb-testkit", "planb-py"];

pub(crate) fn run() -> Result<()> {
    setup::prepare_build()?;
    let scratch = tempfile::tempdir()?;
    // A git URL gives what is committed.
    let clone = scratch.path().join("clone");
    process::run(command("git").args(["clone", "--quiet", "."]).arg(&clone))?;
    for line in documented_commands()? {
        let mut shell = calling_cargo("sh");
        shell.current_dir(&clone).env("PWD", &clone).env_remove(TOOLCHAIN).args(["-c", &line]);
        install_and_solve(shell, scratch.path())?;
    }
    install_and_solve(from_packages(&clone, scratch.path())?, scratch.path())?;
    eprintln!("Each installed command works.");
    Ok(())
}

fn documented_commands() -> Result<Vec<String>> {
    let mut commands = Vec::new();
    for page in PAGES {
        let text = fs::read_to_string(root().join(page)).with_context(|| format!("cannot read {page}"))?;
        let is_command = |line: &&str| line.contains("cargo install --") && !line.contains('`');
        let found: Vec<String> = text.lines().filter(is_command).map(Into::into).collect();
        ensure!(!found.is_empty(), "{page} does not say how to install");
        commands.extend(found);
    }
    Ok(commands)
}

/// Packs the crates and unpacks them, and returns the command that installs planb from those folders alone.
fn from_packages(clone: &Path, scratch: &Path) -> Result<Command> {
    let packed = scratch.join("packed");
    let mut package = cargo();
    package.current_dir(clone).args(["package", "--quiet", "--workspace", "--locked", "--no-verify", "--target-dir"]);
    process::run(package.arg(&packed).args(UNPUBLISHED.into_iter().flat_map(|name| ["--exclude", name])))?;

    let mut install = cargo();
    install.current_dir(scratch).env(TOOLCHAIN, clone.join(".cargo/highs.cmake")).arg("install");
    for archive in archives(&packed.join("package"))? {
        process::run(command("tar").current_dir(scratch).arg("-xzf").arg(&archive))?;
        let stem = archive.file_stem().unwrap_or_default().to_string_lossy();
        let folder = scratch.join(&*stem);
        match stem.strip_suffix(concat!("-", env!("CARGO_PKG_VERSION"))).context("a package has another version")? {
            "planb" => install.arg("--path").arg(folder),
            // The folders stand in for the registry.
            name => install.arg("--config").arg(format!("patch.crates-io.{name}.path={folder:?}")),
        };
    }
    Ok(install)
}

fn archives(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths: Vec<PathBuf> = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    Ok(paths.into_iter().filter(|path| path.extension().is_some_and(|end| end == "crate")).collect())
}

/// Runs a command that installs planb into a new folder, and then planb on a file of the user's.
fn install_and_solve(mut install: Command, scratch: &Path) -> Result<()> {
    let home = tempfile::tempdir_in(scratch)?;
    // All builds share their dependencies, and keep them for the next time.
    let target = cargo::target()?.join("install");
    process::run(install.env("CARGO_INSTALL_ROOT", home.path()).env("CARGO_TARGET_DIR", target))?;
    fs::write(home.path().join("costs.csv"), "nurse,early,late\nAnn,4,7\nBen,6,3\n")?;
    let mut planb = Command::new(home.path().join("bin").join("planb"));
    planb.current_dir(home.path()).args("k-delete costs.csv --deviation 50% --gamma 1 --deletions 0".split(' '));
    let summary = process::output(&mut planb)?;
    ensure!(summary.contains("Optimal: 9,"), "the installed planb prints:\n{summary}");
    Ok(())
}
