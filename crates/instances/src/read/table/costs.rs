//! The table of costs by variable.

use super::headings::Schema;
use super::lookup::Lookup;
use super::{TableOptions, read_all};
use crate::{BaseFile, Costs, Error, Input};

pub(super) const NO_FIRST_STAGE: &str = "must be 0, since this family has no first stage";

/// Every cost is optional here, so a column under another name may not be passed over.
const SCHEMA: Schema<1, 3> = Schema {
    required: ["variable"],
    optional: ["first_stage", "nominal", "deviation"],
    labels: 1,
    allows_others: false,
};

/// Replaces the costs that the table gives, and says whether a deviation was among them.
///
/// A percentage is of the cost that the base file gives.
pub(in crate::read) fn override_costs(
    costs: &mut Costs,
    file: &BaseFile,
    input: &Input,
    options: &TableOptions,
    has_first_stage: bool,
) -> Result<bool, Error> {
    let (table, ([name], [first_stage, nominal, deviation])) = SCHEMA.open(input, options)?;
    if table.header.cells.len() == 1 {
        let cause = "expected `variable` and any of `first_stage`, `nominal` and `deviation`";
        return Err(Error::at_line(table.header.line, cause));
    }
    table.require_rows()?;
    let mut variables = Lookup::of_variables(file.base())?;
    let mut has_deviation = false;
    read_all(&table.rows, |row| {
        let variable = variables.claim(&table, row, name)?;
        let cost = file.cost()[variable];
        if let Some((value, column)) = table.share(row, first_stage, cost)?.zip(first_stage) {
            if value != 0.0 && !has_first_stage {
                return Err(table.fault(row, column, NO_FIRST_STAGE));
            }
            costs.first_stage[variable] = value;
        }
        if let Some(value) = table.number(row, nominal)? {
            costs.nominal[variable] = value;
        }
        if let Some(value) = table.deviation(row, deviation, cost)? {
            (costs.deviation[variable], has_deviation) = (value, true);
        }
        Ok(())
    })?;
    Ok(has_deviation)
}
