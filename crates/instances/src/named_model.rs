//! A user's own model, with the names of its variables and rows.

use planb_core::{Model, Row, Variable, VariableKind};
use planb_uncertainty::LARGEST_NUMBER;

use crate::Error;
use crate::names::{Index, RowIndex, check_names, quoted};

/// A valid linear model whose variables have different names.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedModel {
    model: Model,
    variable_names: Vec<String>,
    row_names: Vec<Option<String>>,
}

impl NamedModel {
    /// Checks the numbers and the names. `row_names` may be shorter than the rows.
    ///
    /// Repeated terms are added up, and a bound of size 1e20 or more becomes infinite. Bounds that cross are no
    /// error: they make the model infeasible.
    pub fn new(
        mut model: Model,
        variable_names: Vec<String>,
        mut row_names: Vec<Option<String>>,
    ) -> Result<Self, Error> {
        if variable_names.len() != model.variables.len() || row_names.len() > model.rows.len() {
            return Err(Error::new("the names do not match the variables and rows in number"));
        }
        row_names.resize(model.rows.len(), None);
        let repeated = |list: &'static str| move |(at, cause)| Error::at(format!("{list}[{at}]"), cause);
        check_names("variable", &variable_names).map_err(repeated("variables"))?;
        check_names("row", row_names.iter().flatten()).map_err(|(_, cause)| Error::at("constraints", cause))?;
        check_number(model.constant).map_err(|cause| Error::at("constant", cause))?;
        for (variable, name) in model.variables.iter_mut().zip(&variable_names) {
            tidy_variable(variable).map_err(|cause| Error::at(format!("variable {}", quoted(name)), cause))?;
        }
        for (at, (row, name)) in model.rows.iter_mut().zip(&row_names).enumerate() {
            let place = || name.as_deref().map_or(format!("constraints[{at}]"), |name| format!("row {}", quoted(name)));
            tidy_row(row, variable_names.len()).map_err(|cause| Error::at(place(), cause))?;
        }
        Ok(Self { model, variable_names, row_names })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The name of each variable.
    pub fn variable_names(&self) -> &[String] {
        &self.variable_names
    }

    /// The name of each row that has one.
    pub fn row_names(&self) -> &[Option<String>] {
        &self.row_names
    }

    pub(crate) fn variable_index(&self) -> Index {
        Index::new("variable", self.variable_names.iter().cloned()).expect("the names were checked to differ")
    }

    pub(crate) fn row_index(&self) -> RowIndex {
        RowIndex::new(&self.row_names)
    }

    pub(crate) fn model_mut(&mut self) -> &mut Model {
        &mut self.model
    }
}

/// Refuses what a solver would take for infinite.
pub(crate) fn check_number(value: f64) -> Result<(), String> {
    match value.abs() <= LARGEST_NUMBER {
        true => Ok(()),
        false => Err(format!("{value:e} is not a finite number of size at most {LARGEST_NUMBER:e}")),
    }
}

pub(crate) fn tidy_bounds(lower: &mut f64, upper: &mut f64) -> Result<(), String> {
    for (bound, open, side) in [(lower, f64::NEG_INFINITY, "lower"), (upper, f64::INFINITY, "upper")] {
        if bound.abs() >= 1e20 {
            *bound *= f64::INFINITY;
        }
        if bound.is_nan() || *bound == -open {
            return Err(format!("the {side} bound cannot be {bound}"));
        }
    }
    Ok(())
}

pub(crate) fn tidy_variable(variable: &mut Variable) -> Result<(), String> {
    tidy_bounds(&mut variable.lower, &mut variable.upper)?;
    if variable.kind == VariableKind::Binary {
        (variable.lower, variable.upper) = (variable.lower.max(0.0), variable.upper.min(1.0));
    }
    if variable.is_integral() {
        (variable.lower, variable.upper) = ((variable.lower - 1e-9).ceil() + 0.0, (variable.upper + 1e-9).floor());
    }
    check_number(variable.cost).map_err(|cause| format!("the cost {cause}"))
}

pub(crate) fn tidy_row(row: &mut Row, variables: usize) -> Result<(), String> {
    tidy_bounds(&mut row.lower, &mut row.upper)?;
    row.merge_repeats();
    row.terms.iter().try_for_each(|&(variable, coefficient)| match variable < variables {
        true => check_number(coefficient).map_err(|cause| format!("the coefficient {cause}")),
        false => Err(format!("there is no variable {variable}")),
    })
}
