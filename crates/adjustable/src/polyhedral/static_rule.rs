//! A bound over a binary set from a decision rule whose whole variables are the same in every scenario.

use std::time::Duration;

use planb_core::Error;
use planb_core::internal::Tracker;
use planb_instances::Target;

use super::dual::rule;
use super::solvers::{Attempt, Solvers, answer};
use super::subproblem::Subproblem;
use crate::problem::Problem;

/// The longest that the search for a rule may take, since it only secures a first plan.
const ALLOWANCE: Duration = Duration::from_secs(2);

/// What a first stage costs at most, if such a rule is found for it.
pub(crate) fn ceiling(problem: &Problem<'_>, point: &[f64]) -> Result<Option<f64>, Error> {
    let control = problem.control().for_side_step(ALLOWANCE);
    let tracker = Tracker::new(&control, *problem.tracker.units());
    let solvers = Solvers::new(problem.backend, &tracker);
    let second_stage = Subproblem::second_stage(problem, problem.parameter_count(), point);
    let set = problem.set.clone().relaxed();
    let find = || -> Attempt<Option<f64>> {
        let may_adapt = |variable: usize| !second_stage.model.variables[variable].is_integral();
        let Some(values) = rule::with_whole_values(&second_stage, &set, may_adapt, solvers)? else { return Ok(None) };
        if !admits_whole_values(&second_stage, &values) {
            return Ok(None);
        }
        let rule = rule::best(&second_stage.with_whole_fixed(&values), &set, &[], |_| true, solvers)?;
        Ok(rule.map(|rule| rule.worst_cost))
    };
    if problem.backend.has_duals() { Ok(answer(find())?.flatten()) } else { Ok(None) }
}

/// Whether whole values meet their bounds and the certain rows among them, which the rule's LP takes for granted.
fn admits_whole_values(Subproblem { model, effects, .. }: &Subproblem, values: &[f64]) -> bool {
    let values = model.rounded(values);
    let is_whole = |variable: usize| model.variables[variable].is_integral();
    let mut is_left_out: Vec<bool> = model.rows.iter().map(|row| row.terms.iter().all(|term| is_whole(term.0))).collect();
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
