//! From a file's one cost for each variable to first-stage costs, nominal costs and deviations.

use super::BaseFile;
use crate::Error;

/// How the three kinds of cost follow from a file's cost `c`, which is the nominal one. Nothing is rounded.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CostRules {
    /// The deviation, in percent of `|c|`. Only an `hkw-paths` file has a default, of 50.
    pub deviation_percent: Option<f64>,
    /// The first-stage cost, in percent of `c`.
    pub first_stage_percent: f64,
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

impl BaseFile {
    /// Applies the rules. Opening costs and the costs of auxiliary variables go whole to the first stage.
    pub fn costs(&self, rules: &CostRules) -> Result<Costs, Error> {
        let missing =
            || Error::new("the file does not say how far costs can deviate: give --deviation").in_file(&self.path);
        let deviation_percent = rules.deviation_percent.or(self.deviation_percent).ok_or_else(missing)?;
        let mut costs = Costs {
            first_stage: self.cost.iter().map(|cost| cost * rules.first_stage_percent / 100.0 + 0.0).collect(),
            nominal: self.cost.clone(),
            deviation: self.cost.iter().map(|cost| cost.abs() * deviation_percent / 100.0).collect(),
        };
        for &at in &self.fixed_charges {
            (costs.first_stage[at], costs.nominal[at], costs.deviation[at]) = (self.cost[at], 0.0, 0.0);
        }
        Ok(costs)
    }
}
