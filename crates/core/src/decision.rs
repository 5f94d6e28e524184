//! What to do once the truth is known.

use crate::Plan;

/// The best use of a solve's plans for what has been observed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decision {
    /// What to carry out now.
    pub plan: Plan,
    /// The total cost or profit, with the first stage and the model's constant.
    pub value: f64,
}

impl Decision {
    /// The decision to carry out `plan`, for a total of `value`.
    #[doc(hidden)]
    pub fn new(plan: Plan, value: f64) -> Self {
        Self { plan, value }
    }
}
