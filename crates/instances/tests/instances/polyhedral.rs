//! Adjustable instances over a polyhedron, and those that are made from a model and its changes.

use planb_core::{Plan, Row};
use planb_instances::internal::{TwoStage, Variation};
use planb_instances::{Cell, Input, Instance, NamedModel, Problem, TableOptions};

const MODEL: &str = "min\n 2 x + 5 y\nst\n need: x + y >= 10\nbounds\n x <= 8\n y <= 20\nend";

fn example(all_or_nothing: bool) -> Problem {
    let texts = |row: [&str; 2]| row.map(Cell::from);
    let rows = [
        texts(["number", "change"]),
        texts(["need:rhs", "+-10%"]),
        ["y".into(), Cell::Number(-0.5)],
        texts(["y:upper", "+4"]),
    ];
    let table = Input::cells("changes", rows);
    let variation = Variation {
        now: &["x".into()],
        now_by_name: &[],
        vary: &[],
        uncertain: Some(&table),
        table: &TableOptions::default(),
        gamma: Some(1.0),
        groups: &[("y".into(), 0.5)],
        all_or_nothing,
    };
    variation.apply(&NamedModel::read(Input::text("m.lp", MODEL), None).unwrap()).unwrap()
}

#[test]
fn a_saved_instance_reads_back_the_same() {
    for all_or_nothing in [false, true] {
        let instance = Instance::from(example(all_or_nothing));
        assert_eq!(matches!(instance.problem, Problem::Adjustable(_)), all_or_nothing);
        assert_eq!(Instance::from_json(&instance.to_json()).unwrap(), instance);
    }
}

#[test]
fn shares_lie_under_rows_of_ones_and_gamma_replaces_only_its_own() {
    let Problem::PolyhedralAdjustable(problem) = example(false) else { panic!("the shares are continuous") };
    assert_eq!(problem.parameter_names(), ["need:rhs up", "need:rhs down", "y down", "y:upper up"]);
    assert!(problem.uncertainty().parameters().iter().all(|share| (share.lower, share.upper) == (0.0, 1.0)));
    let ones = |parameters: &[usize], most| Row::at_most(parameters.iter().map(|&at| (at, 1.0)), most);
    let rows = |gamma| [ones(&[0, 1], 1.0), ones(&[2], 0.5), ones(&[0, 1, 3], gamma)];
    assert_eq!(problem.uncertainty().rows(), rows(1.0));
    assert_eq!(problem.clone().with_gamma(2.5).unwrap().uncertainty().rows(), rows(2.5));
    assert!(problem.with_gamma(f64::NAN).is_err());
}

#[test]
fn a_bound_that_moves_is_a_row_but_keeps_its_heading() {
    let problem = example(false);
    let problem = TwoStage::of(&problem).unwrap();
    let model = problem.model.model();
    assert_eq!((model.variables[1].upper, &model.rows[1]), (24.0, &Row::at_most([(1, 1.0)], 20.0)));
    let scenario = Plan::from_values(&[0.0, 0.5, 1.0, 0.25]);
    let moves = problem.moves();
    let moved: Vec<(&str, f64)> = moves.iter().map(|moved| (&*moved.heading, moved.value_in(&scenario))).collect();
    assert_eq!(moved, [("need:rhs", 9.5), ("y", 4.5), ("y:upper", 21.0)]);
}
