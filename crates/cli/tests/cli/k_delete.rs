//! The k-delete family: the example, and one small file of each layout, worked out by hand.

use serde_json::json;

use crate::support::{Folder, without_timings};

/// Each cost is paid on committing and again later, when one rises by half and one item is cancelled.
const RULES: &str = "--first-stage 100% --deviation 50% --gamma 1 --deletions 1";

const MPS: &str = "\
NAME two-of-three
ROWS
 N cost
 E pick
 G stock
COLUMNS
 M1 'MARKER' 'INTORG'
 a cost 10 pick 1
 b cost 12 pick 1
 c cost 20 pick 1
 M2 'MARKER' 'INTEND'
 spare cost 2 stock 1
RHS
 rhs cost -5 pick 2
 rhs stock 1.5
BOUNDS
 UP bnd a 1
 UP bnd b 1
 UP bnd c 1
ENDATA
";
pub(crate) const LP: &str =
    "Minimize\n cost: 6 a + 12 b + 14 c\nSubject To\n load: 3 a + 4 b + 5 c >= 7\nBinary\n a b c\nEnd\n";
const ASSIGN: &str = "3\n2 8 9\n8 4 9\n9 9 6\n";
const CAP: &str = "2 3\n10 7\n10 9\n6\n2 8\n4\n4 10\n5\n12 6\n";

#[test]
fn summary() {
    let run = Folder::new().run("solve crew.json").exits(0);
    assert_eq!(run.stderr.trim_end(), "Read 6 agents, 6 tasks; costs are minimised, and 36 may rise.");
    without_timings(|| insta::assert_snapshot!(run.stdout));
}

#[test]
fn result() {
    let result = Folder::new().solve("solve crew.json");
    assert_eq!(result["history"].as_array().unwrap().last().unwrap()["objective"], result["objective"]);
    without_timings(|| insta::assert_snapshot!(format!("{result:#}")));
}

#[test]
fn the_example_s_robust_plan_is_not_its_nominal_one() {
    let folder = Folder::new();
    let mut nominal = folder.read_json("crew.json");
    nominal["uncertainty"]["gamma"] = json!(0);
    let (nominal, robust) = (folder.write("n.json", nominal).solve("solve n.json"), folder.solve("solve crew.json"));
    assert_eq!((&nominal["objective"], &robust["objective"]), (&json!(180.0), &json!(207.0)));
    assert_ne!(nominal["plans"], robust["plans"]);
}

#[test]
fn every_backend_solves_the_example() {
    for (backend, is_built) in [("highs", cfg!(feature = "highs")), ("cbc", cfg!(feature = "cbc"))] {
        if is_built {
            let result = Folder::new().solve(&format!("solve crew.json --backend {backend}"));
            assert_eq!((&result["backend"], &result["objective"]), (&json!(backend), &json!(207.0)));
        }
    }
}

#[track_caller]
fn check(text: &str, flags: &str, objective: f64, plan: serde_json::Value) {
    // No extension, because the layout is recognised from the content.
    let result = Folder::new().write("base", text).solve(&format!("k-delete base {RULES} {flags}"));
    assert_eq!((&result["objective"], &result["plans"]), (&json!(objective), &json!([plan])));
}

#[test]
fn an_mps_model_keeps_its_constant_and_its_continuous_cost() {
    // 5 + 2 * 1.5 + 22 now. Then a rises to 15 and is cancelled, which leaves b at 12.
    check(MPS, "", 42.0, json!({"a": 1, "b": 1, "spare": 1.5}));
}

#[test]
fn an_lp_model_is_solved() {
    // 18 now. Then a rises to 9 and b is cancelled.
    check(LP, "", 27.0, json!({"a": 1, "b": 1}));
}

#[test]
fn a_locked_item_is_not_cancelled() {
    // With b the plan would cost 18 + 18; with c it costs 20 + 9.
    check(LP, "--locked b", 29.0, json!({"a": 1, "c": 1}));
}

#[test]
fn an_assign_file_is_solved() {
    // 2 + 4 + 6 now. Then 4 rises to 6, and one of the sixes is cancelled.
    check(ASSIGN, "", 20.0, json!({"x[0,0]": 1, "x[1,1]": 1, "x[2,2]": 1}));
}

#[test]
fn a_cap_file_pays_its_opening_costs_once() {
    // Both sites are needed, for 7 + 9, and transport costs 20 as in the assignment.
    check(CAP, "", 36.0, json!({"x[0,0]": 1, "x[1,0]": 1, "x[2,1]": 1, "open[0]": 1, "open[1]": 1}));
}

#[test]
fn a_disruption_file_is_not_misread_as_cap() {
    // All demands and then a line for each site. In the second file every line could also be a customer's.
    for text in ["2 4\n10 7\n10 9\n6 4 5 1\n2 4 12 3\n8 10 6 3\n", "2 3\n10 7\n10 9\n6 4 5\n2 4 12\n8 10 6\n"] {
        Folder::new().write("d.txt", text).run(&format!("k-delete d.txt {RULES}")).is_refused(&["d.txt", "disruption"]);
    }
}

#[test]
fn a_deviation_must_be_given_as_a_percentage() {
    let run = |flags| Folder::new().write("m.lp", LP).run(&format!("k-delete m.lp --gamma 1 --deletions 1 {flags}"));
    run("").is_refused(&["m.lp", "deviate", "--deviation"]);
    run("--deviation 0.5").is_refused(&["--deviation", "50%"]);
    run("--deviation -5%").is_refused(&["--deviation", "not negative"]);
}

#[test]
fn faults_in_base_files_name_their_line() {
    let cases = [
        (MPS.replace("ENDATA\n", ""), "line ", "cut off"),
        (LP.replace("End\n", ""), "line ", "cut off"),
        (ASSIGN.replace("9 9 6\n", "9"), "line 4", "cut off"),
        (ASSIGN.replace('4', "NaN"), "line 3", "NaN"),
        (CAP.replace("12 6\n", "12 inf\n"), "line 9", "inf"),
        (MPS.replace("b cost 12 pick", "b cost 12 pack"), "line 9", "pack"),
    ];
    for (text, place, cause) in cases {
        Folder::new().write("base", text).run(&format!("k-delete base {RULES}")).is_refused(&["base: ", place, cause]);
    }
}

#[test]
fn the_measures_compare_with_the_nominal_plan() {
    let folder = Folder::new();
    let measures = &folder.solve("solve crew.json --measures")["measures"];
    assert_eq!(measures["nominal_plan_worst_case"], 230.0);
    assert_eq!(measures["gain_of_robustness"], 0.1);
    assert!(["gain_of_recovery", "price_of_recovery"].iter().all(|&field| measures[field].as_f64().unwrap() >= 0.0));
    assert!(folder.run("solve crew.json --measures").exits(0).stdout.contains("230 at worst; this one saves 10.00%"));
    assert!(folder.solve("solve crew.json").get("measures").is_none());
}

#[test]
fn every_option_reaches_the_same_optimum() {
    let folder = Folder::new();
    for flags in [
        "extended-bc --cut-strategy all-in",
        "extended-bc --cut-strategy first-in --cut-fractional-points",
        "projection-bc --cut-strategy shuffle-first-in --seed 7",
        "compact-bc --cut-strategy max-violation",
        "extended-ccg --full-evaluation-frequency 3",
    ] {
        assert_eq!(folder.solve(&format!("solve crew.json --method {flags}"))["objective"], 207.0, "{flags}");
    }
    folder.run("solve crew.json --cut-strategy some").is_refused(&["--cut-strategy", "all-in"]);
    folder.run("solve crew.json --full-evaluation-frequency 0").is_refused(&["--full-evaluation-frequency"]);
}

#[test]
fn a_model_above_the_memory_limit_is_refused() {
    let run = Folder::new().run("solve crew.json --method extended-milp --memory-limit 100KB");
    run.is_refused(&["extended-milp", "thresholds", "memory limit of 0.1 MB", "auto"]);
}

#[test]
fn an_unknown_method_saves_no_instance() {
    let folder = Folder::new();
    folder.run("solve crew.json --method guess --save-instance i.json").is_refused(&["no method `guess`"]);
    assert!(!folder.path("i.json").exists());
}
