//! How many sets of scenarios the paper's methods have as columns.

use planb_k_adapt::{Control, Evaluation, KAdapt, Method, Model, Outcome, Row, Scenario, Stop, Variable, solve};
use planb_testkit::{agree, assert_brackets};

use crate::cases::build;
use crate::{control, settings};

/// A level must lie in each scenario's window, of which only neighbours overlap. It costs the more the higher it is.
fn windows(scenarios: usize, plans: usize) -> KAdapt {
    let window = |at: usize| {
        let mut scenario = Scenario::default();
        scenario.rows.push(Row::between(2.0 * at as f64, [(0, 1.0)], 2.0 * at as f64 + 3.0));
        scenario
    };
    let model = Model::new(vec![Variable::continuous(0.0, 100.0).with_cost(1.0)], Vec::new());
    build(model, (0..scenarios).map(window).collect(), plans)
}

fn with_columns(instance: &KAdapt, method: Method, control: &Control) -> (Outcome<Evaluation>, f64) {
    let outcome = solve(instance, &settings(method), control).unwrap();
    let [("columns", columns)] = outcome.statistics[..] else { panic!("{outcome:?}") };
    (outcome, columns)
}

#[test]
fn the_subsets_formulation_lists_each_feasible_set_of_thirty_scenarios() {
    let (outcome, columns) = with_columns(&windows(30, 15), Method::SubsetsFormulation, &control());
    assert_eq!(columns, 30.0 + 29.0);
    // The scenarios must pair up, at the levels 2, 6, ..., 58.
    assert!(agree(outcome.objective.unwrap(), 30.0) && agree(outcome.bound.unwrap(), 30.0));
}

#[test]
fn a_list_that_is_cut_short_has_fewer_columns_and_proves_nothing() {
    let instance = windows(30, 15);
    let (outcome, columns) = with_columns(&instance, Method::SubsetsFormulation, &control().memory_limit(50_000));
    assert!(columns > 30.0 && columns < 59.0, "{columns}");
    assert_eq!(outcome.stopped, Some(Stop::MemoryLimit));
    assert_brackets(&outcome, instance.sense(), Some(30.0), "a partial list");
}

/// The list is long enough to be ranked by its LP, and holds every set of up to three scenarios.
#[test]
fn a_partial_list_gives_the_best_plans_that_it_holds() {
    let at_least = |level: usize| {
        let mut scenario = Scenario::default();
        scenario.rows.push(Row::at_least([(0, 1.0)], level as f64));
        scenario
    };
    let model = Model::new(vec![Variable::continuous(0.0, 100.0).with_cost(1.0)], Vec::new());
    let instance = build(model, (1..=9).map(at_least).collect(), 3);
    let (outcome, columns) = with_columns(&instance, Method::SubsetsFormulation, &control().memory_limit(250_000));
    assert!((129.0..511.0).contains(&columns), "{columns}");
    // The levels 3, 6 and 9 serve three scenarios each.
    assert!(agree(outcome.objective.unwrap(), 6.0) && outcome.bound.unwrap() < 6.0, "{outcome:?}");
}

#[test]
fn branch_and_price_has_the_columns_of_an_optimum_and_no_set_twice() {
    let (outcome, columns) = with_columns(&windows(8, 4), Method::BranchAndPrice, &control());
    assert!(agree(outcome.bound.unwrap(), 8.0));
    assert!((4.0..=8.0 + 7.0).contains(&columns), "{columns}");
}
