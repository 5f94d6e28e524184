//! Every base keeps its fields and its labels on the way from JSON and back.

use planb_instances::Instance;
use serde_json::{Value, json};

/// `names` are those of the base's variables, in order. The first must be binary.
#[track_caller]
fn check(base: Value, names: &[&str]) {
    // Only the first cost is set, to numbers that need every digit.
    let costs =
        |first: f64| (0..names.len()).map(|at| if at == 0 { json!(first) } else { json!(0) }).collect::<Value>();
    let file = json!({
        "format": "planb/1", "family": "k-delete", "name": "Zürich \"north\"", "base": base,
        "first_stage_cost": costs(0.1 + 0.2), "deletions": 1, "locked": [names[0]],
        "uncertainty": {"type": "discrete-budget", "nominal": costs(1.0 / 3.0), "deviation": costs(1e-7), "gamma": 2},
    });
    let instance = Instance::from_json(&file.to_string()).unwrap();
    assert_eq!((0..names.len()).map(|at| instance.problem.variable_name(at)).collect::<Vec<_>>(), names);
    assert_eq!(serde_json::from_str::<Value>(&instance.to_json()).unwrap(), file);
    assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
}

#[test]
fn assignment() {
    check(json!({"type": "assignment", "size": 2}), &["x[0,0]", "x[0,1]", "x[1,0]", "x[1,1]"]);
    let base = json!({"type": "assignment", "size": 2, "agents": ["Ann", "Bo"], "tasks": ["dig", "saw"]});
    check(base, &["x[Ann,dig]", "x[Ann,saw]", "x[Bo,dig]", "x[Bo,saw]"]);
}

#[test]
fn selection() {
    check(json!({"type": "selection", "items": 3, "choose": 2}), &["x[0]", "x[1]", "x[2]"]);
}

#[test]
fn min_knapsack() {
    check(json!({"type": "min-knapsack", "weights": [2.5, 4], "demand": 3.5}), &["x[0]", "x[1]"]);
}

#[test]
fn shortest_path() {
    for directed in [true, false] {
        let base = json!({
            "type": "shortest-path", "nodes": 3, "arcs": [[0, 1], [1, 2], [0, 1]], "source": 0, "target": 2,
            "directed": directed, "labels": ["mill", "ford", "inn"], "coordinates": [[0, 0], [1.5, -2], [3, 0]],
        });
        check(base, &["x[mill,ford]", "x[ford,inn]", "x[mill,ford]#2"]);
    }
}

#[test]
fn facility_location() {
    let base = json!({
        "type": "facility-location", "capacities": [5, 7.5], "demands": [3],
        "sites": ["east", "west"], "customers": ["café"],
    });
    check(base, &["x[café,east]", "x[café,west]", "open[east]", "open[west]"]);
}

#[test]
fn model() {
    let base = json!({
        "type": "model",
        "variables": [
            {"name": "buy", "type": "binary"},
            {"name": "vans", "type": "integer", "lower": -2, "upper": 9, "cost": 1.5},
            {"name": "slack", "type": "continuous", "lower": null},
        ],
        "constraints": [
            {"name": "range", "terms": {"buy": 2, "vans": -1}, "lower": -1, "upper": 4},
            {"terms": {"slack": 0.5}, "upper": 3},
        ],
        "constant": -7,
    });
    check(base, &["buy", "vans", "slack"]);
}
