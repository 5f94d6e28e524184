//! Currency signs, units, times and percentages in cells.

use planb_instances::{CostRules, Input};

use crate::support::{assert_refused, assert_warned, between, read, warnings_of};

/// The costs of parallel roads with these cells, and the warnings.
fn costs(heading: &str, cells: &[&str]) -> (Result<Vec<f64>, planb_instances::Error>, Vec<String>) {
    let rows: String = cells.iter().map(|cell| format!("A,B,\"{cell}\"\n")).collect();
    warnings_of(|| read(format!("from,to,{heading}\n{rows}"), &between("A", "B")).map(|file| file.cost().to_vec()))
}

#[test]
fn one_unit_leaves_the_numbers_as_they_are() {
    for (cells, expected) in [
        (["12 min", "3.5min"], [12.0, 3.5]),
        (["3,5 km", "1 200 km"], [3.5, 1200.0]),
        (["$1,200.50", "$ 1,300"], [1200.5, 1300.0]),
        (["$1,200", "$ -"], [1200.0, 0.0]),
        (["1.200 €", "EUR 2,50"], [1200.0, 2.5]),
        (["Fr. 12.-", "CHF 1'000"], [12.0, 1000.0]),
        (["1,204.5", "1,500"], [1204.5, 1500.0]),
        (["１２．５", "3"], [12.5, 3.0]),
        (["2 Std.", "0"], [2.0, 0.0]),
        (["4 m2", ".5 m²"], [4.0, 0.5]),
    ] {
        assert_eq!(costs("cost", &cells), (Ok(expected.to_vec()), vec![]), "{cells:?}");
    }
}

#[test]
fn times_and_mixed_units_are_converted_with_a_note() {
    for (heading, cells, expected, note) in [
        ("cost", ["0:25", "1:02:30"], [25.0, 62.5], "`0:25` is 25"),
        ("cost", ["1 h 30 min", "45 min"], [90.0, 45.0], "read as minutes"),
        ("cost", ["12:10:00 AM", "1:00 PM"], [10.0, 780.0], "read as minutes"),
        ("cost", ["2 h", "45 min"], [120.0, 45.0], "converted to min"),
        ("cost (km)", ["2", "500 m"], [2.0, 0.5], "converted to km"),
        ("cost (h)", ["2", "1:30"], [2.0, 1.5], "converted to h"),
        ("cost", ["2 km", "500"], [2.0, 500.0], "`500`, are taken to be in km"),
    ] {
        let (read, warnings) = costs(heading, &cells);
        assert_eq!(read.unwrap(), expected);
        assert_warned(&warnings, note);
    }
}

#[test]
fn what_has_no_safe_reading_is_refused() {
    for (cells, message) in [
        (&["$4", "5 €"][..], "line 3, column `cost`: `5 €` is in €, but earlier numbers are in $"),
        (&["4 km", "5 min"], "is in min, but earlier numbers are in km"),
        (&["1 h", "5 min", "7"], "`7` needs a unit"),
        (&["1.200 €"], "--decimal"),
        (&["(12)"], "cannot be negative, but is -12"),
        (&["5k"], "expected a number"),
        (&["$5m"], "expected a number"),
        (&["3-4 min"], "expected a number"),
        (&["1:75"], "expected a number"),
        (&["20%"], "expected a number"),
    ] {
        assert_refused(costs("cost", cells).0, message);
    }
}

#[test]
fn a_deviation_is_in_the_unit_of_its_cost_or_a_percentage_of_it() {
    for (text, deviation) in [
        ("cost,deviation\nA,B,50,7%", 3.5),
        ("cost,deviation (%)\nA,B,50,7", 3.5),
        ("cost,deviation\nA,B,$50,\"12,5 %\"", 6.25),
        ("cost (h),deviation (min)\nA,B,2,30", 0.5),
        ("cost,deviation\n,,km,m\nA,B,2,500", 0.5),
        ("cost (min),deviation (h)\nA,B,2,0.5", 30.0),
    ] {
        let file = read(format!("from,to,{text}"), &between("A", "B")).unwrap();
        assert_eq!(file.costs(&CostRules::default()).unwrap().deviation, [deviation], "{text}");
    }
    let mut rules = CostRules::default();
    rules.table_input = Some(Input::text("costs", "variable,first_stage,deviation\nx[A,B],10%,20%\nTotal,10%,20%"));
    let costs = read("from,to,cost\nA,B,50", &between("A", "B")).unwrap().costs(&rules).unwrap();
    assert_eq!((costs.first_stage, costs.deviation), (vec![5.0], vec![10.0]));
}

#[test]
fn several_faults_are_named_at_once() {
    let error = costs("cost", &["x", "1", "-2"]).0.unwrap_err();
    assert_eq!(error.place, "line 2, column `cost`");
    assert!(error.cause.ends_with("\n  line 4, column `cost`: cannot be negative, but is -2"), "{error}");
    assert_eq!(costs("cost", &["x"; 50]).0.unwrap_err().cause.lines().count(), 11);
}
