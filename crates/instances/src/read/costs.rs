//! From a file's one cost for each variable to first-stage costs, nominal costs and deviations.

use std::path::PathBuf;

use super::table::{TableOptions, override_costs};
use super::{BaseFile, Input};
use crate::Error;

/// How the three kinds of cost follow from a file's cost `c`, which is the nominal one. Nothing is rounded.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CostRules {
    /// The deviation, in percent of `|c|`. Only an `hkw-paths` file has a default, of 50.
    pub deviation_percent: Option<f64>,
    /// The first-stage cost, in percent of `c`.
    pub first_stage_percent: f64,
    /// A table with the column `variable` and any of `first_stage`, `nominal` and `deviation`, whose cells override
    /// the other rules. A deviation that neither gives is 0.
    pub table: Option<PathBuf>,
    /// The same table as any input. It takes the place of `table`.
    #[doc(hidden)]
    pub table_input: Option<Input>,
    /// How to read the table.
    pub table_options: TableOptions,
    /// For a family with no first stage: opening costs are nominal, and the table may charge nothing on committing.
    pub is_single_stage: bool,
}

/// Three costs for each variable of a base.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Costs {
    /// Paid on committing.
    pub first_stage: Vec<f64>,
    /// Paid later, if nothing goes wrong.
    pub nominal: Vec<f64>,
    /// How much worse that can get.
    pub deviation: Vec<f64>,
}

/// The costs that a file gives for single variables, besides the nominal ones.
#[derive(Debug, Clone, Default)]
pub(super) struct OwnCosts {
    pub(super) first_stage: Vec<(usize, f64)>,
    pub(super) deviation: Vec<(usize, f64)>,
    /// The first charge on committing, as the fault that it is in a family with one stage.
    pub(super) single_stage_fault: Option<Error>,
}

impl BaseFile {
    /// Applies the rules. Opening costs and the costs of auxiliary variables go whole to the first stage.
    ///
    /// An edge list's own cells override the percentages, and the rules' table overrides both.
    pub fn costs(&self, rules: &CostRules) -> Result<Costs, Error> {
        let given_percent = rules.deviation_percent.or(self.deviation_percent);
        let deviation_percent = given_percent.unwrap_or(0.0);
        let mut costs = Costs {
            first_stage: self.cost.iter().map(|cost| cost * rules.first_stage_percent / 100.0 + 0.0).collect(),
            nominal: self.cost.clone(),
            deviation: self.cost.iter().map(|cost| cost.abs() * deviation_percent / 100.0).collect(),
        };
        for &at in &self.fixed_charges {
            let (now, later) = if rules.is_single_stage { (0.0, self.cost[at]) } else { (self.cost[at], 0.0) };
            (costs.first_stage[at], costs.nominal[at], costs.deviation[at]) = (now, later, 0.0);
        }
        if let Some(fault) = self.own.single_stage_fault.as_ref().filter(|_| rules.is_single_stage) {
            return Err(fault.clone().in_file(&self.path));
        }
        self.own.first_stage.iter().for_each(|&(at, cost)| costs.first_stage[at] = cost);
        self.own.deviation.iter().for_each(|&(at, deviation)| costs.deviation[at] = deviation);
        let mut has_deviation = given_percent.is_some() || !self.own.deviation.is_empty();
        if let Some(table) = rules.table_input.clone().or_else(|| rules.table.as_ref().map(Input::from)) {
            has_deviation |= override_costs(&mut costs, self, &table, &rules.table_options, !rules.is_single_stage)
                .map_err(|error| error.in_file(table.name()))?;
        }
        if !has_deviation {
            return Err(self
                .fault("the file does not say how far costs can deviate: give --deviation, or deviations in --costs"));
        }
        Ok(costs)
    }
}
