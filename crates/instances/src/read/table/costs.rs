//! The table of costs by variable.

use super::headings::Schema;
use super::lookup::Lookup;
use super::{Record, Size, TableOptions, read_all};
use crate::read::warnings::warn_of;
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
    let (mut table, ([name], [first_stage, nominal, deviation])) = SCHEMA.open(input, options)?;
    if table.header.cells.len() == 1 {
        let cause = "expected `variable` and any of `first_stage`, `nominal` and `deviation`";
        return Err(Error::at_line(table.header.line, cause));
    }
    table.require_rows()?;
    let mut variables = Lookup::of_variables(file.base())?;
    let stray = |row: &Record| {
        let label = row.get(name).map_or("", |cell| &cell.text);
        (!variables.knows(label)).then(|| label.into())
    };
    let labels: Vec<Option<String>> = table.rows.iter().map(stray).collect();
    if labels.iter().any(Option::is_some) {
        table.leave_out_totals(
            &labels,
            &[first_stage, nominal, deviation].into_iter().flatten().collect::<Vec<_>>(),
            input.name(),
        );
    }
    let (mut has_deviation, mut repriced) = (false, Vec::new());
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
            let share = |column| Some(matches!(table.notation.size(row.get(column?)?), Ok(Size::Percent(_))));
            if value != cost && [first_stage, deviation].map(share).contains(&Some(true)) {
                repriced.push(table.label(row, name)?);
            }
        }
        if let Some(value) = table.deviation(row, deviation, cost)? {
            (costs.deviation[variable], has_deviation) = (value, true);
        }
        Ok(())
    })?;
    warn_of(input.name(), "a percentage is of the base file's cost, not of the `nominal` beside it", &repriced);
    Ok(has_deviation)
}
