//! What `squeue` says of the user's jobs.

use std::collections::HashSet;
use std::process::Command;
use std::thread::sleep;

use anyhow::{Context, Result};

use super::{LONGEST_PAUSE, SHORTEST_PAUSE, TRIES};
use crate::process::output;

/// The reason comes last, since it may have spaces.
const FORMAT: &str = "--format=%F %K %T %j %r";

pub(super) struct Queue {
    /// The tasks of this result folder that wait or run.
    pub ours: Vec<Queued>,
    /// The number of the user's other jobs and tasks, which may count towards a cap too.
    pub others: usize,
}

pub(super) struct Queued {
    pub job: String,
    pub array: String,
    pub index: usize,
    /// Why it waits, unless it runs.
    pub reason: Option<String>,
}

impl Queue {
    /// Ours are the jobs that bear the name of one of the arrays.
    pub(super) fn read(arrays: &HashSet<String>) -> Result<Self> {
        let mut queue = Self { ours: Vec::new(), others: 0 };
        for line in squeue()?.lines() {
            match line.splitn(5, ' ').collect::<Vec<_>>()[..] {
                [job, index, state, array, reason] if arrays.contains(array) => {
                    let index =
                        index.parse().with_context(|| format!("squeue gives `{index}` as an index of {array}"))?;
                    let reason = match state {
                        "RUNNING" | "CONFIGURING" | "COMPLETING" => None,
                        "PENDING" => Some(reason.trim().into()),
                        _ => Some(state.into()),
                    };
                    queue.ours.push(Queued { job: job.into(), array: array.into(), index, reason });
                }
                _ => queue.others += 1,
            }
        }
        Ok(queue)
    }
}

fn squeue() -> Result<String> {
    let mut squeue = Command::new("squeue");
    // A user's defaults could hide tasks.
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SQUEUE_")) {
        squeue.env_remove(name);
    }
    squeue.args(["--me", "--all", "--array", "--noheader", FORMAT]);
    for failures in 0..TRIES {
        match output(&mut squeue) {
            Ok(lines) => return Ok(lines),
            Err(error) if failures == 0 => eprintln!("warning: {error:#}\nTrying again."),
            Err(_) => {}
        }
        sleep((SHORTEST_PAUSE * 2u32.pow(failures)).min(LONGEST_PAUSE));
    }
    output(&mut squeue)
}
