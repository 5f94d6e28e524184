//! A faulty instance or flag exits with 2, and the message has the file, the place and the cause.

use serde_json::{Value, json};

use crate::support::Folder;

#[track_caller]
fn check_text(change: impl FnOnce(String) -> String, place: &str, cause: &str) {
    let folder = Folder::new();
    folder.write("bad.json", change(folder.read("crew.json")));
    folder.run("solve bad.json --json").is_refused(&["bad.json: ", place, cause]);
}

#[track_caller]
fn check(change: impl FnOnce(&mut Value), place: &str, cause: &str) {
    let rewrite = |text: String| {
        let mut instance = serde_json::from_str(&text).unwrap();
        change(&mut instance);
        instance.to_string()
    };
    check_text(rewrite, place, cause);
}

#[test]
fn wrong_length() {
    check(|it| it["first_stage_cost"] = json!([1, 2]), "first_stage_cost", "2 entries, but the base has 36");
    check(|it| it["uncertainty"]["nominal"] = json!([]), "uncertainty.nominal", "0 entries");
    check(|it| it["uncertainty"]["deviation"] = json!([1]), "uncertainty.deviation", "36");
    check(|it| it["base"]["agents"] = json!(["Ada"]), "base.agents", "needs 6");
}

#[test]
fn unknown_name() {
    check(|it| it["locked"] = json!(["x[Ada,brige]"]), "locked", "x[Ada,brige]");
    check(|it| it["family"] = json!("k-delet"), "family", "k-delet");
}

#[test]
fn unknown_field() {
    check(|it| it["deletion"] = json!(1), "deletion (line 1", "unknown field");
    check(|it| it["uncertainty"]["budget"] = json!(1), "uncertainty.budget", "unknown field");
    check(|it| it["base"]["choose"] = json!(1), "base.choose", "not a field of this type");
}

#[test]
fn negative_number() {
    check(|it| it["uncertainty"]["deviation"][3] = json!(-1), "uncertainty.deviation[3]", "negative");
    check(|it| it["deletions"] = json!(-1), "deletions", "whole number from 0");
}

#[test]
fn non_finite_number() {
    for (word, cause) in [("1e999", "out of range"), ("null", "a finite number")] {
        check_text(|text| text.replace("30, 27,", &format!("30, {word},")), "uncertainty.nominal[1]", cause);
    }
    for word in ["NaN", "Infinity", "-Infinity"] {
        check_text(|text| text.replace("30, 27,", &format!("30, {word},")), "uncertainty (line ", "a finite number");
    }
}

#[test]
fn cut_off_file() {
    check_text(|text| text[..text.len() / 2].into(), "line ", "cut off");
}

#[test]
fn later_format_comes_before_its_unknown_fields() {
    check(|it| (it["format"], it["novelty"]) = (json!("planb/2"), json!(1)), "format", "needs a later planb");
}

#[test]
fn missing_file() {
    Folder::new().run("solve absent.json").is_refused(&["absent.json", "no such file"]);
}

#[test]
fn unknown_method() {
    Folder::new().run("solve crew.json --method guess").is_refused(&["no method `guess`", "auto"]);
}

#[test]
fn flags_out_of_range() {
    for (flag, value) in [("--time-limit", "-1"), ("--gap", "nan"), ("--threads", "0"), ("--backend", "other")] {
        Folder::new().run(&format!("solve crew.json {flag} {value}")).is_refused(&[value, flag]);
    }
    Folder::new().run("generate k-delete-assignment --gamma-share -1").is_refused(&["gamma share", "from 0 to 1"]);
}
