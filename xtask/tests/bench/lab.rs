//! A temporary folder with one small experiment: two sizes, two seeds and two methods.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

pub(crate) const PLANB: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/planb.sh");
const TOY: &str = include_str!("toy.toml");

pub(crate) struct Lab(TempDir);

impl Lab {
    pub(crate) fn new() -> Self {
        let lab = Self(tempfile::tempdir().unwrap());
        lab.write("definitions/toy.toml", TOY);
        lab
    }

    /// Replaces a piece of the experiment file.
    pub(crate) fn edited(old: &str, new: &str) -> Self {
        assert!(TOY.contains(old), "{old}");
        let lab = Self::new();
        lab.write("definitions/toy.toml", &TOY.replace(old, new));
        lab
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub(crate) fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// `xtask bench` with only these arguments.
    pub(crate) fn bare(&self, arguments: &str) -> Command {
        let mut xtask = Command::new(env!("CARGO_BIN_EXE_xtask"));
        xtask.current_dir(self.0.path()).env("TMPDIR", self.0.path()).env("CALLS", self.path("calls"));
        xtask.env("METHODS", methods(&["auto", "old"])).arg("bench").args(arguments.split_whitespace());
        xtask
    }

    /// A benchmark of the experiment, with shell code for the stand-in to run on each solve.
    pub(crate) fn bench(&self, arguments: &str, on_solve: &str) -> Command {
        let mut xtask = self.bare(arguments);
        xtask.args(["--definitions", "definitions", "--planb", PLANB]).env("ON_SOLVE", on_solve);
        xtask
    }

    /// The arguments of each solve so far.
    pub(crate) fn calls(&self) -> Vec<String> {
        self.read("calls").lines().map(Into::into).collect()
    }

    /// The record of a run in the folder `out`, such as `items=1,seed=0_auto_highs_1`.
    pub(crate) fn record(&self, run: &str) -> Value {
        serde_json::from_str(&self.read(&format!("out/records/toy/{run}.json"))).unwrap()
    }

    /// Rewrites the time of every record in a folder, so that no test depends on a clock.
    pub(crate) fn set_times(&self, out: &str, seconds: impl Fn(&Value) -> f64) {
        for file in fs::read_dir(self.path(out).join("records/toy")).unwrap() {
            let path = file.unwrap().path();
            let mut record: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
            record["seconds"] = seconds(&record).into();
            fs::write(path, record.to_string()).unwrap();
        }
    }
}

/// What `planb methods --json` prints.
pub(crate) fn methods(names: &[&str]) -> String {
    json!({ "toy": names.iter().map(|name| json!({ "name": name, "exact": true })).collect::<Vec<_>>() }).to_string()
}

/// The standard output of a command that must succeed, with single spaces between its words.
#[track_caller]
pub(crate) fn passes(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let line = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    String::from_utf8(output.stdout).unwrap().lines().map(line).collect()
}

/// Asserts that a command ends with an error, and not a panic, that has these words.
#[track_caller]
pub(crate) fn fails(command: &mut Command, words: &str) -> String {
    let output = command.output().unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(matches!(output.status.code(), Some(1 | 2)), "{}: {said}", output.status);
    has(&said, words);
    said
}

#[track_caller]
pub(crate) fn has(text: &str, words: &str) {
    assert!(text.contains(words), "`{words}` is not in:\n{text}");
}
