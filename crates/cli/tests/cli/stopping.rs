//! Solves that end without an optimum.

use serde_json::json;

use crate::support::Folder;

#[test]
fn an_infeasible_instance_exits_with_3() {
    let folder = Folder::new();
    folder.write("m.lp", crate::k_delete::LP.replace(">= 7", ">= 13"));
    let command = "k-delete m.lp --deviation 50% --gamma 1 --deletions 1";
    let result = folder.run(&format!("{command} --json")).exits(3).json();
    assert_eq!(json!([result["status"], result["objective"], result["plans"]]), json!(["infeasible", null, []]));
    assert!(folder.run(command).exits(3).stdout.contains("Infeasible"));
}

#[test]
fn a_stop_before_any_plan_exits_with_4() {
    let result = Folder::new().run("solve crew.json --time-limit 0 --json").exits(4).json();
    assert_eq!(json!([result["status"], result["stopped"], result["plans"]]), json!(["no-plan", "time-limit", []]));
}

#[cfg(unix)]
#[test]
fn an_interrupt_returns_the_best_plan() {
    let folder = Folder::new();
    folder.run("generate k-delete-facility --sites 40 --customers 150 --seed 1 --output hard.json").exits(0);
    let command = "solve hard.json --gap 0 --threads 1 --time-limit 600 --json --output r.json";
    let run = folder.interrupt_after(command, "note: best plan");
    let result = run.exits(0).json();
    assert_eq!(json!([result["status"], result["stopped"]]), json!(["feasible", "interrupt"]));
    assert_eq!(result["plans"][0].as_object().unwrap().keys().filter(|name| name.starts_with("x[")).count(), 150);
    assert!(result["bound"].as_f64().is_none_or(|bound| bound < result["objective"].as_f64().unwrap()));
    assert_eq!(folder.read_json("r.json")["plans"], result["plans"]);
}

#[test]
fn a_long_summary_ends_with_its_verdict() {
    let instance = json!({
        "format": "planb/1", "family": "k-delete", "base": {"type": "selection", "items": 200, "choose": 200},
        "first_stage_cost": vec![1; 200], "deletions": 0,
        "uncertainty": {"type": "discrete-budget", "nominal": vec![1; 200], "deviation": vec![1; 200], "gamma": 1},
    });
    let run = Folder::new().write("long.json", instance).run("solve long.json").exits(0);
    assert!(run.stdout.lines().last().unwrap().starts_with("Optimal: 401,"), "{}", run.stdout);
}
