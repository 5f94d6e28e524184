#![doc = include_str!("../README.md")]

mod adversary;
mod auto;
mod block_cache;
mod blocks;
mod bounds;
mod branch_and_cut;
mod evaluation;
mod few_first_stages;
mod finding;
mod generation;
mod infeasibility;
mod integer_generation;
mod joined_recourse;
mod lagrangian_ccg;
mod master;
mod mccormick;
pub mod polyhedral;
mod postsolve;
mod problem;
mod recourse;
mod scenarios;
mod second_opinion;
mod settings;
mod stages;
mod structured;
mod unbounded;
mod union_find;
mod units;

use planb_core::internal::{Evaluator, Passes, Units};
pub use planb_core::{Control, Decision, Error, Model, Outcome, Plan, Row, Sense, Status, Stop, Variable};
use planb_core::{ModelSize, PresolveSummary};
use planb_instances::internal::WidestNumbers;
pub use planb_instances::{
    Adjustable, Disruption, Effect, MultipleKnapsack, NamedModel, PolyhedralAdjustable, Structure, Target,
};
pub use planb_milp::Backend;
use planb_oracles::internal::{Restoring, solve_presolved};
pub use planb_uncertainty::{BinarySet, PolyhedralSet};
pub use {planb_core, planb_instances, planb_milp, planb_uncertainty};

pub use evaluation::{decide, evaluate};
pub use finding::{Finding, WorstCase};
use problem::Problem;
pub use settings::{Method, Settings};
use structured::Recognised;

/// What the `planb` command needs. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::evaluation::prove_binary_promise;
    pub use crate::polyhedral::binary::as_polyhedral;
    pub use crate::polyhedral::evaluation::prove_promise;
    pub use crate::second_opinion::{SecondOpinion, Trial};
    pub use crate::structured::value_of_quick_plan;
}

/// Finds the first stage with the best worst case, and a bound that proves it.
///
/// An empty uncertainty set or an unbounded second stage is an [`Error::Invalid`].
pub fn solve(instance: &Adjustable, settings: &Settings, control: &Control) -> Result<Outcome<Finding>, Error> {
    if let Some(polyhedral) = polyhedral::binary::as_polyhedral(instance, settings)? {
        return polyhedral::binary::solve(&polyhedral, settings, control);
    }
    let widest_numbers = || instance.widest_numbers();

    // Presolve may hide a structure, or clear away what hid it. So the model is looked at before and after.
    if settings.method == Method::Auto
        && let Some(recognised) = Recognised::new(instance, control)
        && let Some(outcome) = run_recognised(&recognised, &settings.starts, settings, control, &widest_numbers)?
    {
        let size = ModelSize::of(instance.model().model());
        return Ok(outcome.with_presolve(PresolveSummary::new(size, size, None)));
    }
    let solve_smaller = |presolved: &Adjustable, starts: &[Plan], control: &Control| {
        // A quick plan is left out here, since a check of the result looks for it in the model as it was written.
        if settings.method == Method::Auto
            && let Some(recognised) = Recognised::new(presolved, control).filter(|own| own.has_algorithm(control))
            && let Some(outcome) = run_recognised(&recognised, starts, settings, control, &widest_numbers)?
        {
            return Ok(outcome);
        }
        run_method(presolved, units::of(presolved), starts, settings, control, &widest_numbers)
    };
    let restore = |finding, restoring: Restoring<'_>| postsolve::restore(instance, finding, &restoring);
    solve_presolved(instance, &settings.starts, control, solve_smaller, restore)
}

/// Solves a model as the structured problem that it is. `None` if the result does not hold in the model itself.
fn run_recognised(
    recognised: &Recognised<'_>,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Option<Outcome<Finding>>, Error> {
    let starts: Vec<Plan> = starts.iter().map(|start| recognised.project(start)).collect();
    let control = recognised.reporting_restored(control);
    let outcome = run_method(&recognised.instance, recognised.units(), &starts, settings, &control, widest_numbers)?;
    Ok(recognised.restore_outcome(outcome))
}

fn run_method(
    instance: &Adjustable,
    units: Units,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Outcome<Finding>, Error> {
    let passes = Passes { control, units, evaluator: Evaluator::Solver, is_exact: true, widest_numbers };
    let mut defeating = None;
    let mut outcome = passes.run(|tracker, earlier_plans| {
        if settings.method == Method::Auto {
            auto::offer_first_plan(instance, tracker);
        }
        let Some(problem) = &Problem::new(instance, &settings.backend, tracker)? else { return Ok(()) };
        for start in starts.iter().chain(earlier_plans) {
            evaluation::offer_start(problem, start)?;
        }
        match settings.method {
            Method::Auto => auto::solve(problem)?,
            Method::Ccg => lagrangian_ccg::solve(problem)?,
            Method::BranchAndCut => branch_and_cut::solve(problem)?,
        }
        if tracker.bound() == f64::INFINITY {
            defeating = infeasibility::defeating_scenarios(problem)?;
        }
        Ok(())
    })?;
    let finding = outcome.evaluation.take().map(Finding::WorstCase).or(defeating.map(Finding::Defeated));
    Ok(outcome.with_evaluation(finding))
}
