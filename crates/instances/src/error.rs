//! What is wrong with an input, and where.

use std::fmt;
use std::path::{Path, PathBuf};

/// A fault in a file or in an instance built in code. It prints as `file: place: cause`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Error {
    /// The file, if the input came from one.
    pub file: Option<PathBuf>,
    /// A line or a field, such as `line 12` or `uncertainty.deviation[3]`; empty if the whole input is at fault.
    pub place: String,
    /// What is wrong. Further faults of a table follow on indented lines, each with its place.
    pub cause: String,
}

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self::at("", cause)
    }

    /// A fault at a place, in no file yet.
    #[doc(hidden)]
    pub fn at(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { file: None, place: place.into(), cause: cause.into() }
    }

    /// Lines count from 1.
    pub(crate) fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self::at(format!("line {line}"), cause)
    }

    /// The same fault, seen from the object that holds `field`.
    #[doc(hidden)]
    #[must_use]
    pub fn within(mut self, field: &str) -> Self {
        self.place = if self.place.is_empty() { field.into() } else { format!("{field}.{}", self.place) };
        self
    }

    /// Names the file, unless one is named already.
    #[must_use]
    #[doc(hidden)]
    pub fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.into());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.file {
            write!(f, "{}: ", file.display())?;
        }
        if !self.place.is_empty() {
            write!(f, "{}: ", self.place)?;
        }
        f.write_str(&self.cause)
    }
}

impl From<planb_uncertainty::Error> for Error {
    fn from(error: planb_uncertainty::Error) -> Self {
        Self::at(error.place, error.cause)
    }
}
