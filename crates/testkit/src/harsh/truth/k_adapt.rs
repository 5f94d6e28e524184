//! k-adapt by its definition: an exact MILP for each set of scenarios, and then every split. With a first
//! stage, an exact MILP for each split.

use planb_core::{Model, Plan, Row};
use planb_instances::KAdapt;

use super::{Truth, least, subsets};
use crate::exact::least_cost;
use crate::harsh::draft::Draft;

pub(super) struct KAdaptTruth {
    plans: usize,
    first_stage: Vec<usize>,
    draft: Draft,
    /// The whole model of each scenario.
    models: Vec<Model>,
}

impl KAdaptTruth {
    pub(super) fn new(instance: &KAdapt, draft: Draft) -> Self {
        let models = (0..draft.parameters).map(|scenario| draft.model_in(&[scenario])).collect();
        Self { plans: instance.plans(), first_stage: instance.first_stage().to_vec(), draft, models }
    }

    /// The model of a single plan for these scenarios, at what it adds to the expected cost.
    fn model_of_serving(&self, scenarios: &[usize]) -> Model {
        let mut model = self.draft.without_forbidden(self.draft.model_in(scenarios));
        for (at, variable) in model.variables.iter_mut().enumerate() {
            let weighted =
                |&scenario: &usize| self.draft.probabilities[scenario] * self.models[scenario].variables[at].cost;
            variable.cost = scenarios.iter().map(weighted).sum();
        }
        model
    }

    /// `apart` holds each set's least cost with a first stage of its own, which rules out most splits.
    fn optimum_with_first_stage(&self, sets: &[Model], apart: &[f64]) -> f64 {
        let bound = |split: &[usize]| split.iter().map(|&set| apart[set]).sum::<f64>();
        let mut splits = splits(sets.len() - 1, self.plans);
        splits.sort_by(|a, b| bound(a).total_cmp(&bound(b)));
        let mut best = f64::INFINITY;
        for split in splits {
            if bound(&split) >= best {
                break;
            }
            let mut joint = Model::default();
            for set in split {
                let offset = joint.add_copy(&sets[set].variables, &sets[set].rows);
                let link = |&at: &usize| Row::equal([(at, 1.0), (offset + at, -1.0)], 0.0);
                joint.rows.extend(self.first_stage.iter().filter(|_| offset > 0).map(link));
            }
            best = best.min(least_cost(&joint));
        }
        best
    }
}

/// Every way to split a set, written as bits, into at most so many parts.
fn splits(set: usize, most_parts: usize) -> Vec<Vec<usize>> {
    if set == 0 {
        return vec![Vec::new()];
    }
    let lowest = 1 << set.trailing_zeros();
    let first_parts = (1..=set).filter(|part| most_parts > 0 && part & !set == 0 && part & lowest != 0);
    let with_rest =
        |part: usize| splits(set ^ part, most_parts - 1).into_iter().map(move |rest| [rest, vec![part]].concat());
    first_parts.flat_map(with_rest).collect()
}

impl Truth for KAdaptTruth {
    fn optimum(&self) -> f64 {
        let scenarios: Vec<usize> = (0..self.models.len()).collect();
        // These lists are indexed by sets of scenarios, written as bits.
        let sets: Vec<Model> = subsets(&scenarios).map(|set| self.model_of_serving(&set)).collect();
        let with_one_plan: Vec<f64> = sets.iter().map(least_cost).collect();
        if !self.first_stage.is_empty() {
            return self.optimum_with_first_stage(&sets, &with_one_plan);
        }
        let mut best = with_one_plan.clone();
        for _ in 1..self.plans {
            let best_split = |set: usize| {
                let parts = (0..=set).filter(|part| part & !set == 0);
                least(parts.map(|part| with_one_plan[part] + best[set ^ part]))
            };
            best = (0..best.len()).map(best_split).collect();
        }
        best[best.len() - 1]
    }

    fn cost(&self, plans: &[Plan]) -> f64 {
        // No shared bound may be missed, since a penalty would make that pay.
        let shared = self.draft.shared_model();
        let points: Vec<Vec<f64>> = plans.iter().map(|plan| plan.to_values(shared.variables.len())).collect();
        let differ_in = |&at: &usize| points.iter().any(|point| point[at] != points[0][at]);
        if plans.len() > self.plans
            || self.first_stage.iter().any(differ_in)
            || !points.iter().all(|point| shared.is_feasible(point))
        {
            return f64::INFINITY;
        }
        let weighted_cost = |(model, probability): (&Model, &f64)| {
            let feasible = points.iter().map(|point| shared.rounded(point)).filter(|point| model.is_feasible(point));
            least(feasible.map(|point| probability * model.objective(&point)))
        };
        self.models.iter().zip(&self.draft.probabilities).map(weighted_cost).sum()
    }
}
