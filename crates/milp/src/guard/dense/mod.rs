//! The simplex method on a dense tableau, for a small LP that is solved again and again with other numbers.
//!
//! A solve then takes a few pivots, and a solver's own overhead would be ten times that. No claim rests on this
//! method's precision: the guard takes an answer only with a certificate.

mod repeated;
mod tableau;
mod tree;

use planb_core::Model;

use super::certificate::{self, LagrangianBound};
use crate::{Duals, Solution, Termination};
pub use repeated::RepeatedModel;
use tableau::{Ending, Tableau};
pub use tree::TreeResult;

/// The most entries of a tableau. Beyond that, a sparse solver's pivots are cheaper.
const MOST_ENTRIES: usize = 120_000;
/// After this many more answers without a certificate than with one, the model's numbers are too hard for it.
const MOST_FAILURES: usize = 2;
/// Rounding errors fill a tableau's zeros, so it is made anew after this many steps for each of its rows.
const STEPS_PER_ROW: u64 = 100;

/// An LP's tableau between solves. Only the model's bounds, sides and costs may change from one to the next.
#[derive(Default)]
pub(super) struct Dense {
    tableau: Option<Tableau>,
    failures: usize,
    /// The pivots so far, and one more for each solve.
    steps: u64,
    steps_at_renewal: u64,
}

/// What a certificate shows of an LP.
enum Certified<T> {
    Infeasible,
    Solved(T),
}

impl<T> Certified<T> {
    fn solved(self) -> Option<T> {
        match self {
            Self::Infeasible => None,
            Self::Solved(answer) => Some(answer),
        }
    }
}

/// An LP's optimal value, with a point that the certificate does not cover.
struct Relaxed {
    values: Vec<f64>,
    bound: LagrangianBound,
}

impl Dense {
    /// A certified answer, if there is one.
    pub(super) fn solve(&mut self, model: &Model) -> Option<Solution> {
        Some(match self.answer(model, certified_optimum)? {
            Certified::Infeasible => Solution::new(Termination::Infeasible),
            Certified::Solved(solution) => solution,
        })
    }

    /// The same for a caller that needs only a bound, and so no check of the rows.
    fn relax(&mut self, model: &Model) -> Option<Certified<Relaxed>> {
        self.answer(model, certified_bound)
    }

    /// The same from a new tableau, whose point has next to no rounding error.
    fn relax_afresh(&mut self, model: &Model) -> Option<Certified<Relaxed>> {
        self.tableau = None;
        self.relax(model)?;
        self.tableau.as_mut()?.recompute_values();
        self.relax(model)
    }

    fn answer<T>(&mut self, model: &Model, certify: fn(&Tableau, &Model) -> Option<T>) -> Option<Certified<T>> {
        if self.failures >= MOST_FAILURES || !(1..=MOST_ENTRIES).contains(&entries(model)) {
            return None;
        }
        if self.steps > self.steps_at_renewal + STEPS_PER_ROW * (1 + model.rows.len() as u64) {
            self.steps_at_renewal = self.steps;
            self.tableau = None;
        }
        let mut attempt = |tableau: &mut Tableau| {
            let ending = tableau.reoptimise(model);
            self.steps += 1 + tableau.take_pivots();
            match ending {
                Ending::Optimal => certify(tableau, model).map(Certified::Solved).or_else(|| {
                    tableau.recompute_values();
                    certify(tableau, model).map(Certified::Solved)
                }),
                Ending::Infeasible(line) => {
                    let weights = &tableau.ray(line)[model.variables.len()..];
                    certificate::proves_infeasibility(model, weights).then_some(Certified::Infeasible)
                }
                Ending::Unfinished => None,
            }
        };
        // Rounding errors pile up in a tableau, so a fresh one may succeed where the last has failed.
        let answer = self.tableau.as_mut().and_then(&mut attempt);
        let answer = answer.or_else(|| attempt(self.tableau.insert(Tableau::new(model))));
        self.failures = if answer.is_some() { self.failures.saturating_sub(1) } else { self.failures + 1 };
        answer
    }
}

/// The size of a model's tableau.
fn entries(model: &Model) -> usize {
    (model.rows.len() + 1) * model.variables.len()
}

fn certified_optimum(tableau: &Tableau, model: &Model) -> Option<Solution> {
    let values = tableau.values();
    let mut reduced_costs = tableau.reduced_costs();
    let rows = reduced_costs.split_off(values.len());
    let is_proved =
        model.variables.iter().all(|own| own.lower <= own.upper) && certificate::proves_optimum(model, &values, &rows);
    let objective = is_proved.then(|| model.objective(&values))?;
    Some(Solution {
        values: Some(values),
        objective: Some(objective),
        bound: Some(objective),
        duals: Some(Duals { rows, reduced_costs }),
        ..Solution::new(Termination::Optimal)
    })
}

fn certified_bound(tableau: &Tableau, model: &Model) -> Option<Relaxed> {
    let values = tableau.values();
    let bound = LagrangianBound::at(model, &tableau.reduced_costs()[values.len()..], &values);
    let objective = model.objective(&values);
    let is_tight = (objective - bound.value).abs() <= certificate::resolution(objective);
    is_tight.then_some(Relaxed { values, bound })
}

#[cfg(all(test, feature = "highs"))]
mod tests {
    use planb_core::internal::Random;
    use planb_core::{Control, Row, Variable};

    use super::*;
    use crate::{Backend, Options};

    fn random_range(random: &mut Random) -> [f64; 2] {
        let lower = random.whole(-6, 2);
        let upper = lower + random.whole(0, 12);
        [
            if random.chance(0.2) { f64::NEG_INFINITY } else { lower },
            if random.chance(0.2) { f64::INFINITY } else { upper },
        ]
    }

    #[test]
    fn it_agrees_with_a_solver_as_the_sides_and_costs_change() {
        let (mut answered, mut bounded) = (0, 0);
        for seed in 0..60 {
            let random = &mut Random::new(seed);
            let mut model = Model::default();
            for _ in 0..6 {
                let [lower, upper] = random_range(random);
                model.add_variable(Variable::continuous(lower, upper).with_cost(random.whole(-5, 5)));
            }
            for _ in 0..4 {
                model.rows.push(Row::equal((0..6).map(|variable| (variable, random.whole(-2, 2))), 0.0));
            }
            let mut dense = Dense::default();
            for _ in 0..8 {
                model.rows.iter_mut().for_each(|row| [row.lower, row.upper] = random_range(random));
                if random.chance(0.5) {
                    model.variables.iter_mut().for_each(|variable| variable.cost = random.whole(-5, 5));
                }
                let mut solver = Backend::default().load_lp(&model).unwrap();
                let expected = solver.solve(&Options::default(), &Control::new()).unwrap();
                bounded += usize::from(expected.termination != Termination::Unbounded);
                let Some(found) = dense.solve(&model) else { continue };
                answered += 1;
                assert_eq!(found.termination, expected.termination, "seed {seed}");
                assert!(
                    (found.objective.unwrap_or(0.0) - expected.objective.unwrap_or(0.0)).abs() < 1e-6,
                    "seed {seed}"
                );
            }
        }
        assert!(answered * 10 > bounded * 8, "{answered} of {bounded}");
    }
}
