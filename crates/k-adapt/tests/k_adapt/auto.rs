//! Ties `auto`'s native routes to the best partition of the scenarios, on instances too large for plain brute force.

use planb_k_adapt::{Control, KAdapt, Method, Settings, solve};
use planb_testkit::{assert_proves, for_seeds};

use crate::cases::{flows, knapsacks};

#[test]
fn auto_agrees_with_the_best_partition() {
    for_seeds(150, |random| {
        let instance = if random.chance(0.3) {
            let size = 3 + random.below(2);
            flows(random, size, 8)
        } else {
            let (items, scenarios) = (9 + random.below(11), 5 + random.below(4));
            knapsacks(random, items, scenarios)
        };
        assert_agrees(&instance, &Control::new().gap(0.0).threads(1 + random.below(2)));
    });
}

#[test]
fn the_general_route_settles_knapsacks_with_many_items() {
    for_seeds(30, |random| {
        let (items, scenarios) = (30 + random.below(10), 4 + random.below(4));
        assert_agrees(&knapsacks(random, items, scenarios), &Control::new().gap(0.0).threads(1 + random.below(2)));
    });
}

fn assert_agrees(instance: &KAdapt, control: &Control) {
    let optimum = solve(instance, &crate::settings(Method::Partitions), control).unwrap().objective;
    let outcome = solve(instance, &Settings::default(), control).unwrap();
    assert_proves(&outcome, instance.sense(), optimum, &format!("{instance:?}"));
}
