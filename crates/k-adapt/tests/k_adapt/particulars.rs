//! What only this family has: known reductions, oracles of the user's, and its limits.

use std::cell::Cell;
use std::time::Duration;

use planb_core::{Method as _, Model, Row, Sense, Status, Stop, Variable};
use planb_k_adapt::{
    Answer, Control, Error, Guarantee, KAdapt, Method, Oracle, Plan, Scenario, Settings, evaluate, solve,
    solve_with_oracle,
};
use planb_testkit::properties::Family;
use planb_testkit::{Random, assert_brackets, assert_proves, for_seeds};

use crate::brute_force::{best_for, joint_model, optimum, ranked};
use crate::cases::{Kind, build, knapsacks, random_instance};
use crate::properties::KAdaptFamily;
use crate::russian_doll_watch::russian_doll_helps;
use crate::{control, settings};

fn with_rows(rows: impl IntoIterator<Item = Row>) -> Scenario {
    let mut scenario = Scenario::default();
    scenario.rows.extend(rows);
    scenario
}

fn check_all_methods(instance: &KAdapt, optimum: Option<f64>) {
    for &method in Method::ALL {
        let outcome = solve(instance, &settings(method), &control());
        if <KAdaptFamily>::applies(method, instance) {
            let check = if method.is_exact() { assert_proves } else { assert_brackets };
            check(&outcome.unwrap(), instance.sense(), optimum, method.name());
        } else {
            assert!(matches!(outcome, Err(Error::NotApplicable(cause)) if cause.contains("branch-and-price")));
        }
    }
}

#[test]
fn covering_rows_get_the_optimum() {
    for_seeds(12, |random| {
        let instance = random_instance(random, Kind::Covering);
        check_all_methods(&instance, optimum(&instance));
    });
}

#[test]
fn a_huge_penalty_does_not_blur_the_other_costs_of_a_cover() {
    let variables = [1e13, 4.0, 3.0, 3.0, 7.0].map(|cost| Variable::binary().with_cost(cost)).into();
    let demand = Row::at_least([9.0, 3.0, 2.0, 2.0, 6.0].into_iter().enumerate(), 4.0);
    let instance = build(Model::new(variables, Vec::new()), vec![with_rows([demand])], 1);
    let outcome = solve(&instance, &Settings::default(), &control()).unwrap();
    assert_proves(&outcome, Sense::Min, Some(6.0), "the two items that cost 3");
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
fn group_subproblems_raise_the_bound_under_an_oracle_of_ones_own() {
    let helped = Cell::new(0);
    for_seeds(20, |random| {
        let instance = knapsacks(random, 7, 6);
        let solve = |control: &Control| {
            let oracle = Grudging(&instance, Guarantee::Exact);
            let outcome = solve_with_oracle(&instance, &oracle, &settings(Method::Auto), control).unwrap();
            assert_proves(&outcome, instance.sense(), optimum(&instance), &format!("{instance:?}"));
        };
        helped.set(helped.get() + usize::from(russian_doll_helps(control(), solve)));
    });
    // Some instances are settled by their first plans, before the search is needed.
    assert!(helped.get() >= 10, "it helped in {} cases", helped.get());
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
    let partial = solve(&instance, &settings(Method::SubsetsFormulation), &control().memory_limit(200_000)).unwrap();
    assert_brackets(&partial, Sense::Min, optimum, "a partial list");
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
