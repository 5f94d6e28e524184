//! Plans that share a first stage.

use planb_core::{Method as _, Model, Row, Sense, Variable};
use planb_k_adapt::{Error, KAdapt, Method, Plan, Scenario, Status, evaluate, solve};
use planb_testkit::{agree, for_seeds};

use crate::brute_force::optimum;
use crate::cases::{build, with_first_stage};
use crate::{control, settings};

mod as_small {
    type Family = crate::properties::KAdaptFamily<true>;
    planb_testkit::property_tests!(Family);

    mod harsh {
        planb_testkit::harsh_tests!(super::Family);
    }
}

mod as_large {
    type Family = crate::properties::KAdaptFamily<true, true>;
    planb_testkit::property_tests!(@each Family:
        every_method_agrees_with_brute_force,
        a_stopped_run_brackets_the_optimum,
        a_faulty_backend_causes_no_false_claim
    );
}

/// A machine for 50 doubles what can be made, which only the second scenario has demand for.
fn machine() -> KAdapt {
    let variables = vec![Variable::binary().with_cost(-50.0), Variable::continuous(0.0, 20.0).with_cost(10.0)];
    let mut model = Model::new(variables, vec![Row::at_most([(0, -10.0), (1, 1.0)], 10.0)]);
    model.sense = Sense::Max;
    let mut scenarios = vec![Scenario::default(); 3];
    for (scenario, demand) in scenarios.iter_mut().zip([10.0, 22.0, 10.0]) {
        scenario.upper.push((1, demand));
    }
    build(model, scenarios, 2).with_first_stage([0]).unwrap()
}

#[test]
fn both_searches_prove_optima() {
    let routes = std::cell::RefCell::new(Vec::new());
    for_seeds(30, |random| {
        let instance = with_first_stage(random);
        let truth = optimum(&instance);
        for control in [control(), control().treating_all_as_large()] {
            let outcome = solve(&instance, &settings(Method::Auto), &control).unwrap();
            assert_eq!(outcome.status, if truth.is_some() { Status::Optimal } else { Status::Infeasible });
            assert!(outcome.objective.zip(truth).is_none_or(|(said, truth)| agree(said, truth)), "{instance:?}");
            routes.borrow_mut().extend(outcome.route);
        }
    });
    assert!(["first-stages", "splits"].iter().all(|route| routes.borrow().contains(route)), "{routes:?}");
}

#[test]
fn other_methods_name_those_that_take_it() {
    let able = [Method::Auto, Method::Compact, Method::Heuristic];
    for &method in Method::ALL {
        match solve(&machine(), &settings(method), &control()) {
            Ok(outcome) => assert!(able.contains(&method) && agree(outcome.objective.unwrap(), 100.0)),
            Err(error) => {
                assert!(matches!(error, Error::NotApplicable(_)) && !able.contains(&method));
                assert!(error.to_string().ends_with("first stage; use one of auto, compact, heuristic"), "{error}");
            }
        }
    }
}

#[test]
fn plans_that_differ_in_it_are_neither_evaluated_nor_fixed_nor_started_from() {
    let plans = vec![Plan::from_values(&[0.0, 10.0]), Plan::from_values(&[1.0, 20.0])];
    let cause = "`v0` is decided now, but is 0 in plan 1 and 1 in plan 2";
    assert!(evaluate(&machine(), &plans).unwrap_err().to_string().contains(cause));
    assert!(machine().with_fixed_plans(plans.clone()).unwrap_err().to_string().contains(cause));
    let untied = machine().with_first_stage([]).unwrap().with_fixed_plans(plans.clone()).unwrap();
    assert!(untied.with_first_stage([0]).unwrap_err().to_string().contains(cause));
    assert!(machine().with_first_stage([2]).is_err());
    let mut settings = settings(Method::Auto);
    settings.starts = plans;
    assert!(agree(solve(&machine(), &settings, &control()).unwrap().objective.unwrap(), 100.0));
}

#[test]
fn a_fixed_plan_fixes_it() {
    let instance = machine().with_fixed_plans(vec![Plan::from_values(&[1.0, 10.0])]).unwrap();
    for method in [Method::Auto, Method::Compact, Method::Heuristic] {
        let evaluation = solve(&instance, &settings(method), &control()).unwrap().evaluation.unwrap();
        assert!(agree(evaluation.value, 250.0 / 3.0), "{method:?}");
        assert!(agree(evaluation.perfect_foresight.unwrap(), 100.0));
    }
}

#[test]
fn only_what_is_unbounded_for_all_plans_together_is_an_error() {
    // Stock is worth 1 in the first scenario, and `cost` in the other two. The second variable tells them apart.
    let instance = |cost: f64, stock: Variable| {
        let mut scenarios = vec![Scenario::default(); 3];
        for (at, scenario) in scenarios.iter_mut().enumerate() {
            scenario.cost.push((0, if at == 0 { -1.0 } else { cost }));
            scenario.lower.push((1, at as f64));
        }
        let model = Model::new(vec![stock, Variable::continuous(0.0, 9.0).with_cost(3.0)], Vec::new());
        build(model, scenarios, 2).with_first_stage([0]).unwrap()
    };
    for stock in [Variable::continuous(1.0, f64::INFINITY), Variable::integer(1.0, f64::INFINITY)] {
        for control in [control(), control().treating_all_as_large()] {
            let outcome = solve(&instance(2.0, stock), &settings(Method::Auto), &control).unwrap();
            assert!(outcome.status == Status::Optimal && agree(outcome.objective.unwrap(), 5.0), "{outcome:?}");
            let error = solve(&instance(0.25, stock), &settings(Method::Auto), &control).unwrap_err();
            assert!(error.to_string().contains("`v0` needs a finite upper bound"), "{error}");
        }
    }
}
