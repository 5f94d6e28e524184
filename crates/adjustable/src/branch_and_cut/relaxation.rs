//! The adversary's side of the relaxation (33)-(35): its best scenario against some cuts, and the cuts that hold it.

use planb_core::{Error, Row, Variable};
use planb_milp::{Options, Solver, Termination};

use super::reformulation::AffineFunction;
use super::{RELAXATION_SECONDS, timed};
use crate::problem::Problem;
use crate::scenarios::Scenario;

/// Maximises theta over the uncertainty set, below every cut.
pub(super) struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    solver: Box<dyn Solver>,
    /// The cuts in the order of their rows; `None` for one that is left out.
    cuts: Vec<Option<AffineFunction>>,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(problem: &'a Problem<'a>) -> Result<Self, Error> {
        let mut model = problem.set.clone();
        model.add_variable(Variable::continuous(f64::NEG_INFINITY, f64::INFINITY).with_cost(-1.0));
        Ok(Self { problem, solver: problem.backend.load(&model)?, cuts: Vec::new() })
    }

    pub(super) fn add(&mut self, cut: AffineFunction) -> Result<(), Error> {
        let theta = (cut.slopes.len(), 1.0);
        let terms = cut.slopes.iter().map(|slope| -slope).enumerate().chain([theta]);
        self.solver.add_rows(&[Row::at_most(terms, cut.constant)])?;
        self.cuts.push(Some(cut));
        Ok(())
    }

    /// The best scenario and its theta, or `None` at a limit. There must be a cut.
    pub(super) fn best_scenario(&mut self) -> Result<Option<(Scenario, f64)>, Error> {
        let solve = || self.solver.solve(&Options::lean(), self.problem.control());
        let solution = timed(self.problem, RELAXATION_SECONDS, solve)?;
        match (solution.termination, solution.values) {
            (Termination::Optimal, Some(values)) => {
                let scenario = self.problem.scenario_in(&values)?;
                let theta = self.theta(&scenario);
                Ok(Some((scenario, theta)))
            }
            (Termination::Stopped(stop), _) => {
                self.problem.tracker.note_stop(stop);
                Ok(None)
            }
            _ => Err(Error::Solver("it found no scenario in a set that has one".into())),
        }
    }

    /// The positions of an irreducible set of cuts that keeps theta from exceeding `value` (section 4.2), found by
    /// a deletion filter. `None` at a limit.
    pub(super) fn active_cuts(mut self, value: f64, mut known: Vec<Scenario>) -> Result<Option<Vec<usize>>, Error> {
        let mut active = Vec::new();
        for position in 0..self.cuts.len() {
            let Some(cut) = self.cuts[position].take() else { continue };
            let row = self.problem.set.rows.len() + position;
            // A known scenario that escapes the other cuts saves a solve.
            let mut is_needed = self.cuts.iter().all(Option::is_none)
                || known.iter().any(|scenario| self.problem.exceeds(self.theta(scenario), value));
            if !is_needed {
                self.solver.set_row_bounds(&[(row, f64::NEG_INFINITY, f64::INFINITY)])?;
                let Some((scenario, theta)) = self.best_scenario()? else { return Ok(None) };
                is_needed = self.problem.exceeds(theta, value);
                known.push(scenario);
            }
            if is_needed {
                self.solver.set_row_bounds(&[(row, f64::NEG_INFINITY, cut.constant)])?;
                self.cuts[position] = Some(cut);
                active.push(position);
            }
        }
        Ok(Some(active))
    }

    fn theta(&self, scenario: &[usize]) -> f64 {
        self.cuts.iter().flatten().map(|cut| cut.value_in(scenario)).fold(f64::INFINITY, f64::min)
    }
}
