//! One solve, disturbed at a chosen point and recorded. Points are counted in events, so no clock is involved.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use planb_core::{Control, Error, Method, Outcome, Plan, Stop};
use planb_milp::Backend;

use super::Family;
use crate::faulty::{Fault, scripted};
use crate::turns::wait_for_turn;

/// A method may retry a solve that timed out for as long as it has time. After this many, the time is up.
const MOST_FAULTY_SOLVES: usize = 100;

/// What happens to a run from outside.
#[derive(Debug, Clone, Copy)]
pub(super) enum Disturbance {
    None,
    /// An interrupt once there have been this many reports of progress.
    InterruptAfterReports(usize),
    /// The time runs out in the solve that follows this many, which ends with the fault if there is one.
    TimeUpAfterSolves(usize, Option<Fault>),
    /// The backend goes wrong after this many solves, and the control knows nothing of it.
    FaultAfterSolves(usize, Fault),
}

/// How to run an instance.
#[derive(Debug, Clone)]
pub(super) struct Setup<M> {
    pub(super) method: M,
    pub(super) backend: Backend,
    pub(super) gap: f64,
    pub(super) threads: usize,
    pub(super) disturbance: Disturbance,
}

/// A report of progress, without its time.
#[derive(Debug, PartialEq)]
pub(super) struct Report {
    pub(super) objective: Option<f64>,
    pub(super) bound: Option<f64>,
    pub(super) plans: Option<Vec<Plan>>,
    /// How many solves had begun.
    solves: usize,
}

/// All that a caller can see of a run, but for its times.
#[derive(Debug, PartialEq)]
pub(super) struct Run<E> {
    pub(super) result: Result<Outcome<E>, Error>,
    pub(super) reports: Vec<Report>,
    /// How often the backend was asked to solve.
    pub(super) solves: usize,
}

impl<E> Run<E> {
    /// The solves that began when there was a plan, but not yet the best. Only there can a false "optimal" be seen:
    /// later it would be true by luck.
    pub(super) fn solves_with_a_poor_plan(&self) -> Range<usize> {
        let mut improvements = self.reports.iter().filter(|report| report.plans.is_some()).map(|report| report.solves);
        let first = improvements.next().unwrap_or(0);
        first..improvements.next_back().unwrap_or(first)
    }
}

/// Every method that applies on every backend, with no gap and with the default one: undisturbed and on one thread.
pub(super) fn setups<F: Family>(instance: &F::Instance) -> Vec<Setup<F::Method>> {
    let on_every_backend = |&method| {
        let setup = move |backend, gap| Setup { method, backend, gap, threads: 1, disturbance: Disturbance::None };
        let at_both_gaps =
            move |backend: Backend| [0.0, Control::new().allowed_gap()].map(|gap| setup(backend.clone(), gap));
        Backend::available().into_iter().flat_map(at_both_gaps)
    };
    F::Method::ALL.iter().filter(|&&method| F::applies(method, instance)).flat_map(on_every_backend).collect()
}

pub(super) fn run<F: Family>(instance: &F::Instance, setup: &Setup<F::Method>) -> Run<F::Evaluation> {
    let _turn = wait_for_turn(&setup.backend);
    let control = Control::new().gap(setup.gap).threads(setup.threads);
    let (reports, solves) = (Arc::default(), Arc::default());
    let backend = disturbed_backend(setup, control.clone(), Arc::clone(&solves));
    let control = recording(control, setup.disturbance, Arc::clone(&reports), Arc::clone(&solves));
    let mut result = F::solve(instance, setup.method, backend, &control);
    // Which milestones the history keeps depends on the clock. The reports have them all.
    result.iter_mut().for_each(|outcome| outcome.history.clear());
    // So do the times among the statistics.
    result.iter_mut().for_each(|outcome| outcome.statistics.retain(|statistic| !statistic.0.ends_with("_seconds")));
    let reports = std::mem::take(&mut *reports.lock().expect("no observer panics"));
    Run { result, reports, solves: solves.load(Relaxed) }
}

fn disturbed_backend<M>(setup: &Setup<M>, control: Control, solves: Arc<AtomicUsize>) -> Backend {
    let disturbance = setup.disturbance;
    scripted(&setup.backend, move |solve| {
        solves.fetch_add(1, Relaxed);
        match disturbance {
            Disturbance::TimeUpAfterSolves(good, fault) if solve == good => {
                control.stop(Stop::TimeLimit);
                fault
            }
            Disturbance::FaultAfterSolves(good, fault) if fault.strikes(solve, good) => {
                if solve == good + MOST_FAULTY_SOLVES {
                    control.stop(Stop::TimeLimit);
                }
                Some(fault)
            }
            _ => None,
        }
    })
}

fn recording(
    control: Control,
    disturbance: Disturbance,
    reports: Arc<Mutex<Vec<Report>>>,
    solves: Arc<AtomicUsize>,
) -> Control {
    let handle = control.clone();
    let interrupt_if_due = move |reports: usize| {
        if matches!(disturbance, Disturbance::InterruptAfterReports(due) if due == reports) {
            handle.interrupt();
        }
    };
    interrupt_if_due(0);
    control.on_progress(move |progress| {
        let (milestone, plans) = (progress.milestone, progress.plans.map(<[Plan]>::to_vec));
        let mut reports = reports.lock().expect("no observer panics");
        reports.push(Report {
            objective: milestone.objective,
            bound: milestone.bound,
            plans,
            solves: solves.load(Relaxed),
        });
        interrupt_if_due(reports.len());
    })
}
