//! A result, and what can be done with it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use planb_api::internal::{COMPARISON_TIME, check_all_writable, save, summary_html};
use planb_api::planb_report::{Cell, Table};
use planb_api::{self as api, Error, Observation, Problem};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{raised, raised_at, respell_warnings, writing};
use crate::input::cell;
use crate::instance::Instance;
use crate::options::Options;
use crate::places::Places;
use crate::waiting::{detached, on_worker};

/// A table's headings and rows.
type Rows = (Vec<String>, Vec<Vec<Py<PyAny>>>);

#[pyclass(frozen, module = "planb._native")]
pub(crate) struct Solved {
    result: Arc<api::Solved>,
    /// The files that its instance was built from, which no output may replace.
    files: Vec<PathBuf>,
}

impl Solved {
    pub(crate) fn new(result: api::Solved, files: Vec<PathBuf>) -> Self {
        Self { result: Arc::new(result), files }
    }

    fn write(
        &self,
        py: Python<'_>,
        path: &PathBuf,
        write: impl FnOnce() -> Result<(), Error> + Send,
    ) -> PyResult<Vec<String>> {
        writing(py, || check_all_writable([path], self.files.clone()).and_then(|()| write()))
    }

    /// The observation among the options, and how messages name its parts.
    fn observation(&self, options: &Options<'_>) -> PyResult<(Observation, Vec<Places>)> {
        let Some(by_name) = options.get("observed")?.and_then(|observed| observed.cast_into::<PyDict>().ok()) else {
            return Ok((Observation::table(options.required_input("observed")?), options.places()));
        };
        let names: Vec<String> = by_name.keys().extract()?;
        let cells: Vec<_> = by_name.values().iter().map(|value| cell(&value)).collect::<PyResult<_>>()?;
        let is_one_row = self.result.instance.as_ref().is_some_and(|own| matches!(own.problem, Problem::KAdapt(_)));
        let rows = if is_one_row { Vec::new() } else { names.clone() };
        let places = Places { table: "observed".into(), rows, columns: Vec::new() };
        Ok((Observation::values(names.into_iter().zip(cells)), vec![places]))
    }
}

#[pymethods]
impl Solved {
    /// The result as it was pickled.
    #[staticmethod]
    fn restore(py: Python<'_>, text: &str, files: Vec<PathBuf>) -> PyResult<Self> {
        Ok(Self::new(detached(py, || api::Solved::from_json(text)).map_err(raised)?, files))
    }

    /// The arguments of [`Self::restore`].
    fn state(&self, py: Python<'_>) -> PyResult<(String, Vec<PathBuf>)> {
        Ok((detached(py, || Ok(self.result.to_json())).map_err(raised)?, self.files.clone()))
    }

    /// The fields as JSON, without the instance.
    fn fields(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.result.to_json_without_instance())).map_err(raised)
    }

    fn instance(&self) -> Option<Instance> {
        self.result.instance.clone().map(|instance| Instance::new(instance, self.files.clone()))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.result.to_string())).map_err(raised)
    }

    fn summary_html(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || summary_html(&self.result)).map_err(raised)
    }

    fn plan_table(&self, py: Python<'_>) -> PyResult<Rows> {
        rows(py, &detached(py, || self.result.plan_table()).map_err(raised)?)
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        self.write(py, &path, || self.result.save(&path))
    }

    fn save_plans(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        self.write(py, &path, || self.result.save_plans(&path))
    }

    /// The verdict as JSON.
    fn check(&self, py: Python<'_>, options: Options<'_>) -> PyResult<String> {
        let result = Arc::clone(&self.result);
        let backend = options.backend()?;
        let verdict = on_worker(py, &options.control()?, move |control| result.check(&backend, control))?;
        Ok(verdict.and_then(|verdict| verdict.ok_or_else(Error::check_stopped)).map_err(raised)?.to_json())
    }

    /// The decision as JSON and in words.
    fn decide(&self, py: Python<'_>, options: Options<'_>) -> PyResult<(String, String)> {
        let (observation, places) = self.observation(&options)?;
        let observation = observation.with_table_options(options.table_options()?);
        let result = Arc::clone(&self.result);
        let backend = options.backend()?;
        let advice = on_worker(py, &options.control()?, move |control| result.decide(&observation, &backend, control))?;
        let advice = advice.and_then(|advice| advice.ok_or_else(Error::decision_stopped));
        let mut advice = advice.map_err(|error| raised_at(&error, &places))?;
        respell_warnings(&mut advice.warnings, &places);
        Ok((advice.to_json(), advice.to_string()))
    }

    fn report(&self, py: Python<'_>, path: PathBuf, options: Options<'_>) -> PyResult<Vec<String>> {
        check_all_writable([&path], self.files.clone()).map_err(raised)?;
        let control = options.resources()?.time_limit(options.time_limit()?.unwrap_or(COMPARISON_TIME));
        let result = Arc::clone(&self.result);
        let backend = options.backend()?;
        let own_backend = backend.clone();
        let page = match on_worker(py, &control, move |control| result.report(&own_backend, control))? {
            Ok(Some(page)) => Ok(page),
            // With no time at all, the page leaves the comparison out.
            Ok(None) => detached(py, || self.result.report(&backend, &control.time_limit(Duration::ZERO))),
            Err(error) => Err(error),
        };
        let page = page.map_err(raised)?;
        writing(py, || save(&path, &page))
    }
}

fn rows(py: Python<'_>, table: &Table) -> PyResult<Rows> {
    let value = |cell: &Cell| match cell {
        Cell::Text(text) => text.into_py_any(py),
        other => other.value().into_py_any(py),
    };
    let rows = table.rows().iter().map(|row| row.iter().map(value).collect()).collect::<PyResult<_>>()?;
    Ok((table.headings().to_vec(), rows))
}
