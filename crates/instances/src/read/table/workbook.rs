//! The cells of an `.xlsx` workbook's sheets.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::archive::{asks_for_calculation, check_archive, damaged, too_large};
use super::merged::{self, Grid};
use super::sheet::{Cell, Kind, Record};
use super::shown::{self, Look};
use crate::Error;

pub(super) struct Workbook<'a> {
    reader: Xlsx<Cursor<&'a [u8]>>,
    /// The most bytes that it may unpack to.
    limit: u64,
    /// Whether its writer left the formulas to the first spreadsheet that opens it.
    is_uncalculated: bool,
    /// In the sheet that was read last, the line of a formula whose 0 may never have been calculated.
    pub(super) doubtful_line: Option<usize>,
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8], limit: u64) -> Result<Self, Error> {
        check_archive(bytes, limit)?;
        let reader = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
        Ok(Self { reader, limit, is_uncalculated: asks_for_calculation(bytes), doubtful_line: None })
    }

    /// The names of the sheets of cells, each with whether it is visible.
    pub(super) fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.reader.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        sheets.map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible)).collect()
    }

    pub(super) fn records(&mut self, sheet: &str) -> Result<Vec<Record>, Error> {
        let (mut grid, room) = self.values(sheet)?;
        for (line, column) in self.uncalculated(sheet)? {
            let cell = Cell::new(column, "=", Kind::Formula).expect("the text is not empty");
            merged::put(&mut grid, line, cell);
        }
        let regions = self.reader.merge_cells_by_sheet_name(sheet).map_err(damaged)?;
        if !merged::spread(&mut grid, &regions, room) {
            return Err(too_large(self.limit));
        }
        Ok(grid.into_iter().map(|(line, cells)| Record { line, cells, width: None }).collect())
    }

    /// The stored values, and how many bytes of the limit they leave.
    fn values(&mut self, sheet: &str) -> Result<(Grid, u64), Error> {
        let mut reader = self.reader.worksheet_cells_reader(sheet).map_err(damaged)?;
        let formats = reader.styles().iter().map(|style| style.number_format.as_ref());
        let looks: Vec<Look> = formats.map(|format| format.map(Look::of).unwrap_or_default()).collect();
        let (mut grid, mut room) = (Grid::new(), self.limit);
        while let Some((stored, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
            let (line, column) = (stored.get_position().0 as usize + 1, stored.get_position().1 as usize);
            let look = looks.get(style).copied().unwrap_or_default();
            let Some(cell) = shown::cell(column, stored.get_value().clone(), look) else { continue };
            // Many cells can share one long text.
            room = room.checked_sub(cell.text.len() as u64).ok_or_else(|| too_large(self.limit))?;
            if !merged::put(&mut grid, line, cell) {
                return Err(damaged(format!("the cells of row {line} are out of order")));
            }
        }
        Ok((grid, room))
    }

    /// The lines and columns of the formulas whose value is not known.
    ///
    /// Some writers store 0 for every formula. Where any has another value, the writer may have calculated them.
    fn uncalculated(&mut self, sheet: &str) -> Result<Vec<(usize, usize)>, Error> {
        let mut reader = self.reader.worksheet_cells_reader(sheet).map_err(damaged)?;
        let (mut empty, mut zeros, mut has_values) = (Vec::new(), Vec::new(), false);
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let place = (cell.pos.0 as usize + 1, cell.pos.1 as usize);
            match cell.value {
                _ if cell.formula.is_none() => {}
                DataRef::Empty => empty.push(place),
                DataRef::Int(0) | DataRef::Float(0.0) => zeros.push(place),
                DataRef::DateTime(time) if time.as_f64() == 0.0 => zeros.push(place),
                _ => has_values = true,
            }
        }
        if self.is_uncalculated && !has_values {
            empty.append(&mut zeros);
        }
        self.doubtful_line = zeros.first().filter(|_| self.is_uncalculated).map(|&(line, _)| line);
        Ok(empty)
    }
}
