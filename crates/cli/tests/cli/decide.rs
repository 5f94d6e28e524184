//! `planb decide`.

use serde_json::{Value, json};

use crate::support::Folder;

/// The decision, and whether it came with the warning.
#[track_caller]
fn decide(folder: &Folder, table: &str) -> (Value, bool) {
    let run = folder.write("seen.csv", table).run("decide r.json --observed seen.csv --json").exits(0);
    assert_eq!(run.json()["planned_for"], run.stderr.is_empty());
    (run.json(), run.stderr.contains("outside the set"))
}

#[test]
fn the_worst_case_costs_the_objective() {
    let folder = Folder::new();
    for instance in ["crew.json", "routes.json", "vans.json"] {
        let result = folder.save(instance);
        let parsed = planb_instances::Instance::read(folder.path(instance)).unwrap().problem;
        let row = |(name, rise): (&String, &Value)| {
            let at = (0..parsed.variables()).find(|&at| parsed.variable_name(at) == *name).unwrap();
            let nominal = result["instance"]["uncertainty"]["nominal"][at].as_f64().unwrap();
            format!("{name};{:e}\n", nominal + rise.as_f64().unwrap())
        };
        let rows: String = result["worst_case"].as_object().unwrap().iter().map(row).collect();
        let (decision, is_outside) = decide(&folder, &format!("variable;cost\n{rows}"));
        let distance = decision["cost"].as_f64().unwrap() - result["objective"].as_f64().unwrap();
        assert!(distance.abs() < 1e-5 && !is_outside, "{instance}: {decision}");
    }
}

#[test]
fn the_dearest_item_is_cancelled_even_outside_the_set() {
    let folder = Folder::new();
    folder.save("crew.json");
    let (decision, is_outside) = decide(&folder, "variable,cost\n\"x[Cleo,depot]\",500");
    assert_eq!((&decision["deleted"], is_outside), (&json!(["x[Cleo,depot]"]), true));
    assert_eq!(decision["plan"].as_object().unwrap().len(), 5);
    assert_eq!(decision["cost"], 63.0 + 30.0 + 36.0 + 25.0 + 21.0 + 31.0);
    let misspelt = folder.write("seen.csv", "variable,cost\n\"x[Cloe,depot]\",5");
    misspelt.run("decide r.json --observed seen.csv").is_refused(&["seen.csv", "line 2", "x[Cleo,depot]"]);
}

#[test]
fn each_scenario_gets_the_plan_that_was_meant_for_it() {
    let folder = Folder::new();
    let result = folder.solve("k-adapt bakery.lp --scenarios bakery.csv --plans 2 --output r.json");
    let table = folder.read("bakery.csv");
    let (header, rows) = table.split_once('\n').unwrap();
    for row in rows.lines() {
        let (name, (decision, is_outside)) =
            (row.split(',').next().unwrap(), decide(&folder, &format!("{header}\n{row}")));
        assert_eq!(decision["plan"], result["plans"][result["served_by"][name].as_u64().unwrap() as usize]);
        assert_eq!((decision["cost"].as_f64(), is_outside), (result["scenario_values"][name].as_f64(), false));
    }
    assert!(decide(&folder, "bread\n31").1);
    let none = folder.write("seen.csv", "oven:rhs\n1").run("decide r.json --observed seen.csv --json").exits(3).json();
    assert_eq!(json!([none["plan"], none["cost"]]), json!([null, null]));
}

#[test]
fn the_second_stage_answers_the_events() {
    let folder = Folder::new();
    assert_eq!(folder.save("depots.json")["plans"], json!([{"rent_north": 1, "rent_south": 1}]));
    let (decision, is_outside) = decide(&folder, "parameter,value\nrush,1\nnorth_floods,0");
    assert_eq!(decision["plan"], json!({"from_north": 60, "from_south": 20}));
    assert_eq!((decision["cost"].as_f64(), is_outside), (Some(190.0), false));
    let (decision, is_outside) = decide(&folder, "parameter,value\nsouth_floods,1\nnorth_floods,1");
    assert_eq!((&decision["plan"], is_outside), (&json!({"by_courier": 60}), true));
}
