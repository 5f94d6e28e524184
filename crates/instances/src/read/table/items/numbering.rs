//! A first column that only numbers the rows, so that the items' names come after it.

use std::collections::HashSet;

use super::super::totals::names_a_total;
use super::super::{Record, Table, TableOptions, keyword};
use super::columns::Columns;

/// Headings under which whole numbers may have gaps or any order, as they do once rows are deleted or sorted.
const NUMBERING_WORDS: [&str; 7] = ["no", "nr", "#", "n°", "number", "row", "pos"];

/// The first unused column of distinct texts, if the column that would name the items only numbers them.
pub(super) fn names_after(table: &Table, columns: &Columns, options: &TableOptions) -> Option<usize> {
    let is_chosen = options.columns.iter().any(|(role, _)| ["name", "item"].contains(&&*keyword(role)));
    let first = table.header.cells.first().filter(|first| first.column == columns.name && !is_chosen)?;
    let is_numbered = |row: &&Record| row.get(first.column).is_some_and(|cell| !names_a_total(&cell.text));
    let rows: Vec<&Record> = table.rows.iter().filter(is_numbered).collect();
    let number = |row: &&Record| row.get(first.column)?.text.trim_end_matches('.').parse().ok();
    let mut numbers: Vec<u64> = rows.iter().map(number).collect::<Option<_>>()?;
    numbers.sort_unstable();
    let counts_up = *numbers.first()? <= 1 && numbers.windows(2).all(|pair| pair[1] - pair[0] == 1);
    if !counts_up && !NUMBERING_WORDS.contains(&first.text.to_lowercase().trim_end_matches('.')) {
        return None;
    }
    let used = columns.groups().concat();
    let holds_names = |&column: &usize| {
        let mut seen = HashSet::new();
        let is_new_text = |row: &&Record| {
            row.get(column)
                .is_some_and(|cell| !cell.looks_numeric() && !cell.is_percentage() && seen.insert(cell.text.clone()))
        };
        !used.contains(&column) && rows.iter().all(is_new_text)
    };
    table.header.cells[1..].iter().map(|cell| cell.column).find(holds_names)
}
