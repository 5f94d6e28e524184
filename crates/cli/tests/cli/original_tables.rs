//! Tables with row numbers and totals, which serve both to plan and to decide.

use serde_json::json;

use crate::support::Folder;

const PLAN: &str = "min-max-min t.csv --deviation 10% --gamma 1 --plans 1 --output r.json";
const PROJECTS: &str = "No,Project,Cost,Profit\n1,Roof,100,48\n2,Vans,60,42\n";

#[test]
fn the_texts_after_row_numbers_name_the_items() {
    let folder = Folder::new();
    folder.write("t.csv", PROJECTS);
    assert_eq!(folder.solve(&format!("{PLAN} --choose 1"))["plans"], json!([{"Roof": 1}]));
    assert_eq!(folder.solve(&format!("{PLAN} --choose 1 --column name=No"))["plans"], json!([{"1": 1}]));
    folder.write("t.csv", PROJECTS.replace("Vans", "Roof"));
    assert_eq!(folder.solve(&format!("{PLAN} --choose 1"))["plans"], json!([{"1": 1}]));
}

#[test]
fn the_original_table_with_its_totals_is_a_usual_day() {
    let projects = |total: &str| (format!("{PROJECTS}{total},160,90\n"), "--limit cost<=100", 48.0);
    let roads = |total: &str| {
        (format!("road,from,to,cost,deviation\nM1,A,B,4,1\nM2,B,C,5,2\n{total},9,3\n"), "--source A --target C", 9.0)
    };
    let rota = |total: &str| (format!("Nurse,Early,Late,{total}\nAnn,4,9,13\nBen,7,3,10\n{total},11,12,23\n"), "", 7.0);
    let tables = [",Total", "Total,", ","].map(projects).into_iter();
    let tables = tables.chain(["Total,,", ",Total,", ",,"].map(roads)).chain(["Total", "All"].map(rota));
    for (table, flags, cost) in tables {
        let folder = Folder::new();
        folder.write("t.csv", &table).solve(&format!("{PLAN} {flags}"));
        let decision = folder.run("decide r.json --observed t.csv --json").exits(0).json();
        assert_eq!((&decision["cost"], &decision["planned_for"]), (&json!(cost), &json!(true)), "{table}");
    }
}

#[test]
fn a_row_that_lacks_its_name_is_no_total() {
    let folder = Folder::new();
    folder.write("t.csv", PROJECTS).solve(&format!("{PLAN} --choose 1"));
    folder.write("day.csv", "Project,Profit\nRoof,40\n,30\n");
    folder.run("decide r.json --observed day.csv").is_refused(&["line 3", "is empty"]);
}

#[test]
fn a_name_alone_under_its_own_heading_picks_the_scenario() {
    let folder = Folder::new();
    folder.write("m.lp", "Maximize\n obj: 3 cakes\nSubject To\n oven: cakes <= 4\nEnd\n");
    folder.write("w.csv", "Week,cakes\n1,5\n2,7\n").solve("k-adapt m.lp --scenarios w.csv --plans 1 --output r.json");
    let decide = |day: &str| folder.write("day.csv", day).run("decide r.json --observed day.csv --json");
    let decision = decide("Week\n2\n").exits(0).json();
    assert_eq!((&decision["scenario"], &decision["cost"]), (&json!("2"), &json!(28.0)));
    decide("Week\n9\n").is_refused(&["no scenario `9`"]);
    decide("cakez\n2\n").is_refused(&["`cakes`"]);
}

#[test]
fn a_first_stage_on_profits_is_said_to_be_earned() {
    let folder = Folder::new();
    folder.write("t.csv", PROJECTS);
    let says_so = |flags: &str| {
        let run = folder.run(&format!("k-delete t.csv --deviation 10% --gamma 1 --deletions 1 --choose 1 {flags}"));
        let run = run.exits(0);
        (run.stdout + &run.stderr).contains("Committing earns a further 10% of each profit")
    };
    assert!(says_so("--first-stage 10%"));
    assert!(!says_so("--first-stage -10%") && !says_so("--first-stage 10% --column cost=Cost"));
}
