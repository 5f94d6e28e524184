//! Ties `auto`'s general route to brute force, with enough scenarios for prices, parts and a duality gap.

use planb_core::{Model, Row, Sense, Variable};
use planb_k_adapt::{Control, KAdapt, Plan, Scenario, Settings, solve};
use planb_testkit::{Random, assert_proves, for_seeds};

use crate::brute_force::{best_for, optimum};
use crate::cases::build;

/// What differs between the scenarios.
#[derive(Clone, Copy)]
struct Varied {
    costs: bool,
    sides: bool,
    coefficients: bool,
}

/// Products that share three resources. The last variable buys more of them, and is the only one that may be continuous.
fn production(random: &mut Random, varied: Varied, scenarios: usize, is_mixed: bool) -> KAdapt {
    let terms = |random: &mut Random, low, high| -> Vec<(usize, f64)> {
        (0..3).map(|product| (product, random.whole(low, high))).collect()
    };
    let mut variables: Vec<_> =
        terms(random, 5, 15).iter().map(|own| Variable::integer(0.0, 4.0).with_cost(own.1)).collect();
    variables.push(if is_mixed { Variable::continuous(0.0, 1.0) } else { Variable::binary() }.with_cost(-9.0));
    let mut model = Model::new(variables, Vec::new());
    model.sense = Sense::Max;
    let uses: Vec<_> = (0..3).map(|_| terms(random, 1, 6)).collect();
    let weights: Vec<f64> = (0..scenarios).map(|scenario| random.whole(i32::from(scenario == 0), 5)).collect();
    let scenario = |weight: &f64| {
        let mut scenario = Scenario::default();
        scenario.probability = Some(weight / weights.iter().sum::<f64>());
        if varied.costs {
            scenario.cost = terms(random, -4, 20);
        }
        for usual in &uses {
            let own = if varied.coefficients { terms(random, 1, 6) } else { usual.clone() };
            let side = if varied.sides { random.whole(5, 30) } else { 20.0 };
            scenario.rows.push(Row::at_most(own.into_iter().chain([(3, -5.0)]), side));
        }
        scenario
    };
    let instance = build(model, weights.iter().map(scenario).collect(), 2 + random.below(2));
    let fixed = best_for(&instance, &[0]).filter(|_| instance.plans() > 2 && random.chance(0.3));
    instance.with_fixed_plans(fixed.into_iter().map(|best| Plan::from_values(&best.1)).collect()).unwrap()
}

/// Paths across a grid of three by three nodes, with costs of either sign and now and then a closed street.
fn commutes(random: &mut Random) -> KAdapt {
    let east = (0..9).filter(|node| node % 3 < 2).map(|node| (node, node + 1));
    let arcs: Vec<(usize, usize)> = east.chain((0..6).map(|node| (node, node + 3))).collect();
    let balance = |node: usize| {
        let terms = arcs.iter().map(|arc| f64::from(arc.0 == node) - f64::from(arc.1 == node)).enumerate();
        Row::equal(terms.filter(|term| term.1 != 0.0), f64::from(node == 0) - f64::from(node == 8))
    };
    let model = Model::new(vec![Variable::binary(); arcs.len()], (0..9).map(balance).collect());
    let scenario = |_| {
        let mut scenario = Scenario::default();
        scenario.cost = (0..arcs.len()).map(|arc| (arc, random.whole(-5, 30))).collect();
        scenario.upper.extend(random.chance(0.3).then(|| (random.below(arcs.len()), 0.0)));
        scenario
    };
    build(model, (0..6).map(scenario).collect(), 2)
}

/// Every bound on the way must hold too, and most of those come from parts of the scenarios.
fn assert_general_route_proves(instance: &KAdapt, threads: usize) {
    let control = Control::new().gap(0.0).threads(threads).treating_all_as_large();
    let outcome = solve(instance, &Settings::default(), &control).unwrap();
    assert_proves(&outcome, instance.sense(), optimum(instance), &format!("{instance:?}"));
    assert!(outcome.route.is_none_or(|route| route == "general"), "{:?}", outcome.route);
}

fn random_variation(random: &mut Random) -> Varied {
    let [costs, sides] = [[true, false], [false, true], [true, true]][random.below(3)];
    Varied { costs, sides, coefficients: random.chance(0.2) }
}

#[test]
fn it_proves_whole_plans() {
    for_seeds(80, |random| {
        let varied = random_variation(random);
        let scenarios = 8 + random.below(3);
        assert_general_route_proves(&production(random, varied, scenarios, false), 1 + random.below(2));
    });
}

#[test]
fn it_proves_mixed_plans() {
    for_seeds(8, |random| {
        let varied = random_variation(random);
        assert_general_route_proves(&production(random, varied, 7, true), 1);
    });
}

/// With so few whole variables the sets come from the search over boxes, which large models do without.
#[test]
fn it_proves_mixed_plans_by_boxes_with_and_without_a_first_stage() {
    for_seeds(8, |random| {
        let varied = Varied { costs: true, sides: true, coefficients: random.chance(0.2) };
        let untied = production(random, varied, 7, true);
        let tied = untied.clone().with_first_stage([random.below(3)]).unwrap();
        for instance in [untied, tied] {
            let outcome = solve(&instance, &Settings::default(), &Control::new().gap(0.0)).unwrap();
            assert_proves(&outcome, instance.sense(), optimum(&instance), &format!("{instance:?}"));
        }
    });
}

#[test]
fn costs_that_differ_in_the_ninth_digit_are_told_apart() {
    let model = Model::new(vec![Variable::binary(); 3], Vec::new());
    let mut scenario = Scenario::default();
    scenario.cost = vec![(0, 2e9 + 4.0), (1, 2e9 - 3.0), (2, 2e9 - 5.0)];
    scenario.rows = vec![Row::between(2.0, [(0, 7.0), (1, 6.0), (2, 3.0)], 8.0)];
    let outcome = solve(&build(model, vec![scenario], 1), &Settings::default(), &Control::new()).unwrap();
    assert!(outcome.bound.unwrap() <= 2e9 - 5.0 + 1e-3, "{:?}", outcome.bound);
}

#[test]
fn it_proves_paths() {
    for_seeds(10, |random| assert_general_route_proves(&commutes(random), 1));
}
