//! Recoverable instances in files, and the model of a path without cycles.

use planb_core::Plan;
use planb_instances::{Base, Instance, Network};
use serde_json::{Value, json};

fn file() -> Value {
    json!({
        "format": "planb/1", "family": "recoverable", "sense": "max",
        "base": {"type": "model", "constraints": [],
            "variables": [{"name": "a", "type": "binary"}, {"name": "spare", "type": "continuous"}]},
        "first_stage_cost": [1, 0],
        "neighbourhood": {"type": "symmetric-difference", "changes": 2},
        "uncertainty": {"type": "polyhedron", "nominal": [3, 0], "deviation": [2, 0], "budget": 1.5,
            "constraints": [{"terms": {"a": 2}, "upper": 1}]},
    })
}

#[test]
fn a_file_is_written_as_it_was_read() {
    let written = Instance::from_json(&file().to_string()).unwrap().to_json();
    assert_eq!(serde_json::from_str::<Value>(&written).unwrap(), file());
}

#[test]
fn faults_are_named() {
    for (field, value, message) in [
        ("/neighbourhood", json!({"type": "inclusion", "alpha": 1.5}), "neighbourhood.alpha: must be from 0 to 1"),
        ("/neighbourhood", json!({"type": "inclusion"}), "exactly one of"),
        ("/neighbourhood", json!({"type": "inclusion", "alpha": 1, "changes": 1}), "exactly one of"),
        ("/uncertainty/budget", json!(-1), "uncertainty.budget: must be from 0"),
        ("/uncertainty/constraints/0/upper", json!(-1), "constraints[0]: the polyhedron must contain the nominal"),
        ("/uncertainty/constraints/0/terms", json!({"b": 1}), "there is no variable `b`"),
        ("/uncertainty/deviation/1", json!(1), "uncertainty.deviation[1]: `spare` is not binary"),
        ("/first_stage_cost/1", json!(1), "first_stage_cost[1]: `spare` is not binary"),
        ("/first_stage_cost", json!([1]), "first_stage_cost: has 1 entries"),
    ] {
        let mut faulty = file();
        *faulty.pointer_mut(field).unwrap() = value;
        let error = Instance::from_json(&faulty.to_string()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

/// The plans in the whole solutions of the exact formulation, whose potentials need only whole values.
fn solutions(base: &Base) -> Vec<Plan> {
    let model = base.exact_formulation();
    let mut points = vec![Vec::new()];
    for (at, variable) in model.variables.iter().enumerate() {
        let extend = |point: &Vec<f64>, value| [point.as_slice(), &[f64::from(value)]].concat();
        points = points.iter().flat_map(|p| (0..=variable.upper as u8).map(move |value| extend(p, value))).collect();
        for row in model.rows.iter().filter(|row| row.terms.iter().map(|term| term.0).max() == Some(at)) {
            points.retain(|point| model.meets(row, point));
        }
    }
    points.iter().map(|point| Plan::from_values(&point[..base.variables()])).collect()
}

#[test]
fn the_exact_formulation_has_just_the_simple_paths() {
    let network = Network::new(5, vec![(0, 1), (0, 2), (2, 3), (3, 4), (4, 2), (4, 1)], 0, 1).unwrap();
    for (network, paths) in [(network.clone(), 2), (network.undirected(), 3)] {
        let base = Base::shortest_path(network);
        let mut plans = solutions(&base);
        plans.dedup();
        assert_eq!(plans.len(), paths);
        assert!(plans.iter().all(|plan| base.check(plan).is_ok()));
    }
    let acyclic = Base::shortest_path(Network::new(4, vec![(0, 2), (2, 3), (3, 1), (0, 3)], 0, 1).unwrap());
    assert_eq!(acyclic.exact_formulation(), acyclic.formulation());
}
