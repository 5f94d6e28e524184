//! Finds what the rows of a table name, where each thing may have one row.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::{Record, Table};
use crate::Error;
use crate::names::{Index, quoted};

#[derive(Clone)]
pub(super) struct Lookup {
    index: Index,
    /// By name without its spaces; `None` where that leaves several.
    unspaced: HashMap<String, Option<usize>>,
    lines: Vec<Option<usize>>,
}

impl Lookup {
    pub(super) fn new(what: &'static str, names: &[String]) -> Result<Self, Error> {
        let index = Index::new(what, names.iter().cloned()).map_err(|(_, cause)| Error::new(cause))?;
        let mut unspaced = HashMap::new();
        for (at, name) in names.iter().enumerate() {
            unspaced.entry(without_spaces(name)).and_modify(|found| *found = None).or_insert(Some(at));
        }
        Ok(Self { index, unspaced, lines: vec![None; names.len()] })
    }

    /// Whether something has this name, give or take its spaces.
    pub(super) fn knows(&self, name: &str) -> bool {
        self.unspaced.contains_key(&without_spaces(name))
    }

    pub(super) fn find(&self, name: &str) -> Result<usize, String> {
        self.unspaced.get(&without_spaces(name)).copied().flatten().map_or_else(|| self.index.find(name), Ok)
    }

    /// The position of what a cell names, which no earlier row may have named.
    pub(super) fn claim(&mut self, table: &Table, row: &Record, column: usize) -> Result<usize, Error> {
        let name = table.label(row, column)?;
        let at = self.find(name).map_err(|cause| table.fault(row, column, cause))?;
        match self.lines[at].replace(row.line) {
            Some(line) => Err(table.fault(row, column, format!("{} is on line {line} too", quoted(name)))),
            None => Ok(at),
        }
    }
}

/// Accents are joined to their letters too, as they are in a cell.
pub(super) fn without_spaces(name: &str) -> String {
    name.nfc().filter(|c| !c.is_whitespace()).collect()
}
