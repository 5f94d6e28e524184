//! Solves the points of a grid side by side, each from the plans of a neighbour.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use planb_core::{Control, Plan, Stop};
use planb_instances::Instance;

use super::grid::Grid;
use crate::error::Error;
use crate::job::Job;
use crate::memory::MemoryLimit;
use crate::result::Solved;
use crate::settings::Settings;

/// The longest time between two calls of the watcher.
const REFRESH: Duration = Duration::from_millis(100);

/// A point's position in the grid, and its result.
type Finished = (usize, Solved);

pub(super) struct Solves<'a> {
    instance: &'a Instance,
    grid: &'a Grid,
    /// The points to solve, and how many of them have been taken.
    open: Vec<usize>,
    taken: AtomicUsize,
    settings: &'a Settings,
    /// For each point.
    time_limit: Duration,
    grace: Option<Duration>,
    /// The plans of each finished point that has any.
    plans: Vec<OnceLock<Vec<Plan>>>,
}

impl<'a> Solves<'a> {
    pub(super) fn new(
        instance: &'a Instance,
        grid: &'a Grid,
        open: Vec<usize>,
        settings: &'a Settings,
        time_limit: Duration,
        grace: Option<Duration>,
    ) -> Self {
        let plans = vec![OnceLock::new(); grid.len()];
        Self { instance, grid, open, taken: AtomicUsize::new(0), settings, time_limit, grace, plans }
    }

    /// Goes on until every point is solved, the control stops, or something fails, which interrupts the control.
    /// Several times a second, `take` gets the points that have been finished since its last call.
    pub(super) fn run(
        &self,
        control: &Control,
        take: impl FnMut(Vec<Finished>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        // Points gain more from running side by side than from several threads each.
        let workers = control.allowed_threads().min(self.open.len()).max(1);
        let share = control.child().threads(control.allowed_threads() / workers);
        let share = &share.memory_limit(control.allowed_memory() / workers as u64);
        let memory = MemoryLimit::from_now(control);
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, workers) {
                scope.spawn(move || {
                    while let Some(point) = self.next_point().filter(|_| share.stop_reason().is_none()) {
                        _ = sender.send(self.solve(point, share, memory).map(|result| (point, result)));
                    }
                });
            }
            collect(&receiver, control, take)
        })
    }

    fn next_point(&self) -> Option<usize> {
        self.open.get(self.taken.fetch_add(1, Ordering::Relaxed)).copied()
    }

    fn solve(&self, point: usize, control: &Control, memory: MemoryLimit) -> Result<Solved, Error> {
        let start = Instant::now();
        let mut varied = Instance::from(self.grid.problem_at(point, &self.instance.problem)?);
        varied.name.clone_from(&self.instance.name);
        varied.unit.clone_from(&self.instance.unit);
        varied.warnings.clone_from(&self.instance.warnings);
        let settings = Settings { starts: self.starts(point), ..self.settings.clone() };
        let control = control.child().time_limit(self.time_limit);
        let job = Job::start_within(|| Ok(Arc::new(varied)), &settings, &control, memory)?;
        let mut result = job.finish(self.grace, |_| ())?;
        if !result.plans.is_empty() {
            _ = self.plans[point].set(result.plans_by_position()?);
        }
        result.instance = None;
        result.seconds = start.elapsed().as_secs_f64();
        Ok(result)
    }

    /// The plans of the nearest finished point that has no more flexibility, so that they are allowed here too.
    fn starts(&self, point: usize) -> Vec<Plan> {
        let grid = self.grid;
        let axes = || 0..grid.axes.len();
        let is_allowed = |other: usize| {
            axes()
                .all(|axis| grid.axes[axis].parameter.is_caution() || grid.step(other, axis) <= grid.step(point, axis))
        };
        let distance =
            |other: usize| axes().map(|axis| grid.step(other, axis).abs_diff(grid.step(point, axis))).sum::<usize>();
        let finished = self.plans.iter().enumerate().filter_map(|(other, plans)| Some((other, plans.get()?)));
        let nearest = finished.filter(|&(other, _)| is_allowed(other)).min_by_key(|&(other, _)| distance(other));
        nearest.map_or(&self.settings.starts, |(_, plans)| plans).clone()
    }
}

/// Hands results on until the workers have ended. A point that was interrupted is not finished.
fn collect(
    receiver: &Receiver<Result<Finished, Error>>,
    control: &Control,
    mut take: impl FnMut(Vec<Finished>) -> Result<(), Error>,
) -> Result<(), Error> {
    let mut failure = None;
    loop {
        let first = match receiver.recv_timeout(REFRESH) {
            Err(RecvTimeoutError::Disconnected) => return failure.map_or(Ok(()), Err),
            received => received.ok(),
        };
        let mut fail = |cause| {
            failure.get_or_insert(cause);
            control.interrupt();
        };
        let solved = first.into_iter().chain(receiver.try_iter()).filter_map(|end| end.map_err(&mut fail).ok());
        let finished = solved.filter(|(_, result)| result.stopped != Some(Stop::Interrupt)).collect();
        take(finished).unwrap_or_else(fail);
    }
}
