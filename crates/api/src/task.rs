//! Work on a thread of its own. Solvers do not look at their limits in every phase, so a caller may give up waiting.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use planb_core::Control;

use crate::error::Error;
use crate::memory::MemoryLimit;

/// How long a front end lets stopped work take to return.
pub const GRACE: Duration = Duration::from_millis(400);
/// The time between two looks at work that is being waited for.
pub(crate) const GLANCE: Duration = Duration::from_millis(20);
/// The same for work that has been told to stop.
const SHORT_GLANCE: Duration = Duration::from_millis(5);

/// Running work, held to the memory limit of its control. Dropping it interrupts the work and waits for it.
#[derive(Debug)]
pub struct Task<T> {
    control: Control,
    /// `None` once it has been joined or abandoned.
    worker: Option<JoinHandle<()>>,
    endings: Receiver<Result<T, Error>>,
    ending: Option<Result<T, Error>>,
    /// Whether the process is so far beyond its memory that the work cannot be waited for.
    is_urgent: Arc<AtomicBool>,
    stopped_at: Option<Instant>,
}

impl<T: Send + 'static> Task<T> {
    /// Starts `work` under a child of `control`.
    pub fn start(
        control: &Control,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
    ) -> Result<Self, Error> {
        Self::start_within(control.child(), MemoryLimit::from_now(control), work)
    }

    /// Starts `work` under a control that is its own.
    pub(crate) fn start_within(
        control: Control,
        memory: MemoryLimit,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
    ) -> Result<Self, Error> {
        let (sender, endings) = mpsc::channel();
        let is_urgent = Arc::new(AtomicBool::new(false));
        let (own_control, own_urgency) = (control.clone(), Arc::clone(&is_urgent));
        let run = move || _ = sender.send(within_memory(memory, &own_control, &own_urgency, work));
        let worker = thread::Builder::new().spawn(run).map_err(cannot_start)?;
        Ok(Self { control, worker: Some(worker), endings, ending: None, is_urgent, stopped_at: None })
    }
}

impl<T> Task<T> {
    pub(crate) fn control(&self) -> &Control {
        &self.control
    }

    /// Waits until the work has returned, but no longer than `longest`, and says whether it has.
    pub(crate) fn wait_for(&mut self, longest: Duration) -> bool {
        if self.ending.is_none() {
            self.ending = match self.endings.recv_timeout(longest) {
                Ok(ending) => Some(ending),
                Err(RecvTimeoutError::Disconnected) => Some(Err(Error::panic())),
                Err(RecvTimeoutError::Timeout) => None,
            };
        }
        self.ending.is_some()
    }

    /// What the work has returned, if [`Self::wait_for`] has seen that.
    pub(crate) fn returned(&self) -> Option<&T> {
        self.ending.as_ref()?.as_ref().ok()
    }

    /// Waits for what the work returns, and calls `glance` many times a second meanwhile.
    ///
    /// With a `grace`, work that has not returned that long after a stop is left running, and the answer is `None`.
    pub fn wait(mut self, grace: Option<Duration>, mut glance: impl FnMut()) -> Result<Option<T>, Error> {
        while !self.wait_for(if self.stopped_at.is_some() { SHORT_GLANCE } else { GLANCE }) {
            glance();
            if grace.is_some_and(|grace| self.is_overdue(grace)) {
                self.abandon();
                return Ok(None);
            }
        }
        self.ending.take().transpose()
    }

    /// Stops the work, and leaves its thread to end by itself.
    pub(crate) fn abandon(&mut self) {
        self.worker = None;
        if self.control.stop_reason().is_none() {
            self.control.interrupt();
        }
    }

    fn is_overdue(&mut self, grace: Duration) -> bool {
        if self.control.stop_reason().is_none() {
            return false;
        }
        self.stopped_at.get_or_insert_with(Instant::now).elapsed() >= grace || self.is_urgent.load(Ordering::Relaxed)
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        if let Some(worker) = self.worker.take() {
            self.control.interrupt();
            // A panic has been reported as an error, if anybody waited for it.
            _ = worker.join();
        }
    }
}

/// Does the work while another thread watches the memory.
fn within_memory<T>(
    memory: MemoryLimit,
    control: &Control,
    is_urgent: &AtomicBool,
    work: impl FnOnce(&Control) -> Result<T, Error>,
) -> Result<T, Error> {
    thread::scope(|scope| {
        let (_working, working) = mpsc::channel();
        let enforce = move || memory.enforce(control, is_urgent, &working);
        thread::Builder::new().spawn_scoped(scope, enforce).map_err(cannot_start)?;
        work(control)
    })
}

fn cannot_start(cause: std::io::Error) -> Error {
    Error::Failed(format!("cannot start a thread: {cause}"))
}
