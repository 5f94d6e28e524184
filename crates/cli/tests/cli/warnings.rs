//! Warnings as a part of results.

use serde_json::json;

use crate::support::{Folder, Run};

/// Its last customer is too large for every site, which gets a warning.
const SITES: &str = "2 2\n10 7\n10 9\n6\n2 8\n40\n4 10\n";
const COMMAND: &str = "k-delete sites.txt --deviation 50% --gamma 1 --deletions 1";

#[test]
fn a_result_and_its_report_hold_what_was_logged() {
    let folder = Folder::new();
    let run = folder.write("sites.txt", SITES).run(&format!("{COMMAND} --json --output r.json")).exits(0);
    let warning = run.stderr.lines().find_map(|line| line.strip_prefix("warning: ")).unwrap();
    assert_eq!(run.json()["warnings"], json!([warning]));
    assert_eq!(folder.read_json("r.json")["warnings"], json!([warning]));
    assert!(folder.run("report r.json").exits(0).stdout.contains(warning));

    let quiet = folder.command(&format!("{COMMAND} --json")).env("PLANB_LOG", "error").output().unwrap();
    let quiet = Run::from(quiet).exits(0);
    assert_eq!((quiet.stderr.as_str(), &quiet.json()["warnings"]), ("", &json!([warning])));
}

#[test]
fn notes_are_not_warnings() {
    let folder = Folder::new();
    let output = folder.command("solve crew.json --json --output r.json").env("PLANB_LOG", "info").output().unwrap();
    let run = Run::from(output).exits(0);
    assert!(run.stderr.contains("note: "));
    assert_eq!(run.json()["warnings"], json!([]));
    assert!(!folder.run("report r.json").exits(0).stdout.contains("Warnings"));
}

#[test]
fn each_row_of_a_sweep_holds_the_warnings_about_its_instance() {
    let folder = Folder::new();
    // These bytes are not UTF-8, and make little sense in Windows-1252.
    let text = folder.read("crew.json");
    let (before, after) = text.split_once("Six").unwrap();
    let bytes = [before.as_bytes(), b"\xcf\xf0\xe8\xe2\xe5\xf2", after.as_bytes()].concat();
    std::fs::write(folder.path("odd.json"), bytes).unwrap();
    let run = folder.run("sweep odd.json --gamma 0,1 --output t.csv --json").exits(0);
    let warning = run.stderr.lines().find_map(|line| line.strip_prefix("warning: ")).unwrap();
    assert_eq!(json!([run.json()[0]["warnings"], run.json()[1]["warnings"]]), json!([[warning], [warning]]));
    assert_eq!(folder.read("t.csv").matches("odd.json").count(), 2);
}

/// The worker waits for ever on a pipe that nobody writes to, so it must be left behind.
#[cfg(unix)]
#[test]
fn a_worker_that_is_left_behind_still_gives_a_result_with_its_warnings() {
    let folder = Folder::new();
    folder.write("sites.txt", SITES);
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let command = format!("{COMMAND} --costs pipe --json --output r.json");
    let result = folder.signal_after(&command, "warning: ", nix::sys::signal::Signal::SIGINT).exits(4).json();
    assert_eq!(json!([result["status"], result["stopped"], result["family"]]), json!(["no-plan", "interrupt", null]));
    assert!(result["warnings"][0].as_str().unwrap().starts_with("sites.txt: "), "{result}");
    assert_eq!(folder.read_json("r.json"), result);
}
