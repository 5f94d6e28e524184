//! Finds what the build needs and installs what is missing.

use std::ffi::OsString;
use std::process::Command;

use anyhow::{Context, Result};

use crate::cargo::cargo;
use crate::process::{self, command, output};

/// What HiGHS and CBC need, by the names of Debian's packages.
const PACKAGES: [&str; 6] = ["g++", "cmake", "make", "libclang-dev", "pkg-config", "coinor-libcbc-dev"];

/// The names under which the tests look for a browser.
const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];

/// The names under which the jobs look for Python, and what it must be able to do.
const PYTHONS: [&str; 5] = ["python3", "python", "python3.13", "python3.12", "python3.11"];
const PYTHON_PROBE: &str = "import ensurepip, sys, venv; sys.exit(sys.version_info < (3, 11))";

const ELSEWHERE: &str = "\
The build needs a C++ compiler, cmake, make, libclang, pkg-config and CBC 2.10 with its headers. If any is missing:
  Fedora  dnf install gcc-c++ cmake make clang-devel pkgconf coin-or-Cbc-devel
  Arch    pacman -S gcc cmake make clang pkgconf coin-or-cbc
  macOS   brew install cmake pkgconf cbc";

/// Installs the missing packages on Debian and Ubuntu, and names the packages elsewhere.
pub(crate) fn prepare_build() -> Result<()> {
    if has_apt() {
        let missing: Vec<&str> = PACKAGES.into_iter().filter(|package| !is_present(package)).collect();
        if !missing.is_empty() {
            eprintln!("The build needs {}. Installing with apt-get.", missing.join(", "));
            install(&missing).with_context(|| format!("install {} as root, then try again", missing.join(" ")))?;
        }
    } else {
        eprintln!("{ELSEWHERE}");
    }
    eprintln!("The first build compiles the HiGHS solver and takes five or six minutes on two cores.");
    Ok(())
}

/// Installs Chromium, in which the tests look at reports, unless there is such a browser.
pub(crate) fn prepare_browser() -> Result<()> {
    let is_there = |browser: &str| answers(browser, &["--version"]);
    if std::env::var_os("PLANB_BROWSER").is_some() || BROWSERS.into_iter().any(is_there) {
        return Ok(());
    }
    let advice = "install Chromium or Chrome, or set PLANB_BROWSER to its path, then try again";
    anyhow::ensure!(has_apt(), advice);
    eprintln!("The tests need chromium. Installing with apt-get.");
    install(&["chromium", "fonts-dejavu-core"]).context(advice)
}

/// A Python that can make the environments of the jobs. On Debian and Ubuntu it is installed if there is none.
pub(crate) fn prepare_python() -> Result<OsString> {
    let advice = "install Python 3.11 or later with its `venv`, or set PLANB_PYTHON to its path, then try again";
    let suits = |python: &OsString| output(command(python).args(["-c", PYTHON_PROBE])).is_ok();
    if let Some(chosen) = std::env::var_os("PLANB_PYTHON") {
        return Some(chosen).filter(suits).context(advice);
    }
    let find = || PYTHONS.into_iter().map(OsString::from).find(suits);
    if let Some(python) = find() {
        return Ok(python);
    }
    anyhow::ensure!(has_apt(), advice);
    eprintln!("This job needs python3 and python3-venv. Installing with apt-get.");
    install(&["python3", "python3-venv"]).context(advice)?;
    find().context(advice)
}

/// Adds rustfmt and clippy to the toolchain if it lacks them.
pub(crate) fn add_lint_tools() -> Result<()> {
    for (subcommand, component) in [("fmt", "rustfmt"), ("clippy", "clippy")] {
        if output(cargo().args([subcommand, "--version"])).is_err() {
            process::run(command("rustup").args(["component", "add", component]))
                .with_context(|| format!("install {component}, then try again"))?;
        }
    }
    Ok(())
}

/// Installs what a Slurm cluster of one node needs, if it is missing.
#[cfg(unix)]
pub(crate) fn prepare_slurm() -> Result<()> {
    let programs = [("slurmctld", "slurmctld"), ("slurmd", "slurmd"), ("sbatch", "slurm-client"), ("munged", "munge")];
    // Looked for and not run, since a Slurm command would turn to whichever cluster the machine belongs to.
    let missing: Vec<&str> = programs.iter().filter(|(name, _)| locate(name).is_none()).map(|pair| pair.1).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let advice = format!("install {} as root, then try again", missing.join(" "));
    anyhow::ensure!(has_apt(), advice);
    eprintln!("The test needs {}. Installing with apt-get.", missing.join(", "));
    install(&missing).context(advice)
}

/// A program on the path, or among the daemons, which only root has on its path.
#[cfg(unix)]
pub(crate) fn locate(program: &str) -> Option<std::path::PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let folders = std::env::split_paths(&path).chain(["/usr/sbin".into()]);
    folders.map(|folder| folder.join(program)).find(|file| file.is_file())
}

fn has_apt() -> bool {
    answers("apt-get", &["--version"]) && answers("dpkg-query", &["--version"])
}

fn answers(program: &str, arguments: &[&str]) -> bool {
    output(command(program).args(arguments)).is_ok()
}

/// Tools count wherever they came from.
fn is_present(package: &str) -> bool {
    match package {
        "g++" => answers("c++", &["--version"]),
        "coinor-libcbc-dev" => answers("pkg-config", &["--exists", "cbc"]) || is_installed(package),
        "libclang-dev" => std::env::var_os("LIBCLANG_PATH").is_some() || is_installed(package),
        tool => answers(tool, &["--version"]),
    }
}

fn is_installed(package: &str) -> bool {
    let states = output(command("dpkg-query").args(["--show", "--showformat=${db:Status-Status}\n", package]));
    states.is_ok_and(|states| states.lines().any(|state| state == "installed"))
}

fn install(packages: &[&str]) -> Result<()> {
    // One source that cannot be reached fails the update, though the others may have all that is needed.
    if let Err(error) = process::run(apt_get().arg("update")) {
        eprintln!("warning: {error:#}");
    }
    process::run(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(packages))
}

fn apt_get() -> Command {
    let is_root = output(command("id").arg("-u")).is_ok_and(|user| user.trim() == "0");
    // As an argument, because sudo clears the environment.
    let mut apt_get = command(if is_root { "env" } else { "sudo" });
    apt_get.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    apt_get
}
