//! What the jobs run, seen through stand-ins for every program that they call.
#![cfg(unix)]
#![allow(clippy::unwrap_used)]

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::fs;
use std::os::unix::fs::symlink;
use std::process::Command;

const FLAGS: &str = "--release --workspace --all-features --locked";
const TOOLS: [&str; 11] =
    ["apt-get", "dpkg-query", "c++", "cmake", "make", "pkg-config", "id", "env", "sudo", "rustup", "chromium"];

/// Runs a job where the calls that match the shell pattern `failing` fail. Returns its success, calls and messages.
fn run(job: &str, user: u32, failing: &str) -> (bool, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    fs::create_dir(path.join("release")).unwrap();
    fs::create_dir_all(path.join("python/test/bin")).unwrap();
    fs::write(path.join(format!("release/{DLL_PREFIX}planb_py{DLL_SUFFIX}")), "").unwrap();
    for tool in TOOLS.into_iter().chain(["cargo", "release/planb", "python3", "python/test/bin/python"]) {
        symlink(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stand_in.sh"), path.join(tool)).unwrap();
    }
    let mut xtask = Command::new(env!("CARGO_BIN_EXE_xtask"));
    xtask.arg(job).env_clear().env("PATH", path).env("CARGO_PKG_NAME", "xtask");
    let output = xtask.env("USER_ID", user.to_string()).env("FAILING", failing).output().unwrap();
    let calls = fs::read_to_string(path.join("calls")).unwrap();
    (output.status.success(), calls, String::from_utf8(output.stderr).unwrap())
}

#[test]
fn the_demo_builds_and_solves_and_installs_nothing_that_is_there() {
    let (success, calls, messages) = run("demo", 0, "");
    assert!(success && messages.contains("release/planb. Run it"), "{messages}");
    assert!(calls.contains(&format!("cargo build {FLAGS}\n")) && !calls.contains("apt-get update"), "{calls}");
    assert!(calls.ends_with("planb solve instances/crew.json\n"), "{calls}");
}

#[test]
fn a_missing_package_is_installed_with_sudo_unless_root() {
    for (user, runner) in [(0, "env"), (1000, "sudo")] {
        let apt_get = format!("{runner} DEBIAN_FRONTEND=noninteractive apt-get");
        let (success, calls, _) = run("demo", user, "cmake *");
        assert!(success && calls.contains(&format!("{apt_get} update\n")), "{calls}");
        assert!(calls.contains(&format!("{apt_get} install --yes --no-install-recommends cmake\n")), "{calls}");
    }
}

#[test]
fn without_apt_the_packages_are_named() {
    let (success, _, messages) = run("demo", 0, "apt-get *");
    assert!(success && messages.contains("brew install"), "{messages}");
}

#[test]
fn the_checks_share_one_build_and_a_missing_linter_is_added() {
    let (success, calls, _) = run("test", 0, "cargo clippy --version");
    let lints = format!("cargo fmt --all --check\ncargo clippy {FLAGS} --all-targets -- -D warnings\n");
    assert!(success && calls.contains("rustup component add clippy\n") && calls.contains(&lints), "{calls}");
    assert!(calls.contains(&format!("cargo test {FLAGS}\ncargo build {FLAGS} --lib --tests\n")), "{calls}");
    assert!(!calls.contains("maturin"), "{calls}");
    let mut of_one_family = calls.lines().filter(|call| call.contains("--package planb-api")).peekable();
    assert!(of_one_family.peek().is_some() && of_one_family.all(|call| !call.contains("highs")), "{calls}");
}

#[test]
fn only_the_tests_install_a_missing_browser() {
    let installs = |job: &str, failing: &str| run(job, 0, failing).1.contains("--no-install-recommends chromium");
    assert!(installs("test", "chromium *") && !installs("test", "") && !installs("demo", "chromium *"));
}

#[test]
fn only_the_tests_need_python_and_they_make_their_own_environment() {
    let (success, calls, _) = run("test", 0, "");
    assert!(success && calls.contains("python3 -m venv --clear ") && calls.contains(" pyomo~="), "{calls}");
    assert!(!run("demo", 0, "").1.contains("python"));
    let (success, calls, messages) = run("test", 0, "python3 -c*");
    assert!(calls.contains("--no-install-recommends python3 python3-venv\n"), "{calls}");
    assert!(!success && messages.contains("PLANB_PYTHON"), "{messages}");
}

#[test]
fn any_failed_check_fails_the_job() {
    let of_python = ["python -m ruff format*", "python -m ruff check*", "python -m mypy*", "python -m pytest*"];
    for check in ["cargo fmt --all*", "cargo clippy --release*", "cargo test*"].into_iter().chain(of_python) {
        assert!(!run("test", 0, check).0, "{check}");
    }
}

#[test]
fn the_readmes_jobs_are_those_that_the_tests_try() {
    let readme = include_str!("../../README.md");
    let commands =
        readme.lines().filter(|line| line.starts_with("cargo ")).map(|line| line.split("  #").next().unwrap());
    let jobs: Vec<&str> = commands.filter_map(|command| command.trim().strip_prefix("cargo xtask ")).collect();
    assert_eq!(jobs, ["demo", "test", "bench --quick --out quick"]);
    assert!(jobs[..2].iter().all(|job| run(job, 0, "").0));
}
