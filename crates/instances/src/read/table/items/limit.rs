//! A limit on the total of a column, as `--limit` gives it.

use planb_core::Row;

use super::super::sheet::Kind;
use super::super::{Cell, Record, Size, Table, read_all};
use crate::Error;
use crate::names::quoted;

#[derive(Clone, Copy)]
enum Relation {
    AtMost,
    AtLeast,
    Exactly,
}

/// Longer signs come first, since they end in the shorter one.
const SIGNS: [(&str, Relation); 8] = [
    ("<=", Relation::AtMost),
    ("=<", Relation::AtMost),
    ("\u{2264}", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("=>", Relation::AtLeast),
    ("\u{2265}", Relation::AtLeast),
    ("==", Relation::Exactly),
    ("=", Relation::Exactly),
];

pub(super) struct Limit<'a> {
    pub(super) text: &'a str,
    pub(super) heading: &'a str,
    relation: Relation,
    amount: &'a str,
}

impl<'a> Limit<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self, Error> {
        let cut = |&(sign, relation): &(&str, Relation)| {
            let (heading, amount) = text.rsplit_once(sign)?;
            Some(Self { text: text.trim(), heading: heading.trim(), relation, amount: amount.trim() })
        };
        let limit = SIGNS.iter().find_map(cut).filter(|limit| !limit.heading.is_empty() && !limit.amount.is_empty());
        let cause = || format!("expected 'COLUMN<=200' or 'COLUMN>=50', in quotes, but found {}", quoted(text));
        limit.ok_or_else(|| Error::at("--limit", cause()))
    }

    /// The row that holds the total of a column to this limit. An empty cell counts as 0.
    pub(super) fn row(&self, table: &Table, column: usize) -> Result<Row, Error> {
        let fault = |cause: String| Error::at(format!("--limit {}", quoted(self.text)), cause);
        // The amount is read as one more cell of the column, so it may have the same decimal mark.
        let cell = Cell::new(column, self.amount, Kind::Text).ok_or_else(|| fault("expected a number".into()))?;
        let amount = match cell.written_unit().and(table.notation.unit(column)) {
            Some(unit) => table.notation.number_in(&cell, unit.name(), "the column").map(Size::Amount),
            None => table.notation.size(&cell),
        };
        let (amount, is_percent) = number_of(amount.map_err(fault)?);
        let coefficient = |row: &Record| {
            let Some(cell) = row.get(column) else { return Ok(0.0) };
            match number_of(table.notation.size(cell).map_err(|cause| table.fault(row, column, cause))?) {
                (number, is_own_percent) if is_own_percent == is_percent || number == 0.0 => Ok(number),
                _ => Err(table.fault(
                    row,
                    column,
                    "either this cell and its --limit are both percentages, or neither is",
                )),
            }
        };
        let terms = read_all(&table.rows, coefficient)?.into_iter().enumerate().filter(|&(_, number)| number != 0.0);
        Ok(match self.relation {
            Relation::AtMost => Row::at_most(terms, amount),
            Relation::AtLeast => Row::at_least(terms, amount),
            Relation::Exactly => Row::equal(terms, amount),
        })
    }
}

/// The number as it is shown, and whether it is a percentage.
fn number_of(size: Size) -> (f64, bool) {
    match size {
        Size::Amount(amount) => (amount, false),
        Size::Percent(percent) => (percent, true),
    }
}
