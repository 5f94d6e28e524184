//! Instances of k-adapt, which takes a whole model.

use std::path::PathBuf;

use planb_core::Sense;
use planb_instances::internal::decided_now;
use planb_instances::{Format, Input, Instance, KAdapt, NamedModel, TableOptions};

use super::{Source, files_among, named_after};
use crate::error::Error;

/// Prepare some solutions now, and carry out the best feasible one once the scenario is known.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct KAdaptSource {
    /// An MPS or LP model.
    pub model: Input,
    /// Its layout, if that should not be recognised from the content.
    pub format: Option<Format>,
    /// Whether to minimise or maximise, whatever the input says.
    pub sense: Option<Sense>,
    /// A table with a row for each scenario.
    pub scenarios: Input,
    /// The most plans to prepare, fixed ones included.
    pub plans: usize,
    /// Patterns for the variables that are decided now, and so are the same in every plan. `*` matches any text.
    pub now: Vec<String>,
    /// Further such variables, by names in which `*` is not special.
    pub now_by_name: Vec<String>,
    /// Plans to keep: a JSON list of objects with values by name, or an earlier result.
    pub fixed_plans: Option<Input>,
    /// What the tables cannot say for themselves.
    pub table: TableOptions,
}

impl KAdaptSource {
    /// With no first stage and no plan fixed.
    pub fn new(model: impl Into<Input>, scenarios: impl Into<Input>, plans: usize) -> Self {
        Self {
            model: model.into(),
            format: None,
            sense: None,
            scenarios: scenarios.into(),
            plans,
            now: Vec::new(),
            now_by_name: Vec::new(),
            fixed_plans: None,
            table: TableOptions::default(),
        }
    }

    fn problem(&self) -> Result<KAdapt, Error> {
        let model = NamedModel::read(&self.model, self.format)?.with_sense_if_given(self.sense);
        let first_stage = decided_now(&model, &self.now, &self.now_by_name)?;
        let problem =
            KAdapt::from_table(&model, &self.scenarios, &self.table, self.plans)?.with_first_stage(first_stage)?;
        match &self.fixed_plans {
            Some(plans) => Ok(problem.with_fixed_plans_from(plans)?),
            None => Ok(problem),
        }
    }
}

impl Source for KAdaptSource {
    fn build(&self) -> Result<Instance, Error> {
        named_after(&self.model, || self.table.for_all_tables(|| self.problem()))
    }

    fn files(&self) -> Vec<PathBuf> {
        files_among([&self.model, &self.scenarios].into_iter().chain(&self.fixed_plans))
    }
}
