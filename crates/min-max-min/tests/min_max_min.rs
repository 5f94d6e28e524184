//! Ties every min-max-min method to brute force.

use planb_core::{Method as _, Model, Row, Sense, Stop, Variable};
use planb_instances::{BaseKind, NamedModel, Network};
use planb_milp::{Backend, Options};
use planb_min_max_min::{Base, ContinuousBudget, Control, Error, Method, MinMaxMin, Plan, Settings, evaluate, solve};
use planb_testkit::{Fault, Random, agree, assert_brackets, assert_proves, faulty_backend, for_seeds};
use planb_testkit::{random_base, random_costs, solutions};

fn instance_on(base: Base, plans: usize, scale: f64, random: &mut Random) -> MinMaxMin {
    let mut costs =
        |high, signed| random_costs(random, &base, high, signed).iter().map(|c| c * scale).collect::<Vec<_>>();
    let (nominal, deviation) = (costs(8.0, true), costs(20.0, false));
    let set = ContinuousBudget::new(nominal, deviation, [0.0, 0.4, 1.0, 1.0, 1.5, 2.0, 2.0, 20.0][random.below(8)]);
    let can_maximise = !matches!(base.kind(), BaseKind::ShortestPath(_));
    let sense = if can_maximise && random.chance(0.3) { Sense::Max } else { Sense::Min };
    MinMaxMin::new(base, set.expect("valid costs"), plans).and_then(|m| m.with_sense(sense)).expect("a valid instance")
}

fn random_instance(random: &mut Random, scale: f64) -> MinMaxMin {
    instance_on(random_base(random), 1 + random.below(3), scale, random)
}

fn settings(method: Method, backend: Backend) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (method, backend);
    settings
}

fn exact() -> Control {
    Control::new().gap(0.0).threads(1)
}

/// LP (7) on a solver, independent of the crate's own simplex.
fn value_by_lp(instance: &MinMaxMin, plans: &[Plan]) -> f64 {
    let (set, sign, len) = (instance.uncertainty(), instance.sense().sign(), instance.base().variables());
    let mut model = Model::new(
        vec![Variable::continuous(0.0, 1.0); len],
        vec![Row::at_most((0..len).map(|i| (i, 1.0)), set.gamma())],
    );
    let best = model.add_variable(Variable::continuous(f64::NEG_INFINITY, f64::INFINITY).with_cost(-1.0));
    for plan in plans {
        let rises = plan.support().map(|item| (item, -set.deviation()[item]));
        model.rows.push(Row::at_most(rises.chain([(best, 1.0)]), sign * plan.cost(set.nominal())));
    }
    let solution = Backend::default().load(&model).and_then(|mut lp| lp.solve(&Options::default(), &Control::new()));
    let constant = if let BaseKind::Model(named) = instance.base().kind() { named.model().constant } else { 0.0 };
    constant - sign * solution.ok().and_then(|solution| solution.objective).expect("the LP has an optimum")
}

/// The best value over all tuples, by the evaluation that the first test ties to the LP.
fn brute_force(instance: &MinMaxMin) -> Option<f64> {
    fn best(instance: &MinMaxMin, chosen: &mut Vec<Plan>, rest: &[Plan]) -> f64 {
        if chosen.len() == instance.plans() || rest.is_empty() {
            return evaluate(instance, chosen).map_or(f64::INFINITY, |found| instance.sense().sign() * found.value);
        }
        (0..rest.len()).fold(f64::INFINITY, |least, at| {
            chosen.push(rest[at].clone());
            let value = best(instance, chosen, &rest[at + 1..]);
            chosen.pop();
            least.min(value)
        })
    }
    let least = best(instance, &mut Vec::new(), &solutions(instance.base()));
    least.is_finite().then(|| instance.sense().sign() * least)
}

fn is_small(instance: &MinMaxMin) -> bool {
    solutions(instance.base()).len().pow(instance.plans() as u32) < 60_000
}

#[test]
fn evaluation_matches_the_lp_and_shows_a_scenario_that_reaches_it() {
    for_seeds(600, |random| {
        let instance = instance_on(random_base(random), 6, 1.0, random);
        let all = solutions(instance.base());
        let plans: Vec<Plan> =
            (0..1 + random.below(6)).filter_map(|_| all.get(random.below(all.len())).cloned()).collect();
        let Ok(found) = evaluate(&instance, &plans) else { return assert!(all.is_empty()) };
        assert!(agree(found.value, value_by_lp(&instance, &plans)), "{instance:?} {plans:?}");
        let (set, sign) = (instance.uncertainty(), instance.sense().sign());
        let shares: Vec<f64> =
            found.changes.iter().map(|&(item, change)| sign * change / set.deviation()[item]).collect();
        assert!(shares.iter().all(|&z| 0.0 < z && z <= 1.0 + 1e-9) && shares.iter().sum::<f64>() <= set.gamma() + 1e-9);
        assert!(agree(sign * found.value, found.plan_values.iter().map(|v| sign * v).fold(f64::MAX, f64::min)));
    });
}

#[test]
fn every_method_is_right_on_every_backend_at_any_scale() {
    for_seeds(150, |random| {
        let scale = [1.0, 1.0, 1e-4, 1e6][random.below(4)];
        let instance = random_instance(random, scale);
        if !is_small(&instance) {
            return;
        }
        let (optimum, one_plan) = (brute_force(&instance), brute_force(&instance.clone().with_plans(1).unwrap()));
        for (&method, backend) in Method::ALL.iter().flat_map(|m| Backend::available().into_iter().map(move |b| (m, b)))
        {
            let context = format!("{method:?} on {backend:?}: {instance:?}");
            let outcome = solve(&instance, &settings(method, backend), &exact());
            if method == Method::BranchAndBound && instance.plans() != 2 {
                assert!(matches!(outcome, Err(Error::NotApplicable(_))));
                continue;
            }
            let outcome = outcome.expect(&context);
            (if method.is_exact() { assert_proves } else { assert_brackets })(
                &outcome,
                instance.sense(),
                optimum,
                &context,
            );
            let found = outcome.evaluation.and_then(|evaluation| evaluation.one_plan);
            assert!(found.zip(one_plan).map_or(found == one_plan, |(a, b)| agree(a, b)), "{found:?} {context}");
        }
    });
}

#[test]
fn a_solver_that_gives_out_never_causes_a_false_claim() {
    for_seeds(120, |random| {
        let instance = instance_on(random_base(random), 2, 1.0, random);
        let optimum = brute_force(&instance);
        for &method in Method::ALL {
            let fault = [Fault::TimesOutOnce, Fault::TimesOut, Fault::Fails][random.below(3)];
            match solve(&instance, &settings(method, faulty_backend(random.below(12), fault)), &exact()) {
                Ok(outcome) => {
                    assert_brackets(&outcome, instance.sense(), optimum, &format!("{method:?} {instance:?}"))
                }
                Err(error) => assert!(matches!((&error, fault), (Error::Solver(_), Fault::Fails)), "{error}"),
            }
        }
    });
}

/// Layers of three nodes, joined fully: many paths of much the same cost.
fn layered_paths(layers: usize, plans: usize, random: &mut Random) -> MinMaxMin {
    let target = 3 * layers + 1;
    let inner = (1..target - 3).flat_map(|tail| (0..3).map(move |next| (tail, tail + 3 - (tail - 1) % 3 + next)));
    let arcs: Vec<_> = (1..=3).flat_map(|end| [(0, end), (target - end, target)]).chain(inner).collect();
    let mut costs = |low, high| arcs.iter().map(|_| random.whole(low, high)).collect::<Vec<f64>>();
    let set = ContinuousBudget::new(costs(10, 14), costs(3, 12), 2.5).expect("valid costs");
    let network =
        Network::new(target + 1, arcs, 0, target).map(|n| if random.chance(0.3) { n.undirected() } else { n });
    network.and_then(|network| MinMaxMin::new(Base::shortest_path(network), set, plans)).expect("a valid instance")
}

#[test]
fn auto_agrees_with_enumeration_where_the_search_has_work_to_do() {
    for_seeds(120, |random| {
        let instance = if random.chance(0.5) {
            layered_paths(4, 2 + random.below(3), random)
        } else {
            let weights = (0..13).map(|_| random.whole(5, 30)).collect();
            instance_on(Base::min_knapsack(weights, 70.0).unwrap(), 2, 1.0, random)
        };
        let listed = solve(&instance, &settings(Method::Enumeration, Backend::default()), &exact()).unwrap();
        // So little memory that the children come in several batches.
        let is_path = matches!(instance.base().kind(), BaseKind::ShortestPath(_));
        let control = exact().threads(1 + random.below(2)).memory_limit(if is_path { 20_000 } else { 1 << 30 });
        let outcome = solve(&instance, &Settings::default(), &control).unwrap();
        assert_proves(&outcome, instance.sense(), listed.objective, &format!("{instance:?}"));
    });
}

#[test]
fn enumeration_stops_at_the_memory_limit_with_its_plans_and_a_bound() {
    let instance = layered_paths(8, 2, &mut Random::new(1));
    let outcome =
        solve(&instance, &settings(Method::Enumeration, Backend::default()), &exact().memory_limit(2000)).unwrap();
    assert_eq!((outcome.stopped, outcome.plans.len(), outcome.bound.is_some()), (Some(Stop::MemoryLimit), 2, true));
    assert_brackets(&outcome, Sense::Min, solve(&instance, &Settings::default(), &exact()).unwrap().objective, "");
}

#[test]
fn plans_come_with_their_auxiliary_variables() {
    // One of three sources must deliver a flow of 2.
    let variables = [vec![Variable::binary(); 3], vec![Variable::continuous(0.0, 9.0); 3]].concat();
    let mut rows: Vec<Row> = (0..3).map(|at| Row::at_most([(3 + at, 1.0), (at, -5.0)], 0.0)).collect();
    rows.push(Row::equal((3..6).map(|at| (at, 1.0)), 2.0));
    let named = NamedModel::new(Model::new(variables, rows), (0..6).map(|at| format!("v{at}")).collect(), Vec::new());
    let set =
        ContinuousBudget::new(vec![10.0, 10.0, 11.0, 0.0, 0.0, 0.0], vec![6.0, 6.0, 6.0, 0.0, 0.0, 0.0], 1.0).unwrap();
    let instance = MinMaxMin::new(Base::model(named.unwrap()).unwrap(), set, 2).unwrap();
    for &method in Method::ALL {
        let outcome = solve(&instance, &settings(method, Backend::default()), &exact()).unwrap();
        assert_eq!(outcome.objective, Some(13.0), "{method:?}");
        assert!(outcome.plans.iter().all(|plan| plan.value(3) + plan.value(4) == 2.0));
    }
}

#[test]
fn starts_change_neither_the_optimum_nor_the_one_plan_value() {
    for_seeds(100, |random| {
        let (instance, mut settings) = (instance_on(random_base(random), 2, 1.0, random), Settings::default());
        let cold = solve(&instance, &settings, &exact()).unwrap();
        settings.starts = [vec![Plan::from_items([99])], cold.plans, solutions(instance.base())].concat();
        let warm = solve(&instance, &settings, &exact()).unwrap();
        assert_proves(&warm, instance.sense(), brute_force(&instance), "");
        assert_eq!(warm.evaluation.map(|found| found.one_plan), cold.evaluation.map(|found| found.one_plan));
    });
}
