//! A linear model as `planb._linear` hands it over.

use std::path::Path;

use planb_api::planb_core::internal::warn;
use planb_api::planb_instances::internal::{DeclaredVariable, declared_model};
use planb_api::{Error, Model, NamedModel, Row, Sense, Variable};
use pyo3::prelude::*;

#[derive(FromPyObject)]
pub(crate) struct Linear {
    variables: Vec<Column>,
    constraints: Vec<Constraint>,
    constant: f64,
    is_maximised: bool,
    warnings: Vec<String>,
}

#[derive(FromPyObject)]
struct Column {
    name: String,
    lower: f64,
    upper: f64,
    is_whole: bool,
    is_semi_continuous: bool,
    cost: f64,
}

#[derive(FromPyObject)]
struct Constraint {
    name: String,
    lower: f64,
    terms: Vec<(usize, f64)>,
    upper: f64,
}

impl Linear {
    /// Messages begin with `source`.
    pub(crate) fn into_named(self, source: &Path) -> Result<NamedModel, Error> {
        self.warnings.into_iter().for_each(warn);
        let variables: Vec<DeclaredVariable> = self.variables.into_iter().map(Column::into_declared).collect();
        let named_row = |own: Constraint| (Row::between(own.lower, own.terms, own.upper), Some(own.name));
        let (rows, row_names) = self.constraints.into_iter().map(named_row).unzip();
        let mut model = Model::new(Vec::new(), rows);
        model.constant = self.constant;
        model.sense = if self.is_maximised { Sense::Max } else { Sense::Min };
        Ok(declared_model(source, &variables, model, row_names)?)
    }
}

impl Column {
    fn into_declared(self) -> DeclaredVariable {
        let of_kind = if self.is_whole { Variable::integer } else { Variable::continuous };
        let variable = of_kind(self.lower, self.upper).with_cost(self.cost);
        DeclaredVariable { name: self.name, variable, is_semi_continuous: self.is_semi_continuous }
    }
}
