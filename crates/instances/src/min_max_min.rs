//! The instance type of the min-max-min family.

use planb_core::Sense;
use planb_uncertainty::ContinuousBudget;

use crate::{Base, Error, limits};

/// Prepare up to `plans` solutions of a base now; once the costs are known, carry out the best of them.
///
/// Under [`Sense::Max`] the costs are profits, and deviations lower them.
#[derive(Debug, Clone, PartialEq)]
pub struct MinMaxMin {
    base: Base,
    uncertainty: ContinuousBudget,
    plans: usize,
    sense: Sense,
}

impl MinMaxMin {
    /// A minimisation. Fails unless there is at least one plan, one valid cost for each variable of the base, and
    /// neither a cost nor a deviation on a variable that is not binary.
    pub fn new(base: Base, uncertainty: ContinuousBudget, plans: usize) -> Result<Self, Error> {
        base.check_costs("uncertainty.nominal", uncertainty.nominal())?;
        let costs =
            [("uncertainty.nominal", uncertainty.nominal()), ("uncertainty.deviation", uncertainty.deviation())];
        base.check_free_auxiliaries("min-max-min", &costs)?;
        Self { base, uncertainty, plans: 1, sense: Sense::Min }.with_plans(plans)
    }

    /// The same instance, minimised or maximised. Paths are only minimised.
    pub fn with_sense(self, sense: Sense) -> Result<Self, Error> {
        self.base.check_sense(sense)?;
        Ok(Self { sense, ..self })
    }

    /// The same instance with another number of plans, at least 1.
    pub fn with_plans(self, plans: usize) -> Result<Self, Error> {
        limits::check_count(plans, limits::PLANS).map_err(|cause| Error::at("plans", cause))?;
        if plans == 0 { Err(Error::at("plans", "must be at least 1")) } else { Ok(Self { plans, ..self }) }
    }

    /// The same instance with another budget.
    pub fn with_gamma(self, gamma: f64) -> Result<Self, Error> {
        Ok(Self { uncertainty: self.uncertainty.with_gamma(gamma)?, ..self })
    }

    /// The feasible solutions.
    pub fn base(&self) -> &Base {
        &self.base
    }

    /// What each variable may cost or earn.
    pub fn uncertainty(&self) -> &ContinuousBudget {
        &self.uncertainty
    }

    /// The most solutions that can be prepared.
    pub fn plans(&self) -> usize {
        self.plans
    }

    /// Whether the numbers are costs or profits.
    pub fn sense(&self) -> Sense {
        self.sense
    }
}
