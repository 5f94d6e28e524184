//! Small random instances.

use planb_core::{Model, Row, Sense, Variable};
use planb_instances::generate::{KAdaptRecipe, k_adapt_flow};
use planb_k_adapt::{KAdapt, NamedModel, Plan, Scenario};
use planb_testkit::Random;

use crate::brute_force::best_for;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Binary,
    Integer,
    Continuous,
    Mixed,
    Packing,
    Covering,
    Flow,
}

pub(crate) fn build(model: Model, scenarios: Vec<Scenario>, plans: usize) -> KAdapt {
    let names = (0..model.variables.len()).map(|at| format!("v{at}")).collect();
    KAdapt::new(NamedModel::new(model, names, Vec::new()).unwrap(), scenarios, plans).unwrap()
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

pub(crate) fn random_instance(random: &mut Random, kind: Kind) -> KAdapt {
    let variables = match kind {
        Kind::Binary => vec![Variable::binary(); 5],
        Kind::Packing | Kind::Covering => vec![Variable::binary(); 7],
        Kind::Integer => vec![Variable::integer(-1.0, 2.0); 3],
        Kind::Continuous | Kind::Flow => vec![Variable::continuous(-1.0, 3.0); 3],
        Kind::Mixed => vec![Variable::binary(), Variable::integer(0.0, 2.0), Variable::continuous(-1.0, 3.0)],
    };
    let ones = (0..variables.len()).map(|at| (at, 1.0));
    let total = if kind == Kind::Covering { Row::at_least(ones, 2.0) } else { Row::at_most(ones, 4.0) };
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
            Kind::Covering => {
                scenario.rows.extend([(); 2].map(|()| Row::at_least(terms(random, 0, 9), random.whole(5, 20))))
            }
            _ => {
                scenario.rows.push(Row::at_most(terms(random, -2, 6), random.whole(1, 8)));
                scenario.rows.push(Row::at_least(terms(random, -2, 6), random.whole(-3, 4)));
            }
        }
        if kind != Kind::Packing && random.chance(0.3) {
            scenario.lower.push((random.below(len), if kind == Kind::Flow { 0.3 } else { 1.0 }));
        } else if ![Kind::Flow, Kind::Covering].contains(&kind) && random.chance(0.3) {
            scenario.upper.push((random.below(len), 0.0));
        }
        scenario
    };
    let instance = build(model, weights.iter().map(scenario).collect(), [1, 2, 2, 2, 3, 3][random.below(6)]);
    let fixed = best_for(&instance, &[0]).filter(|_| random.chance(0.3));
    instance.with_fixed_plans(fixed.into_iter().map(|best| Plan::from_values(&best.1)).collect()).unwrap()
}

/// An instance of any kind in which some variables are decided now, or a plant.
pub(crate) fn with_first_stage(random: &mut Random) -> KAdapt {
    let kinds = [Kind::Binary, Kind::Integer, Kind::Continuous, Kind::Mixed];
    let Some(&kind) = kinds.get(random.below(6)) else { return plant(random) };
    let instance = random_instance(random, kind);
    let variables = instance.model().variable_names().len();
    let count = 1 + random.below(variables - 1);
    instance.with_first_stage(random.subset(variables, count)).unwrap()
}

/// Capacity and a machine are bought now. Two products are then made, up to each scenario's demand.
fn plant(random: &mut Random) -> KAdapt {
    let amount = |random: &mut Random, most| match random.chance(0.5) {
        true => Variable::integer(0.0, most),
        false => Variable::continuous(0.0, most),
    };
    let capacity = amount(random, 9.0).with_cost(-random.whole(1, 3));
    let machine = Variable::binary().with_cost(-random.whole(3, 9));
    let products = [(); 2].map(|()| amount(random, 6.0).with_cost(random.whole(4, 12)));
    let hours = Row::at_most([(0, -1.0), (1, -4.0), (2, random.whole(1, 2)), (3, random.whole(1, 3))], 1.0);
    let mut model = Model::new([[capacity, machine], products].concat(), vec![hours]);
    model.sense = Sense::Max;
    let mut scenarios = vec![Scenario::default(); 5];
    for scenario in &mut scenarios {
        scenario.rows.extend([2, 3].map(|product| Row::at_most([(product, 2.0)], random.whole(0, 12))));
    }
    build(model, scenarios, 2 + random.below(2)).with_first_stage([0, 1]).unwrap()
}

/// Packing when maximised and covering when minimised, with unequal probabilities and sometimes a fixed plan.
pub(crate) fn knapsacks(random: &mut Random, items: usize, scenarios: usize) -> KAdapt {
    let (rows, is_packing) = (1 + random.below(2), random.chance(0.5));
    let weights: Vec<f64> = (0..scenarios).map(|_| random.whole(1, 4)).collect();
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

/// The paper's flows, on a grid of this size.
pub(crate) fn flows(random: &mut Random, size: usize, scenarios: usize) -> KAdapt {
    k_adapt_flow(size, &KAdaptRecipe::new(scenarios, 2 + random.below(3), random.below(1000) as u64)).unwrap()
}
