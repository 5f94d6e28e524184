//! An objective's constant that a tool has written as a fixed variable, since few formats have a place for it.

use planb_core::Model;

use super::BaseFile;
use crate::{Base, BaseKind, Error};

impl BaseFile {
    /// Moves the costs of the fixed variables that are not binary to the model's constant.
    #[doc(hidden)]
    pub fn with_fixed_costs_as_constant(mut self) -> Result<Self, Error> {
        let BaseKind::Model(named) = self.base.kind() else { return Ok(self) };
        let fixed_values = fixed_values(named.model());
        let charged = self.fixed_charges.iter().copied().filter(|&variable| self.cost[variable] != 0.0);
        let fixed: Vec<(usize, f64)> =
            charged.filter_map(|variable| Some((variable, fixed_values[variable]?))).collect();
        if !fixed.is_empty() {
            let mut named = named.clone();
            for (variable, value) in fixed {
                named.model_mut().constant += std::mem::take(&mut self.cost[variable]) * value;
            }
            self.base = Base::model(named).map_err(|error| error.in_file(&self.path))?;
        }
        Ok(self)
    }
}

/// By variable, the one value that its bounds or an equation of its own leave it.
fn fixed_values(model: &Model) -> Vec<Option<f64>> {
    let mut values: Vec<_> = model.variables.iter().map(|own| (own.lower == own.upper).then_some(own.lower)).collect();
    for row in model.rows.iter().filter(|row| row.lower == row.upper) {
        if let [(variable, coefficient)] = row.terms[..] {
            values[variable].get_or_insert(row.lower / coefficient);
        }
    }
    values
}
