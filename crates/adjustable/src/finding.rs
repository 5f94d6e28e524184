//! What a solve says about its plan, or about why there is none.

use planb_core::Plan;
use planb_instances::Adjustable;

use crate::second_opinion::model_in;

/// A scenario is the list of the parameters that are 1 in it, in order.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Finding {
    /// How the plan fares at worst.
    WorstCase(WorstCase),
    /// Scenarios that no first stage in question can answer all at once.
    Defeated(Vec<Vec<usize>>),
}

/// The worst scenario for a first stage, and the answer to it. Every other scenario has an answer at least as good.
///
/// If a large instance was stopped early, the answer may be that of a simple rule, and not the best one. Or the value
/// may be a bound that holds in every scenario, and the scenario only the worst that was found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WorstCase {
    /// The total cost or profit.
    pub value: f64,
    /// The first stage's part of it in this scenario, with the model's constant.
    pub first_stage_value: f64,
    /// The parameters that are 1, in order.
    pub scenario: Vec<usize>,
    /// The second stage.
    pub recourse: Plan,
}

impl WorstCase {
    /// The total in its scenario, which a value that is only a bound may exceed.
    pub(crate) fn scenario_value(&self, instance: &Adjustable) -> f64 {
        let variables = model_in(instance, &self.scenario).variables;
        let later = self.recourse.entries().iter().map(|&(variable, value)| variables[variable].cost * value);
        self.first_stage_value + later.sum::<f64>()
    }
}
