//! Solving an instance of any family, in one call or as a job that can be watched.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use planb_core::internal::{Warnings, locked};
use planb_core::{Control, Milestone, Outcome, Plan, Progress, Status, Stop};
use planb_instances::Instance;

use crate::error::Error;
use crate::families;
use crate::infeasibility;
use crate::memory::MemoryLimit;
use crate::reading::idle;
use crate::result::{Account, Solved};
use crate::settings::Settings;
use crate::task::{GLANCE, Task};

/// Solves an instance of any family, and returns once every thread that it started has ended.
///
/// A solver may take some seconds to notice a limit. A [`Job`] can hand over its best result without waiting for that.
pub fn solve(instance: &Instance, settings: &Settings, control: &Control) -> Result<Solved, Error> {
    Job::start(instance.clone(), settings, control)?.wait()
}

/// A solve on threads of its own. Dropping it interrupts the solve and waits for it.
///
/// The observer of [`Control::on_progress`] is called on the thread that waits for the job, so it cannot hold the solve
/// up. The memory limit counts what the process has grown by since the start.
///
/// ```
/// use std::time::Duration;
/// use planb_api::{Control, Instance, Job, Settings, Status, generate};
///
/// let instance = Instance::from(generate::k_delete_assignment(10, &generate::KDeleteRecipe::new(0.3, 0.1, 1))?);
/// let mut job = Job::start(instance, &Settings::default(), &Control::new())?;
/// while !job.wait_for(Duration::from_millis(100)) {
///     if job.bounds().gap().is_some_and(|gap| gap < 0.01) {
///         job.interrupt();
///     }
/// }
/// assert!(matches!(job.wait()?.status, Status::Optimal | Status::Feasible));
/// # Ok::<(), planb_api::Error>(())
/// ```
pub struct Job {
    task: Task<Solved>,
    state: Arc<State>,
}

/// What the solving threads have shown so far.
struct State {
    settings: Settings,
    /// The caller's own, with their observer.
    control: Control,
    instance: OnceLock<Arc<Instance>>,
    warnings: Warnings,
    best: Mutex<Best>,
    /// What the observer has yet to hear.
    news: Mutex<Vec<News>>,
}

#[derive(Clone, Default)]
struct Best {
    bounds: Milestone,
    plans: Arc<[Plan]>,
}

struct News {
    bounds: Milestone,
    /// The new plans, if it was the objective that improved.
    plans: Option<Arc<[Plan]>>,
}

impl Job {
    /// Starts to solve an instance.
    pub fn start(instance: impl Into<Arc<Instance>>, settings: &Settings, control: &Control) -> Result<Self, Error> {
        let instance = instance.into();
        Self::start_within(|| Ok(instance), settings, control, MemoryLimit::from_now(control))
    }

    /// Starts to read an instance and then to solve it, so that the limits hold for the reading too.
    pub fn start_reading(
        read: impl FnOnce() -> Result<Instance, Error> + Send + 'static,
        settings: &Settings,
        control: &Control,
    ) -> Result<Self, Error> {
        Self::start_within(|| read().map(Arc::new), settings, control, MemoryLimit::from_now(control))
    }

    pub(crate) fn start_within(
        read: impl FnOnce() -> Result<Arc<Instance>, Error> + Send + 'static,
        settings: &Settings,
        control: &Control,
        memory: MemoryLimit,
    ) -> Result<Self, Error> {
        let state = Arc::new(State {
            settings: settings.clone(),
            control: control.clone(),
            instance: OnceLock::new(),
            warnings: Warnings::default(),
            best: Mutex::default(),
            news: Mutex::default(),
        });
        let (by_observer, by_worker) = (Arc::clone(&state), Arc::clone(&state));
        let own_control = control.child().on_progress(move |progress| by_observer.note(progress));
        let task = Task::start_within(own_control, memory, move |control| by_worker.read_and_solve(read, control))?;
        Ok(Self { task, state })
    }

    /// Both bounds now.
    pub fn bounds(&self) -> Milestone {
        locked(&self.state.best).bounds
    }

    /// The result if the solve has ended, and else the best plans and bound so far, as if it were interrupted now.
    pub fn best(&mut self) -> Solved {
        self.wait_for(Duration::ZERO);
        self.task.returned().cloned().unwrap_or_else(|| self.state.so_far(self.task.control()))
    }

    /// Asks the solve to return soon with its best plan. The control that it was started with stays as it is.
    pub fn interrupt(&self) {
        self.task.control().interrupt();
    }

    /// Waits until the solve has ended, but no longer than `longest`, and says whether it has.
    pub fn wait_for(&mut self, longest: Duration) -> bool {
        let start = Instant::now();
        loop {
            let left = longest.saturating_sub(start.elapsed());
            let has_ended = self.task.wait_for(left.min(GLANCE));
            self.state.tell_observer();
            if has_ended || left <= GLANCE {
                return has_ended;
            }
        }
    }

    /// Waits for the result, and for every thread of the solve to end.
    pub fn wait(self) -> Result<Solved, Error> {
        self.finish(None, |_| ())
    }

    /// Waits for the result, but no longer than `grace` once a limit or an interrupt has come. The best result so far
    /// is then returned, and the solve's threads are left to end by themselves.
    ///
    /// `glance` is shown both bounds many times a second.
    pub fn wait_or_abandon(self, grace: Duration, glance: impl FnMut(Milestone)) -> Result<Solved, Error> {
        self.finish(Some(grace), glance)
    }

    pub(crate) fn finish(self, grace: Option<Duration>, mut glance: impl FnMut(Milestone)) -> Result<Solved, Error> {
        let Self { task, state } = self;
        let control = task.control().clone();
        let returned = task.wait(grace, || {
            state.tell_observer();
            let bounds = locked(&state.best).bounds;
            glance(bounds);
        });
        state.tell_observer();
        Ok(returned?.unwrap_or_else(|| state.so_far(&control)))
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job").field("bounds", &self.bounds()).finish_non_exhaustive()
    }
}

impl State {
    fn read_and_solve(
        &self,
        read: impl FnOnce() -> Result<Arc<Instance>, Error>,
        control: &Control,
    ) -> Result<Solved, Error> {
        let outcome = self.warnings.collect(|| {
            let instance = read()?;
            instance.warnings.iter().for_each(|warning| self.warnings.add(warning));
            let problem = &self.instance.get_or_init(|| instance).problem;
            idle::warn_of_settings(problem, &self.settings);
            let outcome = families::of(problem)?.solve(&self.settings, control)?;
            if outcome.status == Status::Infeasible {
                infeasibility::explain(problem, outcome.evaluation.as_ref(), &self.settings.backend, control);
            }
            Ok::<_, Error>(outcome)
        })?;
        Ok(self.result_of(outcome))
    }

    /// The tracker calls this under its lock, so it only takes note.
    fn note(&self, progress: Progress<'_>) {
        let plans: Option<Arc<[Plan]>> = progress.plans.map(Arc::from);
        let mut best = locked(&self.best);
        best.bounds = progress.milestone;
        if let Some(plans) = &plans {
            best.plans = Arc::clone(plans);
        }
        let mut news = locked(&self.news);
        // Bounds may come faster than anybody listens, and a later report holds an earlier one's bound.
        news.pop_if(|last| last.plans.is_none());
        news.push(News { bounds: progress.milestone, plans });
    }

    fn tell_observer(&self) {
        let news = std::mem::take(&mut *locked(&self.news));
        news.iter().for_each(|news| self.control.report(news.bounds, news.plans.as_deref()));
    }

    /// The last report as a result.
    fn so_far(&self, control: &Control) -> Solved {
        let Best { bounds, plans } = locked(&self.best).clone();
        let mut outcome = Outcome::stopped_empty(control.stop_reason().unwrap_or(Stop::Interrupt));
        outcome.bound = bounds.bound;
        outcome.history = vec![bounds];
        if let Some(instance) = self.instance.get().filter(|_| bounds.objective.is_some()) {
            outcome.status = Status::Feasible;
            outcome.objective = bounds.objective;
            outcome.evaluation = families::of(&instance.problem).ok().and_then(|family| family.account(&plans, None));
            outcome.plans = plans.to_vec();
        }
        self.result_of(outcome)
    }

    fn result_of(&self, mut outcome: Outcome<Account>) -> Solved {
        outcome.warnings.iter().for_each(|warning| self.warnings.add(warning));
        outcome.warnings = self.warnings.to_vec();
        let mut result = Solved::new(self.instance.get().cloned(), outcome, &self.settings);
        result.allowed_gap = Some(self.control.allowed_gap());
        result.seconds = self.control.elapsed().as_secs_f64();
        result
    }
}
