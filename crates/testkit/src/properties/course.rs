//! The properties of a run's course: it repeats, it mirrors, and it stays true wherever it is cut short.

use std::cell::Cell;

use planb_core::{Outcome, Stop};

use super::Family;
use super::run::{Disturbance, Setup, run, setups};
use super::truth::{Truth, for_instances};
use crate::{Fault, agree};

/// At how many points of a run each kind of stop is tried, if it has so many.
const POINTS: usize = 3;

/// Plans, evaluation, counts and every report of progress are the same, to the last digit.
pub fn one_thread_gives_the_same_result_twice<F: Family>() {
    for_instances::<F>("repeat", F::CASES.div_ceil(2), |instance, _| {
        let truth = Truth::<F>::by_brute_force(instance);
        for setup in setups::<F>(instance) {
            assert_eq!(truth.checked_run(&setup), run::<F>(instance, &setup), "{setup:?}: {instance:?}");
        }
    });
}

/// Status, value and bound mirror each other, at the end and where an interrupt leaves the bound short of the value.
pub fn maximising_is_minimising_the_negation<F: Family>() {
    let mirrored = Cell::new(0);
    for_instances::<F>("negation", F::CASES.div_ceil(2), |instance, random| {
        let Some(negated) = F::times(instance, -1.0) else { return };
        assert_ne!(F::sense(instance), F::sense(&negated));
        let optimum = F::optimum(instance);
        let truths = [Truth::<F>::new(instance, optimum), Truth::new(&negated, optimum.map(|optimum| -optimum))];
        for setup in setups::<F>(instance) {
            for disturbance in [Disturbance::None, Disturbance::InterruptAfterReports(1 + random.below(4))] {
                let setup = Setup { disturbance, ..setup.clone() };
                let [a, b] = truths.each_ref().map(|truth| truth.checked_outcome(&setup));
                assert!(are_mirrored(&a, &b), "{a:?} against {b:?}; {setup:?}: {instance:?}");
            }
        }
        mirrored.set(mirrored.get() + 1);
    });
    assert!(mirrored.get() > 0, "no instance could be negated");
}

/// Wherever an interrupt or the time limit ends a run, what it has is true, and it names the reason.
pub fn a_stopped_run_brackets_the_optimum<F: Family>() {
    let left_open = Cell::new(0);
    for_instances::<F>("stop", F::CASES.div_ceil(3), |instance, random| {
        let truth = Truth::<F>::by_brute_force(instance);
        for setup in setups::<F>(instance) {
            let whole = truth.checked_run(&setup);
            let interrupts =
                random.subset(whole.reports.len(), POINTS).into_iter().map(Disturbance::InterruptAfterReports);
            let time_outs = random.subset(whole.solves, POINTS).into_iter().map(|solves| {
                Disturbance::TimeUpAfterSolves(solves, random.chance(0.5).then_some(Fault::FallsShortOnce))
            });
            let stops = interrupts.map(|at| (at, Stop::Interrupt)).chain(time_outs.map(|at| (at, Stop::TimeLimit)));
            for (disturbance, reason) in stops {
                let setup = Setup { disturbance, ..setup.clone() };
                let stopped = truth.checked_outcome(&setup).stopped;
                assert!(stopped.is_none_or(|said| said == reason), "{stopped:?}; {setup:?}: {instance:?}");
                left_open.set(left_open.get() + usize::from(stopped.is_some()));
            }
        }
    });
    assert!(left_open.get() > 0, "no run was stopped before its end");
}

/// A solve that times out or fails leaves a true outcome or a solver's error, and never a false proof.
pub fn a_faulty_backend_causes_no_false_claim<F: Family>() {
    let telling_runs = Cell::new(0);
    for_instances::<F>("fault", F::CASES, |instance, random| {
        let truth = Truth::<F>::by_brute_force(instance);
        for setup in setups::<F>(instance) {
            let whole = truth.checked_run(&setup);
            let mut faults = Vec::new();
            if whole.solves > 0 {
                faults.push((random.below(whole.solves), Fault::ALL[random.below(Fault::ALL.len())]));
            }
            let telling = whole.solves_with_a_poor_plan();
            if !telling.is_empty() {
                faults.extend(Fault::ALL.map(|fault| (telling.start + random.below(telling.len()), fault)));
                telling_runs.set(telling_runs.get() + 1);
            }
            for (solves, fault) in faults {
                truth
                    .checked_run(&Setup { disturbance: Disturbance::FaultAfterSolves(solves, fault), ..setup.clone() });
            }
        }
    });
    assert!(telling_runs.get() > 0, "no fault struck where it could have left a false optimum");
}

fn are_mirrored<E>(a: &Outcome<E>, b: &Outcome<E>) -> bool {
    let mirror = |a: Option<f64>, b: Option<f64>| a.zip(b).map_or(a == b, |(a, b)| agree(a, -b));
    a.status == b.status && mirror(a.objective, b.objective) && mirror(a.bound, b.bound)
}
