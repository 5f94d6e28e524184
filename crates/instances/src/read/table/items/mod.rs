//! A table with a row for each item, of which any set within the limits may be chosen.

mod columns;
mod limit;
mod numbering;

use std::path::Path;

use planb_core::{Model, Row, Sense, Variable};

use super::costs::NO_FIRST_STAGE;
use super::data_frame::NUMBERS_COLUMN;
use super::quantity::Unit;
use super::sheet::TOP_ROWS;
use super::{Cell, Record, Sheet, Table, TableOptions, keyword, read_all};
use crate::names::{check_names, quoted};
use crate::read::costs::OwnCosts;
use crate::read::warnings::{warn, warn_of};
use crate::{Base, BaseFile, Error, NamedModel, ReadOptions};
use columns::{Columns, ROLES, is_objective};
pub(super) use columns::{is_gain, is_measure};
use limit::Limit;

/// Headings of a column that names items, without a plural's `s`.
const ITEM_WORDS: [&str; 5] = ["item", "project", "product", "investment", "option"];

pub(super) fn names_an_item(heading: &str) -> bool {
    ITEM_WORDS.contains(&keyword(heading).trim_end_matches('s'))
}

/// Whether a header has a cost or a profit after its first column, or mostly other measures of an item.
pub(in crate::read) fn recognises(sheet: &Sheet, options: &TableOptions) -> bool {
    let is_header = |row: &Record, next: &Record| {
        // A title such as `Crews,cost` has words below it.
        let heads_numbers = |cell: &&Cell| next.get(cell.column).is_none_or(Cell::looks_numeric);
        let headings = row.cells.iter().filter(heads_numbers).filter(|cell| !options.skips(&cell.text));
        let headings: Vec<&Cell> = headings.filter(|cell| cell.column > next.cells[0].column).collect();
        let covers_next = next.cells[1..].iter().all(|cell| row.get(cell.column).is_some());
        let measures = headings.iter().filter(|cell| is_measure(&cell.text)).count();
        let is_told = headings.iter().any(|cell| is_objective(&cell.text, options));
        covers_next
            && next.cells.iter().any(Cell::looks_numeric)
            && (is_told || (measures > 0 && 2 * measures >= headings.len()))
    };
    sheet.delimiters().into_iter().any(|delimiter| {
        let top: Vec<Record> = sheet.records(delimiter).take(TOP_ROWS).collect();
        top.windows(2).any(|rows| is_header(&rows[0], &rows[1]))
    })
}

pub(in crate::read) fn parse(sheet: &Sheet, options: &ReadOptions) -> Result<BaseFile, Error> {
    let numbered = sheet.with_row_numbers();
    let sheet = numbered.as_ref().unwrap_or(sheet);
    let path = sheet.path();
    let limits: Vec<Limit<'_>> = options.limits.iter().map(|text| Limit::parse(text)).collect::<Result<_, _>>()?;
    let is_heading = |heading: &str| {
        is_measure(heading)
            || ROLES.iter().any(|role| options.table.may_play(heading, role))
            || limits.iter().any(|limit| limit.heading.eq_ignore_ascii_case(heading))
    };
    let find = |header: &[Cell]| Columns::find(header, &limits, &options.table, path);
    let (mut table, mut columns) =
        Table::with_groups(sheet, &options.table, is_heading, find, |_, found| found.groups())?;
    let first = columns.name;
    let mut header = table.header.cells.clone();
    if let Some(names) = numbering::names_after(&table, &columns, &options.table) {
        columns.name = names;
        header.retain(|cell| cell.column != first);
    }
    header.retain(|cell| numbered.is_none() || cell.column != NUMBERS_COLUMN);
    columns.warn_of_unused(&header, path);
    let label = |row: &Record| {
        let cell = row.get(columns.name).or(row.get(first).filter(|cell| !cell.looks_numeric()));
        Some(cell.map_or_else(String::new, |cell| cell.text.clone()))
    };
    let labels: Vec<Option<String>> = table.rows.iter().map(label).collect();
    table.leave_out_totals(&labels, &columns.groups().concat(), path);
    table.require_rows()?;

    let (mut names, mut costs, mut own) = (Vec::new(), Vec::new(), OwnCosts::default());
    read_all(&table.rows, |row| {
        let item = names.len();
        let name = table.label(row, columns.name)?;
        let cost = table.number(row, Some(columns.objective))?;
        let cost = cost.ok_or_else(|| table.fault(row, columns.objective, "is empty"))?;
        own.deviation.extend(table.deviation(row, columns.deviation, cost)?.map(|deviation| (item, deviation)));
        if let Some((amount, column)) = table.share(row, columns.first_stage, cost)?.zip(columns.first_stage) {
            own.first_stage.push((item, amount));
            if amount != 0.0 {
                own.single_stage_fault.get_or_insert_with(|| table.fault(row, column, NO_FIRST_STAGE));
            }
        }
        names.push(name.to_owned());
        costs.push(cost);
        Ok(())
    })?;
    check_names("item", &names).map_err(|(at, cause)| table.fault(&table.rows[at], columns.name, cause))?;

    let (rows, row_names) = constraints(&table, &columns, &limits, options.choose)?.into_iter().unzip();
    warn_of_doubts(&table, &columns, options, path);
    let model = NamedModel::new(Model::new(vec![Variable::binary(); names.len()], rows), names, row_names)?;
    let noun = table.header.get(columns.name).map(|cell| cell.text.clone());
    let unit = table.notation.unit(columns.objective).map(Unit::name);
    Ok(BaseFile { own, unit, sense: columns.sense, nouns: [noun, None], ..BaseFile::new(Base::model(model)?, costs) })
}

/// A row for each limit and one for the number of items, each named as the user wrote it.
fn constraints(
    table: &Table,
    columns: &Columns,
    limits: &[Limit<'_>],
    choose: Option<usize>,
) -> Result<Vec<(Row, Option<String>)>, Error> {
    let mut rows: Vec<(Row, Option<String>)> = Vec::new();
    for (limit, &column) in limits.iter().zip(&columns.limited) {
        if rows.iter().all(|(_, name)| name.as_deref() != Some(limit.text)) {
            rows.push((limit.row(table, column)?, Some(limit.text.into())));
        }
    }
    let items = table.rows.len();
    match choose {
        Some(count) if count > items => {
            return Err(Error::at("--choose", format!("asks for {count} of {items} items")));
        }
        Some(count) => rows.push((Row::equal((0..items).map(|item| (item, 1.0)), count as f64), Some("choose".into()))),
        None => {}
    }
    Ok(rows)
}

fn warn_of_doubts(table: &Table, columns: &Columns, options: &ReadOptions, path: &Path) {
    let heading = |column: usize| table.header.get(column).map_or("", |cell| &cell.text);
    let has_gap = |&&column: &&usize| table.rows.iter().any(|row| row.get(column).is_none());
    let with_gaps: Vec<&str> = columns.limited.iter().filter(has_gap).map(|&column| heading(column)).collect();
    warn_of(path, "empty cells count as 0 towards the limit on", &with_gaps);
    if options.limits.is_empty() && options.choose.is_none() {
        warn(path, "any set of items may be chosen, even none; --limit and --choose restrict it");
    }
    if columns.sense == Sense::Max && options.sense == Some(Sense::Min) {
        let profit = quoted(heading(columns.objective));
        warn(
            path,
            format_args!("--sense min minimises {profit}; to minimise another column, give --column cost=HEADING"),
        );
    }
}
