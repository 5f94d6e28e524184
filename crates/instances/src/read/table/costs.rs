//! The table of costs by variable.

use std::collections::HashMap;

use super::headings::Schema;
use super::lookup::Lookup;
use super::observed::names_either_way;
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
    let (names, variables) = names_either_way(file.base());
    let mut lookup = Lookup::new("variable", &names)?;
    let numeric: Vec<usize> = [first_stage, nominal, deviation].into_iter().flatten().collect();
    let stray = |row: &Record| {
        let label = row.get(name).map_or("", |cell| &cell.text);
        (!lookup.knows(label)).then(|| label.into())
    };
    let labels: Vec<Option<String>> = table.rows.iter().map(stray).collect();
    if labels.iter().any(Option::is_some) {
        table.leave_out_totals(&labels, &numeric, input.name());
    }
    let mut rows: HashMap<usize, &Record> = HashMap::new();
    let (mut has_deviation, mut repriced) = (false, Vec::new());
    read_all(&table.rows, |row| {
        let variable = variables[lookup.claim(&table, row, name)?];
        let agree = |other: &Record| {
            numeric.iter().all(|&at| row.get(at).map(|it| &it.text) == other.get(at).map(|it| &it.text))
        };
        if let Some(other) = rows.insert(variable, row).filter(|other| !agree(other)) {
            return Err(table.fault(row, name, format!("line {} gives the same road other numbers", other.line)));
        }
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
