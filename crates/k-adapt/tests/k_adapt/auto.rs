//! Ties `auto`'s native routes to the best partition of the scenarios, on instances too large for plain brute force.

use planb_core::{Model, Row, Sense, Variable};
use planb_instances::generate::{KAdaptRecipe, k_adapt_flow};
use planb_k_adapt::{Control, KAdapt, Method, NamedModel, Plan, Scenario, Settings, solve};
use planb_testkit::{Random, assert_proves, for_seeds};

/// Packing when maximised and covering when minimised, with unequal probabilities and sometimes a fixed plan.
fn knapsacks(random: &mut Random) -> KAdapt {
    let (items, count, rows, is_packing) =
        (9 + random.below(11), 5 + random.below(4), 1 + random.below(2), random.chance(0.5));
    let weights: Vec<f64> = (0..count).map(|_| random.whole(1, 4)).collect();
    let scenario = |weight: &f64| {
        let mut scenario = Scenario::default();
        scenario.probability = Some(weight / weights.iter().sum::<f64>());
        scenario.cost = (0..items).map(|item| (item, random.whole(0, 30))).collect();
        for _ in 0..rows {
            let terms: Vec<(usize, f64)> = (0..items).map(|item| (item, random.whole(0, 20))).collect();
            let side = (random.uniform(0.3, 0.8) * terms.iter().map(|term| term.1).sum::<f64>()).floor();
            scenario.rows.push(if is_packing { Row::at_most(terms, side) } else { Row::at_least(terms, side) });
        }
        scenario
    };
    let scenarios = weights.iter().map(scenario).collect();
    let mut model = Model::new(vec![Variable::binary(); items], Vec::new());
    (model.sense, model.constant) = (if is_packing { Sense::Max } else { Sense::Min }, 2.5);
    let fixed = random.chance(0.3).then(|| Plan::from_items(random.subset(items, items / 2)));
    NamedModel::new(model, (0..items).map(|item| format!("v{item}")).collect(), Vec::new())
        .and_then(|model| {
            KAdapt::new(model, scenarios, 2 + random.below(3))?.with_fixed_plans(fixed.into_iter().collect())
        })
        .expect("a valid instance")
}

#[test]
fn auto_agrees_with_the_best_partition() {
    for_seeds(150, |random| {
        let instance = match random.chance(0.3) {
            true => {
                k_adapt_flow(3 + random.below(2), &KAdaptRecipe::new(8, 2 + random.below(3), random.below(1000) as u64))
                    .unwrap()
            }
            false => knapsacks(random),
        };
        let (mut partitions, control) = (Settings::default(), Control::new().gap(0.0).threads(1 + random.below(2)));
        partitions.method = Method::Partitions;
        let optimum = solve(&instance, &partitions, &control).unwrap().objective;
        let outcome = solve(&instance, &Settings::default(), &control).unwrap();
        assert_proves(&outcome, instance.sense(), optimum, &format!("{instance:?}"));
    });
}
