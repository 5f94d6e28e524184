//! How a solver behaves in its process: its version, its threads and its silence.

use std::process::Command;
use std::{env, thread};

use planb_milp::Backend;

use crate::support::*;

on_every_backend!(solves_run_on_several_threads, nothing_is_printed);

#[cfg(feature = "highs")]
#[test]
fn highs_is_newer_than_the_presolve_that_gave_false_optima() {
    let lock = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../Cargo.lock")).unwrap();
    let entry = lock.lines().skip_while(|&line| line != r#"name = "highs-sys""#).nth(1).unwrap();
    let version: Vec<u32> = entry.split(['"', '.']).filter_map(|part| part.parse().ok()).collect();
    assert!(version >= vec![1, 16], "{entry}");
}

fn solves_run_on_several_threads(backend: &Backend) {
    thread::scope(|scope| {
        for (model, optimum) in (10..14).map(close_knapsack) {
            scope.spawn(move || {
                assert_optimal(&solve(backend, &lots()), 7.0);
                assert_optimal(&solve(backend, &model), optimum);
            });
        }
    });
}

/// The test harness does not capture what C++ prints, so other cases run again in a process of their own.
fn nothing_is_printed(backend: &Backend) {
    let cases = ["unbounded_is_told", "no_start_changes", "crossing_bounds", "a_model_without", "a_node_limit"];
    let filters = cases.map(|case| format!("{}::{case}", backend.name()));
    let output =
        Command::new(env::current_exe().unwrap()).args(["-q", "--color=never"]).args(filters).output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    let is_from_harness =
        |line: &str| line.starts_with("running ") || line.starts_with("test result") || line.chars().all(|c| c == '.');
    assert!(text.contains("ok. 6 passed") && text.lines().all(is_from_harness), "{text}");
}
