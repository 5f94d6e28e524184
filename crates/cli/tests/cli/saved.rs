//! Solving a saved instance or result again, with other settings.

use crate::support::{EXAMPLES, Folder};

const BAKERY: &str = "k-adapt bakery.lp --scenarios bakery.csv";

#[test]
fn a_result_stands_for_its_instance() {
    let folder = Folder::new();
    for example in EXAMPLES {
        let first = folder.save(example)["objective"].as_f64().unwrap();
        let again = folder.solve("solve r.json --gap 0")["objective"].as_f64().unwrap();
        assert!((first - again).abs() < 1e-6, "{example}");
    }
    folder.run("solve r.json --output r.json").is_refused(&["r.json"]);
    folder.write("bare.json", folder.solve("solve crew.json"));
    folder.run("solve bare.json").is_refused(&["bare.json", "instance", "--output"]);
}

#[test]
fn flags_change_it_as_they_would_have_built_it() {
    let folder = Folder::new();
    folder.write("m.csv", ",N,S,W\nAnn,4,9,6\nBen,7,3,8\nCy,5,6,9\n");
    let base = "m.csv --deviation 80%";
    for (family, before, after) in [
        (format!("k-delete {base}"), "--gamma 0 --deletions 0", "--gamma 2 --deletions 1 --locked x[Ann,W]"),
        (format!("min-max-min {base}"), "--gamma 0 --plans 1", "--gamma 1.5 --plans 2"),
        (format!("recoverable {base}"), "--budget 0 --alpha 0", "--budget 20% --changes 2 --neighbourhood inclusion"),
        (BAKERY.into(), "--plans 1", "--plans 3 --now bread"),
    ] {
        folder.solve(&format!("{family} {before} --output before.json"));
        folder.solve(&format!("{family} {after} --save-instance built.json"));
        folder.solve(&format!("solve before.json {after} --save-instance changed.json"));
        assert_eq!(folder.read_json("changed.json"), folder.read_json("built.json"), "{family}");
    }
    folder.run("solve crew.json --plans 2").is_refused(&["--plans", "k-delete"]);
    folder.run("solve crew.json --now x").is_refused(&["--now", "k-adapt"]);
}

#[test]
fn a_result_can_be_swept_and_its_plans_kept() {
    let folder = Folder::new();
    let one = folder.solve(&format!("{BAKERY} --plans 1 --output one.json"));
    let rows = folder.run("sweep one.json --plans 1,2 --json").exits(0).stdout;
    assert!(rows.contains(&one["objective"].to_string()), "{rows}");
    let two = folder.solve("solve one.json --plans 2 --fixed-plans one.json");
    assert_eq!(two["plans"][0], one["plans"][0]);
}

#[test]
fn gaps_and_times_may_have_units() {
    let folder = Folder::new();
    assert_eq!(folder.solve("solve crew.json --gap 1% --time-limit 5m")["allowed_gap"], 0.01);
    folder.solve("solve crew.json --time-limit 1h30min");
    folder.run("solve crew.json --time-limit 0ms").exits(4);
    for time in ["5x", "m", "1h30", "-5m"] {
        folder.run(&format!("solve crew.json --time-limit={time}")).is_refused(&["--time-limit", "5m"]);
    }
}
