//! Carries out one run and records it, on this machine or on a node of a cluster.
//!
//! Each run has a new worker. A child's peak memory starts from that of its parent, so the parent must be small.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sysinfo::{CpuRefreshKind, RefreshKind, System};

use super::case::FILE;
use super::files;
use super::folder::Folder;
use super::planb::{AUTO, Build};
use super::record::{Answer, Program, Record, Run, Status};
use super::watch::{self, Ended};
use crate::process;

/// SIGHUP, SIGINT and SIGTERM, by which people and schedulers end a process.
const REQUESTS_TO_END: [i32; 3] = [1, 2, 15];

#[derive(Serialize, Deserialize)]
pub(super) struct Task {
    pub run: Run,
    pub build: Build,
    pub data: Option<PathBuf>,
    /// The one that has the peers.
    pub python: Option<PathBuf>,
}

/// Copies this program into the folder, where nodes find it and a new build does not replace it.
pub(super) fn install(folder: &Folder, name: &str) -> Result<PathBuf> {
    let copy = folder.path().join("bin").join(name);
    files::copy_program(&std::env::current_exe()?, &copy)?;
    Ok(copy)
}

pub(super) fn run(folder: &Folder, tasks: &Path, line: usize) -> Result<()> {
    let read = || -> Result<Task> {
        Ok(serde_json::from_str(&BufReader::new(File::open(tasks)?).lines().nth(line).context("it is too short")??)?)
    };
    let task = read().with_context(|| format!("cannot read task {line} of {}", tasks.display()))?;
    if folder.has(&task.run) {
        return Ok(());
    }
    let scratch = tempfile::tempdir().context("cannot make a temporary folder")?;
    let [instance, result, log] = ["instance.json", "result.json", "log"].map(|name| scratch.path().join(name));
    let mut solve = prepare(&folder.planb(), &task, &instance)?;
    solve.stdin(Stdio::null()).stdout(File::create(&result)?).stderr(File::create(&log)?);
    let ended = watch::run(&mut solve, task.run.limits)?;

    let result: Value = serde_json::from_slice(&fs::read(result)?).unwrap_or_default();
    let (answer, message) = judge(&ended, &result, &String::from_utf8_lossy(&fs::read(log)?))?;
    let (Task { run, build, .. }, used) = (task, ended.usage.rusage);
    // A peer times itself, so that Python's start does not count against it.
    let of_peer = if matches!(run.program, Program::Peer(_)) { &result } else { &Value::Null };
    let record = Record {
        answer,
        message,
        seconds: of_peer["seconds"].as_f64().unwrap_or(ended.seconds),
        cpu_seconds: (used.utime + used.stime).as_secs_f64(),
        peak_bytes: used.maxrss,
        quality: quality(&result),
        processor: processor(),
        solver_version: of_peer["version"].as_str().map(Into::into).or(build.versions.get(&run.backend).cloned()),
        run,
        build,
    };
    files::write(&folder.record_path(&record.run), &serde_json::to_string_pretty(&record)?)
}

/// Generates the instance if it has to be, and returns the command that solves it.
fn prepare(planb: &Path, task: &Task, instance: &Path) -> Result<Command> {
    let run = &task.run;
    let mut solve = solving(planb, task, instance)?;
    let method = match &run.program {
        Program::Planb { method } => method,
        Program::Peer(peer) => {
            // Reading takes far less than this, and the solve that follows it is of no interest.
            solve.args(["--gap", "1e9", "--time-limit", "10", "--method", AUTO, "--save-instance"]);
            let saved = instance.with_file_name("peer.json");
            solve.arg(&saved).output().context("cannot start planb")?;
            ensure!(saved.is_file(), "planb cannot read the instance for {}", peer.name());
            return peer.command(task.python.as_deref().context("the task names no Python")?, &saved);
        }
    };
    solve.args(["--json", "--method", method, "--backend", &run.backend]);
    solve.args(["--threads", &run.threads.to_string(), "--seed", &run.case.seed.to_string()]);
    solve.args(["--time-limit", &run.limits.seconds.to_string(), "--memory-limit", &format!("{}B", run.limits.bytes)]);
    solve.args(&run.flags).args(run.measures.then_some("--measures"));
    Ok(solve)
}

/// planb with the arguments that give it the case, whose files are made first.
fn solving(planb: &Path, Task { run, data, .. }: &Task, instance: &Path) -> Result<Command> {
    let file = data.as_ref().zip(run.case.file.as_ref()).map(|(data, file)| data.join(file));
    if let Some(file) = &file {
        // planb would exit as it does for a method that does not apply.
        File::open(file).with_context(|| format!("cannot read {}", file.display()))?;
    }
    let argument = |word: &String| file.as_ref().filter(|_| word == FILE).map_or(word.into(), OsString::from);
    let arguments = run.case.command.iter().map(argument);
    let mut solve = Command::new(planb);
    if let Some((model, folder)) = run.case.model.zip(instance.parent()) {
        model.write(folder)?;
        solve.current_dir(folder);
    }
    if run.case.command.first().is_some_and(|word| word == "generate") {
        process::output(Command::new(planb).args(arguments).arg("--output").arg(instance))?;
        solve.arg("solve").arg(instance);
    } else {
        solve.args(arguments);
    }
    Ok(solve)
}

/// The outcome and, if there is no result, the reason. An interrupted run has no outcome.
fn judge(ended: &Ended, result: &Value, log: &str) -> Result<(Answer, Option<String>)> {
    let status = ended.usage.status;
    if let (Some(cap), Some(_)) = (ended.cap, status.signal()) {
        return Ok((Answer::empty(Status::Killed, Some(cap)), Some(format!("went on past its {cap}"))));
    }
    let was_told_to_end = status.code() == Some(130) || status.signal().is_some_and(|n| REQUESTS_TO_END.contains(&n));
    ensure!(!was_told_to_end && result["stopped"] != "interrupt", "planb was interrupted");
    if status.signal().is_some() {
        // If a whole job is being killed, our turn comes before this counts as a crash.
        std::thread::sleep(Duration::from_millis(200));
    }
    let last_lines: Vec<&str> = log.lines().rev().take(5).collect();
    let said = last_lines.into_iter().rev().collect::<Vec<_>>().join(" ");
    let crash = |cause: String| (Answer::empty(Status::Crashed, None), Some(cause.trim().into()));
    Ok(match (status.code(), Answer::deserialize(result)) {
        (Some(0 | 3 | 4), Ok(answer)) => (answer, None),
        (Some(0 | 3 | 4), Err(cause)) => crash(format!("printed no result ({cause}) {said}")),
        (Some(2), _) => (Answer::empty(Status::Refused, None), Some(said)),
        _ => crash(format!("({status}) {said}")),
    })
}

fn quality(result: &Value) -> IndexMap<String, f64> {
    let single = ["saving", "one_plan_objective", "perfect_foresight"].map(|name| (name.to_owned(), &result[name]));
    let nested = ["measures", "bounds", "statistics"].into_iter().flat_map(|group| {
        result[group].as_object().into_iter().flatten().map(move |(name, value)| (format!("{group}.{name}"), value))
    });
    single.into_iter().chain(nested).filter_map(|(name, value)| Some((name, value.as_f64()?))).collect()
}

fn processor() -> Option<String> {
    let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    system.cpus().first().map(|cpu| cpu.brand().trim().to_owned()).filter(|brand| !brand.is_empty())
}
