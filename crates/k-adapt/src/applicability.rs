//! Which methods apply to a problem.

use planb_core::{Error, Method as _};

use crate::paper::compact;
use crate::problem::Problem;
use crate::settings::Method;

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
            Self::AssignmentFormulation | Self::SubsetsFormulation | Self::Partitions | Self::BranchAndPrice
                if problem.has_first_stage() =>
            {
                Some("cannot take a first stage")
            }
            Self::Compact | Self::AssignmentFormulation | Self::BranchAndPrice if !problem.oracle.is_exact() => {
                Some("cannot use an approximate oracle")
            }
            Self::Compact if !compact::fits(problem) => Some("would need more than the memory limit"),
            Self::AssignmentFormulation if !problem.is_pure_integer() => {
                Some("cannot list the solutions of a model with continuous variables")
            }
            Self::BranchAndPrice if !problem.backend.has_duals() => {
                Some("needs the duals of LPs, as in a default build")
            }
            _ => None,
        }
    }
}
