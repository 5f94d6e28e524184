//! Tables of what came to pass: costs, or the parameters of an adjustable instance.

use super::TableOptions;
use super::headings::Schema;
use super::lookup::Lookup;
use crate::names::quoted;
use crate::{Adjustable, Base, BaseKind, Error, Input};

const COSTS: Schema<2, 0> = Schema { required: ["variable", "cost"], optional: [], labels: 1, allows_others: true };
pub(super) const VALUES: Schema<2, 0> =
    Schema { required: ["parameter", "value"], optional: [], labels: 1, allows_others: true };

impl Base {
    /// The cost of each variable, from a table with the columns `variable` and `cost`.
    ///
    /// A variable with no row, or with an empty cell, keeps its cost in `nominal`. The table may have no rows.
    pub fn read_observed(
        &self,
        nominal: &[f64],
        input: impl Into<Input>,
        options: &TableOptions,
    ) -> Result<Vec<f64>, Error> {
        self.check_costs("nominal", nominal)?;
        let input = &input.into();
        read_costs(self, nominal.to_vec(), input, options).map_err(|error| error.in_file(input.name()))
    }
}

fn read_costs(base: &Base, mut costs: Vec<f64>, input: &Input, options: &TableOptions) -> Result<Vec<f64>, Error> {
    let (table, ([name, cost], [])) = COSTS.open(input, options)?;
    let mut variables = Lookup::of_variables(base)?;
    for row in &table.rows {
        let variable = variables.claim(&table, row, name)?;
        let Some(value) = table.number(row, Some(cost))? else { continue };
        if value < 0.0 && matches!(base.kind(), BaseKind::ShortestPath(_)) {
            return Err(table.fault(row, cost, format!("is {value}, but a path's costs cannot be negative")));
        }
        costs[variable] = value;
    }
    Ok(costs)
}

impl Adjustable {
    /// The positions, in order, of the parameters at 1 in a table with the columns `parameter` and `value`.
    ///
    /// A value is 0, 1, `FALSE` or `TRUE`. A parameter with no row is 0, and the table may have no rows.
    pub fn read_observed(&self, input: impl Into<Input>, options: &TableOptions) -> Result<Vec<usize>, Error> {
        let input = &input.into();
        read_parameters(self.parameter_names(), input, options).map_err(|error| error.in_file(input.name()))
    }
}

fn read_parameters(names: &[String], input: &Input, options: &TableOptions) -> Result<Vec<usize>, Error> {
    let (table, ([name, value], [])) = VALUES.open(input, options)?;
    let (mut parameters, mut raised) = (Lookup::new("parameter", names)?, Vec::new());
    for row in &table.rows {
        let parameter = parameters.claim(&table, row, name)?;
        let text = table.label(row, value)?;
        match (&*text.to_lowercase(), table.number(row, Some(value))) {
            ("true", _) | (_, Ok(Some(1.0))) => raised.push(parameter),
            ("false", _) | (_, Ok(Some(0.0))) => {}
            (_, Err(error)) if error.cause.contains("--decimal") => return Err(error),
            _ => return Err(table.fault(row, value, format!("expected 0, 1, FALSE or TRUE, found {}", quoted(text)))),
        }
    }
    raised.sort_unstable();
    Ok(raised)
}
