#![doc = include_str!("../README.md")]

mod adversary;
mod auto;
mod candidate_weights;
mod convex_hull_bound;
mod copies;
mod costs;
mod covering_lp;
mod deterministic;
mod evaluation;
mod local_search;
mod one_plan;
mod paper;
mod problem;
mod settings;
mod space;

use planb_core::Method as _;
use planb_core::internal::{Evaluator, Passes};
pub use planb_core::{Control, Decision, Error, Outcome, Plan, Sense, Status, Stop};
use planb_instances::internal::WidestNumbers;
pub use planb_instances::{Assignment, Base, Facilities, Matching, MinMaxMin, Network};
pub use planb_milp::Backend;
use planb_oracles::Oracle;
use planb_oracles::internal::solve_presolved;
pub use planb_uncertainty::ContinuousBudget;
pub use {planb_core, planb_instances, planb_milp, planb_uncertainty};

pub use evaluation::{Evaluation, decide, evaluate};
use paper::linearised::Formulation;
use problem::Problem;
pub use settings::{Method, Settings};
use space::listing::PathListing;

/// Finds the plans whose best member does best in the worst case, and a bound that proves it.
///
/// Fewer plans than allowed are returned where more would not help.
pub fn solve(instance: &MinMaxMin, settings: &Settings, control: &Control) -> Result<Outcome<Evaluation>, Error> {
    if settings.method == Method::BranchAndBound && instance.plans() != 2 {
        let others = "use auto, milp, enumeration or heuristic";
        return Err(Error::NotApplicable(format!(
            "branch-and-bound takes 2 plans, not {}; {others}",
            instance.plans()
        )));
    }
    let widest_numbers = || instance.widest_numbers();
    let outcome = solve_presolved(
        instance,
        &settings.starts,
        control,
        |presolved, starts, control| run_method(presolved, starts, settings, control, &widest_numbers),
        |reduced, restoring| Ok(Evaluation { one_plan: reduced.one_plan, ..evaluate(instance, restoring.plans)? }),
    )?;
    let objective = outcome.evaluation.as_ref().map(|evaluation| evaluation.value);
    Ok(outcome.with_objective(objective))
}

fn run_method(
    instance: &MinMaxMin,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Outcome<Evaluation>, Error> {
    let passes = Passes {
        control,
        units: costs::units(instance),
        evaluator: Evaluator::Formula,
        is_exact: settings.method.is_exact(),
        widest_numbers,
    };
    let mut one_plan = None;
    let outcome = passes.run(|tracker, _| {
        let problem = Problem::new(instance, &settings.backend, tracker);
        let mut oracle = Oracle::new(instance.base(), &settings.backend)?;
        // Every method starts from the best single plan, which the saving needs anyway.
        one_plan = one_plan::solve(&problem, &mut oracle)?.map(|value| tracker.units().total(value));
        problem.offer_starts(starts);
        if tracker.is_done() || problem.plans == 1 {
            return Ok(());
        }
        match settings.method {
            Method::Auto => auto::solve(&problem, &mut oracle),
            Method::Milp => paper::linearised::solve(&problem, Formulation::Paper),
            Method::BranchAndBound => paper::branch_and_bound::solve(&problem),
            Method::Enumeration => paper::enumeration::solve(&problem, &mut oracle, PathListing::DepthFirst),
            Method::EnumerationByLp => paper::enumeration::solve(&problem, &mut oracle, PathListing::ByLp),
            Method::Heuristic => paper::heuristic::solve(&problem, &mut oracle),
        }
    })?;
    let evaluation = outcome.objective.map(|_| evaluate(instance, &outcome.plans)).transpose();
    let evaluation = evaluation.map_err(|fault| Error::Solver(fault.to_string()))?;
    Ok(outcome.with_evaluation(evaluation.map(|evaluation| Evaluation { one_plan, ..evaluation })))
}
