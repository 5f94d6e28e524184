//! The day's costs as a data frame. A side goes by its labels if it has any, and else by position.

use std::path::Path;

use super::super::super::data_frame::{DataFrame, FIRST_COLUMN, NUMBERS_COLUMN};
use super::super::super::{Cell, Record, TableOptions};
use super::{Grid, Placed, Side, needs_all, place_rows};
use crate::Error;

impl Grid {
    pub(super) fn place_data_frame(
        &self,
        data: &DataFrame,
        options: &TableOptions,
        path: &Path,
    ) -> Result<Placed, Error> {
        let header = data.header();
        let known_to = |side: &Side, cell: &Cell| side.labels.as_ref().is_some_and(|labels| labels.knows(&cell.text));
        let count_of = |side: &Side| header.cells.iter().filter(|cell| known_to(side, cell)).count();
        let is_transposed = data.headings.is_some() && count_of(&self.agents) > count_of(&self.tasks);
        let (down, across) = if is_transposed { (&self.tasks, &self.agents) } else { (&self.agents, &self.tasks) };

        // A column of costs may be all words, such as `closed`.
        let starts_with_costs = !data.has_index && header.get(FIRST_COLUMN).is_some_and(|cell| known_to(across, cell));
        let label_column = match data.starts_with_labels() && !starts_with_costs {
            true => Some(FIRST_COLUMN),
            false => data.row_numbers.as_deref().filter(|own| down.takes(own)).map(|_| NUMBERS_COLUMN),
        };
        let rows: Vec<Record> = data.rows(label_column == Some(NUMBERS_COLUMN)).collect();
        let row_places = match label_column {
            Some(_) => place_rows(&down.numbered()?, &rows, label_column, options, path)?,
            None => place_rows(down, &rows, None, options, path)?,
        };

        let labels = header.cells.iter().filter(|cell| Some(cell.column) != label_column);
        let labels: Vec<(usize, &Cell)> = labels.map(|cell| (header.line, cell)).collect();
        let headings = data.headings.as_deref().map(|all| &all[all.len() - labels.len().min(all.len())..]);
        let column_places = match headings.is_some_and(|headings| across.takes(headings)) {
            true => across.numbered()?.place(&labels, options, path)?,
            false if labels.len() == across.len => (0..across.len).map(Some).collect(),
            false => return Err(needs_all(across, "columns")),
        };
        Ok(Placed {
            rows: rows.into_iter().zip(row_places).filter_map(|(row, place)| Some((row, place?))).collect(),
            columns: labels.iter().map(|(_, cell)| cell.column).zip(column_places).collect(),
            is_transposed,
            corner: label_column.and_then(|column| header.get(column)).cloned(),
            delimiter: b';',
        })
    }
}

impl Side {
    /// Whether these are to be read as labels. They are not if they only count from 0 and this side has others.
    fn takes(&self, labels: &[String]) -> bool {
        let counts_from_zero = labels.iter().zip(0..).all(|(label, count)| label.parse() == Ok(count));
        !counts_from_zero || self.labels.as_ref().is_none_or(|own| labels.iter().all(|label| own.knows(label)))
    }

    /// The same side, with its positions as labels if it has none.
    fn numbered(&self) -> Result<Self, Error> {
        match self.labels {
            Some(_) => Ok(self.clone()),
            None => Self::new(self.what, self.len, Some((0..self.len).map(|position| position.to_string()).collect())),
        }
    }
}
