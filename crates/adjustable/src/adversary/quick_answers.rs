//! Second stages that are good enough, from a warm LP instead of a MILP.
//!
//! To show that a scenario is not the worst, any answer will do that costs no more than the worst so far.

use planb_core::internal::tolerance::INTEGRALITY;
use planb_core::{Error, Model, Row};
use planb_milp::{Options, Solver, Termination};

use crate::joined_recourse::JoinedRecourse;
use crate::recourse::Recourse;

/// The LPs after which a dive gives up. A small MILP takes about as long.
const MOST_NODES: usize = 200;
/// The share of a row's tolerance that an answer may use up.
const EXACT_SHARE: f64 = 1e-3;

/// A variable's position, lower bound and upper bound.
type Bounds = (usize, f64, f64);

/// A feasible second stage, which need not be the best.
pub(super) struct Answer {
    /// The values of both stages.
    pub(super) values: Vec<f64>,
    /// The total in its scenario.
    pub(super) cost: f64,
}

/// The relaxation of one first stage's recourse problem, which moves from scenario to scenario.
pub(super) struct QuickAnswers<'a> {
    recourse: &'a Recourse<'a>,
    joined: &'a JoinedRecourse,
    /// The recourse problem in the present scenario.
    model: Model,
    /// Its relaxation, once there is a scenario.
    lp: Option<Box<dyn Solver>>,
    /// The model's own bounds on its whole variables, and those that the LP has now.
    free: Vec<Bounds>,
    loaded: Vec<Bounds>,
}

impl<'a> QuickAnswers<'a> {
    pub(super) fn new(recourse: &'a Recourse<'a>) -> Self {
        let joined = recourse.joined();
        let model = joined.model_in(&[]);
        let whole = model.variables.iter().enumerate().filter(|(_, variable)| variable.is_integral());
        let free: Vec<Bounds> = whole.map(|(at, own)| (at, own.lower.ceil(), own.upper.floor())).collect();
        Self { recourse, joined, model, lp: None, free, loaded: Vec::new() }
    }

    /// The best answer in a scenario that has the same whole values as `known`, which has those of both stages.
    pub(super) fn complete(&mut self, scenario: &[usize], known: &[f64]) -> Result<Option<Answer>, Error> {
        self.complete_beyond(scenario, None, known)
    }

    /// The same, perhaps with one parameter moved by some amount.
    pub(super) fn complete_beyond(
        &mut self,
        scenario: &[usize],
        beyond: Option<(usize, f64)>,
        known: &[f64],
    ) -> Result<Option<Answer>, Error> {
        let mut model = self.joined.model_in(scenario);
        if let Some((parameter, value)) = beyond {
            self.joined.move_parameter(&mut model, parameter, value);
        }
        self.move_to(model)?;
        self.complete_rounded(&self.joined.second_stage_in(known))
    }

    /// An answer that costs at most `target`, if a short depth-first search finds one.
    pub(super) fn dive(&mut self, scenario: &[usize], target: f64) -> Result<Option<Answer>, Error> {
        self.move_to(self.joined.model_in(scenario))?;
        let mut open = vec![self.free.clone()];
        for _ in 0..MOST_NODES {
            let Some(bounds) = open.pop() else { break };
            let Some(point) = self.solve_within(&bounds)? else { continue };
            if self.model.objective(&point) > target {
                continue;
            }
            let Some(branch) = nearest_to_rounding_up(&bounds, &point) else {
                match self.complete_rounded(&point)? {
                    Some(answer) if answer.cost <= target => return Ok(Some(answer)),
                    _ => continue,
                }
            };
            // Rounding up goes first. It settles more, as when it pays for a set-up or picks one of many choices.
            let value = point[bounds[branch].0];
            let (mut down, mut up) = (bounds.clone(), bounds);
            down[branch].2 = value.floor();
            up[branch].1 = value.ceil();
            open.extend([down, up]);
        }
        Ok(None)
    }

    /// Rounds the whole variables of a second stage, and finds the best values for the others.
    fn complete_rounded(&mut self, point: &[f64]) -> Result<Option<Answer>, Error> {
        let mut point = self.model.rounded(point);
        if self.free.len() < point.len() {
            let fixed: Vec<Bounds> = self.free.iter().map(|&(at, ..)| (at, point[at], point[at])).collect();
            let Some(completed) = self.solve_within(&fixed)? else { return Ok(None) };
            point = self.model.rounded(&completed);
        }
        let answer = || Answer { values: self.joined.both_stages(&point), cost: self.model.objective(&point) };
        Ok(self.is_exact(&point).then(answer))
    }

    /// Whether a point is feasible with next to no help from the tolerance, which would flatter its cost.
    fn is_exact(&self, point: &[f64]) -> bool {
        let model = &self.model;
        let holds = |row: &Row| row.violation(point) <= EXACT_SHARE * model.allowed_violation(row, point);
        model.variables.iter().zip(point).all(|(variable, &value)| variable.admits(value))
            && model.rows.iter().all(holds)
    }

    /// The relaxation's optimum within these bounds. Whatever else happens, the exact solve will meet it too.
    fn solve_within(&mut self, bounds: &[Bounds]) -> Result<Option<Vec<f64>>, Error> {
        let problem = self.recourse.problem;
        let lp = match &mut self.lp {
            Some(lp) => lp,
            None => {
                self.loaded.clear();
                let (backend, relaxed) = (problem.backend, self.model.clone().relaxed());
                self.lp.insert(if backend.has_duals() {
                    backend.load_repeated_lp(&relaxed)?
                } else {
                    backend.load(&relaxed)?
                })
            }
        };
        let differs = |&(at, own): &(usize, &Bounds)| self.loaded.get(at) != Some(own);
        let changes: Vec<Bounds> = bounds.iter().enumerate().filter(differs).map(|(_, &own)| own).collect();
        if !changes.is_empty() {
            lp.set_bounds(&changes)?;
            self.loaded = bounds.to_vec();
        }
        match lp.solve(&Options::lean(), problem.control()) {
            Ok(solution) => Ok(solution.values.filter(|_| solution.termination == Termination::Optimal)),
            Err(Error::Solver(_)) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Changes the LP's sides and costs. Other coefficients need a new one.
    fn move_to(&mut self, model: Model) -> Result<(), Error> {
        let old = std::mem::replace(&mut self.model, model);
        let rows = || self.model.rows.iter().zip(&old.rows).enumerate();
        if rows().any(|(_, (new, old))| new.terms != old.terms) {
            self.lp = None;
        }
        let Some(lp) = &mut self.lp else { return Ok(()) };

        let moved = rows().filter(|(_, (new, old))| (new.lower, new.upper) != (old.lower, old.upper));
        lp.set_row_bounds(&moved.map(|(at, (new, _))| (at, new.lower, new.upper)).collect::<Vec<_>>())?;
        let variables = self.model.variables.iter().zip(&old.variables).enumerate();
        let repriced = variables.filter(|(_, (new, old))| new.cost != old.cost);
        let costs: Vec<_> = repriced.map(|(at, (new, _))| (at, new.cost)).collect();
        if costs.is_empty() { Ok(()) } else { lp.set_costs(&costs) }
    }
}

/// The position among the `bounds` of the fractional variable with the largest fractional part.
fn nearest_to_rounding_up(bounds: &[Bounds], point: &[f64]) -> Option<usize> {
    let parts = bounds.iter().map(|&(at, ..)| point[at] - point[at].floor()).enumerate();
    let fractional = parts.filter(|(_, part)| (INTEGRALITY..=1.0 - INTEGRALITY).contains(part));
    fractional.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(position, _)| position)
}
