//! `--costs`, the table that overrides a base file's costs.

use serde_json::json;

use crate::support::Folder;

const K_DELETE: &str = "k-delete jobs.txt --gamma 1 --deletions 0 --costs costs.csv";

fn folder(costs: &str) -> Folder {
    let folder = Folder::new();
    folder.write("jobs.txt", "2\n10 20\n30 40\n").write("costs.csv", costs);
    folder
}

#[test]
fn cells_override_the_percentages_by_name() {
    let folder = folder("Variable,First stage,nominal,deviation\nx[0,1],7,,\n\"x[1,0]\",,3,1.5\n");
    folder.solve(&format!("{K_DELETE} --deviation 50% --save-instance saved.json"));
    let saved = folder.read_json("saved.json");
    assert_eq!(saved["first_stage_cost"], json!([0, 7, 0, 0]));
    assert_eq!(saved["uncertainty"]["nominal"], json!([10, 20, 3, 40]));
    assert_eq!(saved["uncertainty"]["deviation"], json!([5, 10, 1.5, 20]));
    assert_eq!(folder.solve(K_DELETE)["objective"], 31.5);
    folder.run("min-max-min jobs.txt --gamma 1 --plans 2 --costs costs.csv").is_refused(&["line 2", "no first stage"]);
    folder.run(&format!("{K_DELETE} --output costs.csv")).is_refused(&["costs.csv", "cannot write"]);
}

#[test]
fn a_faulty_table_is_refused() {
    folder("variable;nominal\nx[0,0];1\n").run(K_DELETE).is_refused(&["--deviation", "--costs"]);
    folder("variable;deviation\nx[0,5];1\n").run(K_DELETE).is_refused(&["costs.csv", "line 2", "did you mean"]);
    folder("variable;deviation\nx[0,0];-1\n").run(K_DELETE).is_refused(&["line 2", "negative"]);
    let ambiguous = folder("variable;nominal;deviation\nx[0,0];1,250;0\n");
    ambiguous.run(K_DELETE).is_refused(&["line 2", "--decimal"]);
    assert_eq!(ambiguous.solve(&format!("{K_DELETE} --decimal comma"))["objective"], 41.25);
}
