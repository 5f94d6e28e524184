//! Tables of what came to pass.

use planb_core::{Model, Row};
use planb_instances::{Adjustable, Base, Error, Format, Instance, KAdapt, NamedModel, Network, Scenario, TableOptions};

use crate::support::{assert_refused, with_file};

fn model() -> NamedModel {
    let text = "max\n 3 x + 2 y + 5\nst\n floor: x + y >= 1\n oven: 2 x + y <= 8\nbounds\n x <= 4\nend\n";
    with_file(text, |path| NamedModel::read(path, None)).unwrap()
}

fn observe(problem: &KAdapt, table: &str) -> Result<(Model, Option<usize>), Error> {
    with_file(table, |path| problem.read_observed(path, &TableOptions::default()))
}

#[test]
fn costs_that_are_not_observed_stay_nominal() {
    let base = Base::shortest_path(Network::new(3, vec![(0, 1), (1, 2)], 0, 2).unwrap());
    let read = |table: &str| with_file(table, |path| base.read_observed(&[4.0, 5.0], path, &TableOptions::default()));
    assert_eq!(read("Variable;Cost\nx[1, 2];7,5\nx[0,1];\n").unwrap(), [4.0, 7.5]);
    assert_eq!(read("variable,cost\n").unwrap(), [4.0, 5.0]);
    assert_refused(read("x[0,1],3\n"), "the header lacks `variable`");
    assert_refused(read("variable,cost\nx[0,1],1\nx[0,1],2\n"), "is on line 2 too");
    assert_refused(read("variable,cost\nx[0,1],-1\n"), "cannot be negative");
}

#[test]
fn parameters_are_zero_or_one() {
    let items = "3 1\n5\n1 2 3\n1 2 3\n1 2 3\n";
    let problem = with_file(items, |path| Adjustable::read(path, Some(Format::MultipleKnapsack), 1.0, None)).unwrap();
    let read = |table: &str| with_file(table, |path| problem.read_observed(path, &TableOptions::default()));
    assert_eq!(read("parameter,value\nheavy[2],1.0\nheavy[1],FALSE\nheavy[0],TRUE\n").unwrap(), [0, 2]);
    assert!(read("parameter,value\n").unwrap().is_empty());
    assert_refused(read("parameter,value\nheavy[0],0.5\n"), "expected 0, 1, FALSE or TRUE");
}

#[test]
fn an_observation_starts_from_the_original_model() {
    let table = "scenario,y,oven:rhs,x:upper,Notes\nwide,,20,9,\nnarrow,1,6,,repair\n";
    let problem = with_file(table, |path| KAdapt::from_table(&model(), path, &TableOptions::default(), 1)).unwrap();
    let problem = problem.with_plans(2).unwrap();
    assert_eq!(problem.nominal().unwrap().upper, [(0, 4.0)]);
    let instance = Instance::from(problem.clone());
    assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);

    let mut expected = model().model().clone();
    expected.variables[1].cost = 1.0;
    assert_eq!(observe(&problem, "y,oven:rhs,probability\n1,,n/a\n").unwrap(), (expected.clone(), None));
    expected.rows[1].upper = 6.0;
    for table in ["oven:rhs,y\n6,1\n", "scenario\nnarrow\n", "scenario,probability,y\nnarrow,0.5,\n"] {
        assert_eq!(observe(&problem, table).unwrap(), (expected.clone(), Some(1)));
    }
    assert_eq!(observe(&problem, "x:upper\n50\n").unwrap().0.variables[0].upper, 50.0);
    assert_refused(observe(&problem, "scenario,y\nnarow,\n"), "did you mean `narrow`?");
    assert_refused(observe(&problem, "y\n1\n2\n"), "line 3: an observation is one scenario");
}

#[test]
fn a_row_that_only_scenarios_have_takes_what_they_agree_on() {
    let scenario = |weight: f64, capacity: f64| {
        let mut scenario = Scenario::default();
        scenario.rows.push(Row::at_most([(0, 1.0), (1, weight)], capacity));
        scenario.row_names.push(Some("van".into()));
        scenario
    };
    let problem = KAdapt::new(model(), vec![scenario(2.0, 5.0), scenario(3.0, 6.0)], 1).unwrap();
    let (model, planned) = observe(&problem, "van:y,van:rhs\n4,7\n").unwrap();
    assert_eq!((&model.rows[2], planned), (&Row::at_most([(0, 1.0), (1, 4.0)], 7.0), None));
    assert_eq!(observe(&problem, "van:y,van:rhs\n3,6\n").unwrap().1, Some(1));
    assert_refused(observe(&problem, "van:rhs\n7\n"), "differ in `van:y`");
    assert_refused(observe(&problem, "van:y\n7\n"), "differ in `van:rhs`");
}
