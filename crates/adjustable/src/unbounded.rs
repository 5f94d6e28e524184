//! What to do when a master is unbounded. It knows only some scenarios, so the instance need not be.

use planb_core::internal::Tracker;
use planb_core::internal::tolerance::NEAR_ZERO;
use planb_core::{Error, Model};
use planb_instances::{Adjustable, NamedModel, Target};
use planb_milp::internal::{improving_ray, recession_cone};

use crate::adversary;
use crate::adversary::search::AdversaryResult;
use crate::master::Feasibility;
use crate::problem::Problem;
use crate::scenarios::Scenario;

/// The error for a second stage that gains without end in some scenario.
pub(crate) fn second_stage_error() -> Error {
    Error::Invalid("the second stage is unbounded: give its variables that have a cost finite bounds".into())
}

/// A scenario that the unbounded master lacks; `None` if a limit came first. If it lacks none, the instance is
/// unbounded: a first stage has a recourse in every scenario, and gains in all of them along a ray.
pub(crate) fn missing_scenario(problem: &Problem<'_>, master: &Model) -> Result<Option<Scenario>, Error> {
    let Feasibility::Point(point) = problem.any_first_stage(master.clone())? else { return Ok(None) };
    // An unbounded second stage makes its own error here.
    match adversary::find_worst_case(problem, &point)? {
        AdversaryResult::NoRecourse(scenario) => return Ok(Some(scenario)),
        AdversaryResult::InvalidFirstStage | AdversaryResult::Stopped => return Ok(None),
        AdversaryResult::Worst { .. } => {}
    }
    let Some(ray) = improving_ray(master, problem.backend, problem.control())? else { return Ok(None) };
    let directions = directions_of(problem.instance)?;
    let tracker = Tracker::new(problem.control(), problem.tracker.units().without_ceiling());
    let Some(along_ray) = Problem::new(&directions, problem.backend, &tracker)? else { return Ok(None) };
    match adversary::find_worst_case(&along_ray, &ray[..point.len()])? {
        AdversaryResult::Worst { cost, .. } if cost < -NEAR_ZERO => Err(Error::Unbounded),
        AdversaryResult::Worst { scenario, .. } | AdversaryResult::NoRecourse(scenario) => Ok(Some(scenario)),
        AdversaryResult::InvalidFirstStage | AdversaryResult::Stopped => Ok(None),
    }
}

/// The instance whose first stages are the directions in which this one's can go on without end.
fn directions_of(instance: &Adjustable) -> Result<Adjustable, Error> {
    let named = instance.model();
    let stages = (0..named.variable_names().len()).map(|variable| instance.is_second_stage(variable)).collect();
    let effects = instance.effects().iter().filter(|effect| !matches!(effect.target, Target::Bounds { .. }));
    let cone = NamedModel::new(recession_cone(named.model()), named.variable_names().to_vec(), Vec::new());
    let names = instance.parameter_names().to_vec();
    cone.and_then(|cone| {
        Adjustable::new(cone, stages, names, instance.uncertainty().clone(), effects.copied().collect())
    })
    .map_err(|fault| Error::Invalid(fault.to_string()))
}
