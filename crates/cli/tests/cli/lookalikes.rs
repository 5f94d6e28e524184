//! Columns that look like something else than they are get a warning or a hint.

use crate::support::Folder;

const PLANS: &str = "--deviation 50% --gamma 1 --plans 1";

#[test]
fn a_column_on_another_scale_may_be_no_task() {
    let folder = Folder::new();
    for (band, is_stray) in [(5, true), (100, false), (0, false)] {
        folder.write(
            "n.csv",
            format!("nurse,Band,Early,Late\nAnn,{band},210,250\nBen,{band},230,off\nCy,{band},260,205\n"),
        );
        let said = folder.run(&format!("min-max-min n.csv {PLANS}")).exits(0).stderr;
        assert_eq!(said.contains("the column `Band` is read as a task"), is_stray, "{said}");
        assert!(said.contains("1 pair forbidden"), "{said}");
    }
}

#[test]
fn a_worst_value_is_no_deviation() {
    let folder = Folder::new();
    for (heading, is_doubtful) in [("worst", true), ("worst_delay", false), ("risk", false)] {
        folder.write("r.csv", format!("from,to,cost,{heading}\nA,B,16,20\n"));
        let arguments =
            format!("min-max-min r.csv --source A --target B --gamma 1 --plans 1 --column deviation={heading}");
        assert_eq!(folder.run(&arguments).exits(0).stderr.contains("not as its worst value"), is_doubtful, "{heading}");
    }
}

#[test]
fn the_days_matrix_may_keep_its_footnote() {
    let folder = Folder::new();
    folder.write("n.csv", "nurse,Early,Late\nAnn,4,7\nBen,6,3\n\nUpdated in March,,\n");
    folder.run(&format!("min-max-min n.csv {PLANS} --output r.json")).exits(0);
    assert!(folder.run("decide r.json --observed n.csv").exits(0).stdout.contains("In all, this costs 7."));
}

#[test]
fn a_heading_with_a_variables_name_in_it_may_be_a_limit() {
    let folder = Folder::new();
    folder.write("s.csv", "scenario,Chairs demand\nMay,8\n");
    let said = folder.run("k-adapt plant.lp --scenarios s.csv --plans 1").exits(2).stderr;
    assert!(said.contains("`chairs`? That would be its cost or profit; --column ROW:rhs=HEADING"), "{said}");
}
