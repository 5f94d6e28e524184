//! A bound over a binary set from a decision rule whose whole variables are the same in every scenario.

use std::time::Duration;

use planb_core::internal::Tracker;
use planb_core::{Error, Model};
use planb_instances::Target;

use super::dual::rule;
use super::solvers::{Attempt, Solvers, answer};
use super::subproblem::Subproblem;
use crate::problem::Problem;

/// The longest that the search for a rule may take, since it only secures a first plan.
const ALLOWANCE: Duration = Duration::from_secs(2);

/// A first stage under which such a rule is feasible, if one is found.
pub(crate) fn first_stage(problem: &Problem<'_>) -> Result<Option<Vec<f64>>, Error> {
    let both_stages = Subproblem::whole(problem, problem.parameter_count());
    let may_adapt = |variable| problem.is_second_stage(variable) && !problem.model.variables[variable].is_integral();
    briefly(problem, |set, solvers| rule::with_whole_values(&both_stages, set, may_adapt, solvers))
}

/// What a first stage costs at most, if such a rule is found for it.
pub(crate) fn ceiling(problem: &Problem<'_>, point: &[f64]) -> Result<Option<f64>, Error> {
    let second_stage = Subproblem::second_stage(problem, problem.parameter_count(), point);
    let may_adapt = |variable: usize| !second_stage.model.variables[variable].is_integral();
    briefly(problem, |set, solvers| {
        let values = rule::with_whole_values(&second_stage, set, may_adapt, solvers)?;
        let Some(values) = values.filter(|values| admits_whole_values(&second_stage, values)) else { return Ok(None) };
        let rule = rule::best(&second_stage.with_whole_fixed(&values), set, &[], |_| true, solvers)?;
        Ok(rule.map(|rule| rule.worst_cost))
    })
}

/// Runs a step on the set's relaxation, for a limited time. The solve can do without it, so a solver may fail on it.
fn briefly<T>(
    problem: &Problem<'_>,
    step: impl FnOnce(&Model, Solvers<'_>) -> Attempt<Option<T>>,
) -> Result<Option<T>, Error> {
    if !problem.backend.has_duals() {
        return Ok(None);
    }
    let tracker = Tracker::new(&problem.control().for_side_step(ALLOWANCE), *problem.tracker.units());
    match answer(step(&problem.set.clone().relaxed(), Solvers::new(problem.backend, &tracker))) {
        Err(Error::Solver(_)) => Ok(None),
        found => Ok(found?.flatten()),
    }
}

/// Whether whole values meet their bounds and the certain rows among them, which the rule's LP takes for granted.
fn admits_whole_values(Subproblem { model, effects, .. }: &Subproblem, values: &[f64]) -> bool {
    let values = model.rounded(values);
    let is_whole = |variable: usize| model.variables[variable].is_integral();
    let mut is_left_out: Vec<bool> =
        model.rows.iter().map(|row| row.terms.iter().all(|term| is_whole(term.0))).collect();
    for effect in effects {
        match effect.target {
            Target::Coefficient { variable, .. } if is_whole(variable) && values[variable] == 0.0 => {}
            Target::Bounds { row } | Target::Coefficient { row, .. } => is_left_out[row] = false,
            Target::Cost { .. } => {}
        }
    }
    model.variables.iter().zip(&values).all(|(variable, &value)| !variable.is_integral() || variable.admits(value))
        && model.rows.iter().zip(is_left_out).all(|(row, is_left_out)| !is_left_out || model.meets(row, &values))
}
