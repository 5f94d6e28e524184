//! The local search of section 2.2: the best plans for fixed weights, then the best weights for those plans.

use planb_core::{Control, Error};
use planb_milp::Solution;
use planb_oracles::Oracle;

use crate::adversary::Adversary;
use crate::copies::{Copies, Purpose};
use crate::{Problem, hull};

pub(crate) fn solve(problem: &Problem<'_>, oracle: &mut Oracle<'_>) -> Result<(), Error> {
    hull::bound(problem, oracle, &problem.side_control())?;
    alternate(problem).map(drop)
}

/// Returns the weights at the local minimum.
pub(crate) fn alternate(problem: &Problem<'_>) -> Result<Vec<f64>, Error> {
    alternate_by(problem, problem.control(), |x_step| x_step.solve(Purpose::Step))
}

/// The same as a side step, whose limits do not end the solve.
pub(crate) fn alternate_within(problem: &Problem<'_>, control: &Control) -> Result<Vec<f64>, Error> {
    alternate_by(problem, control, |x_step| x_step.solve_within(Purpose::Step, control))
}

fn alternate_by(
    problem: &Problem<'_>,
    control: &Control,
    solve: impl Fn(&Copies<'_>) -> Result<Solution, Error>,
) -> Result<Vec<f64>, Error> {
    let count = problem.plans;
    // Different weights break the symmetry.
    let mut weights: Vec<f64> = (1..=count).map(|plan| 2.0 * plan as f64 / (count * (count + 1)) as f64).collect();
    let (mut adversary, mut value) = (Adversary::new(&problem.costs), f64::INFINITY);
    while !problem.tracker.is_done() && control.stop_reason().is_none() {
        problem.tracker.count_iteration();
        let x_step = Copies::weighted(problem, &weights);
        let Some(plans) = solve(&x_step)?.values.and_then(|values| x_step.plans_in(&values)) else {
            break;
        };
        let alpha_step = problem.offer(&plans, &mut adversary);
        if alpha_step.value >= value - 1e-9 * alpha_step.value.abs() {
            break;
        }
        (value, weights) = (alpha_step.value, alpha_step.weights);
    }
    Ok(weights)
}
