//! Tables as an Excel workbook.

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use crate::{Cell, Table, plain};

/// A workbook with a sheet for each named table. Text is stored as text, so none of it becomes a formula or a date.
pub fn to_xlsx(sheets: &[(&str, &Table)]) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    for &(name, table) in sheets {
        fill(workbook.add_worksheet().set_name(name)?, table)?;
    }
    workbook.save_to_buffer()
}

fn fill(sheet: &mut Worksheet, table: &Table) -> Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    // Without this format, Excel reads the text anew as soon as somebody edits the cell.
    let as_text = Format::new().set_num_format("@");
    let as_share = Format::new().set_num_format("0.00%");
    for (column, heading) in (0..).zip(table.headings()) {
        sheet.write_string_with_format(0, column, plain(heading), &bold)?;
    }
    for (row, cells) in (1..).zip(table.rows()) {
        for (column, cell) in (0..).zip(cells) {
            match (cell, cell.value()) {
                (Cell::Text(text), _) => sheet.write_string_with_format(row, column, plain(text), &as_text)?,
                (&Cell::Share(share), _) => sheet.write_number_with_format(row, column, share, &as_share)?,
                (_, Some(value)) => sheet.write_number(row, column, value)?,
                (_, None) => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?.autofit();
    Ok(())
}
