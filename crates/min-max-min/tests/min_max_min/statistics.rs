//! The figures that the paper's methods report of a run.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use planb_core::{Milestone, Model};
use planb_milp::Backend;
use planb_min_max_min::{Base, ContinuousBudget, Evaluation, Method, MinMaxMin, Network, Outcome, solve};
use planb_testkit::{Random, assert_proves, for_seeds, solutions};

use crate::cases::{brute_force, layered_paths};
use crate::{exact, settings};

fn statistic(outcome: &Outcome<Evaluation>, name: &str) -> Option<f64> {
    outcome.statistics.iter().find(|statistic| statistic.0 == name).map(|statistic| statistic.1)
}

fn run(instance: &MinMaxMin, method: Method) -> Outcome<Evaluation> {
    solve(instance, &settings(method, Backend::default()), &exact()).unwrap()
}

/// Paths through a complete graph, where many arcs are free, so that cycles fit beside a cheap path.
fn paths_with_cheap_cycles(random: &mut Random) -> MinMaxMin {
    const NODES: usize = 5;
    let is_directed = random.chance(0.5);
    let pairs = (0..NODES).flat_map(|tail| (0..NODES).map(move |head| (tail, head)));
    // Brute force tries every set of arcs, so only the inner nodes are joined both ways.
    let leads_back = |tail, head| is_directed && 0 < head && head < tail && tail < NODES - 1;
    let arcs: Vec<_> = pairs.filter(|&(tail, head)| tail < head || leads_back(tail, head)).collect();
    let mut costs = |low, high| arcs.iter().map(|_| random.whole(low, high)).collect::<Vec<f64>>();
    let set = ContinuousBudget::new(costs(0, 2), costs(4, 12), 1.5).unwrap();
    let network = Network::new(NODES, arcs, 0, NODES - 1).unwrap();
    MinMaxMin::new(Base::shortest_path(if is_directed { network } else { network.undirected() }), set, 2).unwrap()
}

#[test]
fn both_listings_hold_exactly_the_paths_below_the_incumbent() {
    let (lists, pruned_by_bounds, evaluated_in_all) = (Cell::new(0), Cell::new(0.0), Cell::new(0.0));
    for_seeds(12, |random| {
        let instance = if random.chance(0.5) { paths_with_cheap_cycles(random) } else { layered_paths(2, 2, random) };
        let best = run(&instance, Method::Auto);
        assert!(best.statistics.is_empty());
        let optimum = brute_force(&instance).unwrap();
        let paths = solutions(instance.base());
        let below = |limit| paths.iter().filter(|path| path.cost(instance.uncertainty().nominal()) < limit).count();
        for method in [Method::Enumeration, Method::EnumerationByLp] {
            // From the best plans, the list's limit is the optimum and one round is enough.
            let mut warm = settings(method, Backend::default());
            warm.starts.clone_from(&best.plans);
            let outcome = solve(&instance, &warm, &exact()).unwrap();
            assert_proves(&outcome, instance.sense(), Some(optimum), &format!("{instance:?}"));
            let Some(listed) = statistic(&outcome, "listed_solutions") else { continue };
            assert!((below(optimum - 1e-6)..=below(optimum + 1e-6)).contains(&(listed as usize)), "{instance:?}");
            let [tuples, evaluated] = ["tuples", "evaluated_tuples"].map(|name| statistic(&outcome, name).unwrap());
            assert!(evaluated <= tuples && tuples <= listed * (listed - 1.0) / 2.0, "{outcome:?}");
            assert!(statistic(&outcome, "listing_seconds").is_some());
            lists.set(lists.get() + 1);
            pruned_by_bounds.set(pruned_by_bounds.get() + tuples - evaluated);
            evaluated_in_all.set(evaluated_in_all.get() + evaluated);
        }
    });
    assert!(lists.get() >= 6 && pruned_by_bounds.get() > 0.0 && evaluated_in_all.get() > 0.0);
}

#[test]
fn the_listing_by_lp_loads_a_model_of_the_paths_and_finds_the_same_tuples() {
    let instance = layered_paths(8, 2, &mut Random::new(1));
    let rows_of_paths = instance.base().exact_formulation().rows.len();
    let [depth_first, by_lp] = [Method::Enumeration, Method::EnumerationByLp].map(|method| {
        let loads = Arc::new(AtomicUsize::new(0));
        let counted = Arc::clone(&loads);
        let load = move |model: &Model| {
            counted.fetch_add(usize::from(model.rows.len() == rows_of_paths), Relaxed);
            Backend::default().load(model)
        };
        let backend = Backend::new("counting", load).also_for_lps();
        let outcome = solve(&instance, &settings(method, backend), &exact()).unwrap();
        assert_eq!(loads.load(Relaxed) > 0, method == Method::EnumerationByLp);
        ["listed_solutions", "tuples", "evaluated_tuples"].map(|name| statistic(&outcome, name).unwrap())
    });
    assert_eq!(depth_first, by_lp);
}

#[test]
fn pairs_of_equal_items_are_counted_once_each() {
    // Two of four equal items share the budget, for 10 + 6 / 2. Each resists half of it, and no pair resists more.
    let set = ContinuousBudget::new(vec![10.0; 4], vec![6.0; 4], 1.0).unwrap();
    let instance = MinMaxMin::new(Base::selection(4, 1), set, 2).unwrap();
    let outcome = run(&instance, Method::Enumeration);
    assert_eq!(outcome.objective, Some(13.0));
    assert_eq!(["listed_solutions", "tuples"].map(|name| statistic(&outcome, name)), [Some(4.0), Some(0.0)]);

    // With a budget of 1.05 each resists 10.5 twentieths. Rounded up, every pair resists the 21 that there are.
    let outcome = run(&instance.with_gamma(1.05).unwrap(), Method::Enumeration);
    assert_eq!(["tuples", "evaluated_tuples"].map(|name| statistic(&outcome, name)), [Some(6.0), Some(0.0)]);
}

#[test]
fn intervals_are_split_only_where_the_root_leaves_a_gap() {
    let open_roots = Cell::new(0);
    for_seeds(3, |random| {
        let outcome = run(&layered_paths(2, 2, random), Method::BranchAndBound);
        let [gap, splits] = ["root_gap", "split_intervals"].map(|name| statistic(&outcome, name).unwrap());
        let is_root = |milestone: &Milestone| milestone.gap().is_some_and(|then| (gap - then).abs() < 1e-5);
        assert!(outcome.history.iter().any(is_root), "{outcome:?}");
        assert_eq!(gap > 1e-5, splits > 0.0, "{outcome:?}");
        open_roots.set(open_roots.get() + usize::from(splits > 0.0));
    });
    assert!(open_roots.get() > 0);
}
