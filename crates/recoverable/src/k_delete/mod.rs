//! The k-delete recoverable problem of Beck, Büsing and Ljubić, "Exact Methods for Solving k-Delete Recoverable
//! Robust 0-1 Problems under Budgeted Uncertainty".
//!
//! ```
//! use planb_recoverable::k_delete::{self, Base, Control, DiscreteBudget, KDelete, Settings};
//!
//! // Book two of three suppliers. One price may rise, and one booking may be cancelled.
//! let prices = DiscreteBudget::new(vec![4.0, 5.0, 6.0], vec![9.0, 1.0, 1.0], 1)?;
//! let instance = KDelete::new(Base::selection(3, 2), vec![1.0; 3], prices, 1)?;
//! let outcome = k_delete::solve(&instance, &Settings::default(), &Control::new())?;
//! assert_eq!(outcome.objective, Some(7.0));
//!
//! let worst = k_delete::evaluate(&instance, &outcome.plans[0])?;
//! assert_eq!((worst.rising, worst.deleted), (vec![0], vec![0]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod auto;
mod blocks;
mod evaluation;
mod generation;
mod master;
mod measures;
mod paper;
mod problem;
mod settings;
mod thresholds;

use planb_core::internal::{Evaluator, Passes, Tracker};
pub use planb_core::{Control, Decision, Error, Outcome, Plan, Status, Stop};
use planb_instances::internal::WidestNumbers;
pub use planb_instances::{Assignment, Base, Facilities, KDelete, Matching, Network};
pub use planb_milp::Backend;
use planb_oracles::internal::solve_presolved;
pub use planb_uncertainty::DiscreteBudget;

pub use evaluation::{WorstCase, decide, evaluate};
pub use measures::{Measures, measures};
use paper::Formulation::{Compact, Extended, Projection};
use problem::Problem;
pub use settings::{CutStrategy, Method, Settings};

/// Finds the plan with the least worst-case cost or the most worst-case profit, and a bound that proves it.
pub fn solve(instance: &KDelete, settings: &Settings, control: &Control) -> Result<Outcome<WorstCase>, Error> {
    let widest_numbers = || instance.widest_numbers();
    let mut outcome = solve_presolved(
        instance,
        &settings.starts,
        control,
        |presolved, starts, control| run_passes(presolved, starts, settings, control, &widest_numbers),
        |_, restoring| evaluate(instance, &restoring.plans[0]),
    )?;
    if settings.method != Method::Auto {
        paper::add_ideal_parallel_time(&mut outcome, control.elapsed());
    }
    let objective = outcome.evaluation.as_ref().map(|worst| worst.cost);
    Ok(outcome.with_objective(objective))
}

fn run_passes(
    instance: &KDelete,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Outcome<WorstCase>, Error> {
    let units = problem::units(instance);
    let passes = Passes { control, units, evaluator: Evaluator::Formula, is_exact: true, widest_numbers };
    let outcome = passes.run(|tracker, _| run_method(instance, starts, settings, tracker))?;
    let worst_case = outcome.plans.first().map(|plan| evaluate(instance, plan)).transpose();
    Ok(outcome.with_evaluation(worst_case.map_err(|fault| Error::Solver(fault.to_string()))?))
}

fn run_method(instance: &KDelete, starts: &[Plan], settings: &Settings, tracker: &Tracker) -> Result<(), Error> {
    let problem = Problem::new(instance, &settings.backend, *tracker.units());
    tracker.raise_bound(problem.bound_without_rows());
    for start in starts.iter().filter(|start| instance.base().check(start).is_ok()) {
        problem.offer(&instance.base().point_of(start), tracker);
    }
    match settings.method {
        Method::Auto => auto::solve(problem, tracker),
        Method::ScenarioCcg => paper::scenario_generation(&problem, settings, tracker),
        Method::ProjectionBc => paper::cut_generation(&problem, Projection, settings, tracker),
        Method::ExtendedMilp => paper::whole_milp(&problem, Extended, settings, tracker),
        Method::ExtendedCcg => paper::threshold_generation(&problem, Extended, settings, tracker),
        Method::ExtendedBc => paper::cut_generation(&problem, Extended, settings, tracker),
        Method::CompactMilp => paper::whole_milp(&problem, Compact, settings, tracker),
        Method::CompactCcg => paper::threshold_generation(&problem, Compact, settings, tracker),
        Method::CompactBc => paper::cut_generation(&problem, Compact, settings, tracker),
    }
}
