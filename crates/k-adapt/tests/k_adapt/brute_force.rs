//! Optima by trying every split of the scenarios among the plans.

use planb_core::{Model, Row, Variable};
use planb_k_adapt::{Control, KAdapt, Plan};
use planb_milp::{Backend, Options};

/// The model of one plan for these scenarios, as a minimisation with no constant.
pub(crate) fn joint_model(instance: &KAdapt, set: &[usize]) -> Model {
    let base = instance.model().model();
    let mut model = Model::new(base.variables.iter().map(|own| own.with_cost(0.0)).collect(), base.rows.clone());
    for &position in set {
        let scenario = &instance.scenarios()[position];
        for (at, variable) in model.variables.iter_mut().enumerate() {
            let cost = scenario.cost.iter().find(|cost| cost.0 == at).map_or(base.variables[at].cost, |cost| cost.1);
            variable.cost += base.sense.sign() * instance.probability(position) * cost;
        }
        model.rows.extend(scenario.rows.iter().cloned());
        model.rows.extend(scenario.lower.iter().map(|&(at, lower)| Row::at_least([(at, 1.0)], lower)));
        model.rows.extend(scenario.upper.iter().map(|&(at, upper)| Row::at_most([(at, 1.0)], upper)));
    }
    model
}

/// Every solution of a pure integer model with its cost, the best first.
pub(crate) fn ranked(model: &Model) -> Vec<(f64, Vec<f64>)> {
    let points = model.variables.iter().fold(vec![Vec::new()], |points: Vec<Vec<f64>>, variable| {
        let values = variable.lower as i32..=variable.upper as i32;
        values.flat_map(|value| points.iter().map(move |point| [&point[..], &[value.into()]].concat())).collect()
    });
    let feasible = points.into_iter().filter(|point| model.is_feasible(point));
    let mut ranked: Vec<_> = feasible.map(|point| (model.objective(&point), point)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranked
}

pub(crate) fn best_for(instance: &KAdapt, set: &[usize]) -> Option<(f64, Vec<f64>)> {
    let model = joint_model(instance, set);
    if model.variables.iter().all(Variable::is_integral) {
        return ranked(&model).into_iter().next();
    }
    let solution = Backend::default().load(&model).unwrap().solve(&Options::default(), &Control::new()).unwrap();
    solution.objective.zip(solution.values.map(|values| model.rounded(&values)))
}

/// What the best of some plans adds to the cost in one scenario; infinity if none is feasible there.
fn least_cost_in(instance: &KAdapt, scenario: usize, plans: &[Plan]) -> f64 {
    let joint = joint_model(instance, &[scenario]);
    let points = plans.iter().map(|plan| plan.to_values(joint.variables.len()));
    points.filter(|point| joint.is_feasible(point)).map(|point| joint.objective(&point)).fold(f64::INFINITY, f64::min)
}

/// The expected value of plans, if they share their first stage and serve every scenario.
pub(crate) fn value(instance: &KAdapt, plans: &[Plan]) -> Option<f64> {
    if instance.first_stage().iter().any(|&at| plans.iter().any(|plan| plan.value(at) != plans[0].value(at))) {
        return None;
    }
    let cost: f64 = (0..instance.scenarios().len()).map(|scenario| least_cost_in(instance, scenario, plans)).sum();
    cost.is_finite().then(|| instance.model().model().constant + instance.sense().sign() * cost)
}

/// The optimum with the given plans and `free` more, by trying every split of the scenarios.
pub(crate) fn brute_force(instance: &KAdapt, fixed: &[Plan], free: usize) -> Option<f64> {
    if !instance.first_stage().is_empty() {
        return brute_force_with_first_stage(instance, fixed, free);
    }
    let (model, scenarios) = (instance.model().model(), instance.scenarios().len());
    let sets: Vec<Vec<usize>> =
        (0..1 << scenarios).map(|mask| (0..scenarios).filter(|at| mask >> at & 1 == 1).collect()).collect();
    let single: Vec<f64> =
        sets.iter().map(|set| best_for(instance, set).map_or(f64::INFINITY, |best| best.0)).collect();
    let fixed_cost = |&scenario: &usize| least_cost_in(instance, scenario, fixed);
    let mut best: Vec<f64> = sets.iter().map(|set| set.iter().map(fixed_cost).sum()).collect();
    for _ in 0..free {
        let split = |mask: usize| {
            (0..=mask)
                .filter(|part| part & !mask == 0)
                .map(|part| single[part] + best[mask ^ part])
                .fold(f64::INFINITY, f64::min)
        };
        best = (0..sets.len()).map(split).collect();
    }
    best.pop().filter(|cost| cost.is_finite()).map(|cost| model.constant + model.sense.sign() * cost)
}

/// The same with one MILP for each split, in which rows tie the plans' first stages.
fn brute_force_with_first_stage(instance: &KAdapt, fixed: &[Plan], free: usize) -> Option<f64> {
    let model = instance.model().model();
    let cost_of = |split: &Split| {
        let of_fixed: f64 = split.left.iter().map(|&scenario| least_cost_in(instance, scenario, fixed)).sum();
        if of_fixed.is_infinite() || split.groups.is_empty() {
            return of_fixed;
        }
        let mut tied = Model::default();
        for group in &split.groups {
            let own = joint_model(instance, group);
            let offset = tied.add_copy(&own.variables, &own.rows);
            for &at in instance.first_stage() {
                tied.rows.extend((offset > 0).then(|| Row::equal([(at, 1.0), (offset + at, -1.0)], 0.0)));
                tied.rows.extend(fixed.first().map(|plan| Row::equal([(offset + at, 1.0)], plan.value(at))));
            }
        }
        let solution = Backend::default().load(&tied).unwrap().solve(&Options::lean(), &Control::new()).unwrap();
        of_fixed + solution.objective.unwrap_or(f64::INFINITY)
    };
    let cost = splits(instance.scenarios().len(), free).iter().map(cost_of).fold(f64::INFINITY, f64::min);
    cost.is_finite().then(|| model.constant + model.sense.sign() * cost)
}

#[derive(Clone, Default)]
struct Split {
    groups: Vec<Vec<usize>>,
    /// The scenarios that are left to the fixed plans.
    left: Vec<usize>,
}

fn splits(scenarios: usize, most_groups: usize) -> Vec<Split> {
    let Some(last) = scenarios.checked_sub(1) else { return vec![Split::default()] };
    let mut longer = Vec::new();
    for mut split in splits(last, most_groups) {
        for group in 0..most_groups.min(split.groups.len() + 1) {
            let mut split = split.clone();
            split.groups.resize(split.groups.len().max(group + 1), Vec::new());
            split.groups[group].push(last);
            longer.push(split);
        }
        split.left.push(last);
        longer.push(split);
    }
    longer
}

pub(crate) fn optimum(instance: &KAdapt) -> Option<f64> {
    brute_force(instance, instance.fixed_plans(), instance.plans() - instance.fixed_plans().len())
}
