//! `subsets-formulation` on more scenarios than it can list the sets of.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use planb_core::{Model, Row, Sense, Status, Stop, Variable};
use planb_k_adapt::{
    Answer, Control, Error, Guarantee, KAdapt, Method, Oracle, Plan, Scenario, solve, solve_with_oracle,
};
use planb_testkit::{assert_brackets, assert_proves, for_seeds};

use crate::brute_force::optimum;
use crate::cases::{build, knapsacks};
use crate::{control, settings};

/// Scenario `s` needs an amount from `s` to `s + spare`, at a cost of 1 a unit.
fn batches(scenarios: usize, spare: usize, plans: usize) -> KAdapt {
    let scenario = |least: usize| {
        let mut scenario = Scenario::default();
        scenario.rows.push(Row::at_least([(0, 1.0)], least as f64));
        scenario.rows.push(Row::at_most([(0, 1.0)], (least + spare) as f64));
        scenario
    };
    let model = Model::new(vec![Variable::continuous(0.0, 100.0).with_cost(1.0)], Vec::new());
    build(model, (0..scenarios).map(scenario).collect(), plans)
}

#[test]
fn many_scenarios_with_few_feasible_sets_are_proved() {
    // Each plan must serve three neighbours, with the amount of the last: 2, 5 and so on up to 29.
    let outcome = solve(&batches(30, 2, 10), &settings(Method::SubsetsFormulation), &control()).unwrap();
    assert_proves(&outcome, Sense::Min, Some(15.5), "ten plans");
    let outcome = solve(&batches(30, 2, 9), &settings(Method::SubsetsFormulation), &control()).unwrap();
    assert_eq!(outcome.status, Status::Infeasible);
}

#[test]
fn a_list_that_fills_the_memory_gives_plans_but_no_bound() {
    // The pairs fit, and neighbours in pairs are best.
    let cramped = control().memory_limit(600_000);
    let outcome = solve(&batches(24, 50, 12), &settings(Method::SubsetsFormulation), &cramped).unwrap();
    assert_eq!((outcome.status, outcome.stopped), (Status::Feasible, Some(Stop::MemoryLimit)));
    assert!((outcome.objective.unwrap() - 12.0).abs() < 1e-9);
    assert!((outcome.bound.unwrap() - 11.5).abs() < 1e-6, "only perfect foresight is proved");
}

#[test]
fn a_partial_list_never_passes_the_optimum() {
    let cut_short = AtomicUsize::new(0);
    for_seeds(30, |random| {
        let instance = knapsacks(random, 6, 7);
        let cramped = control().memory_limit(5_000 + random.below(150_000) as u64);
        let outcome = solve(&instance, &settings(Method::SubsetsFormulation), &cramped).unwrap();
        assert_brackets(&outcome, instance.sense(), optimum(&instance), &format!("{instance:?}"));
        cut_short.fetch_add(usize::from(outcome.stopped == Some(Stop::MemoryLimit)), Relaxed);
    });
    assert!(cut_short.into_inner() > 0);
}

/// Answers for [`batches`], and calls its function before each set of three scenarios.
struct AtTriples<F>(F);

impl<F: Fn(&Control) + Sync> Oracle for AtTriples<F> {
    fn best_plan(&self, scenarios: &[usize], control: &Control) -> Result<Answer, Error> {
        if scenarios.len() == 3 {
            self.0(control);
        }
        Ok(Answer::Plan(Plan::from_values(&[*scenarios.iter().max().unwrap() as f64])))
    }

    fn guarantee(&self) -> Guarantee {
        Guarantee::Exact
    }
}

#[test]
fn the_last_tenth_of_the_time_goes_to_the_partial_list() {
    let limit = Duration::from_secs(10_000);
    let oracle = AtTriples(|listing: &Control| {
        assert!(listing.time_left().unwrap() <= limit.mul_f64(0.9));
        listing.stop(Stop::TimeLimit);
    });
    let method = settings(Method::SubsetsFormulation);
    let outcome = solve_with_oracle(&batches(24, 50, 12), &oracle, &method, &control().time_limit(limit)).unwrap();
    assert_eq!((outcome.status, outcome.stopped), (Status::Feasible, Some(Stop::TimeLimit)));
    assert!((outcome.objective.unwrap() - 12.0).abs() < 1e-9);
    assert!((outcome.bound.unwrap() - 11.5).abs() < 1e-6);
}

#[test]
fn an_interrupt_ends_the_listing_with_the_first_plans() {
    let control = control();
    let oracle = AtTriples(|_: &Control| control.interrupt());
    let method = settings(Method::SubsetsFormulation);
    let outcome = solve_with_oracle(&batches(24, 50, 12), &oracle, &method, &control).unwrap();
    assert_eq!((outcome.status, outcome.stopped), (Status::Feasible, Some(Stop::Interrupt)));
    assert_brackets(&outcome, Sense::Min, Some(12.0), "interrupted");
}
