//! Every method against brute force.
#![allow(clippy::unwrap_used)]

use std::time::Duration;

use planb_core::{Method as _, Model, Row, Sense, Status, Stop, Variable};
use planb_k_adapt::{
    Answer, Control, Error, Guarantee, KAdapt, Method, NamedModel, Oracle, Plan, Scenario, Settings, evaluate,
    infeasible_scenarios, solve, solve_with_oracle,
};
use planb_milp::{Backend, Options};
use planb_testkit::{Fault, Random, agree, assert_brackets, assert_proves, faulty_backend, for_seeds};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Binary,
    Integer,
    Continuous,
    Mixed,
    Packing,
    Flow,
}

fn build(model: Model, scenarios: Vec<Scenario>, plans: usize) -> KAdapt {
    let names = (0..model.variables.len()).map(|at| format!("v{at}")).collect();
    KAdapt::new(NamedModel::new(model, names, Vec::new()).unwrap(), scenarios, plans).unwrap()
}

fn with_rows(rows: impl IntoIterator<Item = Row>) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.rows.extend(rows);
    scenario
}

fn settings(method: Method) -> Settings {
    let mut settings = Settings::default();
    settings.method = method;
    settings
}

fn control() -> Control {
    Control::new().gap(0.0).threads(2)
}

/// The most flow from corner to corner of a three-by-three grid.
fn grid() -> Model {
    let arcs: Vec<(usize, usize)> = (0..9)
        .filter(|node| node % 3 < 2)
        .map(|node| (node, node + 1))
        .chain((0..6).map(|node| (node, node + 3)))
        .collect();
    let variables = arcs.iter().map(|arc| Variable::continuous(0.0, 4.0).with_cost(f64::from(arc.0 == 0))).collect();
    let balance =
        |node| Row::equal(arcs.iter().map(|arc| f64::from(arc.0 == node) - f64::from(arc.1 == node)).enumerate(), 0.0);
    Model::new(variables, (1..8).map(balance).collect())
}

fn random_instance(random: &mut Random, kind: Kind) -> KAdapt {
    let variables = match kind {
        Kind::Binary => vec![Variable::binary(); 5],
        Kind::Packing => vec![Variable::binary(); 7],
        Kind::Integer => vec![Variable::integer(-1.0, 2.0); 3],
        Kind::Continuous | Kind::Flow => vec![Variable::continuous(-1.0, 3.0); 3],
        Kind::Mixed => vec![Variable::binary(), Variable::integer(0.0, 2.0), Variable::continuous(-1.0, 3.0)],
    };
    let total = Row::at_most((0..variables.len()).map(|at| (at, 1.0)), 4.0);
    let mut model = if kind == Kind::Flow { grid() } else { Model::new(variables, vec![total]) };
    model.sense = if random.chance(0.6) { Sense::Max } else { Sense::Min };
    model.constant = random.whole(-9, 9) / 4.0;
    let len = model.variables.len();
    let mut weights: Vec<f64> = (0..3 + random.below(3)).map(|_| random.whole(0, 4)).collect();
    weights[0] += 1.0;
    let is_weighted = random.chance(0.6);
    let scenario = |weight: &f64| {
        let mut scenario = Scenario::default();
        scenario.probability = is_weighted.then(|| weight / weights.iter().sum::<f64>());
        let terms =
            |random: &mut Random, low, high| (0..len).map(|at| (at, random.whole(low, high))).collect::<Vec<_>>();
        if kind != Kind::Flow || is_weighted {
            scenario.cost = terms(random, -7, 9);
        }
        match kind {
            Kind::Flow => {
                scenario.upper = terms(random, 1, 30).into_iter().map(|(at, room)| (at, room / 10.0)).collect()
            }
            Kind::Packing => {
                scenario.rows.extend([(); 2].map(|()| Row::at_most(terms(random, 0, 9), random.whole(5, 20))))
            }
            _ => {
                scenario.rows.push(Row::at_most(terms(random, -2, 6), random.whole(1, 8)));
                scenario.rows.push(Row::at_least(terms(random, -2, 6), random.whole(-3, 4)));
            }
        }
        if kind != Kind::Packing && random.chance(0.3) {
            scenario.lower.push((random.below(len), if kind == Kind::Flow { 0.3 } else { 1.0 }));
        } else if kind != Kind::Flow && random.chance(0.3) {
            scenario.upper.push((random.below(len), 0.0));
        }
        scenario
    };
    let instance = build(model, weights.iter().map(scenario).collect(), [1, 2, 2, 2, 3, 3][random.below(6)]);
    let fixed = best_for(&instance, &[0]).filter(|_| random.chance(0.3));
    instance.with_fixed_plans(fixed.into_iter().map(|best| Plan::from_values(&best.1)).collect()).unwrap()
}

/// The model of one plan for these scenarios, as a minimisation with no constant.
fn joint_model(instance: &KAdapt, set: &[usize]) -> Model {
    let base = instance.model().model();
    let mut model = Model::new(base.variables.iter().map(|own| own.with_cost(0.0)).collect(), base.rows.clone());
    for &position in set {
        let scenario = &instance.scenarios()[position];
        for (at, variable) in model.variables.iter_mut().enumerate() {
            let cost = scenario.cost.iter().find(|cost| cost.0 == at).map_or(base.variables[at].cost, |cost| cost.1);
            variable.cost += base.sense.sign() * instance.probability(position) * cost;
        }
        model.rows.extend(scenario.rows.iter().cloned());
        model.rows.extend(scenario.lower.iter().map(|&(at, lower)| Row::at_least([(at, 1.0)], lower)));
        model.rows.extend(scenario.upper.iter().map(|&(at, upper)| Row::at_most([(at, 1.0)], upper)));
    }
    model
}

/// Every solution of a pure integer model with its cost, the best first.
fn ranked(model: &Model) -> Vec<(f64, Vec<f64>)> {
    let points = model.variables.iter().fold(vec![Vec::new()], |points: Vec<Vec<f64>>, variable| {
        let values = variable.lower as i32..=variable.upper as i32;
        values.flat_map(|value| points.iter().map(move |point| [&point[..], &[value.into()]].concat())).collect()
    });
    let feasible = points.into_iter().filter(|point| model.is_feasible(point));
    let mut ranked: Vec<_> = feasible.map(|point| (model.objective(&point), point)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked
}

fn best_for(instance: &KAdapt, set: &[usize]) -> Option<(f64, Vec<f64>)> {
    let model = joint_model(instance, set);
    if model.variables.iter().all(Variable::is_integral) {
        return ranked(&model).into_iter().next();
    }
    let solution = Backend::default().load(&model).unwrap().solve(&Options::default(), &Control::new()).unwrap();
    solution.objective.zip(solution.values.map(|values| model.rounded(&values)))
}

/// The optimum with the given plans and `free` more, by trying every split of the scenarios.
fn brute_force(instance: &KAdapt, fixed: &[Plan], free: usize) -> Option<f64> {
    let (model, scenarios) = (instance.model().model(), instance.scenarios().len());
    let sets: Vec<Vec<usize>> =
        (0..1 << scenarios).map(|mask| (0..scenarios).filter(|at| mask >> at & 1 == 1).collect()).collect();
    let single: Vec<f64> =
        sets.iter().map(|set| best_for(instance, set).map_or(f64::INFINITY, |best| best.0)).collect();
    let fixed_cost = |&scenario: &usize| {
        let joint = joint_model(instance, &[scenario]);
        let points = fixed.iter().map(|plan| plan.to_values(model.variables.len()));
        points
            .filter(|point| joint.is_feasible(point))
            .map(|point| joint.objective(&point))
            .fold(f64::INFINITY, f64::min)
    };
    let mut best: Vec<f64> = sets.iter().map(|set| set.iter().map(fixed_cost).sum()).collect();
    for _ in 0..free {
        let split = |mask: usize| {
            (0..=mask)
                .filter(|part| part & !mask == 0)
                .map(|part| single[part] + best[mask ^ part])
                .fold(f64::INFINITY, f64::min)
        };
        best = (0..sets.len()).map(split).collect();
    }
    best.pop().filter(|cost| cost.is_finite()).map(|cost| model.constant + model.sense.sign() * cost)
}

fn optimum(instance: &KAdapt) -> Option<f64> {
    brute_force(instance, instance.fixed_plans(), instance.plans() - instance.fixed_plans().len())
}

fn check_all_methods(instance: &KAdapt, optimum: Option<f64>) -> Option<planb_k_adapt::Evaluation> {
    let mut evaluation = None;
    for &method in Method::ALL {
        let outcome = solve(instance, &settings(method), &control());
        if method == Method::AssignmentFormulation
            && !instance.model().model().variables.iter().all(Variable::is_integral)
        {
            assert!(matches!(outcome, Err(Error::NotApplicable(cause)) if cause.contains("branch-and-price")));
            continue;
        }
        let outcome = outcome.unwrap();
        let check = if method.is_exact() { assert_proves } else { assert_brackets };
        check(&outcome, instance.sense(), optimum, method.name());
        if let Some(objective) = outcome.objective {
            assert!(outcome.plans.starts_with(instance.fixed_plans()));
            assert_eq!(evaluate(instance, &outcome.plans).unwrap().value, objective);
        }
        evaluation = evaluation.or(outcome.evaluation);
    }
    evaluation
}

#[test]
fn every_method_agrees_with_brute_force() {
    use Kind::*;
    for (kind, cases) in [(Binary, 20), (Integer, 20), (Continuous, 15), (Mixed, 10), (Packing, 25), (Flow, 15)] {
        for_seeds(cases, |random| {
            let instance = random_instance(random, kind);
            let scenarios = instance.scenarios().len();
            if let Some(evaluation) = check_all_methods(&instance, optimum(&instance)) {
                for (said, plans) in [(evaluation.one_plan, 1), (evaluation.perfect_foresight, scenarios)] {
                    let truth = brute_force(&instance, &[], plans);
                    assert!(
                        said.zip(truth).map_or(said == truth, |(a, b)| agree(a, b)),
                        "{kind:?}: {said:?}, {truth:?}"
                    );
                }
            }
            let hopeless: Vec<usize> = (0..scenarios).filter(|&at| best_for(&instance, &[at]).is_none()).collect();
            assert_eq!(infeasible_scenarios(&instance, &Settings::default(), &control()).unwrap(), hopeless);
        });
    }
}

#[test]
fn plans_colour_a_graph() {
    // A plan is a colour: each vertex wants to be in it without its neighbours.
    let colouring = |vertices: usize, edges: &[(usize, usize)], colours| {
        let rows = edges.iter().map(|&(a, b)| Row::at_most([(a, 1.0), (b, 1.0)], 1.0)).collect();
        let scenarios = (0..vertices).map(|vertex| with_rows([Row::at_least([(vertex, 1.0)], 1.0)])).collect();
        build(Model::new(vec![Variable::binary(); vertices], rows), scenarios, colours)
    };
    let cycle: Vec<_> = (0..5).map(|at| (at, (at + 1) % 5)).collect();
    check_all_methods(&colouring(5, &cycle, 2), None);
    check_all_methods(&colouring(5, &cycle, 3), Some(0.0));
    // The Grötzsch graph needs four colours but its LP fewer than three, so only branching can tell.
    let shadows = cycle.iter().flat_map(|&(a, b)| [(a, b), (a + 5, b), (a, b + 5), (a + 5, 10)]);
    let hard = colouring(11, &shadows.collect::<Vec<_>>(), 3);
    let outcome = solve(&hard, &settings(Method::BranchAndPrice), &control()).unwrap();
    assert!(outcome.status == Status::Infeasible && outcome.nodes > 1);
}

#[test]
fn plans_cover_a_set() {
    let sets = [vec![0, 1, 2], vec![3, 4, 5], vec![0, 1, 3, 4], vec![2, 6], vec![5]];
    let holders = |element| Row::at_least(sets.iter().map(|set| f64::from(set.contains(&element))).enumerate(), 1.0);
    let model =
        Model::new(vec![Variable::binary().with_cost(1.0); 5], vec![Row::equal((0..5).map(|at| (at, 1.0)), 1.0)]);
    let instance = build(model, (0..7).map(|element| with_rows([holders(element)])).collect(), 2);
    check_all_methods(&instance, None);
    check_all_methods(&instance.with_plans(3).unwrap(), Some(1.0));
}

#[test]
fn a_faulty_solver_causes_no_false_claim() {
    for_seeds(18, |random| {
        let kind = [Kind::Integer, Kind::Continuous][random.below(2)];
        let instance = random_instance(random, kind);
        let optimum = optimum(&instance);
        for &method in Method::ALL {
            let fault = [Fault::TimesOutOnce, Fault::TimesOut, Fault::Fails][random.below(3)];
            let mut settings = settings(method);
            settings.backend = faulty_backend(random.below(25), fault);
            match solve(&instance, &settings, &control()) {
                Ok(outcome) => assert_brackets(&outcome, instance.sense(), optimum, method.name()),
                Err(Error::NotApplicable(_)) => assert_eq!(method, Method::AssignmentFormulation),
                Err(error) => assert!(matches!((&error, fault), (Error::Solver(_), Fault::Fails)), "{error}"),
            }
        }
    });
}

/// Gives the worst plan that its guarantee allows.
struct Grudging<'a>(&'a KAdapt, Guarantee);

impl Oracle for Grudging<'_> {
    fn best_plan(&self, scenarios: &[usize], _: &Control) -> Result<Answer, Error> {
        let ranked = ranked(&joint_model(self.0, scenarios));
        let allowed = ranked.iter().rfind(|own| match self.1 {
            Guarantee::Factor(factor) => own.0 <= (ranked[0].0 * factor).max(ranked[0].0 / factor),
            Guarantee::Additive(error) => own.0 <= ranked[0].0 + error,
            _ => own.0 <= ranked[0].0,
        });
        Ok(allowed.map_or(Answer::Infeasible, |own| Answer::Plan(Plan::from_values(&own.1))))
    }

    fn guarantee(&self) -> Guarantee {
        self.1
    }
}

#[test]
fn an_approximate_oracle_keeps_its_guarantee() {
    for_seeds(20, |random| {
        let instance = random_instance(random, Kind::Packing);
        let (optimum, sense, constant) = (optimum(&instance), instance.sense(), instance.model().model().constant);
        let run = |guarantee, method| {
            solve_with_oracle(&instance, &Grudging(&instance, guarantee), &settings(method), &control())
        };
        assert_proves(&run(Guarantee::Exact, Method::Auto).unwrap(), sense, optimum, "exact");
        assert!(matches!(run(Guarantee::Factor(0.5), Method::Auto), Err(Error::Invalid(_))));
        assert!(matches!(run(Guarantee::Factor(2.0), Method::Compact), Err(Error::NotApplicable(_))));
        for method in [Method::Auto, Method::Partitions, Method::SubsetsFormulation] {
            for guarantee in [Guarantee::Factor(1.5), Guarantee::Additive(0.7)] {
                let outcome = run(guarantee, method).unwrap();
                assert_brackets(&outcome, sense, optimum, method.name());
                assert_ne!(outcome.status, Status::Optimal);
                let Some(objective) = outcome.objective else { continue };
                let allowed = match guarantee {
                    Guarantee::Additive(error) => error * instance.plans() as f64,
                    _ if instance.fixed_plans().is_empty() => 0.5 * (objective - constant).abs(),
                    _ => continue,
                };
                assert!((objective - outcome.bound.unwrap()).abs() <= allowed + 1e-6);
            }
        }
    });
}

#[test]
fn scenarios_may_outnumber_the_bits_of_a_word() {
    let mut random = Random::new(3);
    let scenario = |_| {
        let mut scenario =
            with_rows([Row::at_most((0..3).map(|at| (at, random.whole(1, 9))).collect::<Vec<_>>(), 12.0)]);
        scenario.cost = (0..3).map(|at| (at, random.whole(-9, -1))).collect();
        scenario
    };
    let instance = build(Model::new(vec![Variable::binary(); 3], Vec::new()), (0..70).map(scenario).collect(), 2);
    let plan = |mask: usize| Plan::from_items((0..3).filter(|at| mask >> at & 1 == 1));
    let values = (0..64).filter_map(|pair| evaluate(&instance, &[plan(pair / 8), plan(pair % 8)]).ok());
    let optimum = values.map(|evaluation| evaluation.value).reduce(f64::min);
    for method in [Method::Auto, Method::AssignmentFormulation] {
        assert_proves(&solve(&instance, &settings(method), &control()).unwrap(), Sense::Min, optimum, method.name());
    }
    for method in [Method::Heuristic, Method::BranchAndPrice, Method::Partitions, Method::Compact] {
        let outcome = solve(&instance, &settings(method), &control().time_limit(Duration::from_millis(500))).unwrap();
        assert_brackets(&outcome, Sense::Min, optimum, method.name());
    }
    assert!(matches!(
        solve(&instance, &settings(Method::SubsetsFormulation), &control()),
        Err(Error::NotApplicable(_))
    ));
    let cramped = solve(&instance, &Settings::default(), &control().memory_limit(100)).unwrap();
    assert_eq!(cramped.stopped, Some(Stop::MemoryLimit));
}

#[test]
fn bounds_come_from_the_rows_or_are_asked_for() {
    let instance = |cost, rows| {
        let model = Model::new(vec![Variable::continuous(0.0, f64::INFINITY).with_cost(cost)], rows);
        build(model, [1.0, 2.0, 9.0].map(|least| with_rows([Row::at_least([(0, 1.0)], least)])).into(), 2)
    };
    check_all_methods(&instance(3.0, vec![Row::at_most([(0, 2.0)], 30.0)]), Some(13.0));
    for (cost, method) in [(3.0, Method::Compact), (-3.0, Method::Partitions)] {
        let outcome = solve(&instance(cost, Vec::new()), &settings(method), &control());
        assert!(matches!(outcome, Err(Error::Invalid(cause)) if cause.contains("`v0` needs a finite upper")));
    }
}

#[test]
fn starts_change_no_optimum() {
    for_seeds(30, |random| {
        let (instance, mut settings) = (random_instance(random, Kind::Integer), Settings::default());
        let own_best = (0..instance.scenarios().len()).filter_map(|scenario| best_for(&instance, &[scenario]));
        settings.starts = own_best.map(|best| Plan::from_values(&best.1)).take(1 + random.below(4)).collect();
        settings.starts.push(Plan::from_items([99]));
        assert_proves(&solve(&instance, &settings, &control()).unwrap(), instance.sense(), optimum(&instance), "");
    });
}
