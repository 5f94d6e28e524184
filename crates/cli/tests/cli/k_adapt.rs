//! `planb k-adapt`, and k-adapt instances through `planb solve`.

use serde_json::json;

use crate::support::Folder;

const PICK: &str = "k-adapt pick.lp --scenarios pick.csv";

/// One of three suppliers. Each of the first two is cheap in one scenario, and the third is fair in both.
fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("pick.lp", "Minimize\n cost: 9 a + 9 b + 4 c\nSubject To\n one: a + b + c = 1\nBinary\n a b c\nEnd\n");
    folder.write("pick.csv", "scenario,probability,a,b\ndry,0.75,1,\nwet,0.25,,2\n");
    folder
}

#[test]
fn the_result_says_which_plan_serves_which_scenario() {
    let folder = folder();
    let result = folder.solve(&format!("{PICK} --plans 2"));
    assert_eq!(result["objective"], 1.25);
    assert_eq!(result["scenario_values"], json!({"dry": 1, "wet": 2}));
    assert_eq!(result["plans"][result["served_by"]["wet"].as_u64().unwrap() as usize], json!({"b": 1}));
    assert_eq!((result["one_plan_objective"].as_f64(), result["perfect_foresight"].as_f64()), (Some(3.0), Some(1.25)));
    let summary = folder.run(&format!("{PICK} --plans 2")).exits(0).stdout;
    assert!(summary.contains("75.00%, in:\n  dry (costs 1)") && summary.contains("a choice saves 1.75"), "{summary}");
}

#[test]
fn fixed_plans_come_from_a_list_or_a_result() {
    let folder = folder();
    folder.write("kept.json", json!([{"c": 1}])).write("bad.json", json!([{"a": 1, "b": 1}]));
    assert_eq!(folder.solve(&format!("{PICK} --plans 2 --fixed-plans kept.json --output r.json"))["objective"], 1.75);
    assert_eq!(folder.solve(&format!("{PICK} --plans 2 --fixed-plans r.json"))["objective"], 1.75);
    folder.run(&format!("{PICK} --plans 1 --fixed-plans r.json")).is_refused(&["r.json", "2 plans are fixed"]);
    folder.run(&format!("{PICK} --plans 2 --fixed-plans bad.json")).is_refused(&["bad.json", "`one`"]);
    for input in ["pick.lp", "pick.csv", "kept.json"] {
        let run = folder.run(&format!("{PICK} --plans 2 --fixed-plans kept.json --output {input}"));
        run.is_refused(&[input, "cannot write"]);
    }
}

#[test]
fn scenarios_that_cannot_be_covered_are_explained() {
    let folder = folder();
    folder.write("pick.csv", "scenario,one:rhs\nsingle,1\ndouble,2\n");
    assert!(folder.run(&format!("{PICK} --plans 1")).exits(3).stdout.contains("feasible on its own"));
    folder.write("pick.csv", "scenario,one:rhs\nsingle,1\nflood,4\n");
    assert_eq!(
        folder.run(&format!("{PICK} --plans 2 --json")).exits(3).json()["infeasible_scenarios"],
        json!(["flood"])
    );
    let summary = folder.run(&format!("{PICK} --plans 2")).exits(3).stdout;
    assert!(summary.contains("No 2 plans cover") && summary.contains("flood"), "{summary}");
}

#[test]
fn the_example_is_its_model_and_its_table() {
    let folder = Folder::new();
    let built = folder.solve("k-adapt bakery.lp --scenarios bakery.csv --plans 2 --save-instance built.json");
    assert_eq!(folder.read_json("built.json"), folder.read_json("bakery.json"));
    assert_eq!(folder.solve("solve bakery.json")["objective"], built["objective"]);
}

#[test]
fn generated_instances_are_solved() {
    let folder = Folder::new();
    for kind in ["k-adapt-flow --side 2", "k-adapt-knapsack --items 5 --rows 5"] {
        folder.run(&format!("generate {kind} --scenarios 4 --seed 1 --output i.json")).exits(0);
        assert_eq!(folder.solve("solve i.json")["served_by"].as_object().unwrap().len(), 4);
    }
}
