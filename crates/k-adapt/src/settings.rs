//! The choice of a method, and which methods apply.

use planb_core::{Error, Method as _, Plan};
use planb_milp::Backend;

use crate::paper::{compact, subsets};
use crate::problem::Problem;

planb_core::methods! {
    /// A way to solve a K-adaptability instance. All but `Auto` and `Heuristic` are the paper's.
    pub enum Method {
        #[default]
        Auto = "auto": "chooses among listed plans where it can, and otherwise generates them",
        Compact = "compact": "one MILP with a copy of the variables for each plan",
        AssignmentFormulation = "assignment-formulation": "lists every solution and picks K of them by a MILP",
        SubsetsFormulation = "subsets-formulation": "solves every set of scenarios and picks K of them by a MILP",
        Partitions = "partitions": "tries the ways to split the scenarios among the plans",
        BranchAndPrice = "branch-and-price": "generates sets of scenarios, and branches on pairs of scenarios",
        Heuristic = "heuristic": "a local search that moves scenarios between plans" exact false,
    }
}

/// How to solve.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// Who solves the MILPs.
    pub backend: Backend,
    /// Plans to try first, such as those of a similar instance. Any that are not feasible are passed over.
    pub starts: Vec<Plan>,
    /// Seeds the local search and the heuristic pricing.
    pub seed: u64,
}

impl Method {
    pub(crate) fn check(self, problem: &Problem<'_>) -> Result<(), Error> {
        self.obstacle(problem).map_or(Ok(()), |obstacle| Err(self.refusal(problem, obstacle)))
    }

    /// The error that says why this method does not apply, and which do.
    pub(crate) fn refusal(self, problem: &Problem<'_>, obstacle: &str) -> Error {
        let applies = |other: &&Self| **other != self && other.obstacle(problem).is_none();
        let others: Vec<&str> = Self::ALL.iter().filter(applies).map(|other| other.name()).collect();
        Error::NotApplicable(format!("{} {obstacle}; use one of {}", self.name(), others.join(", ")))
    }

    pub(crate) fn obstacle(self, problem: &Problem<'_>) -> Option<&'static str> {
        match self {
            Self::Compact | Self::AssignmentFormulation | Self::BranchAndPrice if !problem.oracle.is_exact() => {
                Some("cannot use an approximate oracle")
            }
            Self::Compact if !compact::fits(problem) => Some("would need more than the memory limit"),
            Self::AssignmentFormulation if !problem.is_pure_integer() => {
                Some("cannot list the solutions of a model with continuous variables")
            }
            Self::SubsetsFormulation if !subsets::fits(problem) => Some("has too many sets of scenarios to hold"),
            Self::BranchAndPrice if !problem.backend.has_duals() => {
                Some("needs the duals of LPs, as in a default build")
            }
            _ => None,
        }
    }
}
