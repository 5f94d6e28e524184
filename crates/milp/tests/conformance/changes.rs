//! Changes to a loaded model, and starts.

use planb_core::{Control, Error, Row, Variable};
use planb_milp::{Backend, Termination};

use crate::support::*;

on_every_backend!(
    rows_come_and_go,
    bounds_and_costs_change,
    an_lp_grows_into_a_milp,
    empty_changes_change_nothing,
    a_position_beyond_the_model_is_refused,
    no_start_changes_the_optimum,
    a_start_is_kept_when_the_search_is_cut_short,
    an_old_solution_does_not_outlive_a_change,
);

fn rows_come_and_go(backend: &Backend) {
    let mut solver = backend.load(&lots()).unwrap();
    solver.add_rows(&[0, 1, 2].map(|lot| Row::at_most([(lot, 1.0)], 0.0))).unwrap();
    assert_no_solution(&run(&mut *solver), Termination::Infeasible);
    solver.remove_rows(&[3, 1, 3]).unwrap();
    assert_optimal(&run(&mut *solver), 8.0);
    solver.set_row_bounds(&[(1, 1.0, 1.0), (0, 6.0, INF)]).unwrap();
    assert_optimal(&run(&mut *solver), 9.0);
    solver.remove_rows(&[0, 1]).unwrap();
    assert_optimal(&run(&mut *solver), 0.0);
}

fn bounds_and_costs_change(backend: &Backend) {
    let mut solver = backend.load(&lots()).unwrap();
    solver.set_bounds(&[(2, 0.0, 0.0), (0, 0.0, 0.0), (2, 1.0, 1.0)]).unwrap();
    assert_optimal(&run(&mut *solver), 9.0);
    solver.set_bounds(&[(0, 0.0, 1.0), (2, 0.0, 1.0)]).unwrap();
    solver.set_costs(&[(2, 50.0), (0, 1.0), (2, 2.0)]).unwrap();
    assert_optimal(&run(&mut *solver), 3.0);
}

fn an_lp_grows_into_a_milp(backend: &Backend) {
    let mut solver = backend.load(&lots().relaxed()).unwrap();
    assert_optimal(&run(&mut *solver), 19.0 / 3.0);
    let more = [Variable::integer(0.0, 5.0).with_cost(2.0), Variable::continuous(1.0, 2.0).with_cost(1.0)];
    solver.add_variables(&more, &[vec![(0, 2.0)]]).unwrap();
    assert_optimal(&run(&mut *solver), 6.25);
}

fn empty_changes_change_nothing(backend: &Backend) {
    let mut solver = backend.load(&lots()).unwrap();
    solver.add_variables(&[], &[]).unwrap();
    solver.add_rows(&[]).unwrap();
    solver.remove_rows(&[]).unwrap();
    solver.set_bounds(&[]).unwrap();
    solver.set_row_bounds(&[]).unwrap();
    solver.set_costs(&[]).unwrap();
    assert_optimal(&run(&mut *solver), 7.0);
}

fn a_position_beyond_the_model_is_refused(backend: &Backend) {
    let mut solver = backend.load(&lots()).unwrap();
    let results = [
        solver.add_variables(&[Variable::binary().with_cost(-1.0)], &[vec![(1, 1.0)]]),
        solver.add_rows(&[Row::at_least([(3, 1.0)], 1.0)]),
        solver.remove_rows(&[0, 1]),
        solver.set_bounds(&[(0, 0.0, 0.0), (3, 0.0, 0.0)]),
        solver.set_row_bounds(&[(1, 0.0, 0.0)]),
        solver.set_costs(&[(3, 1.0)]),
    ];
    assert!(results.iter().all(|result| matches!(result, Err(Error::Invalid(_)))), "{results:?}");
    assert_optimal(&run(&mut *solver), 7.0);
}

fn no_start_changes_the_optimum(backend: &Backend) {
    let starts: [&[f64]; 7] =
        [&[1.0, 1.0, 0.0], &[1.0; 3], &[0.0; 3], &[0.0, 0.5, 0.9], &[-5.0, 5.0, 0.0], &[f64::NAN; 3], &[1.0]];
    for sense in SENSES {
        for start in starts {
            let mut solver = backend.load(&turned(lots(), sense)).unwrap();
            solver.set_start(start).unwrap();
            assert_optimal(&run(&mut *solver), sense.sign() * 7.0);
        }
    }
}

fn a_start_is_kept_when_the_search_is_cut_short(backend: &Backend) {
    let (model, planted) = market_split(true);
    let mut solver = backend.load(&model).unwrap();
    solver.set_start(&planted).unwrap();
    let solution = solver.solve(&options(|o| o.node_limit = Some(1)), &Control::new()).unwrap();
    assert_sound(&model, &solution, 0.0);
    assert!(is_near(solution.objective.unwrap(), 0.0));
}

fn an_old_solution_does_not_outlive_a_change(backend: &Backend) {
    let mut solver = backend.load(&lots()).unwrap();
    assert_optimal(&run(&mut *solver), 7.0);
    solver.set_start(&[1.0, 1.0, 0.0]).unwrap();
    solver.add_rows(&[Row::at_most([(0, 1.0), (1, 1.0)], 1.0)]).unwrap();
    assert_optimal(&run(&mut *solver), 8.0);
}
