//! The choice of a method.

use planb_core::Plan;
use planb_milp::Backend;

planb_core::methods! {
    /// A way to solve a recoverable instance.
    pub enum Method {
        #[default]
        Auto = "auto": "branches on the budget's price and the first stage, over an LP that is exact in that price",
        Ccg = "ccg": "adds each first stage's worst scenario, with its recovery, to a MILP",
        Approximation = "approximation": "the paper's lower bounds and its approximate plan" exact false,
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
