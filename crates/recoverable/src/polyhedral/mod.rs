//! Recoverable robustness under a polyhedron: commit to a solution, and move to a nearby one once the costs are known.
//! The problem is that of Hradovich, Kasperski and Zieliński, "Robust Recoverable 0-1 Optimization Problems under
//! Polyhedral Uncertainty".
//!
//! ```
//! use planb_recoverable::polyhedral::{
//!     self, Base, Control, Neighbourhood, NeighbourhoodKind, Polyhedron, Reach, Recoverable, Settings,
//! };
//!
//! // Reserve one of two rooms. The prices may rise by 6 in all, and the reservation may be moved.
//! let prices = Polyhedron::new(vec![10.0, 12.0], vec![8.0, 8.0], 6.0)?;
//! let near = Neighbourhood::new(NeighbourhoodKind::Exclusion, Reach::Changes(1))?;
//! let instance = Recoverable::new(Base::selection(2, 1), vec![1.0, 2.0], prices, near)?;
//! let outcome = polyhedral::solve(&instance, &Settings::default(), &Control::new().gap(0.0))?;
//! assert!(outcome.objective.is_some_and(|cost| (cost - 15.0).abs() < 1e-6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod approximation;
mod auto;
mod ccg;
mod evaluation;
mod incremental;
mod master;
mod problem;
mod settings;

use planb_core::internal::Tracker;
pub use planb_core::{Control, Decision, Error, Outcome, Plan, Row, Sense, Status, Stop};
pub use planb_instances::{
    Assignment, Base, Facilities, Neighbourhood, NeighbourhoodKind, Network, Reach, Recoverable,
};
pub use planb_milp::Backend;
pub use planb_uncertainty::Polyhedron;

pub use approximation::{
    adversarial_bound, guarantees, incremental, lagrangian_bound, ratio, recoverable, selection_bound,
    starting_scenario, upper_bound,
};
pub use evaluation::WorstCase;
use problem::Problem;
pub use settings::{Method, Settings};

/// Finds the first stage with the best worst case, and a bound that proves it.
pub fn solve(instance: &Recoverable, settings: &Settings, control: &Control) -> Result<Outcome<WorstCase>, Error> {
    let tracker = Tracker::new(control, problem::units(instance));
    let mut named_bounds = Vec::new();
    let run = control.in_pool(|| {
        let problem = Problem::new(instance, &settings.backend, &tracker);
        for start in settings.starts.iter().filter(|start| instance.base().check(start).is_ok()) {
            evaluation::evaluate(&problem, start, evaluation::ROUGHLY, f64::INFINITY)?;
        }
        match settings.method {
            Method::Auto => auto::solve(&problem),
            Method::Ccg => ccg::solve(&problem),
            Method::Approximation => approximation::solve(&problem, &mut named_bounds),
        }
    });
    let mut outcome = tracker.finish_after(run)?;
    outcome.evaluation.iter_mut().for_each(|worst| worst.named_bounds = std::mem::take(&mut named_bounds));
    Ok(outcome)
}

/// The worst case of a first stage, to within the control's gap (Algorithm 1).
///
/// If a limit comes first, the value is still one that the plan achieves. A plan that is not feasible is an
/// [`Error::Invalid`].
pub fn evaluate(
    instance: &Recoverable,
    plan: &Plan,
    settings: &Settings,
    control: &Control,
) -> Result<WorstCase, Error> {
    instance.base().require_feasible(plan)?;
    let tracker = Tracker::new(control, problem::units(instance));
    let problem = Problem::new(instance, &settings.backend, &tracker);
    let found = evaluation::evaluate(&problem, plan, 0.0, f64::INFINITY)?;
    Ok(found.describe(&problem, plan))
}

/// The best solution near a first stage, now that the variables have these `costs` in place of the nominal ones.
///
/// If a limit comes first it is the best one found, which may be the first stage itself.
pub fn decide(
    instance: &Recoverable,
    plan: &Plan,
    costs: &[f64],
    settings: &Settings,
    control: &Control,
) -> Result<Decision, Error> {
    let recovery = incremental(instance, plan, costs, settings, control)?.plans.pop().unwrap_or_else(|| plan.clone());
    let value = instance.base().constant() + plan.cost(instance.first_stage_cost()) + recovery.cost(costs);
    Ok(Decision::new(recovery, value))
}
