//! Instances of the three families that choose items from a base.

use std::path::PathBuf;

use planb_instances::{Instance, KDelete, MinMaxMin, Neighbourhood, NeighbourhoodKind, Reach, Recoverable};
use planb_uncertainty::{ContinuousBudget, DiscreteBudget, Polyhedron};

use super::{BaseSource, Source, named_after};
use crate::error::Error;

/// Commit to a solution now, and cancel some of its items once some costs have risen.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KDeleteSource {
    /// The feasible solutions and their costs.
    pub base: BaseSource,
    /// The most costs that rise together.
    pub gamma: usize,
    /// The most items that can be cancelled.
    pub deletions: usize,
    /// The variables that cannot be cancelled.
    pub locked: Vec<String>,
}

impl KDeleteSource {
    /// With no item locked.
    pub fn new(base: BaseSource, gamma: usize, deletions: usize) -> Self {
        Self { base, gamma, deletions, locked: Vec::new() }
    }

    fn instance(&self) -> Result<Instance, Error> {
        let file = self.base.read()?;
        let costs = file.costs(&self.base.cost_rules())?;
        if self.deletions > 0 {
            file.warn_of_forbidding_costs();
        }
        let set =
            DiscreteBudget::new(costs.nominal, costs.deviation, self.gamma).map_err(|fault| self.base.blamed(fault))?;
        let problem = KDelete::new(file.base().clone(), costs.first_stage, set, self.deletions);
        let problem = problem.and_then(|problem| problem.with_locked(&self.locked)?.with_sense(file.sense()));
        self.base.instance(problem, &file)
    }
}

impl Source for KDeleteSource {
    fn build(&self) -> Result<Instance, Error> {
        named_after(&self.base.input, || self.base.table.for_all_tables(|| self.instance()))
    }

    fn files(&self) -> Vec<PathBuf> {
        self.base.files()
    }

    fn reading(&self, instance: &Instance) -> Option<String> {
        Some(self.base.reading(instance))
    }
}

/// Prepare some solutions now, and carry out the best of them once the costs are known.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct MinMaxMinSource {
    /// The feasible solutions and their costs.
    pub base: BaseSource,
    /// How many whole deviations can occur together. They may be spread over more costs.
    pub gamma: f64,
    /// The most plans to prepare.
    pub plans: usize,
}

impl MinMaxMinSource {
    /// The base must have nothing to pay on committing.
    pub fn new(base: BaseSource, gamma: f64, plans: usize) -> Self {
        Self { base, gamma, plans }
    }

    fn instance(&self) -> Result<Instance, Error> {
        if self.base.first_stage != 0.0 {
            let cause = "--first-stage must be 0%: in min-max-min only the plan that is carried out is paid for";
            return Err(Error::Invalid(cause.into()));
        }
        let file = self.base.read()?.with_fixed_costs_as_constant()?;
        let mut rules = self.base.cost_rules();
        rules.is_single_stage = true;
        let costs = file.costs(&rules)?;
        let set = ContinuousBudget::new(costs.nominal, costs.deviation, self.gamma)
            .map_err(|fault| self.base.blamed(fault))?;
        let problem = MinMaxMin::new(file.base().clone(), set, self.plans);
        self.base.instance(problem.and_then(|problem| problem.with_sense(file.sense())), &file)
    }
}

impl Source for MinMaxMinSource {
    fn build(&self) -> Result<Instance, Error> {
        named_after(&self.base.input, || self.base.table.for_all_tables(|| self.instance()))
    }

    fn files(&self) -> Vec<PathBuf> {
        self.base.files()
    }

    fn reading(&self, instance: &Instance) -> Option<String> {
        Some(self.base.reading(instance))
    }
}

/// Commit to a solution now, and move to a nearby one once the costs are known.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RecoverableSource {
    /// The feasible solutions and their costs.
    pub base: BaseSource,
    /// The most that all costs rise together.
    pub budget: Budget,
    /// The changes allowed.
    pub reach: Reach,
    /// What counts as a change.
    pub neighbourhood: NeighbourhoodKind,
}

/// The most that all costs rise together.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// In the units of the costs.
    Amount(f64),
    /// In percent of the summed deviations.
    Percent(f64),
}

impl Budget {
    pub(crate) fn amount(self, deviation: &[f64]) -> f64 {
        match self {
            Self::Amount(amount) => amount,
            Self::Percent(percent) => deviation.iter().sum::<f64>() * percent / 100.0,
        }
    }
}

impl RecoverableSource {
    /// With dropping an item as what counts as a change.
    pub fn new(base: BaseSource, budget: Budget, reach: Reach) -> Self {
        Self { base, budget, reach, neighbourhood: NeighbourhoodKind::Exclusion }
    }

    fn instance(&self) -> Result<Instance, Error> {
        let neighbourhood = Neighbourhood::new(self.neighbourhood, self.reach)?;
        let file = self.base.read()?.with_fixed_costs_as_constant()?;
        let costs = file.costs(&self.base.cost_rules())?;
        let budget = self.budget.amount(&costs.deviation);
        let set = Polyhedron::new(costs.nominal, costs.deviation, budget).map_err(|fault| self.base.blamed(fault))?;
        let problem = Recoverable::new(file.base().clone(), costs.first_stage, set, neighbourhood);
        self.base.instance(problem.and_then(|problem| problem.with_sense(file.sense())), &file)
    }
}

impl Source for RecoverableSource {
    fn build(&self) -> Result<Instance, Error> {
        named_after(&self.base.input, || self.base.table.for_all_tables(|| self.instance()))
    }

    fn files(&self) -> Vec<PathBuf> {
        self.base.files()
    }

    fn reading(&self, instance: &Instance) -> Option<String> {
        Some(self.base.reading(instance))
    }
}
