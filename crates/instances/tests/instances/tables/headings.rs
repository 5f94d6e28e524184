//! Common headings, `--column` and `--skip`, totals, and roads listed both ways.

use planb_instances::{BaseFile, CostRules, Error, Input, ReadOptions};

use crate::support::{assert_refused, assert_warned, between, read, warnings_of};

fn with_columns(columns: &[(&str, &str)]) -> ReadOptions {
    let mut options = between("A", "B");
    options.table.columns = columns.iter().map(|&(role, heading)| (role.into(), heading.into())).collect();
    options
}

/// Reads as a command with only this table does.
fn command(text: &str, options: &ReadOptions) -> (Result<BaseFile, Error>, Vec<String>) {
    warnings_of(|| options.table.for_all_tables(|| read(text, options)))
}

#[test]
fn common_headings_are_known() {
    for header in ["source,target,weight", "Origin,Destination,Time [min]", "Von,Nach,Länge in km", "De,À,Coût"] {
        assert_eq!(read(format!("{header}\nA,B,3\n"), &between("A", "B")).unwrap().cost(), [3.0], "{header}");
    }
    assert_eq!(read("Start,A,End,B\nfrom,to,cost\nA,B,3\n", &between("A", "B")).unwrap().cost(), [3.0]);
    assert_eq!(read(",source,target,weight\n0,A,B,3\n", &between("A", "B")).unwrap().cost(), [3.0]);
    assert_eq!(read("from,to,time,cost (€)\nA,B,1,3\n", &between("A", "B")).unwrap().cost(), [3.0]);
}

#[test]
fn a_column_is_chosen_by_its_role() {
    let text = "from,to,distance,time\nA,B,3,4\n";
    assert_refused(command(text, &between("A", "B")).0, "could be `cost`; choose one with --column cost=HEADING");
    assert_eq!(command(text, &with_columns(&[("cost", "Time")])).0.unwrap().cost(), [4.0]);
    let text = "from,to,cost,risk\nA,B,3,4\n";
    for (role, heading, message) in [
        ("deviation", "risc", "there is no column `risc`; did you mean `risk`?"),
        ("deviaton", "risk", "there is no role `deviaton`; did you mean `deviation`?"),
        ("probability", "risk", "none of the tables has the role `probability`"),
    ] {
        let error = command(text, &with_columns(&[(role, heading)])).0.unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn an_option_need_only_suit_one_table() {
    let (options, mut rules) = (with_columns(&[("deviation", "risk")]), CostRules::default());
    rules.table_input = Some(Input::text("costs", "variable,risk\nx[A,B],2\n"));
    rules.table_options = options.table.clone();
    let costs = options.table.for_all_tables(|| read("from,to,cost\nA,B,3\n", &options)?.costs(&rules));
    assert_eq!(costs.unwrap().deviation, [2.0]);
}

#[test]
fn rows_and_columns_are_skipped_by_label() {
    let mut options = between("A", "B");
    options.table.skip = ["ferry", "distance", "nowhere"].map(String::from).into();
    let (file, warnings) = command("from,to,distance,time\nA,B,3,4\nA,Ferry,1,?\n", &options);
    assert_eq!(file.unwrap().cost(), [4.0]);
    assert_warned(&warnings, "no row or column has the label `nowhere`");
    assert_eq!(warnings.iter().filter(|warning| warning.starts_with("--skip")).count(), 1);
}

#[test]
fn a_number_is_a_label_only_among_names() {
    let mut options = between("1", "2");
    options.table.skip = vec!["3".into()];
    assert_eq!(command("from,to,cost,lanes\n1,2,3,3\n1,3,1,1\n", &options).0.unwrap().cost(), [3.0]);
}

#[test]
fn a_row_of_totals_is_no_edge() {
    for last in ["Total,,8", ",Summe,8", "Average,,4", "Total,2 roads,8"] {
        let (file, warnings) = command(&format!("from,to,cost\nA,C,3\nC,B,5\n{last}\n"), &between("A", "B"));
        assert_eq!(file.unwrap().cost(), [3.0, 5.0]);
        assert_warned(&warnings, "is left out");
    }
    let (file, warnings) = command("from,to,cost\nA,C,3\nC,B,5\nTotal garage,B,8\n", &between("A", "B"));
    assert_eq!((file.unwrap().cost().len(), warnings.len()), (3, 0));
}

#[test]
fn a_road_listed_both_ways_is_one_road() {
    let text = "from,to,cost\nA,B,3\nB,A,3\nA,B,3\nA,C,1\nC,A,2\n";
    let mut options = between("A", "B");
    assert_eq!(command(text, &options).0.unwrap().cost().len(), 5);
    options.is_undirected = true;
    let (file, warnings) = command(text, &options);
    assert_eq!(file.unwrap().cost(), [3.0, 3.0, 1.0, 2.0]);
    assert_warned(&warnings, "1 road is listed both ways");
    assert_warned(&warnings, "two roads that each go both ways: `A` to `C`");
}

#[test]
fn a_cost_table_may_name_a_road_either_way() {
    let (mut options, mut rules) = (between("A", "B"), CostRules::default());
    options.is_undirected = true;
    let file = read("from,to,cost\nA,B,3\nB,A,3\n", &options).unwrap();
    let mut costs = |rows: &str| {
        rules.table_input = Some(Input::text("input", format!("variable,deviation\n{rows}")));
        file.costs(&rules)
    };
    assert_eq!(costs("x[B,A],2\nx[A,B],2").unwrap().deviation, [2.0]);
    assert_refused(costs("x[B,A],2\nx[A,B],1"), "line 2 gives the same road other numbers");
}

#[test]
fn a_footnote_is_no_edge_but_a_lone_name_is_a_fault() {
    let (file, warnings) = command("from,to,cost\nA,B,3\n,,\nSource: our survey,,\n", &between("A", "B"));
    assert_eq!(file.unwrap().cost(), [3.0]);
    assert_warned(&warnings, "from line 4 on is taken for a footnote");
    assert_refused(command("from,to,cost\nA,B,3\nOld mill", &between("A", "B")).0, "line 3: the row ends");
}

#[test]
fn a_part_of_a_name_gets_the_whole_as_a_hint() {
    let text = "from,to,cost\nA,Frankfurt am Main,3\nA,Frankfurt (Oder),3\n";
    assert_refused(read(text, &between("A", "Frankfurt")), "did you mean `Frankfurt (Oder)` or `Frankfurt am Main`?");
}
