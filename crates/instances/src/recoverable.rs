//! The instance type of the recoverable family.

use planb_core::Sense;
use planb_uncertainty::Polyhedron;

use crate::{Base, Error, Neighbourhood};

/// Commit to a solution of a base now; once the costs are known, move to the best solution in its neighbourhood.
///
/// The commitment pays the first-stage costs, and the recovery the uncertain ones. Under [`Sense::Max`] both are
/// profits, and deviations lower them.
#[derive(Debug, Clone, PartialEq)]
pub struct Recoverable {
    base: Base,
    first_stage_cost: Vec<f64>,
    uncertainty: Polyhedron,
    neighbourhood: Neighbourhood,
    sense: Sense,
}

impl Recoverable {
    /// A minimisation. Fails unless there is one valid cost of each kind for each variable of the base, and neither a
    /// cost nor a deviation on a variable that is not binary.
    pub fn new(
        base: Base,
        first_stage_cost: Vec<f64>,
        uncertainty: Polyhedron,
        neighbourhood: Neighbourhood,
    ) -> Result<Self, Error> {
        let costs = [
            ("first_stage_cost", first_stage_cost.as_slice()),
            ("uncertainty.nominal", uncertainty.nominal()),
            ("uncertainty.deviation", uncertainty.deviation()),
        ];
        costs.iter().try_for_each(|(field, costs)| base.check_costs(field, costs))?;
        base.check_free_auxiliaries("a recoverable problem", &costs)?;
        Ok(Self { base, first_stage_cost, uncertainty, neighbourhood, sense: Sense::Min })
    }

    /// The same instance, minimised or maximised. Paths are only minimised.
    pub fn with_sense(self, sense: Sense) -> Result<Self, Error> {
        self.base.check_sense(sense)?;
        Ok(Self { sense, ..self })
    }

    /// The same instance with another budget.
    pub fn with_budget(self, budget: f64) -> Result<Self, Error> {
        let old = &self.uncertainty;
        let set = Polyhedron::new(old.nominal().to_vec(), old.deviation().to_vec(), budget)?;
        Ok(Self { uncertainty: set.with_rows(old.rows().to_vec())?, ..self })
    }

    /// The same instance with another neighbourhood.
    #[must_use]
    pub fn with_neighbourhood(self, neighbourhood: Neighbourhood) -> Self {
        Self { neighbourhood, ..self }
    }

    /// The feasible solutions, of both stages.
    pub fn base(&self) -> &Base {
        &self.base
    }

    /// What each variable costs or earns on committing.
    pub fn first_stage_cost(&self) -> &[f64] {
        &self.first_stage_cost
    }

    /// What each variable of the recovery may cost or earn.
    pub fn uncertainty(&self) -> &Polyhedron {
        &self.uncertainty
    }

    /// How far the recovery may lie from the commitment.
    pub fn neighbourhood(&self) -> Neighbourhood {
        self.neighbourhood
    }

    /// Whether the numbers are costs or profits.
    pub fn sense(&self) -> Sense {
        self.sense
    }
}
