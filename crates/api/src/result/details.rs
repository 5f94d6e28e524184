//! The fields of a result that only one family has. A field is `None` where a limit came before it was known.

use serde::{Deserialize, Serialize};

use super::values::{Values, known_values};

/// What a result says beyond the fields that all families share.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Details {
    /// Of k-delete.
    KDelete(KDeleteDetails),
    /// Of min-max-min.
    MinMaxMin(MinMaxMinDetails),
    /// Of k-adapt.
    KAdapt(KAdaptDetails),
    /// Of adjustable.
    Adjustable(AdjustableDetails),
    /// Of recoverable.
    Recoverable(RecoverableDetails),
}

impl Details {
    /// Whether these have anything to say of an infeasible instance.
    pub(super) fn explains_infeasibility(&self) -> bool {
        match self {
            Self::KAdapt(_) => true,
            Self::Adjustable(details) => details.defeating_scenarios.is_some(),
            _ => false,
        }
    }
}

/// How a k-delete plan fares at worst.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KDeleteDetails {
    /// The items to cancel in the worst case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deleted: Option<Vec<String>>,
    /// The part of the objective that is paid on committing.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_stage_cost: Option<f64>,
    /// How the plan compares with those that ignore the deletions or the rises.
    #[serde(default, skip_serializing_if = "Measured::is_not_asked_for")]
    pub measures: Measured,
}

/// The [`Measures`] of a k-delete plan, or why there are none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Option<Measures>", into = "Option<Measures>")]
#[non_exhaustive]
pub enum Measured {
    /// The settings did not ask for them.
    #[default]
    NotAskedFor,
    /// A limit came first.
    Unfinished,
    /// They were proved.
    Found(Measures),
}

impl Measured {
    fn is_not_asked_for(&self) -> bool {
        *self == Self::NotAskedFor
    }
}

impl From<Option<Measures>> for Measured {
    fn from(measures: Option<Measures>) -> Self {
        measures.map_or(Self::Unfinished, Self::Found)
    }
}

impl From<Measured> for Option<Measures> {
    fn from(measured: Measured) -> Self {
        if let Measured::Found(measures) = measured { Some(measures) } else { None }
    }
}

/// A k-delete plan beside simpler ones. A share is `None` if the cost that it is a share of is 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Measures {
    /// The share that planning for the cancellations saves.
    pub gain_of_recovery: Option<f64>,
    /// The share that it costs if they are not allowed after all.
    pub price_of_recovery: Option<f64>,
    /// The share that planning for the rises saves at worst.
    pub gain_of_robustness: Option<f64>,
    /// The plan that ignores the rises.
    pub nominal_plan: Values,
    /// What that plan costs at worst.
    pub nominal_plan_worst_case: f64,
}

/// How min-max-min's plans fare at worst.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MinMaxMinDetails {
    /// What each plan costs or earns in the worst case.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub plan_values: Option<Vec<f64>>,
    /// The optimum with a single plan, if it was proved.
    pub one_plan_objective: Option<f64>,
    /// How much better the objective is than that, as a share of its size.
    pub saving: Option<f64>,
}

/// How k-adapt's plans fare in each scenario.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct KAdaptDetails {
    /// For each scenario, the position of the plan to carry out.
    pub served_by: Option<Values>,
    /// For each scenario, what that plan costs or earns.
    pub scenario_values: Option<Values>,
    /// The optimum with a single plan, if there is one and it was proved.
    pub one_plan_objective: Option<f64>,
    /// The optimum with a plan for every scenario, all with one first stage, if it was proved.
    pub perfect_foresight: Option<f64>,
    /// The scenarios that were found infeasible on their own.
    pub infeasible_scenarios: Option<Vec<String>>,
    /// Where there is a first stage and no solution, though each scenario is feasible on its own: whether no first
    /// stage suits them all, if that was found out. With fixed plans only theirs counts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_stage_conflict: Option<bool>,
}

/// How an adjustable first stage fares at worst, or why there is none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AdjustableDetails {
    /// The second stage in the worst case.
    pub recourse: Option<Values>,
    /// The first stage's part of the objective.
    pub first_stage_value: Option<f64>,
    /// The total in the worst case shown. A limit can leave it better than the objective. Over a binary set it is given
    /// only then.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scenario_value: Option<f64>,
    /// If the instance is infeasible: scenarios that together defeat every first stage.
    pub defeating_scenarios: Option<Vec<Values>>,
}

/// How a recoverable commitment fares at worst.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecoverableDetails {
    /// The solution to move to in the worst case.
    pub recovery: Option<Values>,
    /// The part of the objective that is paid or earned on committing.
    pub first_stage_value: Option<f64>,
    /// From a method that computes several bounds: each by its name.
    #[serde(default, deserialize_with = "known_values", skip_serializing_if = "Values::is_empty")]
    pub bounds: Values,
}
