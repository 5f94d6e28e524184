//! What has come of `--sheet`, `--column` and `--skip`.
//!
//! A command may read several tables, and an option need only suit one of them. So each table takes what it can use,
//! and what none has used is reported at the end.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::TableOptions;
use super::lookup::without_spaces;
use crate::Error;
use crate::names::quoted;

/// An option, or one of its repetitions by position.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Choice {
    /// Any table follows it.
    Decimal,
    Sheet,
    Column(usize),
    Skip(usize),
}

#[derive(Default)]
struct Usage {
    used: BTreeSet<Choice>,
    /// Why a table could not follow an option.
    misses: Vec<(Choice, Error)>,
    sheets_read: Vec<(PathBuf, String)>,
}

thread_local! {
    static USAGE: RefCell<Option<Usage>> = const { RefCell::new(None) };
}

/// `None` if the table is read on its own.
fn with_usage<T>(work: impl FnOnce(&mut Usage) -> T) -> Option<T> {
    USAGE.with_borrow_mut(|usage| usage.as_mut().map(work))
}

pub(super) fn mark_used(choice: Choice) {
    with_usage(|usage| usage.used.insert(choice));
}

/// Fails at once if no other table can follow the option.
pub(super) fn mark_missed(choice: Choice, fault: Error) -> Result<(), Error> {
    with_usage(|usage| usage.misses.push((choice, fault.clone()))).ok_or(fault)
}

pub(super) fn mark_sheet_read(path: &Path, name: &str) {
    with_usage(|usage| usage.sheets_read.push((path.into(), name.into())));
}

/// Whether an earlier table of the command came from this sheet.
pub(super) fn is_sheet_read(path: &Path, name: &str) -> bool {
    with_usage(|usage| usage.sheets_read.iter().any(|read| read.0 == path && read.1 == name)).unwrap_or(false)
}

impl TableOptions {
    /// Runs `read`, which reads all tables of one command, and reports the options that none of them had a use for.
    #[doc(hidden)]
    pub fn for_all_tables<T, E: From<Error>>(&self, read: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
        /// Ends the record even if the reading panics.
        struct Recording(Option<Usage>);
        impl Drop for Recording {
            fn drop(&mut self) {
                USAGE.set(self.0.take());
            }
        }
        let _recording = Recording(USAGE.replace(Some(Usage::default())));
        let result = read();
        let usage = USAGE.take().unwrap_or_default();
        if result.is_ok() {
            self.check(&usage)?;
        } else {
            // An option that was not followed may be what made the reading fail.
            let misses = usage.misses.iter().filter(|(choice, _)| !usage.used.contains(choice));
            misses.for_each(|(_, fault)| planb_core::internal::warn(fault.to_string()));
        }
        result
    }

    fn check(&self, usage: &Usage) -> Result<(), Error> {
        let require = |choice: Choice, flag: &str, cause: String| {
            let miss = usage.misses.iter().find(|miss| miss.0 == choice).map(|miss| miss.1.clone());
            if usage.used.contains(&choice) { Ok(()) } else { Err(miss.unwrap_or_else(|| Error::at(flag, cause))) }
        };
        if self.decimal.is_some() && !usage.used.contains(&Choice::Decimal) {
            planb_core::internal::warn("--decimal has no effect: no table is read");
        }
        if self.sheet.is_some() {
            require(Choice::Sheet, "--sheet", "none of the tables is a workbook".into())?;
        }
        for (at, (role, _)) in self.columns.iter().enumerate() {
            require(Choice::Column(at), "--column", format!("none of the tables has the role {}", quoted(role)))?;
        }
        for (_, label) in self.skip.iter().enumerate().filter(|&(at, _)| !usage.used.contains(&Choice::Skip(at))) {
            planb_core::internal::warn(format!("--skip: no row or column has the label {}", quoted(label)));
        }
        Ok(())
    }

    /// Whether `--skip` names this label. The caller must then leave its row or column out.
    pub(super) fn skips(&self, label: &str) -> bool {
        let is_named = |at: &usize| is_same_label(&self.skip[*at], label);
        (0..self.skip.len()).filter(is_named).inspect(|&at| mark_used(Choice::Skip(at))).count() > 0
    }
}

/// Case, spaces and a closing colon do not count.
pub(super) fn is_same_label(given: &str, label: &str) -> bool {
    let key = |text: &str| without_spaces(&text.trim_end_matches(':').to_lowercase());
    key(given) == key(label)
}
