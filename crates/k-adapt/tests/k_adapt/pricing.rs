//! Ties the search over sets of scenarios, and the smoothed `branch-and-price`, to brute force.

use std::sync::{Arc, Mutex};

use planb_k_adapt::{Control, KAdapt, Method, NamedModel, Scenario, solve};
use planb_testkit::{Random, assert_brackets, assert_proves, for_seeds};

use crate::brute_force::optimum;
use crate::cases::{Kind, knapsacks, random_instance};
use crate::{control, settings};

/// Sends every packing to the search over sets of scenarios, and cuts its first pricings short.
fn by_sets() -> Control {
    control().treating_all_as_large()
}

fn assert_finds(instance: &KAdapt, method: Method, control: &Control, optimum: Option<f64>) {
    let outcome = solve(instance, &settings(method), control).unwrap();
    assert_proves(&outcome, instance.sense(), optimum, &format!("{instance:?}"));
}

/// Multiplies each row by a power of two, some weights and costs by a large one, and makes others equal or 0.
fn with_harsh_numbers(instance: &KAdapt, random: &mut Random) -> KAdapt {
    let mut scenarios: Vec<Scenario> = instance.scenarios().to_vec();
    let has_equal_costs = random.chance(0.3);
    for scenario in &mut scenarios {
        for (_, cost) in &mut scenario.cost {
            *cost = if has_equal_costs { 1.0 } else { *cost * [0.0, 1.0, 1.0, 1.0, 1.0, 4096.0][random.below(6)] };
        }
        for row in &mut scenario.rows {
            let unit = [1.0 / 64.0, 1.0, 1048576.0][random.below(3)];
            (row.lower, row.upper) = (row.lower * unit, row.upper * unit);
            row.terms.iter_mut().for_each(|term| term.1 *= unit * if random.chance(0.1) { 1048576.0 } else { 1.0 });
        }
    }
    KAdapt::new(NamedModel::clone(instance.model()), scenarios, instance.plans()).unwrap()
}

#[test]
fn the_search_over_sets_agrees_with_brute_force() {
    for_seeds(80, |random| {
        let scenarios = 3 + random.below(4);
        let mut instance = knapsacks(random, 7, scenarios);
        if random.chance(0.5) {
            instance = with_harsh_numbers(&instance, random);
        }
        assert_finds(&instance, Method::Auto, &by_sets(), optimum(&instance));
    });
}

/// Enough scenarios for inherited multipliers, the bound on the last ones and parallel tasks to come into play.
#[test]
fn the_searches_over_sets_and_over_items_agree() {
    for_seeds(40, |random| {
        let (items, scenarios) = (9 + random.below(6), 9 + random.below(9));
        let mut instance = knapsacks(random, items, scenarios).with_plans(3 + random.below(4)).unwrap();
        if random.chance(0.3) {
            instance = with_harsh_numbers(&instance, random);
        }
        let by_items = solve(&instance, &settings(Method::Auto), &control()).unwrap();
        assert_finds(&instance, Method::Auto, &by_sets(), by_items.objective);
    });
}

/// The tracker hides a bound that passes a known plan, so every bound is checked as it is reported.
#[test]
fn branch_and_price_proves_rising_bounds_that_all_hold() {
    let mut most_bounds = 0;
    for seed in 0..12 {
        let random = &mut Random::new(seed);
        let instance = if seed % 2 == 0 { knapsacks(random, 7, 7) } else { random_instance(random, Kind::Mixed) };
        let Some(optimum) = optimum(&instance) else { continue };
        let bounds = Arc::new(Mutex::new(Vec::new()));
        let seen = Arc::clone(&bounds);
        let control = control().on_progress(move |progress| seen.lock().unwrap().extend(progress.milestone.bound));
        assert_finds(&instance, Method::BranchAndPrice, &control, Some(optimum));
        let mut bounds = bounds.lock().unwrap();
        assert!(bounds.iter().all(|bound| instance.sense().sign() * (bound - optimum) <= 1e-6), "{bounds:?}");
        bounds.dedup();
        most_bounds = most_bounds.max(bounds.len());
    }
    assert!(most_bounds >= 4, "only {most_bounds} bounds");
}

#[test]
fn a_pricing_that_is_interrupted_leaves_a_valid_bound() {
    for_seeds(12, |random| {
        let instance = knapsacks(random, 7, 6);
        let (reports_left, root) = (Mutex::new(3 + random.below(6)), by_sets());
        let handle = root.clone();
        let control = root.on_progress(move |_| {
            let mut left = reports_left.lock().unwrap();
            *left = left.saturating_sub(1);
            if *left == 0 {
                handle.interrupt();
            }
        });
        let outcome = solve(&instance, &settings(Method::BranchAndPrice), &control).unwrap();
        assert_brackets(&outcome, instance.sense(), optimum(&instance), "");
    });
}
