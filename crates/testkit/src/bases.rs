//! Bases small enough to list.

use planb_core::internal::Random;
use planb_core::{Model, Plan, Row, Variable};
use planb_instances::{Assignment, Base, BaseKind, Facilities, Graph, Matching, NamedModel, Network};

/// A base of any type with at most ten binary variables. Some have no solution.
pub fn random_base(random: &mut Random) -> Base {
    let items = 3 + random.below(5);
    let mut amounts = |len: usize, low, high| (0..len).map(|_| random.whole(low, high)).collect::<Vec<f64>>();
    let (weights, capacities, demands) = (amounts(items, 1, 9), amounts(2, 3, 9), amounts(3, 1, 5));
    let base = match random.below(7) {
        0 if random.chance(0.5) => Ok(Base::matching(random_matching(random))),
        0 => Assignment::new(2 + random.below(2)).map(Base::assignment),
        1 => Ok(Base::selection(items, random.below(items + 1))),
        2 => Base::min_knapsack(weights, random.whole(1, 22)),
        3 => Facilities::new(capacities, demands).map(Base::facility_location),
        4 => {
            let arcs = (0..10).map(|_| (random.below(4), random.below(4))).collect();
            let network = Network::new(4, arcs, 0, 3);
            network.map(|network| Base::shortest_path(if random.chance(0.4) { network.undirected() } else { network }))
        }
        5 => {
            let nodes = [1, 3, 4, 4, 4, 5][random.below(6)];
            let edges = (0..nodes + 3).map(|_| (random.below(nodes), random.below(nodes))).collect();
            Graph::new(nodes, edges).map(Base::spanning_tree)
        }
        _ => {
            let rows = (0..1 + random.below(3)).map(|_| random_row(random, items)).collect();
            let mut model = Model::new(vec![Variable::binary(); items], rows);
            model.constant = random.whole(-5, 5) / 4.0;
            NamedModel::new(model, (0..items).map(|at| format!("v{at}")).collect(), Vec::new()).and_then(Base::model)
        }
    };
    base.expect("the recipe makes valid bases")
}

fn random_matching(random: &mut Random) -> Matching {
    let (agents, tasks) = [(1, 3), (2, 3), (3, 2), (2, 4), (4, 2), (3, 3), (3, 4), (4, 3)][random.below(8)];
    let cells = agents * tasks;
    let forbidden = random.below(cells / 2 + 1);
    let mut allowed = random.subset(cells, 10.min(cells - forbidden));
    allowed.sort_unstable();
    let pairs = allowed.into_iter().map(|cell| (cell / tasks, cell % tasks)).collect();
    Matching::new(agents, tasks).and_then(|matching| matching.with_pairs(pairs)).expect("pairs in order")
}

fn random_row(random: &mut Random, items: usize) -> Row {
    let members = random.subset(items, 3);
    match random.below(4) {
        0 => Row::equal(members.into_iter().map(|at| (at, 1.0)), 1.0),
        1 => Row::at_most(members.into_iter().zip([3.0, 4.0, -5.0]), 0.0),
        2 => Row::at_least((0..items).map(|at| (at, random.whole(0, 6))).collect::<Vec<_>>(), random.whole(3, 10)),
        _ => Row::at_most((0..items).map(|at| (at, random.whole(-3, 6))).collect::<Vec<_>>(), random.whole(0, 9)),
    }
}

/// A cost up to `high` for each variable: whole, in halves or with all digits. With `signed`, some lists have negative
/// costs, unless the base is a path.
pub fn random_costs(random: &mut Random, base: &Base, high: f64, signed: bool) -> Vec<f64> {
    let is_signed = signed && !matches!(base.kind(), BaseKind::ShortestPath(_)) && random.chance(0.25);
    let (low, grid) = (if is_signed { -high / 2.0 } else { 0.0 }, [1.0, 1.0, 2.0, 1e15][random.below(4)]);
    (0..base.variables()).map(|_| (random.uniform(low, high) * grid).round() / grid).collect()
}

/// Every solution of a base without auxiliary variables.
pub fn solutions(base: &Base) -> Vec<Plan> {
    let len = base.variables();
    let subsets = (0..1u32 << len).map(|mask| Plan::from_items((0..len).filter(|at| mask >> at & 1 == 1)));
    subsets.filter(|plan| base.check(plan).is_ok()).collect()
}
