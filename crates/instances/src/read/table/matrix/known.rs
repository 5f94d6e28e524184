//! The matrix in a data frame, of which nothing has to be guessed.

use super::super::data_frame::{DataFrame, FIRST_COLUMN, NUMBERS_COLUMN};
use super::super::headings::is_note;
use super::super::{Record, TableOptions};
use super::Frame;
use super::cells::is_number;
use crate::Error;

impl Frame {
    pub(super) fn of_data_frame(data: &DataFrame, options: &TableOptions) -> Result<Self, Error> {
        let side = match data.starts_with_labels() {
            true => Some(FIRST_COLUMN),
            // Once rows are left out, the others can only keep their numbers as labels.
            false => (data.row_numbers.is_some() || !options.skip.is_empty()).then_some(NUMBERS_COLUMN),
        };
        let is_skipped =
            |row: &Record| side.and_then(|side| row.get(side)).is_some_and(|cell| options.skips(&cell.text));
        let rows: Vec<Record> = data.rows(side == Some(NUMBERS_COLUMN)).filter(|row| !is_skipped(row)).collect();

        let mut header = data.header();
        let corner = side.and_then(|side| header.get(side)).cloned();
        let is_unwanted = |column: usize| {
            let has_no_number = || !rows.iter().filter_map(|row| row.get(column)).any(is_number);
            header.get(column).is_some_and(|cell| options.skips(&cell.text) || (is_note(&cell.text) && has_no_number()))
        };
        let all_columns = FIRST_COLUMN..FIRST_COLUMN + data.columns.len();
        let columns: Vec<usize> = all_columns.filter(|&column| Some(column) != side && !is_unwanted(column)).collect();
        header.cells.retain(|cell| columns.binary_search(&cell.column).is_ok());

        let header = (data.headings.is_some() || columns.len() < data.columns.len()).then_some(header);
        let frame = Self { has_title: false, corner, header, side, columns, rows, doubt: None };
        frame.check_no_text_column()?;
        Ok(frame)
    }
}
