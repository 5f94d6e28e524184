//! One seed gives one instance in every release, so a snapshot here must never change.

use insta::assert_snapshot;
use planb_instances::generate::{
    self, KAdaptRecipe, KDeleteRecipe, MinMaxMinRecipe, RecoverableRecipe, k_delete_assignment, k_delete_facility,
    min_max_min_knapsack, min_max_min_paths,
};
use planb_instances::{BaseFile, BaseKind, Error, Instance, ReadOptions};

const ASSIGN: &str = "4\n11 12 13 14\n21 22 23 24\n31 32 33 34\n41 42 43 44\n";
const CAP: &str = "2 3\n10 70\n10 90\n6\n20 80\n4\n40 100\n5\n120 60.5\n";

fn text(generated: Result<impl Into<Instance>, Error>) -> String {
    generated.unwrap().into().to_json()
}

fn recipe(seed: u64) -> KDeleteRecipe {
    KDeleteRecipe::new(0.5, 0.25, seed)
}

fn recipe_from(source: &str) -> KDeleteRecipe {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("source.txt");
    std::fs::write(&path, source).unwrap();
    let mut recipe = recipe(1);
    recipe.source = Some(BaseFile::read(path, &ReadOptions::default()).unwrap());
    recipe
}

#[test]
fn k_delete_assignment_at_random() {
    assert_snapshot!(text(k_delete_assignment(3, &recipe(1))));
}

#[test]
fn k_delete_assignment_from_a_file() {
    assert_snapshot!(text(k_delete_assignment(3, &recipe_from(ASSIGN))));
}

#[test]
fn k_delete_facility_at_random() {
    assert_snapshot!(text(k_delete_facility(2, 3, &recipe(1))));
}

#[test]
fn k_delete_facility_from_a_file() {
    assert_snapshot!(text(k_delete_facility(0, 0, &recipe_from(CAP))));
}

#[test]
fn another_seed_gives_another_instance() {
    assert_ne!(text(k_delete_assignment(3, &recipe(1))), text(k_delete_assignment(3, &recipe(2))));
    assert_ne!(text(k_delete_facility(2, 3, &recipe(1))), text(k_delete_facility(2, 3, &recipe(2))));
}

#[test]
fn a_source_that_does_not_fit_is_refused() {
    let message = |error: Error| error.to_string();
    assert!(message(k_delete_assignment(2, &recipe_from(CAP)).unwrap_err()).contains("source.txt: the source must"));
    assert!(
        message(k_delete_facility(2, 3, &recipe_from(ASSIGN)).unwrap_err()).contains("source.txt: the source must")
    );
    assert_eq!(message(k_delete_assignment(5, &recipe_from(ASSIGN)).unwrap_err()), "size: must be from 1 to 4, not 5");
}

#[test]
fn min_max_min_paths_at_random() {
    assert_snapshot!(text(min_max_min_paths(6, &MinMaxMinRecipe::new(1.5, 2, 1))));
}

#[test]
fn min_max_min_knapsack_at_random() {
    assert_snapshot!(text(min_max_min_knapsack(5, &MinMaxMinRecipe::new(3.0, 2, 1))));
}

#[test]
fn generated_networks_have_a_path_and_the_published_sizes() {
    for (nodes, arcs) in [(4, 2), (5, 3), (20, 57), (30, 131), (50, 368)] {
        for seed in 0..10 {
            let instance = min_max_min_paths(nodes, &MinMaxMinRecipe::new(3.0, 2, seed)).unwrap();
            let BaseKind::ShortestPath(network) = instance.base().kind() else { panic!("not a network") };
            assert_eq!(network.arcs().len(), arcs);
            assert!(network.route(0..arcs).is_some());
            let instance = Instance::from(instance);
            assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
        }
    }
    assert_eq!(min_max_min_paths(3, &MinMaxMinRecipe::new(3.0, 2, 0)).unwrap_err().place, "nodes");
}

#[test]
fn k_adapt_flow_at_random() {
    assert_snapshot!(text(generate::k_adapt_flow(2, &KAdaptRecipe::new(2, 2, 1))));
}

#[test]
fn k_adapt_knapsack_at_random() {
    assert_snapshot!(text(generate::k_adapt_knapsack(3, 2, &KAdaptRecipe::new(2, 2, 1))));
}

#[test]
fn adjustable_disruption_at_random() {
    assert_snapshot!(text(generate::adjustable_disruption(2, 3, 2.0, 1.0, 2, 1)));
}

#[test]
fn adjustable_knapsack_at_random() {
    assert_snapshot!(text(generate::adjustable_knapsack(4, 2, 0.25, 1.0, 2, 1)));
}

#[test]
fn recoverable_assignment_at_random() {
    assert_snapshot!(text(generate::recoverable_assignment(3, &RecoverableRecipe::new(0.5, 0.1, 1))));
}

#[test]
fn recoverable_knapsack_at_random() {
    assert_snapshot!(text(generate::recoverable_knapsack(5, &RecoverableRecipe::new(0.5, 0.1, 1))));
}
