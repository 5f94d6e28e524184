//! Ties every adjustable method to brute force.

use std::time::Duration;

use planb_adjustable::{Adjustable, Control, Error, Finding, Method, Plan, Settings, decide, evaluate, solve};
use planb_core::{Method as _, Model, Row, Sense, Status, Variable};
use planb_instances::{Disruption, Effect, MultipleKnapsack, NamedModel, Structure, Target};
use planb_milp::{Backend, Options};
use planb_testkit::{Fault, Random, agree, assert_brackets, assert_proves, faulty_backend, for_seeds};
use planb_uncertainty::BinarySet;

/// The first two variables are the first stage.
fn build(model: Model, parameters: usize, set_rows: Vec<Row>, effects: Vec<Effect>) -> Adjustable {
    let (names, len) =
        (|prefix: &str, len| (0..len).map(|at| format!("{prefix}{at}")).collect(), model.variables.len());
    let set = BinarySet::new(parameters, set_rows).expect("a valid set");
    NamedModel::new(model, names("v", len), Vec::new())
        .and_then(|model| {
            Adjustable::new(model, (0..len).map(|at| at >= 2).collect(), names("p", parameters), set, effects)
        })
        .expect("a valid instance")
}

/// Four parameters have effects. The `idle` further ones have none, and only make the set too large to list.
fn random_instance(random: &mut Random, idle: usize) -> Adjustable {
    let kinds = [Variable::binary(), Variable::integer(-1.0, 2.0), Variable::continuous(0.0, 3.0)];
    let (is_continuous, scale) = (random.chance(0.4), [1.0, 1.0, 1e-4, 1e6][random.below(4)]);
    let mut variable = |at: usize| {
        match at {
            0 | 1 => kinds[random.below(2)],
            _ => kinds[if is_continuous { 2 } else { random.below(3) }],
        }
        .with_cost(scale * random.whole(-9, 9))
    };
    let mut model = Model::new((0..5).map(&mut variable).collect(), Vec::new());
    (model.sense, model.constant) = ([Sense::Min, Sense::Max][random.below(2)], scale);
    for _ in 0..3 {
        let terms: Vec<(usize, f64)> = random.subset(5, 3).into_iter().map(|at| (at, random.whole(-4, 4))).collect();
        model.rows.push(if random.chance(0.1) {
            Row::equal(terms, 1.0)
        } else {
            Row::at_most(terms, random.whole(0, 5))
        });
    }
    let effect = |_| {
        let (parameter, row, variable, by) = (random.below(4), random.below(3), random.below(5), random.whole(-3, 3));
        match random.below(3) {
            0 => Effect::new(parameter, Target::Cost { variable }, scale * by),
            1 => Effect::new(parameter, Target::Bounds { row }, by),
            _ => Effect::new(parameter, Target::Coefficient { row, variable }, by),
        }
    };
    let effects = (0..6).map(effect).collect();
    build(
        model,
        4 + idle,
        vec![Row::between(random.whole(0, 1), (0..4).map(|at| (at, 1.0)), random.whole(1, 3))],
        effects,
    )
}

/// The best total in one scenario, as a cost; infinity if there is no second stage.
fn total_in(instance: &Adjustable, first_stage: [f64; 2], scenario: &[usize]) -> f64 {
    let mut model = instance.model().model().clone();
    (0..2).for_each(|at| (model.variables[at].lower, model.variables[at].upper) = (first_stage[at], first_stage[at]));
    for effect in instance.effects().iter().filter(|effect| scenario.contains(&effect.parameter)) {
        match effect.target {
            Target::Cost { variable } => model.variables[variable].cost += effect.by,
            Target::Coefficient { row, variable } => model.rows[row].terms.push((variable, effect.by)),
            Target::Bounds { row } => {
                (model.rows[row].lower, model.rows[row].upper) =
                    (model.rows[row].lower + effect.by, model.rows[row].upper + effect.by)
            }
        }
    }
    let mut options = Options::default();
    options.lean = true;
    let solution = Backend::default().load(&model).and_then(|mut solver| solver.solve(&options, &Control::new()));
    solution.expect("a small model").objective.map_or(f64::INFINITY, |total| instance.sense().sign() * total)
}

fn brute_force_over(instance: &Adjustable, scenarios: &[Vec<usize>]) -> Option<f64> {
    let values =
        |at: usize| (-1..=2).map(f64::from).filter(move |&value| instance.model().model().variables[at].admits(value));
    let worst = |first_stage| {
        scenarios.iter().map(|scenario| total_in(instance, first_stage, scenario)).fold(f64::MIN, f64::max)
    };
    let best = values(0).flat_map(|a| values(1).map(move |b| [a, b])).map(worst).fold(f64::INFINITY, f64::min);
    best.is_finite().then(|| instance.sense().sign() * best)
}

fn brute_force(instance: &Adjustable) -> Option<f64> {
    let all = (0..16).map(|mask| (0..4).filter(|at| mask >> at & 1 == 1).collect::<Vec<usize>>());
    brute_force_over(instance, &all.filter(|scenario| instance.uncertainty().contains(scenario)).collect::<Vec<_>>())
}

fn settings(method: Method, backend: Backend) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (method, backend);
    settings
}

fn exact() -> Control {
    Control::new().gap(0.0).threads(1).time_limit(Duration::from_secs(60))
}

#[test]
fn every_method_proves_the_optimum_and_explains_it() {
    for_seeds(100, |random| {
        let instance = random_instance(random, 0);
        let optimum = brute_force(&instance);
        for (&method, backend) in Method::ALL.iter().flat_map(|m| Backend::available().into_iter().map(move |b| (m, b)))
        {
            let context = format!("{method:?} on {backend:?}: {instance:?}");
            let outcome = solve(&instance, &settings(method, backend), &exact()).expect(&context);
            assert_proves(&outcome, instance.sense(), optimum, &context);
            match outcome.evaluation.expect(&context) {
                Finding::WorstCase(worst) => {
                    let total = total_in(&instance, [0, 1].map(|at| outcome.plans[0].value(at)), &worst.scenario);
                    assert!(
                        agree(instance.sense().sign() * total, worst.value) && Some(worst.value) == outcome.objective,
                        "{context}"
                    );
                }
                Finding::Defeated(scenarios) if !scenarios.is_empty() => {
                    assert_eq!(brute_force_over(&instance, &scenarios), None)
                }
                _ => assert_eq!(outcome.status, Status::Infeasible),
            }
        }
    });
}

#[test]
fn auto_needs_no_list_of_a_set_with_millions_of_scenarios() {
    for_seeds(100, |random| {
        let instance = random_instance(random, 22);
        let outcome = solve(&instance, &Settings::default(), &exact()).unwrap();
        assert_proves(&outcome, instance.sense(), brute_force(&instance), &format!("{instance:?}"));
    });
}

#[test]
fn a_solver_that_gives_out_never_causes_a_false_claim() {
    for_seeds(60, |random| {
        let idle = 22 * random.below(2);
        let instance = random_instance(random, idle);
        let optimum = brute_force(&instance);
        for &method in &Method::ALL[..if idle > 0 { 1 } else { 3 }] {
            let fault = [Fault::TimesOutOnce, Fault::TimesOut, Fault::Fails][random.below(3)];
            match solve(&instance, &settings(method, faulty_backend(random.below(15), fault)), &exact()) {
                Ok(outcome) => {
                    assert_brackets(&outcome, instance.sense(), optimum, &format!("{method:?} {instance:?}"))
                }
                Err(error) => assert!(matches!((&error, fault), (Error::Solver(_), Fault::Fails)), "{error}"),
            }
        }
    });
}

#[test]
fn the_structured_routes_agree_with_the_general_form() {
    for_seeds(60, |random| {
        let (is_disruption, levels, budget, are_equal) =
            (random.chance(0.6), 1 + random.below(2), random.below(3), random.chance(0.5));
        let mut list = |len: usize, low, high| (0..len).map(|_| random.whole(low, high)).collect::<Vec<f64>>();
        let structure = if is_disruption {
            let gains = (0..6).map(|_| list(4, -2, 15)).collect();
            Disruption::new(list(4, 1, 8), list(4, 4, 14), list(6, 1, 6), gains, levels, budget)
                .map(Structure::Disruption)
        } else {
            let capacities = if are_equal { vec![9.0; 1 + levels] } else { list(1 + levels, 5, 12) };
            MultipleKnapsack::new(capacities, list(5, 1, 20), list(5, 1, 5), list(5, 5, 9), budget)
                .map(Structure::MultipleKnapsack)
        };
        let instance = structure.and_then(Adjustable::from_structure).unwrap();
        let stages = (0..instance.model().variable_names().len()).map(|at| instance.is_second_stage(at)).collect();
        let (names, set) = (instance.parameter_names().to_vec(), instance.uncertainty().clone());
        let general =
            Adjustable::new(instance.model().clone(), stages, names, set, instance.effects().to_vec()).unwrap();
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
        let (plan, total) = (Plan::from_values(&first_stage), total_in(&instance, first_stage, &scenario));
        match decide(&instance, &plan, &scenario, &settings, &exact()) {
            Ok(Some(decision)) => assert!(total.is_finite() && agree(instance.sense().sign() * decision.value, total)),
            Ok(None) | Err(Error::Invalid(_)) => assert_eq!(total, f64::INFINITY),
            Err(error) => panic!("{error}"),
        }
        settings.starts = vec![Plan::from_items([99]), plan];
        assert_proves(&solve(&instance, &settings, &exact()).unwrap(), instance.sense(), brute_force(&instance), "");
    });
}
