//! The adjustable family over a polyhedron.

use planb_core::Sense;
use planb_uncertainty::PolyhedralSet;

use super::{Effect, Shares, budget, check_parts, with_affected_rows_named};
use crate::{Error, NamedModel};

/// An [`Adjustable`](super::Adjustable) problem whose parameters may be continuous or integer as well as binary.
///
/// A scenario is written as the value of each parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct PolyhedralAdjustable {
    pub(super) model: NamedModel,
    pub(super) is_second_stage: Vec<bool>,
    pub(super) parameter_names: Vec<String>,
    set: PolyhedralSet,
    pub(super) effects: Vec<Effect>,
    pub(super) shares: Option<Shares>,
}

impl PolyhedralAdjustable {
    /// The model holds both stages, with every parameter at 0.
    ///
    /// Fails unless each variable has a stage, each parameter a name of its own, and each effect a finite size and a
    /// target that exists. A row with effects and no name is given one, since files refer to it by name.
    pub fn new(
        model: NamedModel,
        is_second_stage: Vec<bool>,
        parameter_names: Vec<String>,
        set: PolyhedralSet,
        effects: Vec<Effect>,
    ) -> Result<Self, Error> {
        check_parts(&model, &is_second_stage, &parameter_names, set.parameters().len(), &effects)?;
        let model = with_affected_rows_named(model, &effects)?;
        Ok(Self { model, is_second_stage, parameter_names, set, effects, shares: None })
    }

    pub(crate) fn with_shares(self, shares: Option<Shares>) -> Self {
        Self { shares, ..self }
    }

    /// The same instance with another limit on the sum of the parameters. That replaces the upper side of a row that
    /// adds them all up, and holds on top of all else. In an instance that was made from a model and its changes, it
    /// leaves the groups out.
    pub fn with_gamma(self, gamma: f64) -> Result<Self, Error> {
        if !(gamma >= 0.0 && gamma.is_finite()) {
            return Err(Error::at("gamma", format!("must be a finite number that is not negative, not {gamma}")));
        }
        let parameters = self.set.parameters().to_vec();
        let rows = budget::floors_apart(self.set.rows(), parameters.len());
        let rows = budget::with_gamma(&rows, parameters.len(), self.shares.as_ref(), gamma)?;
        Ok(Self { set: PolyhedralSet::new(parameters, rows)?, ..self })
    }

    /// Both stages, with every parameter at 0.
    pub fn model(&self) -> &NamedModel {
        &self.model
    }

    /// Whether a variable is decided once the scenario is known.
    ///
    /// # Panics
    /// If there is no such variable.
    pub fn is_second_stage(&self, variable: usize) -> bool {
        self.is_second_stage[variable]
    }

    /// The name of each parameter.
    pub fn parameter_names(&self) -> &[String] {
        &self.parameter_names
    }

    /// The scenarios.
    pub fn uncertainty(&self) -> &PolyhedralSet {
        &self.set
    }

    /// What the parameters do.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// Whether the objective is a cost or a profit.
    pub fn sense(&self) -> Sense {
        self.model.model().sense
    }
}
