//! The day's costs in a row for each item: under `variable`, or in the first column of an item table.

use planb_core::Sense;

use super::super::headings::Schema;
use super::super::items::is_gain;
use super::super::lookup::Lookup;
use super::super::roles::{Match, find_roles, match_of};
use super::super::{Cell, Record, Sheet, Table, TableOptions, keyword, read_all};
use super::roads::names_either_way;
use super::tally::Tally;
use super::totals::leave_out_of_list;
use crate::Error;
use crate::names::quoted;
use crate::read::warnings::warn;

pub(super) const COSTS: Schema<2, 0> =
    Schema { required: ["variable", "cost"], optional: [], labels: 1, allows_others: true };
const PROFITS: Schema<2, 0> = Schema { required: ["variable", "profit"], optional: [], labels: 1, allows_others: true };

pub(super) fn read_variables(tally: &mut Tally<'_>, sheet: &Sheet, options: &TableOptions) -> Result<(), Error> {
    let schema = if tally.sense == Sense::Max && PROFITS.is_in(sheet, options) { PROFITS } else { COSTS };
    let (table, ([name, amount], [])) = schema.read(sheet, options)?;
    read_rows(tally, table, name, amount, sheet)
}

/// Whether a heading could be that of an item table's costs or profits.
pub(super) fn is_amount(heading: &str, options: &TableOptions) -> bool {
    options.may_play(heading, "cost") || options.may_play(heading, "profit") || is_gain(heading)
}

pub(super) fn read_items(tally: &mut Tally<'_>, sheet: &Sheet, options: &TableOptions) -> Result<(), Error> {
    let numbered = sheet.with_row_numbers();
    let sheet = numbered.as_ref().unwrap_or(sheet);
    // A `cost` beside a `profit` is an ordinary column, so one may never stand in for the other.
    let role = if tally.sense == Sense::Max { "profit" } else { "cost" };
    let columns = |header: &[Cell]| {
        let found = find_roles(header, &["name", "item", role], |found| found == role, options, sheet.path())?;
        let gains: Vec<&Cell> = header.iter().filter(|cell| role == "profit" && is_gain(&cell.text)).collect();
        let amount = header
            .iter()
            .find(|cell| Some(cell.column) == found[2])
            .or(gains.first().copied().filter(|_| gains.len() == 1));
        let amount =
            amount.ok_or(format!("the header lacks `{role}`; --column {role}=HEADING names another heading"))?;
        let is_plain = match_of(&amount.text, role).is_some_and(|quality| quality != Match::Synonym);
        let has_rival = role == "cost" && header.iter().any(|cell| match_of(&cell.text, "profit").is_some());
        if (!is_plain || has_rival) && options.columns.iter().all(|(given, _)| keyword(given) != role) {
            warn(sheet.path(), format_args!("columns read: {} as {role}", quoted(&amount.text)));
        }
        let name =
            found[0].or(found[1]).or(header.first().map(|cell| cell.column)).filter(|&name| name != amount.column);
        Ok((name.ok_or("the first column must name the items, under a heading such as `item`")?, amount.column))
    };
    let groups = |_: &[Cell], &(_, amount): &(usize, usize)| vec![vec![amount]];
    let (table, (name, amount)) =
        Table::with_groups(sheet, options, |heading| is_amount(heading, options), columns, groups)?;
    let is_chosen = options.columns.iter().any(|(role, _)| ["name", "item"].contains(&&*keyword(role)));
    let items = Lookup::new("variable", &names_either_way(tally.base).0)?;
    let name = if is_chosen { name } else { column_of_names(&table, name, &items) };
    read_rows(tally, table, name, amount, sheet)
}

/// The `usual` column, unless it names no item and a column of texts does, as after one that numbers the rows.
fn column_of_names(table: &Table, usual: usize, items: &Lookup) -> usize {
    let cells = |column: usize| table.rows.iter().filter_map(move |row| row.get(column));
    if cells(usual).any(|cell| items.knows(&cell.text)) {
        return usual;
    }
    let names_an_item = |&column: &usize| cells(column).any(|cell| !cell.looks_numeric() && items.knows(&cell.text));
    table.header.cells.iter().map(|cell| cell.column).find(names_an_item).unwrap_or(usual)
}

fn read_rows(tally: &mut Tally<'_>, mut table: Table, name: usize, amount: usize, sheet: &Sheet) -> Result<(), Error> {
    let (names, variables) = names_either_way(tally.base);
    let mut lookup = Lookup::new("variable", &names)?;
    tally.warn_of_unknown_unit(table.header.get(amount), sheet.path());
    leave_out_of_list(&mut table, &[name], &lookup, sheet.path());
    let note = |row: &Record| {
        let variable = variables[lookup.claim(&table, row, name)?];
        tally
            .note(variable, row.get(amount), row.line, &table.notation)
            .map_err(|cause| table.fault(row, amount, cause))
    };
    read_all(&table.rows, note).map(drop)
}
