//! The choice of a method.

use planb_core::Plan;
use planb_milp::Backend;

planb_core::methods! {
    /// A way to solve an adjustable instance. All are exact.
    pub enum Method {
        #[default]
        Auto = "auto": "generates scenarios with a fast exact adversary, or uses the problem's structure",
        BranchAndCut = "branch-and-cut": "cuts from the Lagrangian reformulation, in a search over the first stage",
        Ccg = "ccg": "Subramanyam's column-and-constraint generation, with a penalised adversary",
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
}
