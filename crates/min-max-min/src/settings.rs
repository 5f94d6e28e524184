//! The choice of a method.

use planb_core::Plan;
use planb_milp::Backend;

planb_core::methods! {
    /// A way to solve a min-max-min instance. All but `Auto` are the paper's.
    pub enum Method {
        #[default]
        Auto = "auto": "chooses plan by plan, or for two plans branches on their weights",
        Milp = "milp": "the linearised formulation as one MILP",
        BranchAndBound = "branch-and-bound": "for two plans: branches on the weight, with MILP bounds",
        Enumeration = "enumeration": "lists the cheap solutions and tries the tuples that could win",
        Heuristic = "heuristic": "alternates between the best plans and the best weights" exact false,
        EnumerationByLp = "enumeration-by-lp": "enumeration that lists even paths by branch-and-bound on an LP",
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
