//! Optima by trying every first stage in every scenario.

use planb_adjustable::{Adjustable, Control, Plan};
use planb_core::Model;
use planb_instances::Target;
use planb_milp::{Backend, Options};

/// The members of the set among the parameters that matter, which are those in a row or with an effect.
pub(crate) fn scenarios(instance: &Adjustable) -> Vec<Vec<usize>> {
    let set = instance.uncertainty();
    let matters = |at: &usize| {
        instance.effects().iter().any(|effect| effect.parameter == *at)
            || set.rows().iter().flat_map(|row| &row.terms).any(|term| term.0 == *at)
    };
    let subsets = (0..set.parameters()).filter(matters).fold(vec![Vec::new()], |subsets: Vec<Vec<usize>>, at| {
        subsets.into_iter().flat_map(|without| [[&without[..], &[at]].concat(), without]).collect()
    });
    subsets.into_iter().filter(|scenario| set.contains(scenario)).collect()
}

/// Both stages as one model, in one scenario.
pub(crate) fn model_in(instance: &Adjustable, scenario: &[usize]) -> Model {
    let mut model = instance.model().model().clone();
    for effect in instance.effects().iter().filter(|effect| scenario.contains(&effect.parameter)) {
        match effect.target {
            Target::Cost { variable } => model.variables[variable].cost += effect.by,
            Target::Coefficient { row, variable } => model.rows[row].terms.push((variable, effect.by)),
            Target::Bounds { row } => {
                let row = &mut model.rows[row];
                (row.lower, row.upper) = (row.lower + effect.by, row.upper + effect.by);
            }
        }
    }
    model
}

pub(crate) fn optimum_of(model: &Model) -> Option<f64> {
    let mut options = Options::default();
    options.lean = true;
    Backend::default().load(model).unwrap().solve(&options, &Control::new()).unwrap().objective
}

/// The best total in one scenario, as a cost; infinity if there is no second stage.
pub(crate) fn total_in(instance: &Adjustable, plan: &Plan, scenario: &[usize]) -> f64 {
    let mut model = model_in(instance, scenario);
    for (at, variable) in model.variables.iter_mut().enumerate().filter(|own| !instance.is_second_stage(own.0)) {
        if !variable.admits(plan.value(at)) {
            return f64::INFINITY;
        }
        (variable.lower, variable.upper) = (plan.value(at), plan.value(at));
    }
    optimum_of(&model).map_or(f64::INFINITY, |total| instance.sense().sign() * total)
}

/// The best worst case among some first stages, if any of them survives the scenarios.
pub(crate) fn best_among(instance: &Adjustable, plans: &[Plan], scenarios: &[Vec<usize>]) -> Option<f64> {
    let best = plans.iter().fold(f64::INFINITY, |best, plan| {
        let mut totals = scenarios.iter().map(|scenario| total_in(instance, plan, scenario));
        totals.try_fold(f64::MIN, |worst, total| (total < best).then(|| total.max(worst))).unwrap_or(best)
    });
    best.is_finite().then(|| instance.sense().sign() * best)
}

/// Every first stage within its bounds.
pub(crate) fn first_stages(instance: &Adjustable) -> Vec<Plan> {
    let variables = instance.model().model().variables.iter().enumerate();
    variables.filter(|own| !instance.is_second_stage(own.0)).fold(vec![Plan::default()], |plans, (at, variable)| {
        let with = |plan: &Plan, value: i32| Plan::from_entries([plan.entries(), &[(at, value.into())]].concat());
        let values = variable.lower as i32..=variable.upper as i32;
        values.flat_map(|value| plans.iter().map(move |plan| with(plan, value))).collect()
    })
}

pub(crate) fn brute_force(instance: &Adjustable) -> Option<f64> {
    best_among(instance, &first_stages(instance), &scenarios(instance))
}
