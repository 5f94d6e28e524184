//! One solve, from the user's files to the printed result, within the user's limits.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use planb_core::{Control, Milestone, Outcome, Plan, Status, Stop};
use planb_instances::Instance;

use crate::arguments::SolveFlags;
use crate::failure::Failure;
use crate::families::{self, Details, FamilyOptions};
use crate::{output, progress, result, signals, summary};

/// How long a stopped solve may take to return. Solvers do not look up in every phase of their work.
const GRACE: Duration = Duration::from_millis(600);
const REFRESH: Duration = Duration::from_millis(100);

/// What the solving thread has shown so far.
#[derive(Default)]
struct Shared {
    instance: OnceLock<Instance>,
    best: Mutex<(Milestone, Vec<Plan>)>,
}

impl Shared {
    fn best(&self) -> MutexGuard<'_, (Milestone, Vec<Plan>)> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Builds an instance from `inputs`, solves it and reports.
pub(crate) fn solve(
    flags: SolveFlags,
    options: FamilyOptions,
    inputs: Vec<PathBuf>,
    build: impl FnOnce() -> Result<Instance, Failure> + Send + 'static,
) -> Result<ExitCode, Failure> {
    let shared = Arc::new(Shared::default());
    let control = control(&flags, Arc::clone(&shared));
    signals::interrupt_on_signal(control.clone());
    let mut in_use: Vec<&Path> = inputs.iter().map(PathBuf::as_path).collect();
    for path in flags.save_instance.iter().chain(&flags.output) {
        output::check_writable(path, &in_use)?;
        in_use.push(path);
    }

    let outcome = supervise(&shared, &control, {
        let (shared, control, flags) = (Arc::clone(&shared), control.clone(), flags.clone());
        move || {
            let built = build()?;
            let instance = shared.instance.get_or_init(|| built);
            families::check_method(&instance.problem, &flags.method)?;
            flags.save_instance.iter().try_for_each(|path| output::save(path, &instance.to_json()))?;
            families::solve(&instance.problem, &flags, &options, &control)
        }
    });
    progress::clear();
    report(shared.instance.get(), &outcome?, &flags, control.elapsed().as_secs_f64())
}

fn control(flags: &SolveFlags, shared: Arc<Shared>) -> Control {
    let memory = flags.memory_limit.map(|size| size.as_u64()).or_else(|| machine_memory().map(|bytes| bytes / 2));
    let control = Control::new().gap(flags.gap).threads(flags.threads.map_or(0, usize::from));
    let control = control.time_limit(flags.time_limit.unwrap_or(Duration::MAX));
    let memory = memory.unwrap_or(control.allowed_memory());
    control.memory_limit(memory).on_progress(move |progress| {
        let mut best = shared.best();
        best.0 = progress.milestone;
        if let Some(plans) = progress.plans {
            best.1 = plans.to_vec();
            drop(best);
            progress::log_plan(progress.milestone);
        }
    })
}

fn machine_memory() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    Some(system.cgroup_limits().map_or(system.total_memory(), |limits| limits.total_memory)).filter(|&bytes| bytes > 0)
}

/// Runs the work on its own thread and draws the live line. Work that is slow to stop is left behind, and its last
/// report becomes the outcome.
fn supervise(
    shared: &Shared,
    control: &Control,
    work: impl FnOnce() -> Result<Outcome<Details>, Failure> + Send + 'static,
) -> Result<Outcome<Details>, Failure> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || _ = sender.send(work()));
    let mut stopped_at = None;
    loop {
        match receiver.recv_timeout(REFRESH) {
            Ok(outcome) => return outcome,
            Err(RecvTimeoutError::Disconnected) => return Err(Failure::panic()),
            Err(RecvTimeoutError::Timeout) => {}
        }
        let bounds = shared.best().0;
        progress::show(bounds, control.elapsed().as_secs_f64());
        if let Some(stop) = control.stop_reason()
            && stopped_at.get_or_insert_with(Instant::now).elapsed() >= GRACE - REFRESH
        {
            return Ok(last_report(shared, stop));
        }
    }
}

fn last_report(shared: &Shared, stop: Stop) -> Outcome<Details> {
    let (milestone, plans) = shared.best().clone();
    let mut outcome = Outcome::stopped_empty(stop);
    (outcome.objective, outcome.bound, outcome.history) = (milestone.objective, milestone.bound, vec![milestone]);
    if let Some(instance) = shared.instance.get().filter(|_| milestone.objective.is_some()) {
        (outcome.status, outcome.evaluation) = (Status::Feasible, families::describe(&instance.problem, &plans));
        outcome.plans = plans;
    }
    outcome
}

fn report(
    instance: Option<&Instance>,
    outcome: &Outcome<Details>,
    flags: &SolveFlags,
    seconds: f64,
) -> Result<ExitCode, Failure> {
    let result = result::Fields::new(instance, outcome, flags, seconds);
    // Neither failure keeps the other copy of the result from being written.
    let saved = flags.output.iter().try_for_each(|path| output::save(path, &result.to_json_with(instance)));
    let text = if flags.json { result.to_json_with(None) } else { summary::write(instance, outcome, seconds) };
    output::print(&text).and(saved)?;
    Ok(ExitCode::from(match outcome.status {
        Status::Optimal | Status::Feasible => 0,
        Status::Infeasible => 3,
        _ => 4,
    }))
}
