//! A problem has the same selection and Lagrangian bounds, however its model is written.

use planb_core::{Model, Row, Variable};
use planb_instances::{NamedModel, Neighbourhood, NeighbourhoodKind, Reach};
use planb_milp::Backend;
use planb_recoverable::polyhedral::{self, Assignment, Base, Method, Polyhedron, Recoverable, Settings};
use planb_testkit::{Random, agree, assert_proves, for_seeds};

use super::cases::Case;
use super::settings;
use crate::exact;

/// Some of these make a whole number of items a quotient that is not whole.
const ROW_FACTORS: [f64; 6] = [1.0, -1.0, 0.1, -0.7, 3.0, 2500.0];

fn model(items: usize, rows: Vec<Row>) -> Base {
    let names = (0..items).map(|at| format!("v{at}")).collect();
    NamedModel::new(Model::new(vec![Variable::binary(); items], rows), names, Vec::new()).and_then(Base::model).unwrap()
}

/// The base as a model whose rows are shuffled and scaled, and whose variable `at` is the base's `order[at]`.
fn disguised(base: &Base, order: &[usize], random: &mut Random) -> Base {
    let mut rows = base.formulation().rows;
    random.shuffle(&mut rows);
    let position = |variable: usize| order.iter().position(|&other| other == variable).unwrap();
    let scaled = |row: &Row| {
        let factor = ROW_FACTORS[random.below(ROW_FACTORS.len())];
        let terms = row.terms.iter().map(|&(variable, weight)| (position(variable), factor * weight));
        let (one, other) = (factor * row.lower, factor * row.upper);
        Row::between(one.min(other), terms, one.max(other))
    };
    model(order.len(), rows.iter().map(scaled).collect())
}

fn assert_keeps_its_bounds(base: &Base, has_lagrangian_bound: bool) {
    for_seeds(12, |random| {
        let mut order: Vec<usize> = (0..base.variables()).collect();
        let [first_stage, nominal, deviation]: [Vec<f64>; 3] =
            [20, 20, 100].map(|most| order.iter().map(|_| random.whole(1, most)).collect());
        let reach = if random.chance(0.5) { Reach::Changes(1) } else { Reach::Share(0.5) };
        let bounds = |base: Base, order: &[usize]| {
            let ordered = |costs: &[f64]| order.iter().map(|&variable| costs[variable]).collect::<Vec<_>>();
            let prices = Polyhedron::new(ordered(&nominal), ordered(&deviation), 60.0).unwrap();
            let near = Neighbourhood::new(NeighbourhoodKind::Exclusion, reach).unwrap();
            let instance = Recoverable::new(base, ordered(&first_stage), prices, near).unwrap();
            let parts = [polyhedral::selection_bound, polyhedral::lagrangian_bound];
            parts.map(|bound| bound(&instance, &Settings::default(), &exact()).ok())
        };
        let plain = bounds(base.clone(), &order);
        assert_eq!(plain.map(|bound| bound.is_some()), [true, has_lagrangian_bound]);
        random.shuffle(&mut order);
        let disguise = disguised(base, &order, random);
        let found = bounds(disguise.clone(), &order);
        let is_same = |(a, b): (&Option<f64>, Option<f64>)| a.zip(b).map_or(*a == b, |(a, b)| agree(a, b));
        assert!(plain.iter().zip(found).all(is_same), "{plain:?} {found:?} {disguise:?}");
    });
}

fn ones(items: &[usize]) -> Vec<(usize, f64)> {
    items.iter().map(|&item| (item, 1.0)).collect()
}

#[test]
fn an_assignment_keeps_its_bounds() {
    assert_keeps_its_bounds(&Base::assignment(Assignment::new(4).unwrap()), true);
}

#[test]
fn a_selection_keeps_its_bounds() {
    assert_keeps_its_bounds(&Base::selection(7, 3), true);
}

#[test]
fn a_knapsack_keeps_its_selection_bound() {
    assert_keeps_its_bounds(&Base::min_knapsack(vec![3.0, 5.0, 7.0, 8.0, 4.0, 6.0], 14.0).unwrap(), false);
}

#[test]
fn an_assignment_with_spare_places_keeps_its_bounds() {
    let jobs = (0..3).map(|job| Row::equal(ones(&[0, 1, 2, 3].map(|place| 4 * job + place)), 1.0));
    let places = (0..4).map(|place| Row::at_most(ones(&[place, place + 4, place + 8]), 1.0));
    assert_keeps_its_bounds(&model(12, jobs.chain(places).collect()), true);
}

/// A job's row need not meet a place's, so the first rows that are disjoint may not count all items.
fn assignment_with_forbidden_pairs() -> Base {
    let pairs: Vec<[usize; 2]> = (0..4).flat_map(|job| (0..3).map(move |step| [job, (job + step) % 4])).collect();
    let line = |side: usize, at: usize| {
        Row::equal((0..pairs.len()).filter(|&pair| pairs[pair][side] == at).map(|pair| (pair, 1.0)), 1.0)
    };
    let rows = (0..2).flat_map(|side| (0..4).map(move |at| line(side, at))).collect();
    model(pairs.len(), rows)
}

#[test]
fn an_assignment_with_forbidden_pairs_keeps_its_bounds() {
    assert_keeps_its_bounds(&assignment_with_forbidden_pairs(), true);
}

/// The exact methods rely on the size of a solution too.
#[test]
fn a_shuffled_assignment_with_forbidden_pairs_matches_brute_force() {
    for_seeds(20, |random| {
        let mut rows = assignment_with_forbidden_pairs().formulation().rows;
        random.shuffle(&mut rows);
        let case = Case::unscaled_on(random, model(12, rows));
        for method in [Method::Auto, Method::Ccg] {
            let outcome = polyhedral::solve(&case.instance, &settings(method, Backend::default()), &exact()).unwrap();
            assert_proves(&outcome, case.instance.sense(), case.optimum(), &format!("{:?}", case.instance));
        }
    });
}
