//! The idealised parallel time. Only relations that hold at any speed are asserted.

use planb_core::{Method as _, Status};
use planb_milp::Backend;
use planb_recoverable::k_delete::{self, Base, DiscreteBudget, KDelete, Method};

use super::settings;
use crate::{exact, named};

fn suppliers() -> KDelete {
    let prices = DiscreteBudget::new(vec![4.0, 5.0, 6.0, 7.0], vec![9.0, 7.0, 2.0, 3.0], 1).unwrap();
    KDelete::new(Base::selection(4, 3), vec![1.0; 4], prices, 1).unwrap()
}

#[test]
fn the_ideal_parallel_time_is_the_run_without_what_its_subproblems_could_save() {
    use Method::{Auto, CompactMilp, ExtendedMilp, ScenarioCcg};
    for &method in Method::ALL {
        let control = exact();
        let outcome = k_delete::solve(&suppliers(), &settings(method, Backend::default()), &control).unwrap();
        if method == Auto {
            assert_eq!(outcome.statistics, []);
            continue;
        }
        let saving = named(&outcome.statistics, "parallel_saving_seconds");
        let has_subproblems = ![ScenarioCcg, ExtendedMilp, CompactMilp].contains(&method);
        assert_eq!(saving.is_some(), has_subproblems, "{method:?}");
        let ideal = named(&outcome.statistics, "ideal_parallel_seconds").unwrap();
        let whole_run = outcome.history.last().unwrap().seconds..=control.elapsed().as_secs_f64();
        assert!(ideal > 0.0 && whole_run.contains(&(ideal + saving.unwrap_or(0.0))), "{method:?} {outcome:?}");
    }
}

#[test]
fn a_run_without_a_proof_has_no_ideal_parallel_time() {
    let control = exact();
    control.interrupt();
    let outcome = k_delete::solve(&suppliers(), &settings(Method::ProjectionBc, Backend::default()), &control).unwrap();
    assert_ne!(outcome.status, Status::Optimal);
    assert_eq!(named(&outcome.statistics, "ideal_parallel_seconds"), None);
}
