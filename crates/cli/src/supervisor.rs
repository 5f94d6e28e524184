//! Holds work to its limits. Solvers do not look up in every phase of their work, so it runs on a thread of its own
//! that can be left behind.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::time::{Duration, Instant};

use planb_core::internal::locked;
use planb_core::{Control, Milestone, Outcome, Plan, Status, Stop};
use planb_instances::Instance;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

use crate::failure::Failure;
use crate::families::{self, Details, Request};
use crate::{progress, signals};

/// How long stopped work may take to return.
const GRACE: Duration = Duration::from_millis(400);
const GLANCE: Duration = Duration::from_millis(20);
/// A solver can take 100 MB between two glances, so they come more often when less than this is left.
const LOW_MEMORY: u64 = 500 << 20;
/// What the program may take for itself, on top of the memory limit.
const OWN_MEMORY: u64 = 32 << 20;

#[derive(Clone)]
pub(crate) struct Supervisor {
    pub(crate) control: Control,
    /// For the whole process, even where the control has only a share of it.
    memory: u64,
}

/// The instance, unless the solve was stopped while reading it, and how the solve ended.
pub(crate) type Solved = (Option<Arc<Instance>>, Outcome<Details>);

impl Supervisor {
    /// Takes over Ctrl-C and SIGTERM, so it must be made before any other thread starts.
    pub(crate) fn new(control: Control) -> Self {
        signals::interrupt_on_signal(control.clone());
        Self { memory: control.allowed_memory().saturating_add(OWN_MEMORY), control }
    }

    /// A supervisor for a part of the work, under the further limits that `narrow` sets.
    pub(crate) fn part(&self, narrow: impl FnOnce(Control) -> Control) -> Self {
        Self { control: narrow(self.control.child()), memory: self.memory }
    }

    /// What the work returns, or `None` if it was stopped and did not return in time.
    pub(crate) fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Control) -> Result<T, Failure> + Send + 'static,
    ) -> Result<Option<T>, Failure> {
        self.watch(self.control.clone(), work, || ())
    }

    /// Builds an instance and solves it. If the solve is left behind, its last report becomes the outcome.
    ///
    /// `glance` is shown both bounds many times a second.
    pub(crate) fn solve(
        &self,
        build: impl FnOnce() -> Result<Instance, Failure> + Send + 'static,
        request: Request,
        mut glance: impl FnMut(Milestone),
    ) -> Result<Solved, Failure> {
        let shown = Arc::new(Shown::default());
        let (by_observer, by_worker) = (Arc::clone(&shown), Arc::clone(&shown));
        let control = self.control.clone().on_progress(move |report| by_observer.note(report.milestone, report.plans));
        let work = move |control: &Control| {
            let built = Arc::new(build()?);
            families::of(&by_worker.instance.get_or_init(|| built).problem)?.solve(&request, control)
        };
        let outcome = self.watch(control, work, || glance(shown.best().0))?;
        let stop = self.control.stop_reason().unwrap_or(Stop::Interrupt);
        Ok((shown.instance.get().cloned(), outcome.unwrap_or_else(|| shown.to_outcome(stop))))
    }

    fn watch<T: Send + 'static>(
        &self,
        control: Control,
        work: impl FnOnce(&Control) -> Result<T, Failure> + Send + 'static,
        mut glance: impl FnMut(),
    ) -> Result<Option<T>, Failure> {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || _ = sender.send(work(&control)));
        let (mut stopped_at, mut system, mut resident) = (None, System::new(), 0);
        loop {
            match receiver.recv_timeout(if self.memory.saturating_sub(resident) < LOW_MEMORY {
                GLANCE / 4
            } else {
                GLANCE
            }) {
                Ok(returned) => return returned.map(Some),
                Err(RecvTimeoutError::Disconnected) => return Err(Failure::panic()),
                Err(RecvTimeoutError::Timeout) => glance(),
            }
            resident = resident_memory(&mut system);
            let excess = resident.saturating_sub(self.memory);
            if excess > 0 {
                self.control.stop(Stop::MemoryLimit);
            }
            let is_stopped = self.control.stop_reason().is_some();
            if is_stopped
                && (stopped_at.get_or_insert_with(Instant::now).elapsed() >= GRACE || excess > self.memory / 20)
            {
                return Ok(None);
            }
        }
    }
}

fn resident_memory(system: &mut System) -> u64 {
    let Ok(own) = sysinfo::get_current_pid() else { return 0 };
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, wanted);
    system.process(own).map_or(0, sysinfo::Process::memory)
}

/// What a solving thread has shown so far.
#[derive(Default)]
struct Shown {
    instance: OnceLock<Arc<Instance>>,
    best: Mutex<(Milestone, Vec<Plan>)>,
}

impl Shown {
    fn best(&self) -> MutexGuard<'_, (Milestone, Vec<Plan>)> {
        locked(&self.best)
    }

    fn note(&self, milestone: Milestone, plans: Option<&[Plan]>) {
        match plans {
            Some(plans) => {
                *self.best() = (milestone, plans.to_vec());
                progress::log_plan(milestone);
            }
            None => self.best().0 = milestone,
        }
    }

    fn to_outcome(&self, stop: Stop) -> Outcome<Details> {
        let (milestone, plans) = self.best().clone();
        let mut outcome = Outcome::stopped_empty(stop);
        (outcome.objective, outcome.bound, outcome.history) = (milestone.objective, milestone.bound, vec![milestone]);
        if let Some(instance) = self.instance.get().filter(|_| milestone.objective.is_some()) {
            outcome.evaluation = families::of(&instance.problem).ok().and_then(|family| family.describe(&plans, None));
            (outcome.status, outcome.plans) = (Status::Feasible, plans);
        }
        outcome
    }
}
