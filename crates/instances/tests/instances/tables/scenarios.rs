//! Scenario tables as people keep them.

use planb_instances::{Error, Input, KAdapt, NamedModel, TableOptions};

use crate::support::{assert_refused, assert_warned, warnings_of};

const MODEL: &str = "Maximize\n 30 bread + 45 cakes\nSubject To\n oven: 2 bread + 3 cakes <= 36\nEnd\n";

fn read_with(text: &str, options: &TableOptions) -> (Result<KAdapt, Error>, Vec<String>) {
    let model = NamedModel::read(Input::text("model", MODEL), None).unwrap();
    warnings_of(|| KAdapt::from_table(&model, Input::text("input", text), options, 1))
}

fn read(text: &str) -> (Result<KAdapt, Error>, Vec<String>) {
    read_with(text, &TableOptions::default())
}

fn names(text: &str) -> Vec<String> {
    let problem = read(text).0.unwrap();
    (0..problem.scenarios().len()).map(|at| problem.scenario_name(at)).collect()
}

#[test]
fn a_first_column_names_the_scenarios_unless_it_may_be_a_slip() {
    assert_eq!(names("Week,oven:rhs\n14,30\n17,36\n"), ["14", "17"]);
    assert_eq!(names("Weather,oven:rhs (h)\nwet,30\ndry,36\n"), ["wet", "dry"]);
    assert_eq!(names(",bread\n0,30\n1,36\n"), ["0", "1"]);
    assert_refused(read("braed,cakes\n1,30\n2,36\n").0, "did you mean `bread`?");
    assert_refused(read("oven,cakes\n1,30\n2,36\n").0, "did you mean `oven:rhs`?");
    assert_refused(read("scenario,ovens\na,30\n").0, "did you mean `oven:rhs`?");
    assert_refused(read("demand,cakes\n12,30\n17,36\n").0, "--column scenario=HEADING");
}

#[test]
fn any_heading_is_a_role() {
    let mut options = TableOptions::default();
    options.columns = vec![("oven:rhs".into(), "Hours".into()), ("scenario".into(), "Lot".into())];
    let mapped = read_with("Hours,Lot\n30,7\n", &options).0.unwrap();
    assert_eq!(mapped.scenarios(), read("oven:rhs,scenario\n30,7\n").0.unwrap().scenarios());
}

#[test]
fn rounded_probabilities_are_rescaled() {
    let (problem, warnings) = read("probability,bread\n33%,1\n33%,2\n33%,4\n");
    assert!(problem.unwrap().scenarios().iter().all(|it| (it.probability.unwrap() - 1.0 / 3.0).abs() < 1e-12));
    assert_warned(&warnings, "sum to 0.99");
    assert_refused(read("probability,bread\n0.5,1\n0.3,2\n0.1,4\n").0, "sum to 0.9, not 1");
    assert_eq!(read("Probability (%),bread\n25,1\n75,2\n").0.unwrap().scenarios()[1].probability, Some(0.75));
}

#[test]
fn a_summary_is_left_out_but_an_average_scenario_stays() {
    assert_eq!(names("scenario,bread\nlow,20\nhigh,40\nAverage,30\nTotal,60\n"), ["low", "high"]);
    assert_eq!(names("scenario,probability,bread\nlow,0.2,20\nhigh,0.8,40\nTotal,1,\n"), ["low", "high"]);
    assert_eq!(names("scenario,bread\nlow,20\naverage,30\nhigh,40\n").len(), 3);
    assert_eq!(names("scenario,probability,bread\nlow,33%,20\nhigh,33%,40\naverage,33%,30\n").len(), 3);
    assert_eq!(names("scenario,bread\nlow,20\nhigh,40\naverage,\n").len(), 3);
    assert_warned(&read("scenario,bread\nlow,20\nhigh,40\nTotal,7\n").1, "--skip Total");
}
