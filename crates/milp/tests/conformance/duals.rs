//! Duals and bases, which every backend offers through `Backend::load_lp`.
#![cfg(feature = "highs")]

use std::time::Duration;

use planb_core::{Control, Model, Row, Variable};
use planb_milp::{Backend, Options, Termination};

use crate::support::*;

on_every_backend!(duals_are_the_rates_of_change, a_basis_is_restored, a_time_limit_does_not_count_earlier_solves);

fn duals_are_the_rates_of_change(backend: &Backend) {
    for sense in SENSES {
        let mut model = lots().relaxed();
        model.rows.push(Row::at_most([(2, 1.0)], 0.75));
        let solution = run(&mut *backend.load_lp(&turned(model, sense)).unwrap());
        assert_optimal(&solution, sense.sign() * (3.75 + 8.0 / 3.0));
        let duals = solution.duals.unwrap();
        let found = [duals.rows, duals.reduced_costs].concat();
        let thirds = [4.0, -1.0, 1.0, 0.0, 0.0];
        assert_eq!(found.len(), thirds.len());
        assert!(found.iter().zip(thirds).all(|(&dual, third)| is_near(dual, sense.sign() * third / 3.0)), "{found:?}");
    }
}

fn a_basis_is_restored(backend: &Backend) {
    // Every corner is optimal, so only the basis decides where a solve ends.
    let model = Model::new(vec![Variable::continuous(0.0, INF); 3], vec![Row::equal((0..3).map(|at| (at, 1.0)), 1.0)]);
    let mut solver = backend.load_lp(&model).unwrap();
    assert_eq!(solver.basis(), None);
    let bases = [0, 1, 2].map(|corner| {
        solver.set_costs(&[(corner, -1.0)]).unwrap();
        assert_optimal(&run(&mut *solver), -1.0);
        let basis = solver.basis().unwrap();
        solver.set_costs(&[(corner, 0.0)]).unwrap();
        basis
    });
    solver.add_variables(&[Variable::continuous(0.0, 1.0).with_cost(1.0)], &[vec![(0, 1.0)]]).unwrap();
    solver.add_rows(&[Row::at_most([(0, 1.0), (3, 1.0)], 5.0)]).unwrap();
    for (corner, basis) in bases.iter().enumerate() {
        solver.set_basis(basis).unwrap();
        assert!(is_near(run(&mut *solver).values.unwrap()[corner], 1.0));
    }
}

fn a_time_limit_does_not_count_earlier_solves(backend: &Backend) {
    let (limit, size) = (Duration::from_millis(100), 150);
    let mut solver = backend.load_lp(&covering_lp(size)).unwrap();
    let whole = Control::new().time_limit(4 * limit);
    for round in (0..).take_while(|_| whole.stop_reason().is_none()) {
        solver.set_costs(&(0..size).map(|at| (at, (1 + (at + round) % 7) as f64)).collect::<Vec<_>>()).unwrap();
        let control = Control::new().time_limit(limit);
        let termination = solver.solve(&Options::default(), &control).unwrap().termination;
        assert!(termination == Termination::Optimal || control.stop_reason().is_some(), "{termination:?}");
    }
}
