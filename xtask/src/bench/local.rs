//! Runs the tasks on this machine, one at a time.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use super::files;
use super::folder::Folder;
use super::record::Record;
use super::worker::{self, Task};
use crate::group::Group;

pub(super) fn run(folder: &Folder, tasks: &[Task]) -> Result<()> {
    if tasks.is_empty() {
        return Ok(());
    }
    let (xtask, file, group) = (worker::install(folder, ".worker")?, folder.path().join(".task"), Group::new()?);
    for (done, task) in tasks.iter().enumerate() {
        let id = task.run.id();
        std::fs::write(&file, serde_json::to_string(task)?)
            .with_context(|| format!("cannot write {}", file.display()))?;
        let mut worker = Command::new(&xtask);
        worker.args(["bench", "task"]).args([folder.path(), &file]).arg("0").stdin(Stdio::null());
        // A process outside the terminal's own group may be stopped for writing to it.
        let ended = group.spawn(worker.stderr(Stdio::piped()))?.wait_with_output()?;
        let complaint = String::from_utf8_lossy(&ended.stderr);
        let cause = complaint.trim().trim_start_matches("error: ");
        ensure!(ended.status.success(), "{id} has no record ({}): {cause}", ended.status);
        let record: Record = files::read_json(&folder.record_path(&task.run))?;
        eprintln!("[{}/{}] {id}: {} in {:.3} s", done + 1, tasks.len(), record.answer.status, record.seconds);
    }
    [xtask, file].iter().try_for_each(|path| files::remove(path))
}
