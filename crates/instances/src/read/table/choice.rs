//! Which of a workbook's sheets holds a table.

use std::path::Path;

use super::Sheet;
use super::usage::{Choice, is_same_label, is_sheet_read, mark_missed, mark_sheet_read, mark_used};
use super::workbook::Workbook;
use crate::Error;
use crate::names::{quoted, unknown};
use crate::read::warnings::{listed, warn};

/// A workbook, and how to know the table that is wanted from it.
pub(super) struct Search<'a> {
    pub(super) workbook: Workbook<'a>,
    pub(super) path: &'a Path,
    pub(super) holds_table: &'a dyn Fn(&Sheet) -> bool,
}

impl Search<'_> {
    /// The sheet that is `named`, or else the one that holds the table.
    pub(super) fn choose(mut self, named: Option<&str>) -> Result<Sheet, Error> {
        let name = match named.map(|name| self.named(name)).transpose()?.flatten() {
            Some(name) => name,
            None => self.find()?,
        };
        mark_sheet_read(self.path, &name);
        let sheet = self.load(&name)?.ok_or_else(|| Error::new(format!("the sheet {} is empty", quoted(&name))))?;
        if let Some(line) = self.workbook.doubtful_line {
            let way_out = "if that is wrong, recalculate the file in a spreadsheet and save it";
            warn(
                self.path,
                format_args!("line {line}: a formula is read as 0, but may never have been calculated; {way_out}"),
            );
        }
        Ok(sheet)
    }

    fn load(&mut self, name: &str) -> Result<Option<Sheet>, Error> {
        let records = self.workbook.records(name)?;
        Ok((!records.is_empty()).then(|| Sheet::of_records(self.path, records)))
    }

    fn holds(&mut self, name: &str) -> bool {
        matches!(self.load(name), Ok(Some(sheet)) if (self.holds_table)(&sheet))
    }

    fn visible(&self) -> Vec<String> {
        self.workbook.sheets().into_iter().filter_map(|(name, is_visible)| is_visible.then_some(name)).collect()
    }

    /// The visible sheets that hold such a table, without those that gave the command another, if that leaves any.
    fn candidates(&mut self) -> Vec<String> {
        let mut names = self.visible();
        names.retain(|name| self.holds(name));
        if names.iter().any(|name| !is_sheet_read(self.path, name)) {
            names.retain(|name| !is_sheet_read(self.path, name));
        }
        names
    }

    /// The sheet that `--sheet` names, unless that may be meant for another table of the command.
    fn named(&mut self, given: &str) -> Result<Option<String>, Error> {
        let names: Vec<String> = self.workbook.sheets().into_iter().map(|(name, _)| name).collect();
        let exact = names.iter().find(|name| *name == given);
        let cause = match exact.or_else(|| names.iter().find(|name| is_same_label(given, name))) {
            None => {
                let cause = unknown("sheet", given, names.iter().map(String::as_str));
                format!("{cause} (the sheets are {})", all_of(&names))
            }
            Some(name) => {
                let is_suited = !is_sheet_read(self.path, name) && self.holds(name);
                let others = if is_suited { Vec::new() } else { self.candidates() };
                if others.is_empty() || others.contains(name) {
                    mark_used(Choice::Sheet);
                    return Ok(Some(name.clone()));
                }
                format!("the sheet {} does not hold such a table, unlike {}", quoted(name), all_of(&others))
            }
        };
        mark_missed(Choice::Sheet, Error::at("--sheet", cause).in_file(self.path)).map(|()| None)
    }

    fn find(&mut self) -> Result<String, Error> {
        let visible = self.visible();
        let first = visible.first().ok_or_else(|| Error::new("the workbook has no visible sheet"))?;
        if visible.len() == 1 {
            return Ok(first.clone());
        }
        let candidates = self.candidates();
        let (name, remark) = match &candidates[..] {
            [] => (first, format!("; --sheet chooses among {}", all_of(&visible))),
            [only] => (only, ", since it holds the table".into()),
            [name, others @ ..] if name == first => {
                (name, format!(", but there is such a table in {} too; --sheet chooses", all_of(others)))
            }
            several => {
                let cause = format!("the sheets {} each hold such a table; choose one with --sheet", all_of(several));
                return Err(Error::new(cause));
            }
        };
        warn(self.path, format_args!("the sheet {} is read{remark}", quoted(name)));
        Ok(name.clone())
    }
}

fn all_of(names: &[String]) -> String {
    listed(names.iter().map(|name| quoted(name)))
}
