//! The instance type of the k-delete family.

use planb_core::Sense;
use planb_uncertainty::DiscreteBudget;

use crate::names::quoted;
use crate::{Base, Error};

/// Choose a solution of a base now; once at most `gamma` costs have risen, cancel up to `deletions` of its items.
///
/// The first-stage cost of a cancelled item is still paid. Variables that are not binary cannot be cancelled, and
/// all their cost is certain.
///
/// Under [`Sense::Max`] the costs are profits, and deviations lower them. A fee on committing is then negative.
#[derive(Debug, Clone, PartialEq)]
pub struct KDelete {
    base: Base,
    first_stage_cost: Vec<f64>,
    uncertainty: DiscreteBudget,
    deletions: usize,
    locked: Vec<usize>,
    sense: Sense,
}

impl KDelete {
    /// A minimisation. Fails unless there is one valid cost of each kind for each variable of the base.
    pub fn new(
        base: Base,
        first_stage_cost: Vec<f64>,
        uncertainty: DiscreteBudget,
        deletions: usize,
    ) -> Result<Self, Error> {
        base.check_costs("first_stage_cost", &first_stage_cost)?;
        base.check_costs("uncertainty.nominal", uncertainty.nominal())?;
        if let Some(at) = base.auxiliaries().find(|&at| uncertainty.deviation()[at] != 0.0) {
            let cause = format!("{} is not binary, so its cost cannot deviate", quoted(&base.name(at)));
            return Err(Error::at(format!("uncertainty.deviation[{at}]"), cause));
        }
        Ok(Self { base, first_stage_cost, uncertainty, deletions, locked: Vec::new(), sense: Sense::Min })
    }

    /// The same instance, minimised or maximised. Paths are only minimised.
    pub fn with_sense(self, sense: Sense) -> Result<Self, Error> {
        self.base.check_sense(sense)?;
        Ok(Self { sense, ..self })
    }

    /// Makes these variables, by name, the ones that cannot be cancelled.
    pub fn with_locked(mut self, names: &[impl AsRef<str>]) -> Result<Self, Error> {
        self.locked = self.base.positions(names).map_err(|error| error.within("locked"))?;
        self.locked.sort_unstable();
        self.locked.dedup();
        Ok(self)
    }

    /// The same instance with another number of deletions.
    #[must_use]
    pub fn with_deletions(self, deletions: usize) -> Self {
        Self { deletions, ..self }
    }

    /// The same instance with another budget.
    #[must_use]
    pub fn with_gamma(self, gamma: usize) -> Self {
        Self { uncertainty: self.uncertainty.with_gamma(gamma), ..self }
    }

    /// The feasible solutions.
    pub fn base(&self) -> &Base {
        &self.base
    }

    /// What each variable costs when it is chosen, cancelled or not.
    pub fn first_stage_cost(&self) -> &[f64] {
        &self.first_stage_cost
    }

    /// What each variable may cost when it is kept.
    pub fn uncertainty(&self) -> &DiscreteBudget {
        &self.uncertainty
    }

    /// The most items that can be cancelled.
    pub fn deletions(&self) -> usize {
        self.deletions
    }

    /// The positions of the variables that cannot be cancelled, in order.
    pub fn locked(&self) -> &[usize] {
        &self.locked
    }

    /// Whether the numbers are costs or profits.
    pub fn sense(&self) -> Sense {
        self.sense
    }
}
