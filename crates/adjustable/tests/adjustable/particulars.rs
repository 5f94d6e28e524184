//! What only this family has: its structured routes, its decisions and its refusals.

use std::cell::Cell;
use std::time::Duration;

use planb_adjustable::{Control, Error, Finding, Method, Plan, Settings, decide, evaluate, solve};
use planb_core::{Model, Row, Variable};
use planb_testkit::{agree, assert_proves, for_seeds};

use crate::brute_force::{brute_force, total_in};
use crate::cases::{build, random_instance, random_structure};
use crate::changes::unrecognisable;

fn exact() -> Control {
    Control::new().gap(0.0).threads(1).time_limit(Duration::from_secs(60))
}

#[test]
fn the_structured_routes_agree_with_the_general_form() {
    for_seeds(60, |random| {
        let instance = random_structure(random, 4, 6, 5);
        let general = unrecognisable(&instance);
        let outcome = solve(&instance, &Settings::default(), &exact().threads(2)).unwrap();
        assert_proves(
            &outcome,
            instance.sense(),
            solve(&general, &Settings::default(), &exact()).unwrap().objective,
            &format!("{instance:?}"),
        );
        let Ok(Some(Finding::WorstCase(worst))) = evaluate(&general, &outcome.plans[0], &Settings::default(), &exact())
        else {
            panic!()
        };
        assert!(outcome.objective.is_some_and(|objective| agree(objective, worst.value)));

        // The best plan without uncertainty is seldom the best with it.
        let other = solve(&instance.clone().with_gamma(0.0).unwrap(), &Settings::default(), &exact()).unwrap().plans;
        let [by_structure, in_general] =
            [&instance, &general].map(|form| match evaluate(form, &other[0], &Settings::default(), &exact()) {
                Ok(Some(Finding::WorstCase(worst))) => worst.value,
                other => panic!("{other:?}"),
            });
        assert!(agree(by_structure, in_general), "{instance:?}");
        let mut warm = Settings::default();
        warm.starts = other;
        assert_proves(&solve(&instance, &warm, &exact()).unwrap(), instance.sense(), outcome.objective, "warm");
    });
}

#[test]
fn an_empty_set_an_unbounded_second_stage_and_a_wrong_plan_are_refused() {
    let model = Model::new(
        vec![Variable::binary(), Variable::binary(), Variable::continuous(0.0, f64::INFINITY).with_cost(-1.0)],
        Vec::new(),
    );
    let refusal = |set_rows| {
        solve(&build(model.clone(), 1, set_rows, Vec::new()), &Settings::default(), &exact()).unwrap_err().to_string()
    };
    assert!(refusal(vec![Row::equal([(0, 2.0)], 1.0)]).contains("set is empty"));
    assert!(refusal(Vec::new()).contains("second stage is unbounded"));
    let wrong =
        evaluate(&build(model, 1, Vec::new(), Vec::new()), &Plan::from_items([2]), &Settings::default(), &exact());
    assert!(matches!(wrong, Err(Error::Invalid(_))));
}

#[test]
fn a_decision_is_the_best_second_stage_and_a_start_changes_no_optimum() {
    for_seeds(60, |random| {
        let (instance, mut settings) = (random_instance(random, 0), Settings::default());
        let (first_stage, scenario) = ([random.whole(0, 1), random.whole(0, 1)], random.subset(4, 2));
        let plan = Plan::from_values(&first_stage);
        let total = total_in(&instance, &plan, &scenario);
        match decide(&instance, &plan, &scenario, &settings, &exact()) {
            Ok(Some(decision)) => assert!(total.is_finite() && agree(instance.sense().sign() * decision.value, total)),
            Ok(None) | Err(Error::Invalid(_)) => assert_eq!(total, f64::INFINITY),
            Err(error) => panic!("{error}"),
        }
        settings.starts = vec![Plan::from_items([99]), plan];
        assert_proves(&solve(&instance, &settings, &exact()).unwrap(), instance.sense(), brute_force(&instance), "");
    });
}

#[test]
fn branch_and_cut_counts_a_cut_for_each_separation_that_has_a_solution() {
    let (mut settings, with_relaxation) = (Settings::default(), Cell::new(0));
    settings.method = Method::BranchAndCut;
    for_seeds(12, |random| {
        let instance = random_structure(random, 3, 3, 3);
        let outcome = solve(&instance, &settings, &exact()).unwrap();
        let [("cuts", cuts), ("relaxation_seconds", relaxation), ("separation_seconds", separation)] =
            outcome.statistics[..]
        else {
            panic!("{outcome:?}")
        };
        // Each iteration is a separation, and one without a solution closes its node.
        let without_solution = outcome.iterations as f64 - cuts;
        assert!(cuts >= 1.0 && (0.0..=outcome.nodes as f64).contains(&without_solution), "{outcome:?}");
        // No node is split before its relaxation has been solved.
        assert!(separation > 0.0 && (outcome.nodes == 1 || relaxation > 0.0), "{outcome:?}");
        with_relaxation.set(with_relaxation.get() + usize::from(outcome.nodes > 1));
        assert!(solve(&instance, &Settings::default(), &exact()).unwrap().statistics.is_empty());
    });
    assert!(with_relaxation.get() > 0);
}
