//! Quick bounds for any costs and ranges of the merged model, and its small MILPs solved on the spot.

use planb_core::internal::tolerance::difference;
use planb_core::{Control, Error};
use planb_milp::internal::RepeatedModel;

use super::merged::{MergedModel, Ranges};
use super::shared::Algorithm;
use super::solution::{Effort, SubsetSolution};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The most work for the tree of one set, which is about what a solver takes for an easy MILP.
const TREE_WORK: u64 = 500_000;
/// A quick answer needs only a dive or two.
const QUICK_TREE_WORK: u64 = 20_000;
/// A tree that is left to the solver is wasted. So each halves the work of the next, down to this share of the most,
/// and each that ends doubles it.
const LEAST_TREE_SHARE: u64 = 16;

/// Adding up and checking this many variables in one scenario is a unit of work.
const VARIABLES_PER_WORK: usize = 16;

/// The costs and the ranges that some scenarios give the merged model.
#[derive(Debug, Clone, Default)]
pub(crate) struct SetData {
    pub(crate) costs: Vec<f64>,
    pub(crate) ranges: Ranges,
}

impl SetData {
    pub(crate) fn of(problem: &Problem<'_>, merged: &MergedModel, set: impl IntoIterator<Item = usize>) -> Self {
        let mut data = Self { costs: vec![0.0; problem.model().variables.len()], ranges: merged.widest_ranges() };
        set.into_iter().for_each(|scenario| data.add(problem, merged, scenario));
        data
    }

    pub(crate) fn add(&mut self, problem: &Problem<'_>, merged: &MergedModel, scenario: usize) {
        self.costs.iter_mut().zip(&problem.costs[scenario]).for_each(|(total, cost)| *total += cost);
        self.ranges.narrow_to(merged.limits_of(scenario));
    }

    /// Takes out a scenario, which leaves `rest`. The costs are then off by rounding, so no proof may rest on them.
    pub(crate) fn remove_roughly(
        &mut self,
        problem: &Problem<'_>,
        merged: &MergedModel,
        scenario: usize,
        rest: &ScenarioSet,
    ) {
        self.costs
            .iter_mut()
            .zip(&problem.costs[scenario])
            .for_each(|(total, &cost)| *total = difference(*total, cost));
        if !merged.limits_of(scenario).is_empty() {
            self.ranges = merged.widest_ranges();
            rest.iter().for_each(|other| self.ranges.narrow_to(merged.limits_of(other)));
        }
    }

    /// Becomes the same as another, in the memory that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.costs.clone_from(&other.costs);
        self.ranges.copy_from(&other.ranges);
    }
}

pub(super) struct Relaxation<'a> {
    problem: &'a Problem<'a>,
    merged: &'a MergedModel,
    repeated: RepeatedModel,
    tree_work: u64,
    native_work: u64,
}

impl<'a> Relaxation<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, merged: &'a MergedModel) -> Self {
        let repeated = RepeatedModel::new(merged.model.clone(), problem.backend);
        Self { problem, merged, repeated, tree_work: TREE_WORK, native_work: 0 }
    }

    pub(super) fn work(&self) -> u64 {
        self.repeated.work() + self.native_work
    }

    /// No point within the ranges costs less.
    pub(super) fn bound(&mut self, costs: &[f64], ranges: &Ranges, control: &Control) -> Result<f64, Error> {
        if ranges.is_crossed() {
            return Ok(f64::INFINITY);
        }
        if let Algorithm::Flow(network) = &self.problem.oracle.algorithm
            && let Some(bound) = network.bound(costs, ranges.as_slice(), control, &mut self.native_work)
        {
            return Ok(bound);
        }
        self.repeated.set(costs, ranges.as_slice());
        self.repeated.relaxed_bound(control)
    }

    /// The same with the LP's point, if it has one.
    pub(super) fn optimum(
        &mut self,
        costs: &[f64],
        ranges: &Ranges,
        control: &Control,
    ) -> Result<(f64, Option<Vec<f64>>), Error> {
        if ranges.is_crossed() {
            return Ok((f64::INFINITY, None));
        }
        self.repeated.set(costs, ranges.as_slice());
        self.repeated.relaxed_optimum(control)
    }

    /// What a short branch-and-bound shows of a set's best plan.
    pub(super) fn search(&mut self, set: &ScenarioSet, effort: Effort) -> SubsetSolution {
        let data = SetData::of(self.problem, self.merged, set.iter());
        self.native_work += ((set.iter().count() + 1) * (1 + data.costs.len() / VARIABLES_PER_WORK)) as u64;
        if data.ranges.is_crossed() {
            return SubsetSolution::INFEASIBLE;
        }
        self.repeated.set(&data.costs, data.ranges.as_slice());
        let cutoff = effort.cutoff().unwrap_or(f64::INFINITY);
        let tree = self.repeated.search(cutoff, if effort == Effort::Quick { QUICK_TREE_WORK } else { self.tree_work });
        if effort != Effort::Quick {
            let next = if tree.is_complete { 2 * self.tree_work } else { self.tree_work / 2 };
            self.tree_work = next.clamp(TREE_WORK / LEAST_TREE_SHARE, TREE_WORK);
        }
        let open = SubsetSolution { bound: tree.bound, ..SubsetSolution::UNKNOWN };
        match tree.values.map(|values| SubsetSolution::optimal(self.problem, set, &values)) {
            None if tree.bound == f64::INFINITY => SubsetSolution::INFEASIBLE,
            Some(Some(found)) if tree.is_complete => found,
            Some(Some(found)) => SubsetSolution { bound: tree.bound.min(found.cost), is_final: false, ..found },
            None | Some(None) => open,
        }
    }
}
