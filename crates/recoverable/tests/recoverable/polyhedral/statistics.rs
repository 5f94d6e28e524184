//! The times of the parts of `approximation`. Only relations that hold at any speed are asserted.

use planb_milp::Backend;
use planb_recoverable::polyhedral::{self, Method};
use planb_testkit::for_seeds;

use super::cases::Case;
use super::settings;
use crate::{exact, named};

#[test]
fn each_bound_has_its_time_and_no_time_counts_twice() {
    for_seeds(15, |random| {
        let (case, control) = (Case::random(random), exact());
        let settings = settings(Method::Approximation, Backend::default());
        let outcome = polyhedral::solve(&case.instance, &settings, &control).unwrap();
        let Some(worst) = &outcome.evaluation else { return };
        let bounds = worst.named_bounds.iter().map(|bound| bound.0).filter(|name| name.ends_with("_bound"));
        let parts: Vec<&str> = bounds.chain(["evaluation"]).collect();
        assert_eq!(outcome.statistics.len(), parts.len(), "{outcome:?}");
        let total: f64 = parts.iter().map(|part| named(&outcome.statistics, &format!("{part}_seconds")).unwrap()).sum();
        assert!(total > 0.0 && total <= control.elapsed().as_secs_f64(), "{outcome:?}");
    });
}
