//! The job arrays of a result folder.
//!
//! Each array has a folder under `slurm/` with its tasks, one a line, and its job bears that folder's name. The folder
//! is written first, so the queue and the folders tell what is under way wherever a benchmark was killed.

use std::collections::HashSet;
use std::fs;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::queue::Queue;
use super::sbatch::{self, Reply};
use crate::bench::files;
use crate::bench::flags::Flags;
use crate::bench::folder::Folder;
use crate::bench::stats::grouped;
use crate::bench::worker::{self, Task};
use crate::process::output;

const TASKS: &str = "tasks.jsonl";

pub(super) struct Arrays<'a> {
    folder: &'a Folder,
    flags: &'a Flags,
    path: PathBuf,
    xtask: PathBuf,
}

impl<'a> Arrays<'a> {
    pub(super) fn open(folder: &'a Folder, flags: &'a Flags) -> Result<Self> {
        let path = folder.path().join("slurm");
        fs::create_dir_all(&path).with_context(|| format!("cannot write in {}", folder.path().display()))?;
        Ok(Self { folder, flags, path, xtask: worker::install(folder, "xtask")? })
    }

    pub(super) fn path(&self) -> &Path {
        &self.path
    }

    pub(super) fn queue(&self) -> Result<Queue> {
        Queue::read(&files::list(&self.path)?.iter().map(|array| name(array)).collect())
    }

    /// The ids of the runs that wait or are under way.
    pub(super) fn runs_in(&self, queue: &Queue) -> Result<HashSet<String>> {
        let mut ids = HashSet::new();
        for (name, queued) in grouped(&queue.ours, |task| &task.array) {
            let path = self.path.join(name).join(TASKS);
            let list = files::read(&path)?;
            let lines: Vec<&str> = list.lines().collect();
            for index in queued.iter().map(|task| task.index) {
                let task = serde_json::from_str::<Task>(lines.get(index).unwrap_or(&""));
                ids.insert(task.with_context(|| format!("cannot read task {index} of {}", path.display()))?.run.id());
            }
        }
        Ok(ids)
    }

    /// Submits tasks that all need the same resources. An array that Slurm did not take leaves no folder.
    pub(super) fn submit(&self, tasks: &[&Task]) -> Result<Reply> {
        let mut array = tempfile::Builder::new().prefix("planb-").rand_bytes(10).tempdir_in(&self.path)?;
        let mut reply = sbatch::run(&mut self.prepare(array.path(), tasks)?)?;
        // Until the array is known not to be in the queue, its folder has to stay.
        array.disable_cleanup(true);
        if matches!(reply, Reply::Silence(_)) {
            let name = name(array.path());
            if let Some(task) = self.queue()?.ours.into_iter().find(|task| task.array == name) {
                reply = Reply::Accepted(task.job);
            }
        }
        array.disable_cleanup(matches!(reply, Reply::Accepted(_)));
        Ok(reply)
    }

    /// Fills the folder of an array, and returns the command that submits it.
    fn prepare(&self, array: &Path, tasks: &[&Task]) -> Result<Command> {
        let (list, script) = (array.join(TASKS), array.join("job.sh"));
        let lines: Result<Vec<String>, _> = tasks.iter().map(serde_json::to_string).collect();
        files::write(&list, &lines?.join("\n"))?;
        let call = shlex::try_join([utf8(&self.xtask)?, "bench", "task", utf8(self.folder.path())?, utf8(&list)?])?;
        files::write(&script, &format!("#!/bin/sh\nexec {call} \"$SLURM_ARRAY_TASK_ID\"\n"))?;

        let run = &tasks[0].run;
        let mut sbatch = Command::new("sbatch");
        sbatch.args(["--parsable", "--nodes=1", "--ntasks=1", "--open-mode=append"]).args([
            format!("--job-name={}", name(array)),
            format!("--array=0-{}", tasks.len() - 1),
            format!("--cpus-per-task={}", run.threads),
            // With room for the worker and for generating, so that our caps are met before Slurm's.
            format!("--time={}", (run.limits.time_cap() / 60.0).ceil() + 2.0),
            format!("--mem={}M", (run.limits.memory_cap() >> 20) + 256),
            format!("--output={}", log_pattern(utf8(array)?)),
        ]);
        sbatch.args(self.flags.partition.iter().map(|name| format!("--partition={name}")));
        sbatch.args(self.flags.account.iter().map(|name| format!("--account={name}"))).arg(script);
        Ok(sbatch)
    }
}

fn name(array: &Path) -> String {
    array.file_name().unwrap_or_default().to_string_lossy().into_owned()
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

/// How many tasks go into one array at most.
pub(super) fn size(flags: &Flags) -> Result<usize> {
    let largest = largest_array(&output(Command::new("scontrol").args(["show", "config"]))?)?;
    let wanted = flags.array_size.map_or(largest, NonZeroUsize::get);
    if wanted > largest {
        eprintln!("warning: this cluster allows {largest} tasks in an array, so --array-size is lowered to that");
    }
    Ok(wanted.min(largest))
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
