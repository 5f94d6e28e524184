//! The min-max-min family: the example, and small files worked out by hand.

use serde_json::{Value, json};

use crate::networks::TNTP;
use crate::support::Folder;

const ROADS: &str = "min-max-min net --source 1 --target 2 --deviation 50%";
const PICK_ONE: &str = "Maximize\n profit: 10 a + 10 b\nSubject To\n one: a + b = 1\nBinary\n a b\nEnd\n";

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-6, "{value} is not {expected}");
}

#[test]
fn two_roads_share_the_budget() {
    // Either road takes 10, and may take 5 more.
    let folder = Folder::new();
    let result = folder.write("net", TNTP).solve(&format!("{ROADS} --gamma 1 --plans 2"));
    assert_near(&result["objective"], 12.5);
    assert_near(&result["one_plan_objective"], 15.0);
    assert_near(&result["saving"], 1.0 / 6.0);
    for (plan, arc) in ["x[1,4]", "x[1,5]"].into_iter().enumerate() {
        assert_near(&result["worst_case"][arc], 2.5);
        assert_near(&result["plan_values"][plan], 12.5);
    }
    assert_near(&folder.solve(&format!("{ROADS} --gamma 0.5 --plans 1"))["objective"], 12.5);
}

#[test]
fn the_summary_gives_paths_in_travel_order() {
    let text = Folder::new().write("net", TNTP).run(&format!("{ROADS} --gamma 1 --plans 2")).exits(0).stdout;
    for part in ["1  ->  4  ->  2", "1  ->  5  ->  2", "1     4        10  12.5", "plan 2 costs 12.5", "saves 16.67%"] {
        assert!(text.contains(part), "`{part}` is missing from: {text}");
    }
}

#[test]
fn the_example_gains_from_its_plans() {
    let folder = Folder::new();
    let result = folder.solve("solve routes.json");
    assert_eq!(result["plans"].as_array().unwrap().len(), 2);
    assert!(result["saving"].as_f64().unwrap() > 0.05);
    assert!(folder.run("solve routes.json").exits(0).stdout.contains("Depot  ->  "));
}

#[test]
fn a_maximisation_loses_profit_and_is_saved_as_such() {
    let folder = Folder::new();
    folder.write("m.lp", PICK_ONE).solve("min-max-min m.lp --deviation 50% --gamma 1 --plans 2 --save-instance i.json");
    let result = folder.solve("solve i.json");
    assert_eq!(result["sense"], "max");
    assert_near(&result["objective"], 7.5);
    assert_near(&result["worst_case"]["a"], -2.5);
}

#[test]
fn an_opening_cost_is_certain() {
    let folder = Folder::new();
    let result =
        folder.write("c", "1 1\n9 70\n5\n4\n").solve("min-max-min c --format cap --deviation 50% --gamma 2 --plans 1");
    assert_near(&result["objective"], 76.0);
}

#[test]
fn what_the_family_has_no_place_for_is_refused() {
    let run =
        |text: &str, flags| Folder::new().write("m.lp", text).run(&format!("min-max-min m.lp --deviation 5% {flags}"));
    run(PICK_ONE, "--gamma 1 --plans 2 --first-stage 10%").is_refused(&["--first-stage"]);
    run(PICK_ONE, "--gamma 1 --plans 0").is_refused(&["--plans"]);
    run(PICK_ONE, "--gamma -1 --plans 2").is_refused(&["--gamma"]);
    run(&PICK_ONE.replace("10 b", "10 b - fuel"), "--gamma 1 --plans 2").is_refused(&["m.lp", "`fuel`", "not binary"]);

    let folder = Folder::new();
    let mut routes = folder.read_json("routes.json");
    routes["sense"] = json!("max");
    folder.write("r.json", routes).run("solve r.json").is_refused(&["r.json", "sense", "shortest-path"]);
}

#[test]
fn generated_instances_are_solved() {
    let folder = Folder::new();
    for kind in ["min-max-min-paths --nodes 12", "min-max-min-knapsack --items 8"] {
        folder.run(&format!("generate {kind} --gamma 1.5 --plans 3 --seed 1 --output i.json")).exits(0);
        let instance = folder.read_json("i.json");
        assert_eq!((&instance["uncertainty"]["gamma"], &instance["plans"]), (&json!(1.5), &json!(3)));
        assert_eq!(folder.solve("solve i.json")["family"], "min-max-min");
    }
}
