//! Runs the tasks as job arrays, and keeps the queue as full as the cluster allows.

mod array;
mod backlog;
mod progress;
mod queue;
mod reason;
mod sbatch;

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use self::array::Arrays;
use self::backlog::Backlog;
use self::progress::Progress;
use super::flags::Flags;
use super::folder::Folder;
use super::worker::Task;

const SHORTEST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// How often in a row a busy or restarting controller may fail to answer.
const TRIES: u32 = 10;

pub(super) fn run(folder: &Folder, tasks: &[Task], flags: &Flags) -> Result<()> {
    // This comes first, since it fails at once on a machine without Slurm.
    let array_size = array::size(flags)?;
    let arrays = Arrays::open(folder, flags)?;
    // The queue is read before the records, or a task that ends in between would be in neither.
    let mut queue = arrays.queue()?;
    let queued = arrays.runs_in(&queue)?;
    let due = tasks.iter().filter(|task| !queued.contains(&task.run.id()) && !folder.has(&task.run));
    let mut backlog = Backlog::new(due, array_size, flags);
    let (mut progress, mut pause) = (Progress::default(), SHORTEST_PAUSE);
    loop {
        if backlog.top_up(&arrays, &queue)? > 0 {
            queue = arrays.queue()?;
        }
        if queue.ours.is_empty() && backlog.len() == 0 {
            break;
        }
        progress.news(&queue, backlog.len(), Instant::now()).iter().for_each(|line| eprintln!("{line}"));
        sleep(pause);
        let before = queue.ours.len();
        queue = arrays.queue()?;
        // Short tasks would empty the queue during a long pause.
        let is_draining = backlog.len() > 0 && 2 * queue.ours.len() < before;
        pause = pause.mul_f64(if is_draining { 0.5 } else { 1.2 }).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
    }
    let (lost, logs) = (tasks.iter().filter(|task| !folder.has(&task.run)).count(), arrays.path().display());
    ensure!(
        lost == 0,
        "{lost} tasks were cancelled or failed; see the logs in {logs}, and repeat the command to resume"
    );
    Ok(())
}
