//! What a reader reads: a file, or the same content in memory.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::table::DataFrame;
use crate::NamedModel;

/// A file, or content in memory that stands for one. Every path converts into it.
///
/// Content in memory has a name, which errors and warnings give in place of a file's.
///
/// ```
/// use planb_instances::{BaseFile, Cell, Input, ReadOptions};
///
/// let matrix = Input::cells("costs", [[4.0, 1.0], [2.0, 3.0]].map(|row| row.map(Cell::Number)));
/// assert_eq!(BaseFile::read(matrix, &ReadOptions::default())?.cost(), [4.0, 1.0, 2.0, 3.0]);
/// # Ok::<(), planb_instances::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Input {
    name: PathBuf,
    pub(super) content: Content,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    File,
    Bytes(Arc<Vec<u8>>),
    Cells(Arc<Vec<Vec<Cell>>>),
    DataFrame(Arc<DataFrame>),
    Model(Arc<NamedModel>),
}

/// A cell of a table in memory.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Nothing.
    Empty,
    /// A number. NaN counts as empty.
    Number(f64),
    /// A heading, a label, or a number as a person wrote it.
    Text(String),
}

impl Input {
    /// The bytes that a file would hold: text in any common encoding, a workbook, or either one gzipped.
    pub fn bytes(name: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), content: Content::Bytes(Arc::new(bytes.into())) }
    }

    /// The text that a file would hold.
    pub fn text(name: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        Self::bytes(name, text.into())
    }

    /// The rows of a table, with its headings, as a sheet would hold them.
    pub fn cells<R: IntoIterator<Item = Cell>>(name: impl Into<PathBuf>, rows: impl IntoIterator<Item = R>) -> Self {
        let rows = rows.into_iter().map(Vec::from_iter).collect();
        Self { name: name.into(), content: Content::Cells(Arc::new(rows)) }
    }

    /// A table whose headings and labels are known.
    #[doc(hidden)]
    pub fn data_frame(name: impl Into<PathBuf>, table: DataFrame) -> Self {
        Self { name: name.into(), content: Content::DataFrame(Arc::new(table)) }
    }

    /// A model, in place of an MPS or LP file.
    pub fn model(name: impl Into<PathBuf>, model: NamedModel) -> Self {
        Self { name: name.into(), content: Content::Model(Arc::new(model)) }
    }

    /// The path of the file, or the name of the content.
    pub fn name(&self) -> &Path {
        &self.name
    }

    /// The path, if this is a file.
    pub fn file(&self) -> Option<&Path> {
        matches!(self.content, Content::File).then_some(&self.name)
    }
}

impl<P: AsRef<Path>> From<P> for Input {
    fn from(path: P) -> Self {
        Self { name: path.as_ref().into(), content: Content::File }
    }
}

impl From<&Input> for Input {
    fn from(input: &Input) -> Self {
        input.clone()
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}
