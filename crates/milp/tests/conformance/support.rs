//! The models and checks that the cases share.

use std::sync::{Mutex, MutexGuard, PoisonError};

use planb_core::internal::Random;
use planb_core::{Control, Model, Row, Sense, Variable};
use planb_milp::{Backend, Options, Solution, Solver, Termination};

pub(crate) const INF: f64 = f64::INFINITY;
pub(crate) const SENSES: [Sense; 2] = [Sense::Min, Sense::Max];

/// CBC solves one model at a time, so a case with a time limit would spend it waiting for the other cases.
pub(crate) fn take_turn(backend: &str) -> Option<MutexGuard<'static, ()>> {
    static TURN: Mutex<()> = Mutex::new(());
    (backend == "cbc").then(|| TURN.lock().unwrap_or_else(PoisonError::into_inner))
}

pub(crate) fn run(solver: &mut dyn Solver) -> Solution {
    solver.solve(&Options::default(), &Control::new()).unwrap()
}

pub(crate) fn solve(backend: &Backend, model: &Model) -> Solution {
    run(&mut *backend.load(model).unwrap())
}

pub(crate) fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

pub(crate) fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-4
}

#[track_caller]
pub(crate) fn assert_optimal(solution: &Solution, optimum: f64) {
    assert_eq!(solution.termination, Termination::Optimal, "{solution:?}");
    let is_right = |value: Option<f64>| value.is_some_and(|value| is_near(value, optimum));
    assert!(is_right(solution.objective) && is_right(solution.bound), "expected {optimum}, got {solution:?}");
}

#[track_caller]
pub(crate) fn assert_no_solution(solution: &Solution, termination: Termination) {
    let found = (solution.termination, &solution.values, solution.objective, solution.bound);
    assert_eq!(found, (termination, &None, None, None));
}

/// Whatever a solve hands back, finished or not, must be true.
#[track_caller]
pub(crate) fn assert_sound(model: &Model, solution: &Solution, optimum: f64) {
    assert_eq!(solution.values.is_some(), solution.objective.is_some());
    if let Some(values) = &solution.values {
        assert!(model.is_feasible(&model.rounded(values)), "{solution:?}");
        assert!(is_near(model.objective(values), solution.objective.unwrap()), "{solution:?}");
    }
    let is_valid = |bound: f64| model.sense.sign() * (bound - optimum) <= 1e-5;
    assert!(solution.bound.is_none_or(is_valid), "the optimum is {optimum}: {solution:?}");
}

/// The same problem under `sense`, with its objective negated if that is the other sense.
pub(crate) fn turned(mut model: Model, sense: Sense) -> Model {
    let factor = model.sense.sign() * sense.sign();
    model.variables.iter_mut().for_each(|variable| variable.cost *= factor);
    model.constant *= factor;
    model.sense = sense;
    model
}

/// Buys at least 5 units from lots of 2, 3 and 4. The optimum is 7 at `[1, 1, 0]`; that of the relaxation is 19/3.
pub(crate) fn lots() -> Model {
    let variables = [3.0, 4.0, 5.0].map(|cost| Variable::binary().with_cost(cost));
    Model::new(variables.to_vec(), vec![Row::at_least([(0, 2.0), (1, 3.0), (2, 4.0)], 5.0)])
}

/// A knapsack, as a minimisation, with many solutions within 1e-4 of the best; and its optimum.
pub(crate) fn close_knapsack(seed: u64) -> (Model, f64) {
    let (mut random, room) = (Random::new(seed), 300);
    let mut best = vec![0.0_f64; room + 1];
    let (mut variables, mut terms) = (Vec::new(), Vec::new());
    for item in 0..14 {
        let weight = random.whole(20, 60);
        let profit = 1e4 * weight + random.whole(0, 40);
        for load in (weight as usize..=room).rev() {
            best[load] = best[load].max(best[load - weight as usize] + profit);
        }
        variables.push(Variable::binary().with_cost(-profit));
        terms.push((item, weight));
    }
    (Model::new(variables, vec![Row::at_most(terms, room as f64)]), -best[room])
}

/// Cornuéjols and Dawande's market split, which no solver finishes, with a solution planted in it.
///
/// With `slack` a miss is allowed at a price, so that poor solutions are easy to find. The optimum is 0 either way.
pub(crate) fn market_split(slack: bool) -> (Model, Vec<f64>) {
    let mut random = Random::new(7);
    let mut planted: Vec<f64> = (0..60).map(|_| random.whole(0, 1)).collect();
    let mut model = Model::new(vec![Variable::binary(); planted.len()], Vec::new());
    for _ in 0..7 {
        let mut terms: Vec<_> = (0..planted.len()).map(|at| (at, random.whole(1, 99))).collect();
        let share = terms.iter().map(|&(at, demand)| demand * planted[at]).sum();
        if slack {
            let miss = Variable::continuous(0.0, INF).with_cost(1.0);
            terms.extend([1.0, -1.0].map(|sign| (model.add_variable(miss), sign)));
        }
        model.rows.push(Row::equal(terms, share));
    }
    planted.resize(model.variables.len(), 0.0);
    (model, planted)
}

/// A feasible, bounded covering LP with `size` rows and columns that takes many pivots.
pub(crate) fn covering_lp(size: usize) -> Model {
    let mut random = Random::new(3);
    let variables = (0..size).map(|_| Variable::continuous(0.0, INF).with_cost(random.uniform(1.0, 2.0))).collect();
    let row = |_| Row::at_least((0..20).map(|_| (random.below(size), random.uniform(1.0, 9.0))), 10.0);
    Model::new(variables, (0..size).map(row).collect())
}
