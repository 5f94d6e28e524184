//! Item tables, matrices of any shape, and k-delete with profits.

use serde_json::json;

use crate::support::Folder;

const ROTA: &str = "nurse,early,late,Total\nAnn,4,,4\nBen,7,3,10\nCleo,6,5,11\n";
const PROJECTS: &str = "project,cost,profit,deviation\nRoof,100,50,80\nVans,60,40,5\nShop,105,60,90\n";

#[test]
fn a_matrix_with_gaps_is_solved_saved_and_checked_in_each_family() {
    for (family, flags, optimum) in [
        ("k-delete", "--gamma 1 --deletions 1", 4.0),
        ("min-max-min", "--gamma 2 --plans 2", 10.5),
        ("recoverable", "--budget 100% --changes 1", 10.5),
    ] {
        let folder = Folder::new();
        folder.write("rota.csv", ROTA);
        let result = folder.solve(&format!("{family} rota.csv --deviation 50% {flags} --gap 0 --output r.json"));
        assert_eq!(result["objective"], optimum, "{family}");
        assert!(result["warnings"].to_string().contains("`Total` holds totals"), "{result}");
        folder.run("check r.json").exits(0);
        assert_eq!(folder.solve("solve r.json --gap 0")["objective"], optimum);
    }
}

#[test]
fn k_delete_drops_the_project_that_turns_to_a_loss() {
    let folder = Folder::new();
    folder.write("p.csv", PROJECTS).write("day.csv", "variable,cost\nShop,-30\n");
    let flags = "--limit cost<=205 --first-stage -10% --gamma 1 --deletions 1 --measures --output r.json";
    let result = folder.solve(&format!("k-delete p.csv {flags}"));
    assert_eq!((&result["objective"], &result["first_stage_cost"]), (&json!(39.0), &json!(-11.0)));
    assert_eq!((&result["worst_case"], &result["deleted"]), (&json!({"Shop": -90}), &json!(["Shop"])));
    // With no right to cancel, Vans alone is best, and earns 31.
    assert_eq!(result["measures"]["gain_of_recovery"], 8.0 / 31.0);
    folder.run("check r.json").exits(0);
    assert!(folder.run("decide r.json --observed day.csv").exits(0).stdout.contains("earns 39"));

    let mut forged = folder.read_json("r.json");
    (forged["objective"], forged["bound"]) = (json!(49.0), json!(49.0));
    assert!(folder.write("r.json", forged).run("check r.json").exits(5).stdout.contains("39"));
}

#[test]
fn doubtful_numbers_and_idle_flags_get_a_warning() {
    for (text, warning) in [
        (",a,b\nA,5,9999\nB,1,5\n", "an empty cell in a matrix forbids it"),
        (",a,b\nA,5,-\nB,1,5\n", "write 0 for one that costs nothing"),
        (",a,b\nA,5,2\nB,1,5\nBoth,6,7\n", "give --skip Both"),
        (",a,b\nA,5,2\nB,1,5\nTotal cost,20,1\n", "give --skip 'Total cost'"),
        ("min\n 2 x\nst\n x >= 1\nend\n", "--deviation touches no variable"),
    ] {
        let run = Folder::new().write("in", text).run("k-delete in --deviation 50% --gamma 1 --deletions 1").exits(0);
        assert!(run.stderr.contains(warning), "{run:#?}");
    }
    let run =
        Folder::new().write("in", ROTA).run("k-delete in --deviation 5% --first-stage -5% --gamma 1 --deletions 1");
    run.is_refused(&["--first-stage", "not negative"]);
}
