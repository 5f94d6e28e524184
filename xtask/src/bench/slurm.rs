//! Runs the tasks as job arrays.
//!
//! Each array has a folder under `slurm/` with its tasks, one a line, and its job bears that folder's name. The folder
//! is written first, so the queue and the folders tell what is under way wherever a benchmark was killed.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use super::files;
use super::flags::Flags;
use super::folder::Folder;
use super::stats::grouped;
use super::worker::{self, Task};
use crate::process::output;

const TASKS: &str = "tasks.jsonl";
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// A busy or restarting controller may fail to answer.
const TRIES: usize = 10;

pub(super) fn run(folder: &Folder, tasks: &[Task], flags: &Flags) -> Result<()> {
    let arrays = folder.path().join("slurm");
    fs::create_dir_all(&arrays).with_context(|| format!("cannot write in {}", folder.path().display()))?;
    let most = largest_array(&output(Command::new("scontrol").args(["show", "config"]))?)?;
    let xtask = worker::install(folder, "xtask")?;
    // The queue is read before the records, or a task that ends in between would be in neither.
    let queued = queued_runs(&arrays)?;
    let due = tasks.iter().filter(|task| !queued.contains(&task.run.id()) && !folder.has(&task.run));
    for alike in grouped(due, |task| (task.run.threads, task.run.limits.seconds.to_bits())).values() {
        for tasks in alike.chunks(most) {
            let mut sbatch = prepare_array(folder, &xtask, &arrays, tasks, flags)?;
            let job = match output(&mut sbatch) {
                // Clusters limit how many jobs may wait.
                Err(error) if !queue(&arrays)?.is_empty() => {
                    eprintln!("warning: {error:#}\nTrying again once the tasks in the queue have ended.");
                    wait(&arrays).and_then(|()| output(&mut sbatch))?
                }
                job => job?,
            };
            eprintln!("Submitted job {} with {} tasks.", job.trim(), tasks.len());
        }
    }
    wait(&arrays)?;
    let (lost, logs) = (tasks.iter().filter(|task| !folder.has(&task.run)).count(), arrays.display());
    ensure!(
        lost == 0,
        "{lost} tasks were cancelled or failed; see the logs in {logs}, and repeat the command to resume"
    );
    Ok(())
}

/// The most tasks in one array, from what `scontrol show config` prints.
fn largest_array(config: &str) -> Result<usize> {
    let setting = |name: &str| {
        let mut pairs = config.lines().filter_map(|line| line.split_once('='));
        pairs.find(|pair| pair.0.trim() == name).map(|pair| pair.1.trim())
    };
    let size: usize =
        setting("MaxArraySize").and_then(|size| size.parse().ok()).context("Slurm has no MaxArraySize")?;
    let mut parameters = setting("SchedulerParameters").unwrap_or_default().split(',');
    let tasks = parameters.find_map(|parameter| parameter.strip_prefix("max_array_tasks=")?.parse().ok());
    let most = size.min(tasks.unwrap_or(size));
    ensure!(most > 0, "this cluster allows no job arrays");
    Ok(most)
}

/// Writes the folder of an array whose tasks all need the same resources, and returns the command that submits it.
fn prepare_array(folder: &Folder, xtask: &Path, arrays: &Path, tasks: &[&Task], flags: &Flags) -> Result<Command> {
    let array = tempfile::Builder::new().prefix("planb-").rand_bytes(10).tempdir_in(arrays)?.keep();
    let (list, script) = (array.join(TASKS), array.join("job.sh"));
    let lines: Result<Vec<String>, _> = tasks.iter().map(serde_json::to_string).collect();
    files::write(&list, &lines?.join("\n"))?;
    let call = shlex::try_join([utf8(xtask)?, "bench", "task", utf8(folder.path())?, utf8(&list)?])?;
    files::write(&script, &format!("#!/bin/sh\nexec {call} \"$SLURM_ARRAY_TASK_ID\"\n"))?;

    let run = &tasks[0].run;
    let mut sbatch = Command::new("sbatch");
    sbatch.args(["--parsable", "--nodes=1", "--ntasks=1", "--open-mode=append"]).args([
        format!("--job-name={}", array.file_name().unwrap_or_default().display()),
        format!("--array=0-{}", tasks.len() - 1),
        format!("--cpus-per-task={}", run.threads),
        // With room for the worker and for generating, so that our caps are met before Slurm's.
        format!("--time={}", (run.limits.time_cap() / 60.0).ceil() + 2.0),
        format!("--mem={}M", (run.limits.memory_cap() >> 20) + 256),
        format!("--output={}", log_pattern(utf8(&array)?)),
    ]);
    sbatch.args(flags.partition.iter().map(|name| format!("--partition={name}")));
    sbatch.args(flags.account.iter().map(|name| format!("--account={name}"))).arg(script);
    Ok(sbatch)
}

fn utf8(path: &Path) -> Result<&str> {
    path.to_str().with_context(|| format!("{} is not valid UTF-8", path.display()))
}

/// Slurm expands `%` in the path of a log, unless that has a backslash. Then the tasks have to share one log.
fn log_pattern(array: &str) -> String {
    match array.contains('\\') {
        true => format!("{}/all.log", array.replace('\\', "\\\\")),
        false => format!("{}/%a.log", array.replace('%', "%%")),
    }
}

/// The array and the index of each task of this folder that waits or runs.
fn queue(arrays: &Path) -> Result<Vec<(String, usize)>> {
    let mut squeue = Command::new("squeue");
    // A user's defaults could hide tasks.
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(name);
    }
    let lines = output(squeue.args(["--me", "--all", "--array", "--noheader", "--format=%K %j"]))?;
    let ours = files::list(arrays)?;
    let ours: HashSet<&OsStr> = ours.iter().filter_map(|array| array.file_name()).collect();
    let tasks = lines.lines().filter_map(|line| line.split_once(' ')).filter(|task| ours.contains(OsStr::new(task.1)));
    let read = |(index, name): (&str, &str)| {
        Ok((name.into(), index.parse().with_context(|| format!("squeue gives `{index}` as an index of {name}"))?))
    };
    tasks.map(read).collect()
}

fn queued_runs(arrays: &Path) -> Result<HashSet<String>> {
    let mut ids = HashSet::new();
    for (name, queued) in grouped(&queue(arrays)?, |task| &task.0) {
        let path = arrays.join(name).join(TASKS);
        let list = files::read(&path)?;
        let lines: Vec<&str> = list.lines().collect();
        for (_, index) in queued {
            let task = serde_json::from_str::<Task>(lines.get(*index).unwrap_or(&""));
            ids.insert(task.with_context(|| format!("cannot read task {index} of {}", path.display()))?.run.id());
        }
    }
    Ok(ids)
}

fn wait(arrays: &Path) -> Result<()> {
    let (mut pause, mut shown, mut failures) = (Duration::from_millis(500), 0, 0);
    loop {
        match queue(arrays).map(|tasks| tasks.len()) {
            Ok(0) => return Ok(()),
            Ok(left) => {
                if left != shown {
                    eprintln!("Waiting for {left} tasks. They go on if you stop this command.");
                }
                (shown, failures) = (left, 0);
            }
            Err(error) if failures == TRIES => return Err(error),
            Err(_) => failures += 1,
        }
        sleep(pause);
        pause = pause.mul_f64(1.2).min(LONGEST_PAUSE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_array_keeps_to_both_of_slurms_limits() {
        assert_eq!(largest_array("MaxArraySize   = 1001\nSchedulerParameters = (null)").unwrap(), 1001);
        assert_eq!(largest_array("MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=50").unwrap(), 50);
        assert!(largest_array("MaxArraySize = 0").is_err());
    }
}
