//! What the oracle is asked for, and what it answers.

use std::sync::Arc;

use planb_core::Plan;

use crate::problem::Problem;
use crate::set::ScenarioSet;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Effort {
    /// A short search, which may end with a poor plan or none.
    Quick,
    /// As long as it takes, within the limits.
    Full,
    /// The same, but it is enough to prove that no plan costs less than this.
    Below(f64),
}

impl Effort {
    /// The cost from which on plans are of no interest, if there is one.
    pub(super) fn cutoff(self) -> Option<f64> {
        match self {
            Self::Below(cutoff) if cutoff.is_finite() => Some(cutoff),
            _ => None,
        }
    }

    /// Whether an answer is all that can be asked for.
    pub(crate) fn accepts(self, answer: &SubsetSolution) -> bool {
        match self {
            Self::Quick => answer.is_final || answer.plan.is_some(),
            Self::Full => answer.is_final,
            Self::Below(cutoff) => answer.is_final || answer.bound >= cutoff,
        }
    }
}

/// What is known of the best single plan for a set of scenarios.
#[derive(Debug, Clone)]
pub(crate) struct SubsetSolution {
    /// Checked to be feasible in every scenario of the set.
    pub(crate) plan: Option<Arc<Plan>>,
    /// The plan's cost over the set, or infinity.
    pub(crate) cost: f64,
    /// No plan costs less.
    pub(crate) bound: f64,
    /// Whether more effort would change nothing.
    pub(crate) is_final: bool,
}

impl SubsetSolution {
    pub(super) const OF_EMPTY_SET: Self = Self { plan: None, cost: 0.0, bound: 0.0, is_final: true };
    pub(super) const INFEASIBLE: Self = Self { plan: None, cost: f64::INFINITY, bound: f64::INFINITY, is_final: true };
    pub(crate) const UNKNOWN: Self =
        Self { plan: None, cost: f64::INFINITY, bound: f64::NEG_INFINITY, is_final: false };

    /// A point that is claimed to be the best for a set; `None` if it is not even feasible.
    pub(super) fn optimal(problem: &Problem<'_>, set: &ScenarioSet, values: &[f64]) -> Option<Self> {
        if !problem.model().is_feasible(values) {
            return None;
        }
        let cost = set.iter().map(|scenario| problem.cost_of_solution(scenario, values)).sum::<Option<f64>>()?;
        Some(Self { plan: Some(Arc::new(Plan::from_values(values))), cost, bound: cost, is_final: true })
    }

    /// The better plan and the better bound of two answers for one set.
    pub(super) fn merged(self, other: Self) -> Self {
        let bound = self.bound.max(other.bound);
        let is_final = self.is_final || other.is_final;
        let best = if self.cost <= other.cost { self } else { other };
        Self { bound: bound.min(best.cost), is_final, ..best }
    }

    /// The cost, if it is proved to be the least.
    pub(crate) fn optimum(&self) -> Option<f64> {
        (self.cost.is_finite() && self.bound >= self.cost).then_some(self.cost)
    }

    pub(crate) fn to_plan(&self) -> Option<Plan> {
        self.plan.as_deref().cloned()
    }
}

/// Scenarios that share a plan, with the oracle's answer for them.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub(crate) set: ScenarioSet,
    pub(crate) solution: SubsetSolution,
}

impl Group {
    /// The plans of those groups that have one.
    pub(crate) fn plans<'g>(groups: impl IntoIterator<Item = &'g Self>) -> Vec<Plan> {
        groups.into_iter().filter_map(|group| group.solution.to_plan()).collect()
    }
}
