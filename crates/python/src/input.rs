//! What stands in a file's place.

use std::path::{Path, PathBuf};

use planb_api::planb_core::internal::Warnings;
use planb_api::planb_instances::internal::DataFrame;
use planb_api::{self as api, Cell};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::errors::raised;
use crate::model::Linear;
use crate::places::Places;

/// A file, or a table or a model in memory.
#[pyclass(frozen, module = "planb._native")]
pub(crate) struct Input {
    pub(crate) input: api::Input,
    pub(crate) places: Option<Places>,
    pub(crate) warnings: Vec<String>,
}

/// The fields of `planb._tables.Cells`.
#[derive(FromPyObject)]
struct Cells<'py> {
    columns: Vec<Bound<'py, PyAny>>,
    headings: Vec<String>,
    labels: Vec<String>,
    has_headings: bool,
    has_index: bool,
    has_row_numbers: bool,
}

#[pymethods]
impl Input {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self::of(path.into())
    }

    #[staticmethod]
    fn text(name: &str, text: String) -> Self {
        Self::of(api::Input::text(name, text))
    }

    #[staticmethod]
    fn table(name: String, cells: Cells<'_>) -> PyResult<Self> {
        let table = DataFrame {
            headings: cells.has_headings.then(|| cells.headings.clone()),
            has_index: cells.has_index,
            row_numbers: cells.has_row_numbers.then(|| cells.labels.clone()),
            columns: cells.columns.iter().map(column).collect::<PyResult<_>>()?,
        };
        let input = api::Input::data_frame(&name, table);
        let places = Places { table: name, rows: cells.labels, columns: cells.headings };
        Ok(Self { places: Some(places), ..Self::of(input) })
    }

    #[staticmethod]
    fn model(name: &str, model: Linear) -> PyResult<Self> {
        let warnings = Warnings::default();
        let model = warnings.collect(|| model.into_named(Path::new(name))).map_err(raised)?;
        Ok(Self { warnings: warnings.to_vec(), ..Self::of(api::Input::model(name, model)) })
    }
}

impl Input {
    /// What to call an instance that was built from this, given the name that its file would give it.
    pub(crate) fn instance_name(&self, by_file: Option<String>) -> Option<String> {
        match (self.input.file(), &self.places) {
            (Some(_), _) => by_file,
            (None, Some(_)) => None,
            (None, None) => Some(self.input.name().to_string_lossy().into_owned()),
        }
    }

    fn of(input: api::Input) -> Self {
        Self { input, places: None, warnings: Vec::new() }
    }
}

/// The bytes of an array of doubles, or a list of cells.
fn column(column: &Bound<'_, PyAny>) -> PyResult<Vec<Cell>> {
    match column.cast::<PyBytes>() {
        Ok(bytes) => Ok(bytes.as_bytes().as_chunks().0.iter().map(|&bytes| f64::from_ne_bytes(bytes).into()).collect()),
        Err(_) => column.try_iter()?.map(|value| cell(&value?)).collect(),
    }
}

/// `None`, a text or a number.
pub(crate) fn cell(value: &Bound<'_, PyAny>) -> PyResult<Cell> {
    if value.is_none() {
        return Ok(Cell::Empty);
    }
    match value.cast::<PyString>() {
        Ok(text) => Ok(Cell::Text(text.to_string_lossy().into_owned())),
        Err(_) => Ok(Cell::Number(value.extract()?)),
    }
}
