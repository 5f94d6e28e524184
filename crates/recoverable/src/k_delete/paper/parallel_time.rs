//! The idealised parallel time of section 5.4: a run's time if each round of subproblems took as long as its slowest.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use planb_core::internal::Tracker;
use planb_core::{Outcome, Status};

const SAVING: &str = "parallel_saving_seconds";

/// Times the independent subproblems of one point.
pub(super) struct Round {
    start: Instant,
    slowest_nanoseconds: AtomicU64,
}

impl Round {
    pub(super) fn start() -> Self {
        Self { start: Instant::now(), slowest_nanoseconds: AtomicU64::new(0) }
    }

    pub(super) fn time<T>(&self, subproblem: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let answer = subproblem();
        let nanoseconds = start.elapsed().as_nanos() as u64;
        // Threads would wait for each other if every subproblem wrote.
        if nanoseconds > self.slowest_nanoseconds.load(Relaxed) {
            self.slowest_nanoseconds.fetch_max(nanoseconds, Relaxed);
        }
        answer
    }

    /// Reports what a processor for each subproblem would have saved.
    pub(super) fn finish(self, tracker: &Tracker) {
        let slowest = Duration::from_nanos(self.slowest_nanoseconds.into_inner());
        tracker.add_to_statistic(SAVING, self.start.elapsed().saturating_sub(slowest).as_secs_f64());
    }
}

/// As in the paper, a run that proves no optimum has no such time.
pub(in crate::k_delete) fn add_ideal_parallel_time<E>(outcome: &mut Outcome<E>, elapsed: Duration) {
    if outcome.status == Status::Optimal {
        let saving = outcome.statistics.iter().find(|statistic| statistic.0 == SAVING).map_or(0.0, |saving| saving.1);
        outcome.statistics.push(("ideal_parallel_seconds", elapsed.as_secs_f64() - saving));
    }
}
