//! A stopped solve over a binary set may give a guarantee that is above the total of the scenario that it shows.

use planb_api::planb_adjustable::Settings;
use planb_api::planb_adjustable::internal::prove_binary_promise;
use planb_api::planb_core::Plan;
use planb_api::{Backend, Control, Input, Instance, Problem, Solved, Verdict};
use serde_json::{Map, Value, json};

/// Five of these may come about, which makes more scenarios than a check lists.
const PARAMETERS: usize = 36;
/// With the line, no scenario costs more: 7 for it, 5 for the set-up, 10 + 2 units made, and the fine of 100.
const WORST_CASE: f64 = 124.0;

/// The first three parameters bring a fine only all together. Each other one adds a
/// unit of demand.
fn plant() -> Value {
    let names: Vec<String> = (0..PARAMETERS).map(|at| format!("u{at}")).collect();
    let budget: Map<String, Value> = names.iter().map(|name| (name.clone(), json!(1))).collect();
    let effect =
        |at: usize| json!({"parameter": names[at], "constraint": if at < 3 { "law" } else { "demand" }, "by": 1});
    json!({
        "format": "planb/1",
        "family": "adjustable",
        "model": {
            "variables": [
                {"name": "line", "type": "binary", "cost": 7, "stage": 1},
                {"name": "set_up", "type": "binary", "cost": 5, "stage": 2},
                {"name": "make", "type": "continuous", "upper": 20, "cost": 1, "stage": 2},
                {"name": "buy", "type": "continuous", "upper": 20, "cost": 9, "stage": 2},
                {"name": "fine", "type": "continuous", "upper": 1, "cost": 100, "stage": 2}
            ],
            "constraints": [
                {"name": "demand", "terms": {"make": 1, "buy": 1}, "lower": 10, "upper": 10},
                {"name": "running", "terms": {"make": 1, "set_up": -20}, "upper": 0},
                {"name": "built", "terms": {"make": 1, "line": -20}, "upper": 0},
                {"name": "law", "terms": {"fine": 1}, "lower": -2}
            ]
        },
        "uncertainty": {"type": "binary", "parameters": names, "constraints": [{"terms": budget, "upper": 5}]},
        "effects": Vec::from_iter((0..PARAMETERS).map(effect))
    })
}

/// The verdict on a stopped result that builds the line, and shows a scenario without the fine.
fn verdict_on(objective: f64) -> Verdict {
    let result = json!({
        "format": "planb-result/1",
        "family": "adjustable",
        "method": "auto",
        "backend": "highs",
        "sense": "min",
        "status": "feasible",
        "stopped": "time-limit",
        "objective": objective,
        "bound": 22,
        "gap": (objective - 22.0) / objective,
        "seconds": 1,
        "plans": [{"line": 1}],
        "worst_case": {"u3": 1, "u4": 1, "u5": 1, "u6": 1, "u7": 1},
        "recourse": {"set_up": 1, "make": 15},
        "first_stage_value": 7,
        "scenario_value": 27,
        "instance": plant()
    });
    Solved::from_json(&result.to_string()).unwrap().check(&Backend::default(), &Control::new().threads(1)).unwrap()
}

fn keeps_promise(plant: &Value, line: f64, promised: f64) -> bool {
    let instance = Instance::read(Input::text("plant.json", plant.to_string())).unwrap();
    let Problem::Adjustable(problem) = &instance.problem else { unreachable!() };
    let plan = Plan::from_values(&[line]);
    prove_binary_promise(problem, &plan, promised, &Settings::default(), &Control::new().threads(1)).unwrap()
}

#[test]
fn a_guarantee_is_sound_only_if_it_covers_the_worst_case() {
    let guarantee = WORST_CASE + 6.0;
    let verdict = verdict_on(guarantee);
    let Verdict::Sound(confirmation) = &verdict else { panic!("{verdict}") };
    // An exact evaluation would have given the worst case instead.
    assert_eq!(confirmation.value, guarantee);

    let verdict = verdict_on(WORST_CASE - 1.0);
    assert!(matches!(&verdict, Verdict::Fault(cause) if cause.contains(&WORST_CASE.to_string())), "{verdict}");
    // Local search may have found that scenario, so the proof is also asked on its own.
    assert!(!keeps_promise(&plant(), 1.0, WORST_CASE - 1.0));
}

#[test]
fn a_first_stage_that_breaks_an_uncertain_row_of_its_own_keeps_no_promise() {
    let mut plant = plant();
    let permit = json!({"name": "permit", "terms": {"line": 2}, "lower": 1});
    plant["model"]["constraints"].as_array_mut().unwrap().push(permit);
    let effect = json!({"parameter": "u0", "constraint": "permit", "variable": "line", "by": -1});
    plant["effects"].as_array_mut().unwrap().push(effect);
    assert!(keeps_promise(&plant, 1.0, 1000.0));
    assert!(!keeps_promise(&plant, 0.0, 1000.0));
}
