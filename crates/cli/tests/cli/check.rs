//! `planb check`.

use serde_json::{Value, json};

use crate::support::{EXAMPLES, Folder};

#[track_caller]
fn is_wrong(folder: &Folder, result: &Value, change: impl FnOnce(&mut Value), cause: &str) {
    let mut result = result.clone();
    change(&mut result);
    let said = folder.write("changed.json", result).run("check changed.json").exits(5).stdout;
    assert!(said.starts_with("The result is wrong") && said.contains(cause), "{said}");
}

#[test]
fn results_are_sound_until_they_are_changed() {
    let folder = Folder::new();
    folder.run("generate adjustable-disruption --sites 5 --customers 8 --gamma 1 --output sites.json").exits(0);
    folder.run("generate adjustable-knapsack --items 6 --output knapsacks.json").exits(0);
    for instance in EXAMPLES.into_iter().chain(["sites.json", "knapsacks.json"]) {
        let result = folder.save(instance);
        assert!(folder.run("check r.json").exits(0).stdout.contains("Not checked: the bound"), "{instance}");

        let (objective, sign) =
            (result["objective"].as_f64().unwrap(), if result["sense"] == "min" { 1.0 } else { -1.0 });
        let improve = |r: &mut Value| {
            (r["objective"], r["bound"]) = (json!(objective - sign * 0.01), json!(objective - sign * 0.01))
        };
        is_wrong(&folder, &result, improve, "the plans achieve");
        is_wrong(&folder, &result, |r| r["bound"] = json!(objective + sign), "no plan does better");
        let first = result["plans"][0].as_object().unwrap().keys().next().unwrap();
        is_wrong(&folder, &result, |r| r["plans"][0][first] = json!(0.5), "");
        is_wrong(&folder, &result, |r| r["plans"][0]["nobody"] = json!(1), "no variable `nobody`");
        is_wrong(&folder, &result, |r| r["plans"] = vec![r["plans"][0].clone(); 9].into(), "9 plans");
        is_wrong(&folder, &result, |r| r["plans"] = json!([]), "lacks a plan");
    }
}

#[test]
fn a_first_stage_without_an_answer_is_a_fault() {
    let folder = Folder::new();
    let result = folder.save("depots.json");
    let no_courier =
        |r: &mut Value| (r["plans"][0], r["instance"]["model"]["variables"][6]["upper"]) = (json!({}), json!(70));
    is_wrong(&folder, &result, no_courier, "no second stage is feasible");
}

#[test]
fn a_result_without_a_plan_says_so() {
    let folder = Folder::new();
    folder.run("solve crew.json --time-limit 0 --output r.json").exits(4);
    assert_eq!(folder.run("check r.json --json").exits(0).json()["verdict"], "no-plan");
}

#[test]
fn a_printed_result_needs_its_instance() {
    let folder = Folder::new();
    folder.write("r.json", folder.solve("solve crew.json"));
    folder.run("check r.json").is_refused(&["r.json", "instance", "--output"]);
    assert_eq!(folder.run("check r.json --instance crew.json --json").exits(0).json()["objective"], 207.0);
    folder.run("check r.json --instance vans.json").exits(5);
    folder.run("check crew.json").is_refused(&["crew.json", "an instance, not a result"]);
}

#[cfg(unix)]
#[test]
fn the_quick_plan_of_a_large_instance_is_checked_without_a_search() {
    let folder = Folder::new();
    folder.run("generate adjustable-knapsack --items 150 --knapsacks 4 --gamma 4 --output large.json").exits(0);
    folder
        .signal_after("solve large.json --output r.json", "note: best plan", nix::sys::signal::Signal::SIGINT)
        .exits(0);
    assert_eq!(folder.run("check r.json --time-limit 60 --json").exits(0).json()["verdict"], "sound");
}
