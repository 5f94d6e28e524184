//! The files that every release must open still solve, pass `check` and make a report.

use std::fs;
use std::path::Path;

use crate::support::Folder;

/// Runs `test` in a folder where each fixture in turn is `fixture.json`.
fn for_each(kind: &str, test: impl Fn(&Folder)) {
    let (folder, fixtures) = (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("../instances/tests/fixtures"));
    for entry in fs::read_dir(fixtures.join(kind)).unwrap() {
        fs::copy(entry.unwrap().path(), folder.path("fixture.json")).unwrap();
        test(&folder);
    }
}

#[test]
fn instances_solve() {
    for_each("instances", |folder| _ = folder.solve("solve fixture.json"));
}

#[test]
fn results_pass_the_check_and_make_a_report() {
    for_each("results", |folder| {
        folder.run("check fixture.json").exits(0);
        folder.run("report fixture.json --output page.html").exits(0);
    });
}
