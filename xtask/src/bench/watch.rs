//! Times a process, and kills it at its caps.

use std::process::Command;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};
use wait4::{ResUse, Wait4};

use super::record::Limits;
use crate::group::Group;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);

pub(super) struct Ended {
    pub usage: ResUse,
    pub seconds: f64,
    /// The cap at which it was killed, in planb's words for a stop.
    pub cap: Option<&'static str>,
}

pub(super) fn run(command: &mut Command, limits: Limits) -> Result<Ended> {
    let group = Group::new()?;
    let (running, end) = mpsc::channel();
    let start = Instant::now();
    let child = group.spawn(command)?;
    let pid = Pid::from_u32(child.id());
    // This thread only waits, so that the time does not depend on how often the other one looks.
    let watcher = thread::spawn(move || {
        let cap = watch(pid, start, limits, &end);
        drop(group);
        cap
    });
    let usage = child.wait4().context("cannot wait for planb")?;
    let seconds = start.elapsed().as_secs_f64();
    drop(running);
    let cap = watcher.join().ok().context("the watch over planb failed")?;
    Ok(Ended { usage, seconds, cap })
}

/// Returns at the end of the process or at a cap. Resident memory counts, since threads reserve far more than they use.
fn watch(pid: Pid, start: Instant, limits: Limits, end: &Receiver<()>) -> Option<&'static str> {
    let mut system = None;
    while end.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
        if start.elapsed().as_secs_f64() > limits.time_cap() {
            return Some("time-limit");
        }
        let system = system.get_or_insert_with(System::new);
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), true, memory);
        if system.process(pid).is_some_and(|process| process.memory() > limits.memory_cap()) {
            return Some("memory-limit");
        }
    }
    None
}
