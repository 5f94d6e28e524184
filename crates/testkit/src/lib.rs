//! What the families' tests share: small random bases, brute force, and a solver that misbehaves.

mod bases;
mod faulty;

use planb_core::{Outcome, Sense, Status};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

pub use bases::{random_base, random_costs, solutions};
pub use faulty::{Fault, faulty_backend};
pub use planb_core::internal::Random;

/// Checks a property on `cases` random streams, the same ones on every run. A failure names its seed.
pub fn for_seeds(cases: u32, property: impl Fn(&mut Random)) {
    let config = Config { cases, failure_persistence: None, max_shrink_iters: 0, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let checked = runner.run(&proptest::num::u64::ANY, |seed| {
        property(&mut Random::new(seed));
        Ok(())
    });
    if let Err(failure) = checked {
        panic!("{failure}");
    }
}

/// Whether two values agree as closely as solvers allow.
pub fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= 2e-6 * (1.0 + a.abs().max(b.abs()))
}

/// Asserts that an outcome claims nothing false about an `optimum`, which is `None` if there is no plan.
#[track_caller]
pub fn assert_brackets<E>(outcome: &Outcome<E>, sense: Sense, optimum: Option<f64>, context: &str) {
    let said = format!(
        "{:?} at {:?}, bound {:?}; optimum {optimum:?}; {context}",
        outcome.status, outcome.objective, outcome.bound
    );
    let Some(optimum) = optimum else {
        return assert!(matches!(outcome.status, Status::Infeasible | Status::NoPlan), "{said}");
    };
    let in_order = |low: f64, high: f64| sense.sign() * low <= sense.sign() * high || agree(low, high);
    assert!(outcome.status != Status::Infeasible, "{said}");
    assert!(outcome.bound.is_none_or(|bound| in_order(bound, optimum)), "{said}");
    assert!(outcome.objective.is_none_or(|objective| in_order(optimum, objective)), "{said}");
    assert!(
        outcome.status != Status::Optimal || outcome.objective.is_some_and(|value| agree(value, optimum)),
        "{said}"
    );
}

/// Asserts that an outcome, solved with no gap, proves the `optimum` or that there is none.
#[track_caller]
pub fn assert_proves<E>(outcome: &Outcome<E>, sense: Sense, optimum: Option<f64>, context: &str) {
    assert_brackets(outcome, sense, optimum, context);
    let expected = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
    assert_eq!(outcome.status, expected, "{:?} to {:?}; {context}", outcome.bound, outcome.objective);
}
