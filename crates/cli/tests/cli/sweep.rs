//! `planb sweep`.

use crate::support::Folder;

#[test]
fn each_point_has_the_optimum_of_its_own_solve() {
    let folder = Folder::new();
    folder.run("generate adjustable-disruption --sites 5 --customers 8 --levels 2 --output sites.json").exits(0);
    for (instance, grid, places) in [
        (
            "crew.json",
            "--gamma 0..3 --deletions 0,2",
            &[("gamma", "/uncertainty/gamma"), ("deletions", "/deletions")][..],
        ),
        ("routes.json", "--gamma 0..2:0.5 --plans 1..3", &[("gamma", "/uncertainty/gamma"), ("plans", "/plans")]),
        ("bakery.json", "--plans 1..3", &[("plans", "/plans")]),
        (
            "vans.json",
            "--budget 0,30 --changes 0,2",
            &[("budget", "/uncertainty/budget"), ("changes", "/neighbourhood/changes")],
        ),
    ] {
        let rows = folder.run(&format!("sweep {instance} {grid} --gap 0 --json")).exits(0).json();
        assert!(rows.as_array().unwrap().len() >= 3);
        for row in rows.as_array().unwrap() {
            let mut point = folder.read_json(instance);
            places.iter().for_each(|(name, place)| *point.pointer_mut(place).unwrap() = row[name].clone());
            let alone =
                folder.write("point.json", point).solve("solve point.json --gap 0")["objective"].as_f64().unwrap();
            assert!((row["objective"].as_f64().unwrap() - alone).abs() < 1e-5, "{instance}: {row}");
        }
    }
    for (instance, own) in [("depots.json", 2), ("sites.json", 2)] {
        let rows = folder.run(&format!("sweep {instance} --gamma 0..3 --gap 0 --threads 1 --json")).exits(0).json();
        let alone = folder.solve(&format!("solve {instance} --gap 0"))["objective"].as_f64().unwrap();
        assert!((rows[own]["objective"].as_f64().unwrap() - alone).abs() < 1e-5, "{instance}");
        assert!(rows[0]["objective"].as_f64().unwrap() < alone);
    }
}

#[test]
fn the_files_say_what_caution_costs_and_flexibility_saves() {
    let folder = Folder::new();
    folder.write("crew-sweep.csv", "an earlier file");
    folder.write("crew.json", folder.read("crew.json").replace("Six repair", "<i>"));
    assert!(folder.run("sweep crew.json --gamma 0,3 --deletions 0,1").exits(0).stdout.contains("crew-sweep-2.csv"));
    assert_eq!(folder.read("crew-sweep.csv"), "an earlier file");
    let table = folder.read("crew-sweep-2.csv");
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    let number = |row: usize, column: &str| -> f64 {
        rows[row][rows[0].iter().position(|&h| h == column).unwrap()].parse().unwrap()
    };
    assert_eq!((rows.len(), number(4, "objective")), (5, 207.0));
    assert!((number(4, "caution_costs") - (207.0 / number(2, "objective") - 1.0)).abs() < 1e-12);
    assert!((number(4, "flexibility_saves") - (1.0 - 207.0 / number(3, "objective"))).abs() < 1e-12);
    assert!(table.contains("x[Ada,bridge]"));
    let chart = folder.read("crew-sweep-2.svg");
    assert!(chart.contains("deletions = 1") && chart.contains("&lt;i&gt;"));
}

#[test]
fn a_name_does_not_become_a_formula() {
    let folder = Folder::new();
    folder.write("named.json", folder.read("bakery.json").replace("\"bread\"", "\"=bread\""));
    folder.run("sweep named.json --plans 1 --output t.csv").exits(0);
    assert!(folder.read("t.csv").contains(",'=bread"));
}

#[test]
fn a_grid_that_does_not_suit_the_family_is_refused() {
    let folder = Folder::new();
    folder.run("sweep crew.json --plans 1..3").is_refused(&["--plans", "k-delete", "--gamma, --deletions"]);
    folder.run("sweep crew.json --gamma 0..2:0.5").is_refused(&["--gamma", "whole", "0.5"]);
    folder.run("sweep vans.json --alpha 0..2").is_refused(&["alpha", "from 0 to 1"]);
    folder.run("sweep crew.json --gamma 1 --output crew.json").is_refused(&["crew.json", "uses that file"]);
    assert!(!folder.path("crew-sweep.csv").exists());
}

/// The first point has no uncertainty and is quick; the second would take hours.
#[cfg(unix)]
#[test]
fn an_interrupted_sweep_keeps_its_finished_rows() {
    let folder = Folder::new();
    folder.run("generate min-max-min-knapsack --items 200 --plans 5 --output hard.json").exits(0);
    let run = folder.signal_after(
        "sweep hard.json --gamma 0,20 --gap 0 --threads 1 --output t.csv",
        "note: 1 of 2",
        nix::sys::signal::Signal::SIGINT,
    );
    assert!(run.exits(0).stderr.contains("1 of its 2 points"));
    let table = folder.read("t.csv");
    assert!(table.lines().count() == 2 && table.contains("\n0,optimal,") && folder.path("t.svg").exists(), "{table}");
}
