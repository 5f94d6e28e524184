//! Small random instances.

use planb_adjustable::Adjustable;
use planb_core::{Model, Row, Sense, Variable};
use planb_instances::{Disruption, Effect, MultipleKnapsack, NamedModel, Structure, Target};
use planb_testkit::Random;
use planb_uncertainty::BinarySet;

/// The first two variables are the first stage.
pub(crate) fn build(model: Model, parameters: usize, set_rows: Vec<Row>, effects: Vec<Effect>) -> Adjustable {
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
pub(crate) fn random_instance(random: &mut Random, idle: usize) -> Adjustable {
    let kinds = [Variable::binary(), Variable::integer(-1.0, 2.0), Variable::continuous(0.0, 3.0)];
    let is_continuous = random.chance(0.4);
    let mut variable = |at: usize| {
        match at {
            0 | 1 => kinds[random.below(2)],
            _ => kinds[if is_continuous { 2 } else { random.below(3) }],
        }
        .with_cost(random.whole(-9, 9))
    };
    let mut model = Model::new((0..5).map(&mut variable).collect(), Vec::new());
    (model.sense, model.constant) = ([Sense::Min, Sense::Max][random.below(2)], 1.0);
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
            0 => Effect::new(parameter, Target::Cost { variable }, by),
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

/// A disruption of so many sites and customers, or knapsacks for so many items.
pub(crate) fn random_structure(random: &mut Random, sites: usize, customers: usize, items: usize) -> Adjustable {
    let (is_disruption, levels, budget, are_equal) =
        (random.chance(0.6), 1 + random.below(2), random.below(3), random.chance(0.5));
    let mut list = |len: usize, low, high| (0..len).map(|_| random.whole(low, high)).collect::<Vec<f64>>();
    let structure = if is_disruption {
        let gains = (0..customers).map(|_| list(sites, -2, 15)).collect();
        Disruption::new(list(sites, 1, 8), list(sites, 4, 14), list(customers, 1, 6), gains, levels, budget)
            .map(Structure::Disruption)
    } else {
        let capacities = if are_equal { vec![9.0; 1 + levels] } else { list(1 + levels, 5, 12) };
        MultipleKnapsack::new(capacities, list(items, 1, 20), list(items, 1, 5), list(items, 5, 9), budget)
            .map(Structure::MultipleKnapsack)
    };
    structure.and_then(Adjustable::from_structure).unwrap()
}
