//! The tasks that are not yet submitted, and how many of them to offer Slurm.
//!
//! A cap on submitted jobs is learnt from refusals. Reading it would take `sacctmgr`, which a cluster may forbid, and
//! would not tell how much of a shared cap others have taken.

use std::collections::VecDeque;
use std::num::NonZeroUsize;

use anyhow::{Result, bail};

use super::TRIES;
use super::array::Arrays;
use super::queue::Queue;
use super::sbatch::{Cap, Reply};
use crate::bench::flags::Flags;
use crate::bench::stats::grouped;
use crate::bench::worker::Task;

/// Others may leave a shared cap, so after this many looks at the queue more is offered than last fitted.
const ROUNDS_BETWEEN_PROBES: usize = 10;

pub(super) struct Backlog<'a> {
    /// The tasks of a group need the same resources, so they can share an array. No group is empty.
    groups: VecDeque<Vec<&'a Task>>,
    array_size: usize,
    max_queued: usize,
    /// How many jobs the user had when Slurm last refused a single task.
    cap: Option<usize>,
    rounds: usize,
    silences: u32,
}

impl<'a> Backlog<'a> {
    pub(super) fn new(tasks: impl Iterator<Item = &'a Task>, array_size: usize, flags: &Flags) -> Self {
        Self {
            groups: grouped(tasks, |task| (task.run.threads, task.run.limits.seconds.to_bits()))
                .into_values()
                .collect(),
            array_size,
            max_queued: flags.max_queued.map_or(usize::MAX, NonZeroUsize::get),
            cap: None,
            rounds: 0,
            silences: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.groups.iter().map(Vec::len).sum()
    }

    /// Submits as many tasks as fit, and returns their number. An array that is too large is halved.
    pub(super) fn top_up(&mut self, arrays: &Arrays, queue: &Queue) -> Result<usize> {
        self.rounds += 1;
        let probes = queue.ours.is_empty() || self.rounds.is_multiple_of(ROUNDS_BETWEEN_PROBES);
        let (mut ours, mut most) = (queue.ours.len(), self.array_size);
        while let Some(alike) = self.groups.front() {
            let jobs = ours + queue.others;
            let allowed = self.max_queued.saturating_sub(ours);
            let size = alike.len().min(most).min(allowed).min(self.room(jobs, probes));
            if size == 0 {
                break;
            }
            let reply = arrays.submit(&alike[..size])?;
            self.silences = if matches!(reply, Reply::Silence(_)) { self.silences + 1 } else { 0 };
            match reply {
                Reply::Accepted(job) => {
                    // Under a cap there is a small array whenever tasks end, which is no news.
                    if self.rounds == 1 {
                        eprintln!("Submitted job {job} with {size} tasks.");
                    }
                    self.remove(size);
                    ours += size;
                }
                Reply::Full(..) if size > 1 => most = size / 2,
                Reply::Full(Cap::User, message) if jobs == 0 => {
                    bail!("Slurm allows you no jobs here; try another --account or --partition:\n{message}")
                }
                Reply::Full(Cap::Unnamed, message) if ours == 0 => bail!(refusal(&message, ours)),
                Reply::Full(_, message) => {
                    if self.cap.replace(jobs).is_none() {
                        eprintln!("Slurm takes no more while you have {jobs} jobs. The rest follow as jobs end.");
                        eprintln!("{message}");
                    }
                    return Ok(ours - queue.ours.len());
                }
                Reply::Silence(_) if self.silences <= TRIES => break,
                Reply::Silence(message) | Reply::Refused(message) => bail!(refusal(&message, ours)),
            }
        }
        Ok(ours - queue.ours.len())
    }

    /// How many tasks are worth offering while the user has this many jobs.
    fn room(&self, jobs: usize, probes: bool) -> usize {
        match self.cap {
            None => usize::MAX,
            Some(cap) if jobs < cap => cap - jobs,
            // Each array that fits beyond the cap doubles the next.
            Some(cap) if probes => jobs - cap + 1,
            Some(_) => 0,
        }
    }

    fn remove(&mut self, submitted: usize) {
        self.groups[0].drain(..submitted);
        self.groups.retain(|group| !group.is_empty());
    }
}

fn refusal(message: &str, queued: usize) -> String {
    match queued {
        0 => format!("sbatch failed:\n{message}"),
        _ => format!("sbatch failed:\n{message}\nThe {queued} tasks in the queue go on. Repeat the command to resume."),
    }
}
