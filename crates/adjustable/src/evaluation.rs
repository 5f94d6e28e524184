//! How a given first stage fares, at worst or in a known scenario.

use planb_core::internal::{Tracker, Units};
use planb_core::{Control, Decision, Error, Plan};
use planb_instances::{Adjustable, NamedModel};

use crate::adversary;
use crate::adversary::search::AdversaryResult;
use crate::finding::{Finding, WorstCase};
use crate::problem::Problem;
use crate::recourse::{Recourse, RecourseSolution};
use crate::settings::Settings;
use crate::structured::{self, Recognised, StructuredEvaluation};
use crate::units;

/// The worst case of a first stage, to within the control's gap, or a scenario that it has no answer to; `None` if a
/// limit came first.
///
/// A plan that sets a second-stage variable, or breaks a certain row or a bound, is an [`Error::Invalid`].
pub fn evaluate(
    instance: &Adjustable,
    plan: &Plan,
    settings: &Settings,
    control: &Control,
) -> Result<Option<Finding>, Error> {
    check_variables(instance, plan)?;
    if let Some(recognised) = Recognised::new(instance, control) {
        // A plan that the structure does not allow may still be one of the model's.
        let (structured, plan) = (&recognised.instance, recognised.project(plan));
        match evaluate_in(recognised.units(), structured, &plan, settings, &recognised.reporting_restored(control)) {
            Ok(Some(Finding::WorstCase(worst))) => {
                if let Some(worst) = recognised.restore_worst_case(&plan, &worst) {
                    return Ok(Some(Finding::WorstCase(worst)));
                }
            }
            Ok(None) => return Ok(None),
            Ok(Some(Finding::Defeated(_))) | Err(Error::Invalid(_)) => {}
            Err(error) => return Err(error),
        }
    }
    evaluate_in(units::of(instance), instance, plan, settings, control)
}

fn evaluate_in(
    units: Units,
    instance: &Adjustable,
    plan: &Plan,
    settings: &Settings,
    control: &Control,
) -> Result<Option<Finding>, Error> {
    units.fitted(control.allowed_gap(), |units| {
        let tracker = Tracker::new(control, units);
        let finding = control.in_pool(|| worst_case(instance, plan, settings, &tracker))?;
        Ok((finding, tracker.objective()))
    })
}

fn worst_case(
    instance: &Adjustable,
    plan: &Plan,
    settings: &Settings,
    tracker: &Tracker<WorstCase>,
) -> Result<Option<Finding>, Error> {
    let Some(problem) = &Problem::new(instance, &settings.backend, tracker)? else { return Ok(None) };
    recourse(problem, plan)?;
    match structured::evaluate(problem, plan)? {
        StructuredEvaluation::Proved(worst) => offer_structured(problem, plan, worst),
        StructuredEvaluation::Stopped => {}
        StructuredEvaluation::NotApplicable => {
            let point = plan.to_values(problem.variable_count());
            if let AdversaryResult::NoRecourse(scenario) = adversary::find_worst_case(problem, &point)? {
                return Ok(Some(Finding::Defeated(vec![scenario])));
            }
        }
    }
    Ok(tracker.evaluation().map(Finding::WorstCase))
}

/// Whether the means by which a stopped solve proves its total show that `plan` achieves `promised`.
pub fn prove_binary_promise(
    instance: &Adjustable,
    plan: &Plan,
    promised: f64,
    settings: &Settings,
    control: &Control,
) -> Result<bool, Error> {
    check_variables(instance, plan)?;
    units::of(instance).fitted(control.allowed_gap(), |units| {
        let tracker = Tracker::new(control, units);
        let Some(problem) = &Problem::new(instance, &settings.backend, &tracker)? else { return Ok((false, f64::NAN)) };
        let level = units.inward(promised - units.total(0.0));
        let point = plan.to_values(problem.variable_count());
        Ok((control.in_pool(|| adversary::keeps_promise(problem, &point, level))?, level))
    })
}

/// The best second stage once the parameters in `scenario` have turned out to be 1, whether or not the set allows
/// that. It is `None` if there is no second stage, or if the control stopped the search for it.
pub fn decide(
    instance: &Adjustable,
    plan: &Plan,
    scenario: &[usize],
    settings: &Settings,
    control: &Control,
) -> Result<Option<Decision>, Error> {
    check_variables(instance, plan)?;
    if let Some(beyond) = scenario.iter().find(|&&parameter| parameter >= instance.uncertainty().parameters()) {
        return Err(Error::Invalid(format!("there is no parameter {beyond}")));
    }
    let mut scenario = scenario.to_vec();
    scenario.sort_unstable();
    units::of(instance).fitted(control.allowed_gap(), |units| {
        let tracker = Tracker::new(control, units);
        let Some(problem) = &Problem::new(instance, &settings.backend, &tracker)? else { return Ok((None, f64::NAN)) };
        match recourse(problem, plan)?.solve(&scenario)? {
            RecourseSolution::Optimal(values) => {
                let value = problem.deterministic_model(&scenario).objective(&values);
                Ok((Some(Decision::new(problem.second_stage_in(&values), units.total(value))), value))
            }
            RecourseSolution::Stopped if control.stop_reason().is_none() => {
                Err(Error::Solver("it stopped of itself".into()))
            }
            RecourseSolution::Infeasible | RecourseSolution::Stopped => Ok((None, f64::NAN)),
        }
    })
}

/// Offers a first stage to a solve, unless it is not feasible.
pub(crate) fn offer_start(problem: &Problem<'_>, plan: &Plan) -> Result<(), Error> {
    if check_variables(problem.instance, plan).is_err() || recourse(problem, plan).is_err() {
        return Ok(());
    }
    match structured::evaluate(problem, plan)? {
        StructuredEvaluation::Proved(worst) => offer_structured(problem, plan, worst),
        StructuredEvaluation::Stopped => {}
        StructuredEvaluation::NotApplicable => {
            adversary::find_violating_scenario(problem, &plan.to_values(problem.variable_count()))?;
        }
    }
    Ok(())
}

/// A structured problem has no constant, so its value is its total.
fn offer_structured(problem: &Problem<'_>, plan: &Plan, worst: WorstCase) {
    problem.tracker.offer(problem.tracker.units().inward(worst.value), || (vec![plan.clone()], worst));
}

fn check_variables(instance: &Adjustable, plan: &Plan) -> Result<(), Error> {
    check_first_stage(instance.model(), |variable| instance.is_second_stage(variable), plan)
}

/// Fails unless the plan sets only first-stage variables, each within its bounds.
pub(crate) fn check_first_stage(
    model: &NamedModel,
    is_second_stage: impl Fn(usize) -> bool,
    plan: &Plan,
) -> Result<(), Error> {
    let names = model.variable_names();
    if let Some(beyond) = plan.support().find(|&variable| variable >= names.len()) {
        return Err(infeasible(format!("there is no variable {beyond}")));
    }
    for (position, variable) in model.model().variables.iter().enumerate() {
        let name = &names[position];
        let value = plan.value(position);
        if is_second_stage(position) {
            if value != 0.0 {
                return Err(infeasible(format!("`{name}` belongs to the second stage")));
            }
        } else if !variable.admits(value) {
            return Err(infeasible(format!("`{name}` cannot be {value}")));
        }
    }
    Ok(())
}

fn recourse<'a>(problem: &'a Problem<'a>, plan: &Plan) -> Result<Recourse<'a>, Error> {
    Recourse::new(problem, &plan.to_values(problem.variable_count())).ok_or_else(broken_row)
}

pub(crate) fn broken_row() -> Error {
    infeasible("it breaks a row of the first stage".into())
}

fn infeasible(cause: String) -> Error {
    Error::Invalid(format!("the plan is not a feasible first stage: {cause}"))
}
