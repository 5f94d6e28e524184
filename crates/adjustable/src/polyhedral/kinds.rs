//! What the continuous parameters move, and so whether the worst case can be found exactly.
//!
//! The recourse's cost is convex in its right-hand sides and concave in its costs. Each has an exact method, and so do
//! both together while the adversary picks them independently.

use planb_core::{Error, Model};
use planb_instances::{Effect, PolyhedralAdjustable, Target};

use crate::union_find::UnionFind;

/// For each parameter, the least parameter that a chain of rows joins it to. Only those that `links` carry a chain on.
pub(super) fn components(set: &Model, links: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut components = UnionFind::new(set.variables.len());
    for row in &set.rows {
        let joined: Vec<usize> = row.terms.iter().map(|term| term.0).filter(|&parameter| links(parameter)).collect();
        for pair in joined.windows(2) {
            components.unite(pair[0], pair[1]);
        }
    }
    (0..set.variables.len()).map(|parameter| components.find(parameter)).collect()
}

/// Whether a parameter is continuous and not fixed.
pub(super) fn is_continuous(set: &Model, parameter: usize) -> bool {
    let parameter = &set.variables[parameter];
    !parameter.is_integral() && parameter.lower < parameter.upper
}

/// For each parameter, whether it is in a group of continuous ones that moves second-stage costs.
///
/// Fails if no method is exact for the instance.
pub(super) fn cost_parameters(instance: &PolyhedralAdjustable, set: &Model) -> Result<Vec<bool>, Error> {
    let group = components(set, |parameter| is_continuous(set, parameter));
    let describe = |effect: &Effect| description(instance, effect);
    let (mut on_sides, mut on_costs) = (Vec::new(), Vec::new());
    for effect in instance.effects().iter().filter(|effect| effect.by != 0.0 && is_continuous(set, effect.parameter)) {
        match effect.target {
            Target::Coefficient { variable, .. } if instance.is_second_stage(variable) => {
                return Err(refusal(
                    format!("the continuous parameter {}, a second-stage variable", describe(effect)),
                    "Make the parameter binary or integer, or decide that variable in the first stage",
                ));
            }
            Target::Coefficient { .. } | Target::Bounds { .. } => on_sides.push(effect),
            Target::Cost { variable } if instance.is_second_stage(variable) => on_costs.push(effect),
            Target::Cost { .. } => {}
        }
    }

    let mut cost_effect_of_group = vec![None; group.len()];
    for &effect in &on_costs {
        cost_effect_of_group[group[effect.parameter]].get_or_insert(effect);
    }
    for side in &on_sides {
        if let Some(cost) = cost_effect_of_group[group[side.parameter]] {
            return Err(refusal(
                format!(
                    "the continuous parameter {}, {}, and the two are not independent",
                    describe(side),
                    describe(cost)
                ),
                "Give second-stage costs parameters and a budget of their own (--group), or make the parameters whole \
                 (--all-or-nothing)",
            ));
        }
    }
    if let (Some(side), Some(cost), Some(whole)) = (on_sides.first(), on_costs.first(), whole_recourse(instance)) {
        return Err(refusal(
            format!(
                "the continuous parameter {}, {}, and `{whole}` is a whole second-stage variable",
                describe(side),
                describe(cost)
            ),
            "Make the second stage continuous, or make the parameters of either kind whole (--all-or-nothing)",
        ));
    }
    let is_of_costs = |parameter| is_continuous(set, parameter) && cost_effect_of_group[group[parameter]].is_some();
    Ok((0..group.len()).map(is_of_costs).collect())
}

fn refusal(cause: String, remedy: &str) -> Error {
    Error::NotApplicable(format!("no method is exact when {cause}. {remedy}"))
}

/// The name of a whole variable of the second stage.
fn whole_recourse(instance: &PolyhedralAdjustable) -> Option<&str> {
    let variables = &instance.model().model().variables;
    let is_whole = |&variable: &usize| instance.is_second_stage(variable) && variables[variable].is_integral();
    Some(&instance.model().variable_names()[(0..variables.len()).find(is_whole)?])
}

fn description(instance: &PolyhedralAdjustable, effect: &Effect) -> String {
    let model = instance.model();
    let row_name = |row: usize| model.row_names()[row].as_deref().unwrap_or_default();
    let name = |variable: usize| &model.variable_names()[variable];
    let number = match effect.target {
        Target::Cost { variable } => format!("the cost of `{}`", name(variable)),
        Target::Bounds { row } => format!("the right-hand side of `{}`", row_name(row)),
        Target::Coefficient { row, variable } => {
            format!("the coefficient in `{}` of `{}`", row_name(row), name(variable))
        }
    };
    format!("`{}` moves {number}", instance.parameter_names()[effect.parameter])
}
