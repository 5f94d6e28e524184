//! Solves that are cut short: they say why, claim nothing false, and leave the solver usable.

use std::thread;
use std::time::Duration;

use planb_core::{Control, Model, Stop};
use planb_milp::{Backend, Options, Solver, Termination, Watcher};

use crate::support::*;

on_every_backend!(
    a_time_out_proves_nothing_false,
    a_solve_with_no_time_hands_back_nothing_stale,
    an_lp_honours_its_limits,
    a_node_limit_holds_for_one_solve,
    an_interrupt_reaches_a_running_solve,
    a_watcher_hears_the_truth,
);

/// Ends a solve that ignores the limit under test, so that the case fails and does not hang.
fn safety_net() -> Control {
    Control::new().time_limit(Duration::from_secs(60))
}

fn assert_still_works(solver: &mut dyn Solver, planted: &[f64]) {
    let most_fixed: Vec<_> = planted.iter().enumerate().take(50).map(|(at, &value)| (at, value, value)).collect();
    solver.set_bounds(&most_fixed).unwrap();
    assert_optimal(&run(solver), 0.0);
}

fn a_time_out_proves_nothing_false(backend: &Backend) {
    for (slack, sense) in [false, true].into_iter().flat_map(|slack| SENSES.map(|sense| (slack, sense))) {
        let mut model = market_split(slack).0;
        model.constant = -50.0;
        let model = turned(model, sense);
        for micros in [100, 300, 1_000, 3_000, 10_000, 30_000, 100_000] {
            let mut solver = backend.load(&model).unwrap();
            let control = Control::new().time_limit(Duration::from_micros(micros));
            let solution = solver.solve(&Options::default(), &control).unwrap();
            assert_eq!(solution.termination, Termination::Stopped(Stop::TimeLimit));
            assert_eq!(control.stop_reason(), Some(Stop::TimeLimit));
            assert_sound(&model, &solution, model.constant);
        }
    }
}

fn a_solve_with_no_time_hands_back_nothing_stale(backend: &Backend) {
    for model in [lots(), lots().relaxed()] {
        let mut solver = backend.load(&model).unwrap();
        assert_eq!(run(&mut *solver).termination, Termination::Optimal);
        solver.set_row_bounds(&[(0, 9.0, INF)]).unwrap();
        let solution = solver.solve(&Options::default(), &Control::new().time_limit(Duration::ZERO)).unwrap();
        assert_no_solution(&solution, Termination::Stopped(Stop::TimeLimit));
        assert_optimal(&run(&mut *solver), 12.0);
    }
}

fn an_lp_honours_its_limits(backend: &Backend) {
    let mut solver = backend.load(&covering_lp(6000)).unwrap();
    let solution = solver.solve(&Options::default(), &Control::new().time_limit(Duration::from_millis(100))).unwrap();
    assert_eq!((solution.termination, solution.bound), (Termination::Stopped(Stop::TimeLimit), None));
    let control = interrupted_soon();
    assert_eq!(solver.solve(&Options::default(), &control).unwrap().termination, Termination::Stopped(Stop::Interrupt));
    // An LP that went on in the background would hold up this solve.
    let control = Control::new().time_limit(Duration::from_secs(10));
    assert_optimal(&backend.load(&lots()).unwrap().solve(&Options::default(), &control).unwrap(), 7.0);
}

fn a_node_limit_holds_for_one_solve(backend: &Backend) {
    for (slack, sense) in [true, false].into_iter().zip(SENSES) {
        let (model, planted) = market_split(slack);
        let model = turned(model, sense);
        let mut solver = backend.load(&model).unwrap();
        let few = options(|o| (o.node_limit, o.lean) = (Some(20), true));
        let solution = solver.solve(&few, &safety_net()).unwrap();
        assert_eq!(solution.termination, Termination::NodeLimit);
        assert!(solution.bound.is_some() && solution.nodes >= 1, "{solution:?}");
        assert_sound(&model, &solution, 0.0);
        assert_still_works(&mut *solver, &planted);
    }
}

fn interrupted_soon() -> Control {
    let control = safety_net();
    let remote = control.clone();
    thread::spawn(move || {
        thread::sleep(Duration::from_millis(200));
        remote.interrupt();
    });
    control
}

fn an_interrupt_reaches_a_running_solve(backend: &Backend) {
    for slack in [true, false] {
        let (model, planted) = market_split(slack);
        let mut solver = backend.load(&model).unwrap();
        let control = interrupted_soon();
        let solution = solver.solve(&Options::default(), &control).unwrap();
        assert_eq!(solution.termination, Termination::Stopped(Stop::Interrupt));
        assert_sound(&model, &solution, 0.0);
        assert_still_works(&mut *solver, &planted);
        assert_ne!(control.time_left(), Some(Duration::ZERO), "only the time limit ended the solve");
    }
}

struct Witness<'a> {
    model: &'a Model,
    solutions: usize,
    bounds: usize,
}

impl Watcher for Witness<'_> {
    fn solution(&mut self, values: &[f64]) {
        assert!(self.model.is_feasible(&self.model.rounded(values)));
        self.solutions += 1;
    }

    fn bound(&mut self, bound: f64) {
        assert!(is_near(bound, self.model.constant), "the relaxation is tight, yet the bound is {bound}");
        self.bounds += 1;
    }

    fn has_seen_enough(&self) -> bool {
        self.solutions > 0 && self.bounds > 0
    }
}

fn a_watcher_hears_the_truth(backend: &Backend) {
    let has_callbacks = backend.name() == "highs";
    for sense in SENSES {
        let mut model = market_split(true).0;
        model.constant = -50.0;
        let model = turned(model, sense);
        let mut witness = Witness { model: &model, solutions: 0, bounds: 0 };
        let limit = options(|o| o.node_limit = (!has_callbacks).then_some(1));
        let solution = backend.load(&model).unwrap().solve_watched(&limit, &safety_net(), &mut witness).unwrap();
        assert_eq!(solution.termination, if has_callbacks { Termination::Dismissed } else { Termination::NodeLimit });
        assert_eq!(witness.has_seen_enough(), has_callbacks);
        assert!(solution.values.is_some());
        assert_sound(&model, &solution, model.constant);
    }
}
