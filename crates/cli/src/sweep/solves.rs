//! Solves the points of a grid side by side, each from the plans of a neighbour.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{OnceLock, mpsc};
use std::time::{Duration, Instant};

use planb_core::{Plan, Stop};
use planb_instances::Instance;

use super::grid::Grid;
use super::rows::Row;
use crate::failure::Failure;
use crate::families::Request;
use crate::supervisor::Supervisor;

const REFRESH: Duration = Duration::from_millis(100);

pub(super) struct Solves<'a> {
    instance: &'a Instance,
    grid: &'a Grid,
    request: Request,
    /// For each point.
    time_limit: Duration,
    next: AtomicUsize,
    /// The plans of each finished point that has any.
    plans: Vec<OnceLock<Vec<Plan>>>,
}

impl<'a> Solves<'a> {
    pub(super) fn new(instance: &'a Instance, grid: &'a Grid, request: Request, time_limit: Duration) -> Self {
        Self { instance, grid, request, time_limit, next: 0.into(), plans: vec![OnceLock::new(); grid.len()] }
    }

    /// Goes on until every point is solved, the supervisor stops, or something fails. Several times a second, `take`
    /// gets the points that have been finished since its last call.
    pub(super) fn run(
        &self,
        supervisor: &Supervisor,
        mut take: impl FnMut(Vec<(usize, Row)>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let control = &supervisor.control;
        // Points gain more from running side by side than from several threads each.
        let workers = control.allowed_threads().min(self.grid.len());
        let (threads, memory) = (control.allowed_threads() / workers, control.allowed_memory() / workers as u64);
        let part = || supervisor.part(|all| all.threads(threads).memory_limit(memory).time_limit(self.time_limit));
        let next = || Some(self.next.fetch_add(1, Ordering::Relaxed)).filter(|&point| point < self.grid.len());
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, workers) {
                scope.spawn(move || {
                    while let Some(point) = next().filter(|_| control.stop_reason().is_none()) {
                        _ = sender.send(self.solve(point, &part()).map(|row| (point, row)));
                    }
                });
            }
            let mut failure = None;
            loop {
                let first = match receiver.recv_timeout(REFRESH) {
                    Err(mpsc::RecvTimeoutError::Disconnected) => return failure.map_or(Ok(()), Err),
                    received => received.ok(),
                };
                let mut fail = |cause| {
                    failure.get_or_insert(cause);
                    control.interrupt();
                };
                let solved = first.into_iter().chain(receiver.try_iter()).filter_map(|end| end.map_err(&mut fail).ok());
                let finished = solved.filter(|(_, row)| row.outcome.stopped != Some(Stop::Interrupt)).collect();
                take(finished).unwrap_or_else(fail);
            }
        })
    }

    fn solve(&self, point: usize, supervisor: &Supervisor) -> Result<Row, Failure> {
        let (start, mut varied) = (Instant::now(), self.instance.clone());
        varied.problem = self.grid.problem_at(point, &self.instance.problem)?;
        let request = Request { starts: self.starts(point), ..self.request.clone() };
        let (_, outcome) = supervisor.solve(|| Ok(varied), request, |_| ())?;
        if !outcome.plans.is_empty() {
            _ = self.plans[point].set(outcome.plans.clone());
        }
        Ok(Row { outcome: outcome.with_evaluation(None), seconds: start.elapsed().as_secs_f64() })
    }

    /// The plans of the nearest finished point that has no more flexibility, so that they are allowed here too.
    fn starts(&self, point: usize) -> Vec<Plan> {
        let (grid, axes) = (self.grid, 0..self.grid.axes.len());
        let steps = |other: usize| axes.clone().map(move |axis| (axis, grid.step(other, axis), grid.step(point, axis)));
        let is_allowed =
            |other| steps(other).all(|(axis, there, here)| grid.axes[axis].0.is_caution() || there <= here);
        let distance = |other| steps(other).map(|(_, there, here)| there.abs_diff(here)).sum::<usize>();
        let finished = self.plans.iter().enumerate().filter_map(|(other, plans)| Some((other, plans.get()?)));
        let nearest = finished.filter(|&(other, _)| is_allowed(other)).min_by_key(|&(other, _)| distance(other));
        nearest.map(|(_, plans)| plans.clone()).unwrap_or_default()
    }
}
