//! The instance type of the min-max-min family.

use planb_core::Sense;
use planb_uncertainty::ContinuousBudget;

use crate::names::quoted;
use crate::{Base, BaseKind, Error};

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
        check_auxiliaries(&base, &uncertainty)?;
        Self { base, uncertainty, plans: 1, sense: Sense::Min }.with_plans(plans)
    }

    /// The same instance, minimised or maximised. Paths are only minimised.
    pub fn with_sense(self, sense: Sense) -> Result<Self, Error> {
        match (sense, self.base.kind()) {
            (Sense::Max, BaseKind::ShortestPath(_)) => {
                Err(Error::at("sense", "cannot be `max` for a shortest-path base, whose costs are minimised"))
            }
            _ => Ok(Self { sense, ..self }),
        }
    }

    /// The same instance with another number of plans, at least 1.
    pub fn with_plans(self, plans: usize) -> Result<Self, Error> {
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

fn check_auxiliaries(base: &Base, set: &ContinuousBudget) -> Result<(), Error> {
    let BaseKind::Model(model) = base.kind() else { return Ok(()) };
    for at in base.auxiliaries() {
        let place = if model.model().variables[at].cost != 0.0 {
            format!("base.variables[{at}].cost")
        } else if set.nominal()[at] != 0.0 {
            format!("uncertainty.nominal[{at}]")
        } else if set.deviation()[at] != 0.0 {
            format!("uncertainty.deviation[{at}]")
        } else {
            continue;
        };
        let name = quoted(&base.name(at));
        let cause = format!("{name} is not binary, and in min-max-min only binary variables can have a cost");
        return Err(Error::at(place, cause));
    }
    Ok(())
}
