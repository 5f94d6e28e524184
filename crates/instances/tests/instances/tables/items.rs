//! Tables with a row for each item.

use planb_instances::planb_core::{Plan, Sense};
use planb_instances::{CostRules, ReadOptions};

use crate::support::{assert_refused, between, read};

const PROJECTS: &str = "project,cost,profit,worst\nRoof,100,48,10\nVans,60,42,5\nShop,105,58,20\n";

fn limited(limits: &[&str]) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.limits = limits.iter().map(ToString::to_string).collect();
    options
}

#[test]
fn the_headings_tell_the_objective_and_its_sense() {
    for (text, sense) in [
        ("project,cost,profit\nRoof,9,4\nVans,9,7\n", Sense::Max),
        ("Name\tCost (€)\tvalue\nRoof\t4\t1\nVans\t7\t1\nTotal\t11\t2\n", Sense::Min),
        ("Our plans\nProjekt;Kosten;Gewinn\nRoof;9;4\nVans;9;7\n", Sense::Max),
        ("item,weight,value\nRoof,9,4\nVans,9,7\n", Sense::Max),
        ("id,name,price\n1,Roof,$4\n2,Vans,$7\n", Sense::Min),
        (",profit\nRoof,4\nVans,7\n", Sense::Max),
    ] {
        let file = read(text, &ReadOptions::default()).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!((file.cost(), file.sense(), &*file.base().name(1)), (&[4.0, 7.0][..], sense, "Vans"), "{text}");
    }
    let mut options = ReadOptions::default();
    options.table.columns = vec![("cost".into(), "worst".into())];
    assert_eq!(read(PROJECTS, &options).unwrap().cost(), [10.0, 5.0, 20.0]);
}

#[test]
fn limits_and_a_count_restrict_the_choice() {
    let mut options = limited(&["cost <= 165", "Worst>=16"]);
    options.choose = Some(2);
    let file = read(PROJECTS, &options).unwrap();
    let allows = |items: &[usize]| file.base().check(&Plan::from_items(items.iter().copied())).is_ok();
    assert_eq!([allows(&[1, 2]), allows(&[0, 1]), allows(&[0, 2]), allows(&[2])], [true, false, false, false]);
}

#[test]
fn deviations_and_fees_may_be_amounts_or_percentages() {
    let file = read("item,profit,deviation,first_stage\nA,40,150%,-10%\nB,20,3,-1\n", &ReadOptions::default());
    let costs = file.unwrap().costs(&CostRules::default()).unwrap();
    assert_eq!((costs.deviation, costs.first_stage), (vec![60.0, 3.0], vec![-4.0, -1.0]));
}

#[test]
fn a_fault_names_what_settles_it() {
    for (text, limit, message) in [
        (PROJECTS, "cots<=9", "did you mean `cost`?"),
        (PROJECTS, "cost<9", "expected 'COLUMN<=200'"),
        (PROJECTS, "cost<=9%", "both percentages"),
        ("item,weight,stars\nA,1,2\n", "weight<=1", "--column profit=HEADING"),
        ("cost,profit\n1,2\n", "cost<=1", "the items' names"),
        ("item,cost,deviaton\nA,1,2\n", "cost<=1", "did you mean `deviation`?"),
        ("item,cost\nA,1\nA,2\n", "cost<=1", "line 3, column `item`: the item `A` is named twice"),
        ("min\n 2 x\nst\n x >= 1\nend\n", "x<=1", "--limit has no use in the layout `lp`"),
    ] {
        assert_refused(read(text, &limited(&[limit])), message);
    }
    assert_refused(read("item,unit cost,stars\nA,1,2\nB,3,4\n", &ReadOptions::default()), "--format matrix");
}

#[test]
fn the_sense_can_be_overridden_except_on_paths() {
    let with_sense = |mut options: ReadOptions| {
        options.sense = Some(Sense::Max);
        options
    };
    for text in [",a,b\nA,1,2\nB,3,5\n", "item,cost\nA,1\n", "min\n 2 x\nst\n x >= 1\nbinary\n x\nend\n"] {
        assert_eq!(read(text, &with_sense(ReadOptions::default())).unwrap().sense(), Sense::Max);
    }
    assert_refused(read("from,to,cost\nA,B,1\n", &with_sense(between("A", "B"))), "only be minimised");
}
