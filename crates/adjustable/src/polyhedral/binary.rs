//! A polyhedron whose parameters are all binary is a binary set. Each goes to the methods that suit its second stage.

use planb_core::{Control, Error, Outcome, Row, Variable};
use planb_instances::{Adjustable, PolyhedralAdjustable};
use planb_uncertainty::{BinarySet, PolyhedralSet};

use super::finding::{Finding, WorstCase};
use crate::{Method, Settings};

/// Whether `auto` is to solve an instance over a binary set as one over a polyhedron.
fn suits(instance: &Adjustable, settings: &Settings) -> bool {
    let variables = instance.model().model().variables.iter().enumerate();
    let mut second_stage = variables.filter(|&(position, _)| instance.is_second_stage(position));
    settings.method == Method::Auto
        && settings.backend.has_duals()
        && instance.structure().is_none()
        && second_stage.all(|(_, variable)| !variable.is_integral())
}

/// The same instance over a polyhedron, if that is how these settings solve it.
pub fn as_polyhedral(instance: &Adjustable, settings: &Settings) -> Result<Option<PolyhedralAdjustable>, Error> {
    if !suits(instance, settings) {
        return Ok(None);
    }
    let invalid = |fault: &dyn ToString| Error::Invalid(fault.to_string());
    let set = instance.uncertainty();
    let set = PolyhedralSet::new(vec![Variable::binary(); set.parameters()], set.rows().to_vec())
        .map_err(|fault| invalid(&fault))?;
    let stages = (0..instance.model().variable_names().len()).map(|at| instance.is_second_stage(at)).collect();
    let (names, effects) = (instance.parameter_names().to_vec(), instance.effects().to_vec());
    PolyhedralAdjustable::new(instance.model().clone(), stages, names, set, effects)
        .map(Some)
        .map_err(|fault| invalid(&fault))
}

/// Solves an instance whose parameters are all binary, with each scenario as the list of those at 1.
pub(crate) fn solve(
    instance: &PolyhedralAdjustable,
    settings: &Settings,
    control: &Control,
) -> Result<Outcome<crate::Finding>, Error> {
    let mut outcome = super::solve_as_it_is(instance, settings, control)?;
    let active = |values: &Vec<f64>| (0..values.len()).filter(|&parameter| values[parameter] > 0.5).collect();
    let finding = outcome.evaluation.take().map(|finding| match finding {
        Finding::Defeated(scenarios) => crate::Finding::Defeated(scenarios.iter().map(active).collect()),
        Finding::WorstCase(worst) => crate::Finding::WorstCase(crate::WorstCase {
            value: worst.value,
            first_stage_value: worst.first_stage_value,
            scenario: active(&worst.scenario),
            recourse: worst.recourse,
        }),
    });
    Ok(outcome.with_evaluation(finding))
}

/// The same instance over a binary set, if every parameter is whole and between 0 and 1.
pub(super) fn as_binary(instance: &PolyhedralAdjustable) -> Result<Option<Adjustable>, Error> {
    let set = instance.uncertainty();
    let mut rows = set.rows().to_vec();
    for (position, parameter) in set.parameters().iter().enumerate() {
        if !parameter.is_integral() || parameter.lower < 0.0 || parameter.upper > 1.0 {
            return Ok(None);
        }
        if parameter.upper - parameter.lower < 1.0 {
            rows.push(Row::between(parameter.lower, [(position, 1.0)], parameter.upper));
        }
    }
    let invalid = |fault: &dyn ToString| Error::Invalid(fault.to_string());
    let set = BinarySet::new(set.parameters().len(), rows).map_err(|fault| invalid(&fault))?;
    let stages = (0..instance.model().variable_names().len()).map(|at| instance.is_second_stage(at)).collect();
    let (names, effects) = (instance.parameter_names().to_vec(), instance.effects().to_vec());
    Adjustable::new(instance.model().clone(), stages, names, set, effects).map(Some).map_err(|fault| invalid(&fault))
}

/// An outcome for a binary set, with each scenario as the values of its parameters.
pub(super) fn with_values(mut outcome: Outcome<crate::Finding>, instance: &Adjustable) -> Outcome<Finding> {
    let parameters = instance.parameter_names().len();
    let values = |active: &Vec<usize>| (0..parameters).map(|at| f64::from(active.binary_search(&at).is_ok())).collect();
    let finding = outcome.evaluation.take().map(|finding| match finding {
        crate::Finding::Defeated(scenarios) => Finding::Defeated(scenarios.iter().map(values).collect()),
        crate::Finding::WorstCase(worst) => Finding::WorstCase(WorstCase {
            value: worst.value,
            scenario_value: worst.scenario_value(instance),
            first_stage_value: worst.first_stage_value,
            scenario: values(&worst.scenario),
            recourse: worst.recourse,
        }),
    });
    outcome.with_evaluation(finding)
}
