//! The day's costs in a row for each item: under `variable`, or in the first column of an item table.

use planb_core::Sense;

use super::super::headings::Schema;
use super::super::lookup::Lookup;
use super::super::roles::find_roles;
use super::super::totals::names_a_total;
use super::super::{Cell, Record, Sheet, Table, TableOptions, read_all};
use super::roads::names_either_way;
use super::tally::Tally;
use crate::Error;
use crate::names::quoted;
use crate::read::warnings::warn;

pub(super) const COSTS: Schema<2, 0> =
    Schema { required: ["variable", "cost"], optional: [], labels: 1, allows_others: true };
const PROFITS: Schema<2, 0> = Schema { required: ["variable", "profit"], optional: [], labels: 1, allows_others: true };

pub(super) fn read_variables(tally: &mut Tally<'_>, sheet: &Sheet, options: &TableOptions) -> Result<(), Error> {
    let schema = if tally.sense == Sense::Max && PROFITS.is_in(sheet, options) { PROFITS } else { COSTS };
    let (table, ([name, amount], [])) = schema.read(sheet, options)?;
    read_rows(tally, &table, name, amount, sheet)
}

/// Whether a heading could be that of an item table's costs or profits.
pub(super) fn is_amount(heading: &str, options: &TableOptions) -> bool {
    options.may_play(heading, "cost") || options.may_play(heading, "profit")
}

pub(super) fn read_items(tally: &mut Tally<'_>, sheet: &Sheet, options: &TableOptions) -> Result<(), Error> {
    // A `cost` beside a `profit` is an ordinary column, so one may never stand in for the other.
    let role = if tally.sense == Sense::Max { "profit" } else { "cost" };
    let columns = |header: &[Cell]| {
        let found = find_roles(header, &[role], |_| true, options, sheet.path())?[0];
        let lacks = || format!("the header lacks `{role}`; --column {role}=HEADING names another heading");
        let amount = found.ok_or_else(lacks)?;
        let name = header.first().map(|cell| cell.column).filter(|&name| name != amount);
        Ok((name.ok_or("the first column must name the items, under a heading such as `item`")?, amount))
    };
    let groups = |_: &[Cell], &(_, amount): &(usize, usize)| vec![vec![amount]];
    let (table, (name, amount)) =
        Table::with_groups(sheet, options, |heading| is_amount(heading, options), columns, groups)?;
    read_rows(tally, &table, name, amount, sheet)
}

fn read_rows(tally: &mut Tally<'_>, table: &Table, name: usize, amount: usize, sheet: &Sheet) -> Result<(), Error> {
    let (names, variables) = names_either_way(tally.base);
    let mut lookup = Lookup::new("variable", &names)?;
    let note = |row: &Record| {
        let label = table.label(row, name)?;
        if !lookup.knows(label) && names_a_total(label) {
            warn(sheet.path(), format_args!("the row {} is left out", quoted(label)));
            return Ok(());
        }
        let variable = variables[lookup.claim(table, row, name)?];
        tally
            .note(variable, row.get(amount), row.line, &table.notation)
            .map_err(|cause| table.fault(row, amount, cause))
    };
    read_all(&table.rows, note).map(drop)
}
