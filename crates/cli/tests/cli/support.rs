//! A folder to run `planb` in, and checks on what a run printed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// The example of each family in `instances/`.
pub(crate) const EXAMPLES: [&str; 5] = ["crew.json", "routes.json", "bakery.json", "depots.json", "vans.json"];

/// A temporary working folder that starts with a copy of `instances/`.
pub(crate) struct Folder(TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../instances");
        for entry in fs::read_dir(examples).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file()) {
            fs::copy(entry.path(), folder.0.path().join(entry.file_name())).unwrap();
        }
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, text: impl ToString) -> &Self {
        fs::write(self.path(name), text.to_string()).unwrap();
        self
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn read_json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// `planb` with these arguments, which are split at spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_planb"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path()).env_remove("PLANB_LOG");
        command
    }

    pub(crate) fn run(&self, arguments: &str) -> Run {
        assert_cmd::Command::from_std(self.command(arguments)).output().unwrap().into()
    }

    /// Sends a signal once the log has a line that starts with `cue`, so the speed of the machine does not matter.
    #[cfg(unix)]
    pub(crate) fn signal_after(&self, arguments: &str, cue: &str, signal: nix::sys::signal::Signal) -> Run {
        use std::io::{BufRead, BufReader};
        use std::process::Stdio;

        let mut command = self.command(arguments);
        let mut child = command.env("PLANB_LOG", "info").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.starts_with(cue)), "the log never said `{cue}`");
        let process = nix::unistd::Pid::from_raw(child.id().try_into().unwrap());
        nix::sys::signal::kill(process, signal).unwrap();
        Run { stderr: log.collect::<Vec<String>>().join("\n"), ..child.wait_with_output().unwrap().into() }
    }

    /// Solves an instance file exactly, and saves the result as `r.json`.
    #[track_caller]
    pub(crate) fn save(&self, instance: &str) -> Value {
        self.solve(&format!("solve {instance} --gap 0 --output r.json"));
        self.read_json("r.json")
    }

    /// The result of a command that must prove an optimum.
    #[track_caller]
    pub(crate) fn solve(&self, arguments: &str) -> Value {
        let result = self.run(&format!("{arguments} --json")).exits(0).json();
        assert_eq!(result["status"], "optimal", "{result}");
        result
    }
}

#[derive(Debug)]
pub(crate) struct Run {
    code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    #[track_caller]
    pub(crate) fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    /// Standard output, which must be one JSON value and nothing else.
    #[track_caller]
    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    /// Checks for exit code 2, no output, and an error that holds these parts in this order.
    #[track_caller]
    pub(crate) fn is_refused(&self, parts: &[&str]) {
        assert_eq!((self.code, self.stdout.as_str()), (Some(2), ""), "{self:#?}");
        let mut rest = self.stderr.as_str();
        for part in ["error: "].iter().chain(parts) {
            rest = rest.split_once(part).unwrap_or_else(|| panic!("`{part}` is missing from: {}", self.stderr)).1;
        }
    }
}

/// Runs snapshot assertions with times and the counts of a solver's work hidden.
pub(crate) fn without_timings(assertions: impl FnOnce()) {
    let mut settings = insta::Settings::clone_current();
    settings.add_filter(r"\d+\.\d+ s\b", "[time] s");
    settings.add_filter(r#""history": \[[^\]]*\]"#, r#""history": "[varies]""#);
    settings.add_filter(r#""(seconds|iterations|nodes)": [\d.e+-]+"#, r#""$1": "[varies]""#);
    settings.bind(assertions);
}
