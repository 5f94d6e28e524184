//! Adjustable robust optimisation over a polyhedron of continuous, integer and binary parameters.
//!
//! Whole parameters may move anything. Continuous ones may move costs, or right-hand sides and the first stage's
//! numbers. They may do both if the second stage is continuous and no row of the set joins the two groups.

mod absolute_values;
mod adversary;
mod benders;
pub(crate) mod binary;
mod branch_and_price;
mod dual;
mod dualisation;
pub(crate) mod evaluation;
mod finding;
mod generation;
mod kinds;
mod master;
mod problem;
mod recourse;
mod region;
mod rounding;
mod safeguard;
mod sensitivity;
mod set;
mod solvers;
pub(crate) mod static_rule;
mod subproblem;
mod unbounded;

use planb_core::internal::{Evaluator, Passes};
use planb_core::{Control, Error, Outcome, Plan, Stop};
use planb_instances::PolyhedralAdjustable;
use planb_instances::internal::WidestNumbers;
use planb_milp::Backend;
use planb_oracles::internal::{Presolve, Restoring, solve_presolved};

use crate::evaluation::check_first_stage;
use crate::infeasibility::deletion_filter;
use crate::master::Feasibility;
use crate::stages::model_at;
use crate::{Method, Settings, postsolve};
pub use evaluation::{decide, evaluate};
pub use finding::{Finding, WorstCase};
use generation::Mode;
use problem::{Prepared, Problem};
use safeguard::Safeguard;
use set::Scenario;
use solvers::answer;

/// Finds the first stage with the best worst case, and a bound that proves it.
///
/// An empty or unbounded set, or an unbounded second stage, is an [`Error::Invalid`]. Continuous parameters for which
/// no method is exact are an [`Error::NotApplicable`].
pub fn solve(
    instance: &PolyhedralAdjustable,
    settings: &Settings,
    control: &Control,
) -> Result<Outcome<Finding>, Error> {
    match binary::as_binary(instance)? {
        Some(binary) => Ok(binary::with_values(crate::solve(&binary, settings, control)?, &binary)),
        None => solve_as_it_is(instance, settings, control),
    }
}

/// Fails where [`solve`] would refuse the set or what it moves. A limit ends the check without a finding.
#[doc(hidden)]
pub fn check(instance: &PolyhedralAdjustable, backend: &Backend, control: &Control) -> Result<(), Error> {
    let prepare = |instance: &PolyhedralAdjustable| Prepared::new(instance, backend, control).map(drop);
    // Presolve may take out the variable that a refusal is about.
    prepare(instance).or_else(|refusal| match instance.presolved() {
        Some(presolved) => prepare(&presolved.instance),
        None => Err(refusal),
    })
}

fn solve_as_it_is(
    instance: &PolyhedralAdjustable,
    settings: &Settings,
    control: &Control,
) -> Result<Outcome<Finding>, Error> {
    let widest_numbers = || instance.widest_numbers();
    solve_presolved(
        instance,
        &settings.starts,
        control,
        |presolved, starts, control| run_method(presolved, starts, settings, control, &widest_numbers),
        |finding, restoring| restore(instance, finding, &restoring),
    )
}

fn run_method(
    instance: &PolyhedralAdjustable,
    starts: &[Plan],
    settings: &Settings,
    control: &Control,
    widest_numbers: &dyn Fn() -> String,
) -> Result<Outcome<Finding>, Error> {
    let Some(prepared) = Prepared::new(instance, &settings.backend, control)? else {
        return Ok(Outcome::stopped_empty(control.stop_reason().unwrap_or(Stop::Numerics)));
    };
    let is_first_stage =
        |plan: &&Plan| check_first_stage(instance.model(), |at| instance.is_second_stage(at), plan).is_ok();
    let passes =
        Passes { control, units: prepared.units(), evaluator: Evaluator::Solver, is_exact: true, widest_numbers };
    let mut scenarios = vec![prepared.set.member.clone()];
    let mut defeating = None;
    let mut outcome = passes.run(|tracker, earlier_plans| {
        let problem = &Problem::new(&prepared, settings, tracker);
        for start in starts.iter().filter(is_first_stage).chain(earlier_plans) {
            offer_start(problem, start, &mut scenarios)?;
        }
        match settings.method {
            Method::Auto => auto(problem, &mut scenarios)?,
            Method::Ccg => generation::solve(problem, &mut scenarios, Mode::Plain)?,
            Method::BranchAndCut if branch_and_price::applies(problem) => {
                branch_and_price::solve(problem)?;
                // The tree leaves the gap open if some costs make the model unbounded.
                generation::solve(problem, &mut scenarios, Mode::Plain)?;
            }
            Method::BranchAndCut => {
                let cause = "branch-and-cut needs binary parameters, or continuous ones that move only costs and a \
                             whole first stage. `auto` and `ccg` take this instance";
                return Err(Error::NotApplicable(cause.into()));
            }
        }
        evaluation::settle_value(problem, &scenarios)?;
        answer(evaluation::settle_scenario(problem, &scenarios))?;
        if tracker.bound() == f64::INFINITY {
            defeating = defeating_scenarios(problem, &scenarios)?;
        }
        Ok(())
    })?;
    let defeated =
        defeating.map(|scenarios| Finding::Defeated(scenarios.iter().map(|own| prepared.set.outward(own)).collect()));
    let finding = outcome.evaluation.take().map(Finding::WorstCase).or(defeated);
    Ok(outcome.with_evaluation(finding))
}

/// The steps of `auto`. A precise pass, which follows one that left the gap open, takes only the last.
fn auto(problem: &Problem<'_>, scenarios: &mut Vec<Scenario>) -> Result<(), Error> {
    let tracker = problem.tracker();

    // Step 1: uncertain costs with a mixed-integer second stage get a tree with column generation.
    if problem.has_cost_parameters && !tracker.control().is_precise() && branch_and_price::applies(problem) {
        tracker.note_route("branch-and-price");
        branch_and_price::solve(problem)?;
    }

    // Step 2: a small binary first stage gets branch-and-Benders-cut. If it is not tiny, a few rounds of generation
    // come first, and go on to the end unless a wide gap shows that many scenarios matter.
    if !tracker.control().is_precise() && benders::applies(problem) {
        if !benders::is_first_choice(problem) {
            tracker.note_route("generation");
            generation::solve(problem, scenarios, Mode::Trial)?;
        }
        if !tracker.is_done() {
            tracker.note_route("benders");
            benders::solve(problem, scenarios)?;
        }
    }

    // Step 3: column-and-constraint generation closes what is left of the gap.
    if !tracker.is_done() {
        tracker.note_route("generation");
    }
    generation::solve(problem, scenarios, Mode::Lazy)
}

/// Offers a first stage to a solve unless it is not feasible, and keeps its worst scenario for the master.
fn offer_start(problem: &Problem<'_>, plan: &Plan, scenarios: &mut Vec<Scenario>) -> Result<(), Error> {
    let Some(point) = problem.point_of(plan) else { return Ok(()) };
    let mut safeguard = Safeguard::new(problem, &point, scenarios);
    safeguard.secure(problem.solvers)?;
    let worst = safeguard.estimate.filter(|estimate| !estimate.is_on_border()).map(|estimate| estimate.worst.scenario);
    scenarios.extend(worst.filter(|worst| !scenarios.contains(worst)));
    Ok(())
}

/// Scenarios that make the master infeasible; `None` if a master could not confirm that these do.
fn defeating_scenarios(problem: &Problem<'_>, scenarios: &[Scenario]) -> Result<Option<Vec<Scenario>>, Error> {
    let feasibility = |scenarios: &[Scenario]| unbounded::feasibility(problem, master::build(problem, scenarios));
    let is_confirmed = feasibility(scenarios)? == Feasibility::Infeasible;
    is_confirmed.then(|| deletion_filter(scenarios.to_vec(), feasibility)).transpose()
}

/// From what was found for a presolved instance to the same for the user's own.
fn restore(instance: &PolyhedralAdjustable, finding: Finding, restoring: &Restoring<'_>) -> Result<Finding, Error> {
    let Finding::WorstCase(mut worst) = finding else { return Ok(finding) };
    let model = model_at(instance.model().model(), instance.effects(), &worst.scenario);
    let is_second_stage = |variable| instance.is_second_stage(variable);
    (worst.first_stage_value, worst.recourse) =
        postsolve::restore_stages(&model, is_second_stage, &worst.recourse, restoring)?;
    Ok(Finding::WorstCase(worst))
}
