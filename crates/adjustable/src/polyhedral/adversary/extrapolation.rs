//! Answers to the vertices of a set that need no LP.
//!
//! A parameter often calls for the same change of the second stage, whatever most of the others do. So a neighbour's
//! answer with a change that was seen before tends to be feasible. That is checked row by row, and then its cost is an
//! upper bound, which is all that a proof needs of a vertex that is not the worst.

use planb_core::Model;
use planb_core::internal::tolerance::NEGLIGIBLE;
use planb_instances::Target;

use crate::polyhedral::recourse::{Loss, Trial};
use crate::polyhedral::subproblem::Subproblem;

/// The most changes that are kept for a parameter. Each may cost a check of the rows at each vertex.
const MOST_CHANGES: usize = 8;
/// The share of a row's tolerance that an answer may use up. More would flatter its cost.
const TOLERANCE_SHARE: f64 = 1e-3;

/// What some variables gain for each unit of a parameter.
type Change = Vec<(usize, f64)>;

/// A feasible second stage in a vertex.
struct Answer<'a> {
    vertex: &'a [f64],
    values: Vec<f64>,
}

/// From the last answer on the path to a vertex that differs from it in one parameter.
#[derive(Clone, Copy)]
struct Step {
    parameter: usize,
    length: f64,
}

/// Takes vertices in any order, but is of most use in the lexicographic one.
pub(super) struct Extrapolation<'a> {
    lp: &'a Subproblem,
    /// Otherwise a change says little about another vertex, and none is tried.
    moves_only_sides: bool,
    /// Answers to earlier vertices, each a step from the one before.
    path: Vec<Answer<'a>>,
    /// By parameter, with the one that served last in front.
    changes: Vec<Vec<Change>>,
}

impl<'a> Extrapolation<'a> {
    pub(super) fn new(lp: &'a Subproblem) -> Self {
        let moves_only_sides = lp.effects.iter().all(|effect| matches!(effect.target, Target::Bounds { .. }));
        Self { lp, moves_only_sides, path: Vec::new(), changes: vec![Vec::new(); lp.constant_slopes.len()] }
    }

    /// Whether it finds an answer to a vertex that costs no more than `level`.
    pub(super) fn serves(&mut self, vertex: &'a [f64], level: f64) -> bool {
        let (Some(step), Some(neighbour)) = (self.step_to(vertex), self.path.last()) else { return false };
        let model = &self.lp.model;
        let shifts = self.lp.shifts_of_sides(vertex);
        let allowed_cost = level - self.lp.change_of_constant(vertex);
        let changes = &mut self.changes[step.parameter];
        for (position, change) in changes.iter().enumerate() {
            let values = changed(model, &neighbour.values, change, step.length);
            if meets_rows(model, &shifts, &values) && model.objective(&values) <= allowed_cost {
                changes[..=position].rotate_right(1);
                self.path.push(Answer { vertex, values });
                return true;
            }
        }
        false
    }

    /// Takes in an LP's answer to a vertex.
    pub(super) fn learn(&mut self, vertex: &'a [f64], trial: Trial) {
        if !self.moves_only_sides || !matches!(trial.loss, Loss::Cost(_)) {
            return;
        }
        if let (Some(step), Some(neighbour)) = (self.step_to(vertex), self.path.last()) {
            let rates = trial.values.iter().zip(&neighbour.values).map(|(new, old)| (new - old) / step.length);
            let changes = &mut self.changes[step.parameter];
            changes.insert(0, rates.enumerate().filter(|&(_, rate)| rate != 0.0).collect());
            changes.truncate(MOST_CHANGES);
        }
        self.path.push(Answer { vertex, values: trial.values });
    }

    /// Goes back along the path until it ends a step from the vertex, or is empty.
    fn step_to(&mut self, vertex: &[f64]) -> Option<Step> {
        loop {
            let last = self.path.last()?.vertex;
            let mut differing = (0..vertex.len()).filter(|&parameter| vertex[parameter] != last[parameter]);
            if let (Some(parameter), None) = (differing.next(), differing.next()) {
                return Some(Step { parameter, length: vertex[parameter] - last[parameter] });
            }
            self.path.pop();
        }
    }
}

/// The values after a multiple of a change, held within their bounds.
fn changed(model: &Model, values: &[f64], change: &Change, length: f64) -> Vec<f64> {
    let mut values = values.to_vec();
    for &(position, rate) in change {
        let variable = &model.variables[position];
        values[position] = (values[position] + length * rate).max(variable.lower).min(variable.upper);
    }
    values
}

/// Whether a point meets the rows with their sides shifted, but for rounding error.
fn meets_rows(model: &Model, shifts: &[f64], values: &[f64]) -> bool {
    model.rows.iter().zip(shifts).all(|(row, shift)| {
        let activity = row.activity(values);
        let violation = f64::max(row.lower + shift - activity, activity - (row.upper + shift));
        let size = || row.terms.iter().map(|&(at, coefficient)| (coefficient * values[at]).abs()).sum::<f64>();
        violation <= 0.0
            || (violation <= NEGLIGIBLE * size() && violation <= TOLERANCE_SHARE * model.allowed_violation(row, values))
    })
}
