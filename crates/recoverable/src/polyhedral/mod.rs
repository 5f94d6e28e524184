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
mod exchanges;
mod incremental;
mod line;
mod master;
mod neighbourhood;
mod prices;
mod problem;
mod scenarios;
mod settings;
mod start;
mod swaps;
mod worst_case;

use planb_core::Method as _;
use planb_core::internal::{Evaluator, Passes, Tracker};
pub use planb_core::{Control, Decision, Error, Outcome, Plan, Row, Sense, Status, Stop};
use planb_instances::internal::WidestNumbers;
pub use planb_instances::{
    Assignment, Base, Facilities, Matching, Neighbourhood, NeighbourhoodKind, Network, Reach, Recoverable,
};
pub use planb_milp::Backend;
use planb_oracles::internal::{Restoring, solve_presolved};
pub use planb_uncertainty::Polyhedron;

pub use approximation::{
    adversarial_bound, guarantees, incremental, lagrangian_bound, ratio, recoverable, selection_bound,
    starting_scenario, upper_bound,
};
use evaluation::Effort;
use problem::Problem;
pub use settings::{Method, Settings};
pub use worst_case::WorstCase;

/// Finds the first stage with the best worst case, and a bound that proves it.
pub fn solve(instance: &Recoverable, settings: &Settings, control: &Control) -> Result<Outcome<WorstCase>, Error> {
    let widest_numbers = || instance.widest_numbers();
    solve_presolved(
        instance,
        &settings.starts,
        control,
        |presolved, starts, control| run_method(presolved, starts, settings, control, &widest_numbers),
        |worst, restoring| restore(instance, worst, &restoring),
    )
}

/// A presolved instance's worst case, for the user's own. Fails if a solution does not hold there.
fn restore(instance: &Recoverable, worst: WorstCase, restoring: &Restoring<'_>) -> Result<WorstCase, Error> {
    let plan = &restoring.plans[0];
    let recovery = restoring.reduction.restore(&worst.recovery);
    instance.base().require_feasible(plan)?;
    instance.base().require_feasible(&recovery)?;
    let changes = worst.changes.iter().map(|&(variable, change)| (restoring.reduction.original(variable), change));
    let changes = Plan::from_entries(changes).entries().to_vec();
    let first_stage_value = instance.base().constant() + plan.cost(instance.first_stage_cost());
    Ok(WorstCase { first_stage_value, changes, recovery, ..worst })
}

fn run_method(
    instance: &Recoverable,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Outcome<WorstCase>, Error> {
    let units = problem::units(instance);
    let is_exact = settings.method.is_exact();
    let passes = Passes {
        control,
        // The paper's bounds and guarantees are those of the instance as it is.
        units: if is_exact { units } else { units.without_ceiling() },
        evaluator: Evaluator::Solver,
        is_exact,
        widest_numbers,
    };
    let mut named_bounds = Vec::new();
    let mut outcome = passes.run(|tracker, earlier_plans| {
        let problem = Problem::new(instance, &settings.backend, tracker);
        named_bounds.clear();
        for start in starts.iter().chain(earlier_plans).filter(|start| instance.base().check(start).is_ok()) {
            evaluation::offer(&problem, start, Effort::BEST_HEURISTIC)?;
        }
        match settings.method {
            Method::Auto => auto::solve(&problem),
            Method::Ccg => ccg::solve(&problem),
            Method::Approximation => approximation::solve(&problem, &mut named_bounds),
        }
    })?;
    if let Some(worst_case) = &mut outcome.evaluation {
        worst_case.named_bounds = named_bounds;
    }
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
    problem::units(instance).fitted(control.allowed_gap(), |units| {
        let tracker = Tracker::new(control, units);
        let problem = Problem::new(instance, &settings.backend, &tracker);
        let bounds = evaluation::evaluate(&problem, plan, Effort::Exact, f64::INFINITY)?;
        Ok((bounds.describe(&problem, plan), bounds.upper))
    })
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
