//! Filters and experiment files.

use serde_json::{Map, json};

use crate::lab::{Lab, PLANB, fails, has, methods, passes};

#[test]
fn filters_choose_the_runs() {
    let lab = Lab::new();
    for (filters, row) in [
        ("", "toy 4 8 600 items=1,2 auto,old"),
        ("--quick", "toy 1 2 300 items=1 auto,old"),
        ("--family toy --size 2 --time-limit 7", "toy 2 4 7 items=2 auto,old"),
        ("--experiment toy --set items=1 --method best", "toy 2 2 600 items=1 old"),
        ("--experiment t* --sample --method auto", "toy 2 2 20 items=2 auto"),
        ("--instances 1 --method paper,old", "toy 2 2 600 items=1,2 old"),
        ("--every 3 --method auto --backend highs,cbc --threads 1,2", "toy 2 8 600 items=1,2 auto"),
    ] {
        has(&passes(&mut lab.bench(&format!("--list {filters}"), "")), &format!("\n{row}\n\n"));
    }
    assert!(!lab.path("calls").exists());
}

#[test]
fn a_new_method_runs_without_an_edit() {
    let lab = Lab::new();
    let summary = passes(lab.bench("--quick --out out", "").env("METHODS", methods(&["auto", "old", "novel"])));
    has(&summary, "toy novel highs 1 1 1");
    has(&lab.read("out/charts/toy-profile-highs-1.svg"), "novel");
}

#[test]
fn data_adds_the_files_that_are_there() {
    let lab = Lab::new();
    lab.write("data/toy-2-1.txt", "2\n");
    let summary = passes(&mut lab.bench("--out out --data data --size 2 --method auto", ""));
    has(&summary, "toy auto highs 1 2 2");
    has(&summary, "toy-public auto highs 1 1 1");
    has(&lab.calls()[2], "/data/toy-2-1.txt --json");
}

#[test]
fn a_bad_flag_is_named() {
    let lab = Lab::new();
    for (flags, words) in [
        ("--family top", "no family `top`; choose from toy"),
        ("--method odl", "no method `odl`"),
        ("--experiment x*", "no experiment `x*`"),
        ("--size 3", "size=3"),
        ("--set itmes=1", "itmes=1"),
        ("--set items", "such as plans=2,3"),
        ("--quick --size 2", "no case is left"),
        ("--time-limit nan", "--time-limit"),
        ("--memory-limit 8", "--memory-limit"),
        ("--every 0", "--every"),
        ("--data nowhere", "nowhere is not a folder"),
        ("--partition long", "--slurm"),
    ] {
        fails(&mut lab.bench(&format!("--list {flags}"), ""), words);
    }
}

#[test]
fn a_bad_experiment_is_named_with_its_file() {
    for (old, new, words) in [
        ("instances = 2", "instance = 2", "line 20"),
        ("instances = 2", "instances = 4000000000000", "more than 1000000 cases"),
        ("name = \"toy\"", "name = \"../toy\"", "letters, digits and hyphens"),
        ("size = \"items\"", "size = \"itmes\"", "`itmes` is no axis"),
        ("[1, 2]", "[1, nan]", "the axis `items`"),
        ("[1, 2]", "[1, 1]", "the axis `items`"),
        ("--items {items}", "--items {items} {gamma}", "`{gamma}` names no axis"),
        (" --seed {seed}", "", "uses {seed}"),
        ("time-limit = 600", "time-limit = 0", "`time-limit` must be above 0"),
        ("items = [1] }", "items = [3] }", "items=3"),
        ("of = 4", "of = 5", "the grid has 4"),
    ] {
        has(&fails(&mut Lab::edited(old, new).bench("--list", ""), words), "definitions/toy.toml");
    }
}

#[test]
fn the_papers_experiments_load_and_the_quick_ones_are_short() {
    let families = ["adjustable", "k-adapt", "k-delete", "min-max-min", "recoverable"];
    let mut all = Map::new();
    for family in families {
        let path = format!("{}/../instances/experiments/{family}.toml", env!("CARGO_MANIFEST_DIR"));
        let file: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
        let mut names = std::collections::BTreeSet::from(["auto"]);
        for experiment in file["experiment"].as_array().unwrap() {
            let listed = |field| experiment.get(field).into_iter().flat_map(|list| list.as_array().unwrap());
            let others = listed("best").chain(listed("variants")).map(|entry| &entry["method"]);
            names.extend(listed("methods").chain(others).flat_map(toml::Value::as_str));
        }
        all.insert(family.into(), names.iter().map(|name| json!({ "name": name, "exact": true })).collect());
    }
    let list = passes(Lab::new().bare("--list --quick --planb").arg(PLANB).env("METHODS", json!(all).to_string()));
    families.iter().for_each(|family| has(&list, &format!("\n{family}-")));
    for kind in ["microgrid", "unit-commitment", "location", "roster", "production-mix", "set-cover", "machines"] {
        has(&list, &format!("\neveryday-{kind}"));
    }
    let seconds: f64 = list.split_whitespace().nth_back(1).unwrap().parse().unwrap();
    assert!(seconds <= 130.0, "{list}");
}

#[test]
fn a_variant_is_a_method_with_flags_under_its_own_name() {
    let variant = r#"variants = [{ name = "eager", method = "auto", flags = ["--eager"] }]"#;
    let lab = Lab::edited("best = ", &format!("{variant}\nbest = "));
    let summary = passes(&mut lab.bench("--quick --out out", ""));
    has(&summary, "toy eager highs 1 1 1");
    assert!(!summary.contains("toy auto"), "{summary}");
    assert!(lab.calls().iter().any(|call| call.contains("--method auto") && call.ends_with("--eager")));
    fails(
        &mut Lab::edited("best = ", &format!("{}\nbest = ", variant.replace("eager\"", "old\""))).bench("--list", ""),
        "taken",
    );
}
