//! Ties `auto`'s native routes to the best partition of the scenarios, on instances too large for plain brute force.

use planb_k_adapt::{Control, Method, Settings, solve};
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
        let (mut partitions, control) = (Settings::default(), Control::new().gap(0.0).threads(1 + random.below(2)));
        partitions.method = Method::Partitions;
        let optimum = solve(&instance, &partitions, &control).unwrap().objective;
        let outcome = solve(&instance, &Settings::default(), &control).unwrap();
        assert_proves(&outcome, instance.sense(), optimum, &format!("{instance:?}"));
    });
}
