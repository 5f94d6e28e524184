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

const MACHINE: &str = "k-adapt machine.lp --scenarios machine.csv";

/// A machine doubles what can be made, which pays only if demand is high.
fn machine_folder() -> Folder {
    let folder = Folder::new();
    let rows = "hours: make - 10 buy <= 10\n demand: make <= 10";
    folder
        .write("machine.lp", format!("Maximize\n profit: 10 make - 30 buy\nSubject To\n {rows}\nBinary\n buy\nEnd\n"));
    folder.write("machine.csv", "scenario,demand:rhs\nlow,10\nhigh,20\n");
    folder
}

#[test]
fn a_first_stage_is_in_every_plan_and_is_shown_once() {
    let folder = machine_folder();
    assert_eq!(folder.solve(&format!("{MACHINE} --plans 2"))["objective"], 135.0);
    let result = folder.solve(&format!("{MACHINE} --plans 2 --now b* --save-instance i.json --output r.json"));
    assert_eq!(result["plans"], json!([{"make": 10, "buy": 1}, {"make": 20, "buy": 1}]));
    assert_eq!(
        [&result["objective"], &result["one_plan_objective"], &result["perfect_foresight"]],
        [120.0, 100.0, 120.0]
    );
    let variables = &folder.read_json("i.json")["model"]["variables"];
    assert_eq!([variables[0].get("stage"), variables[1].get("stage")], [None, Some(&json!(1))]);
    let summary = folder.run("solve i.json").exits(0).stdout;
    assert!(
        summary.contains("Decide now, for every plan:\n  buy\n") && summary.contains("with one first stage"),
        "{summary}"
    );
    assert_eq!(summary.matches("buy").count(), 1, "{summary}");
    assert!(folder.run("report r.json --output r.html").exits(0).stderr.is_empty());
    assert!(folder.read("r.html").contains("Decide now, for every plan"));
    folder.write("seen.csv", "scenario\nhigh\n");
    let advice = folder.run("decide r.json --observed seen.csv").exits(0).stdout;
    assert!(advice.contains("Already decided:\n  buy") && advice.contains("plan 2:\n  make = 20\n"), "{advice}");
    let sweep = folder.run("sweep i.json --plans 1,2").exits(0).stdout;
    assert!(sweep.contains("120") && !sweep.contains("135"), "{sweep}");
}

#[test]
fn what_breaks_a_first_stage_is_refused() {
    let folder = machine_folder();
    let command = format!("{MACHINE} --plans 2 --now buy");
    folder.run(&format!("{MACHINE} --plans 2 --now bye")).is_refused(&["--now", "`bye` matches no variable"]);
    folder.run(&format!("{command} --method partitions")).is_refused(&["first stage", "auto, compact"]);
    folder.solve(&format!("{MACHINE} --plans 2 --output untied.json"));
    folder.run(&format!("{command} --fixed-plans untied.json")).is_refused(&["untied.json", "`buy` is decided now"]);

    folder.solve(&format!("{command} --save-instance i.json --output r.json"));
    folder.run("check r.json").exits(0);
    let mut forged = folder.read_json("r.json");
    forged["plans"][0]["buy"] = json!(0);
    folder.write("r.json", forged).write("seen.csv", "scenario\nhigh\n");
    assert!(folder.run("check r.json").exits(5).stdout.contains("`buy` is decided now, but is 0 in plan 1"));
    folder.run("decide r.json --observed seen.csv").is_refused(&["`buy` is decided now"]);

    let mut instance = folder.read_json("i.json");
    instance["model"]["variables"][0]["stage"] = json!(3);
    folder.write("i.json", instance).run("solve i.json").is_refused(&["model.variables[0].stage", "1 or 2"]);
}

#[test]
fn a_first_stage_that_suits_no_scenarios_together_is_explained() {
    let folder = machine_folder();
    let says = |flags: &str, text: &str| {
        let summary = folder.run(&format!("{MACHINE} --now buy {flags}")).exits(3).stdout;
        assert!(summary.contains(text), "{summary}");
    };
    folder.write("machine.csv", "scenario,demand:rhs,make:lower,buy:upper\nlow,10,,0\nhigh,20,15,\n");
    says("--plans 1", "no first stage suits them all");
    says("--plans 2", "no first stage suits them all");
    folder.write("machine.csv", "scenario,demand:rhs,make:lower\nlow,10,\nhigh,20,15\n");
    says("--plans 1", "enough plans would cover them");
    folder.write("kept.json", json!([{"make": 10}]));
    says("--plans 2 --fixed-plans kept.json", "the fixed first stage does not suit them all");
}
