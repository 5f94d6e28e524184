//! The recoverable family: the example, and small files worked out by hand.

use serde_json::{Value, json};

use crate::support::Folder;

const PICK_ONE: &str = "Minimize\n cost: 10 a + 11 b\nSubject To\n one: a + b = 1\nBinary\n a b\nEnd\n";
const COMMAND: &str = "recoverable pick.lp --first-stage 100% --deviation 100%";

fn folder() -> Folder {
    let folder = Folder::new();
    folder.write("pick.lp", PICK_ONE);
    folder
}

#[track_caller]
fn assert_near(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-4, "{value} is not {expected}");
}

#[test]
fn a_swap_makes_the_budget_spread() {
    // Without a swap, a rises to 15. With one, the worst is a and b both at 13.
    for (reach, objective) in [
        ("--changes 0", 25.0),
        ("--changes 1", 23.0),
        ("--alpha 0.9", 25.0),
        ("--alpha 1 --neighbourhood inclusion", 23.0),
        ("--changes 1 --neighbourhood symmetric-difference", 25.0),
        ("--changes 2 --neighbourhood symmetric-difference", 23.0),
    ] {
        let result = folder().solve(&format!("{COMMAND} --budget 5 {reach}"));
        assert_near(&result["objective"], objective);
        assert_near(&result["first_stage_value"], 10.0);
        assert_near(&result["worst_case"]["a"], objective - 20.0);
        assert_eq!(result["plans"], json!([{"a": 1}]));
        assert_eq!(result["recovery"].as_object().unwrap().len(), 1);
    }
}

#[test]
fn a_maximisation_loses_profit_and_a_budget_can_be_a_percentage() {
    let folder = folder();
    folder.write("pick.lp", PICK_ONE.replace("Minimize", "Maximize"));
    let result = folder.solve(&format!("{COMMAND} --budget 10% --changes 0 --save-instance saved.json"));
    assert_near(&result["objective"], 19.9);
    assert_near(&result["worst_case"]["b"], -2.1);
    assert_near(&folder.read_json("saved.json")["uncertainty"]["budget"], 2.1);
    assert_near(&folder.solve("solve saved.json")["objective"], 19.9);
}

#[test]
fn the_summary_splits_the_cost_by_stage() {
    let folder = folder();
    folder.write("costs.csv", "variable,first_stage,nominal,deviation\na,1,10,9\nb,5,11,1\n");
    let text = folder.run("recoverable pick.lp --costs costs.csv --budget 100% --changes 1").exits(0).stdout;
    for part in ["At worst\n  a ", "costs 13: 1 on committing and 12 later", "b          11    12"] {
        assert!(text.contains(part), "`{part}` is missing from: {text}");
    }
}

#[test]
fn the_example_gains_from_its_swap() {
    let folder = Folder::new();
    let mut rigid = folder.read_json("vans.json");
    rigid["neighbourhood"]["changes"] = json!(0);
    folder.write("rigid.json", rigid);
    let objective = |file| folder.solve(&format!("solve {file}"))["objective"].as_f64().unwrap();
    assert!(objective("vans.json") < objective("rigid.json") - 1.0);
}

#[test]
fn generated_instances_can_be_solved() {
    let folder = Folder::new();
    for kind in ["recoverable-assignment --size 3", "recoverable-knapsack --items 6"] {
        folder.run(&format!("generate {kind} --output made.json")).exits(0);
        assert_eq!(folder.solve("solve made.json")["status"], "optimal");
    }
}

#[test]
fn bad_flags_are_refused() {
    for (flags, cause) in [
        ("--budget 5", "--alpha"),
        ("--budget 5 --alpha 0.5 --changes 1", "cannot be used with"),
        ("--budget 5 --alpha 1.5", "alpha: must be from 0 to 1"),
        ("--budget -5% --changes 1", "not negative"),
        ("--budget 5 --changes 1 --neighbourhood near", "symmetric-difference"),
    ] {
        folder().run(&format!("{COMMAND} {flags}")).is_refused(&[cause]);
    }
}
