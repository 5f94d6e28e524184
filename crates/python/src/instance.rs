//! An instance of any family.

use std::path::PathBuf;
use std::sync::Arc;

use planb_api::internal::{check_all_writable, check_output_names, check_problem, save};
use planb_api::planb_instances::internal::{ResultText, TwoStage, read_text};
use planb_api::{self as api, Error, Source, machine_control};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyBaseException;
use pyo3::prelude::*;

use crate::errors::{raised, raised_at, respell_warnings, writing};
use crate::input::Input;
use crate::options::Options;
use crate::result::Solved;
use crate::waiting::{detached, on_worker};
use crate::{solving, sources};

/// What work that Python watches has found, and the exception that ended it early.
type Ending<T> = (T, Option<Py<PyBaseException>>);

/// The text of an instance, and the fields that its file leaves out.
type State = (String, Vec<String>, Option<String>, Vec<PathBuf>);

#[pyclass(frozen, module = "planb._native")]
pub(crate) struct Instance {
    pub(crate) instance: Arc<api::Instance>,
    /// What its source made of the input, if that says more than the instance can.
    reading: Option<String>,
    /// The files that it was built from, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
}

impl Instance {
    pub(crate) fn new(instance: Arc<api::Instance>, files: Vec<PathBuf>) -> Self {
        Self { instance, reading: None, files }
    }
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn build(py: Python<'_>, family: &str, options: Options<'_>) -> PyResult<Self> {
        let source = sources::of_family(family, &options)?;
        let files = source.files().iter().filter_map(|file| std::path::absolute(file).ok()).collect();
        let built = on_worker(py, &machine_control(), move |control| {
            let instance = source.build()?;
            check_problem(&instance.problem, control)?;
            Ok((source.reading(&instance), instance))
        })?;
        let places = options.places();
        let built = built.and_then(|built| built.ok_or_else(out_of_memory));
        let (reading, mut instance) = built.map_err(|error| raised_at(&error, &places))?;
        if let Some(main) = options.get("base")?.or(options.get("model")?) {
            instance.name = main.cast::<Input>()?.get().instance_name(instance.name);
        }
        instance.warnings.splice(..0, options.warnings());
        respell_warnings(&mut instance.warnings, &places);
        Ok(Self { instance: Arc::new(instance), reading, files })
    }

    /// The instance as it was pickled.
    #[staticmethod]
    fn restore(
        py: Python<'_>,
        text: &str,
        warnings: Vec<String>,
        reading: Option<String>,
        files: Vec<PathBuf>,
    ) -> PyResult<Self> {
        let mut instance = detached(py, || Ok(api::Instance::from_json(text)?)).map_err(raised)?;
        instance.warnings = warnings;
        Ok(Self { instance: Arc::new(instance), reading, files })
    }

    /// The arguments of [`Self::restore`].
    fn state(&self, py: Python<'_>) -> PyResult<State> {
        let text = detached(py, || Ok(self.instance.to_json())).map_err(raised)?;
        Ok((text, self.warnings(), self.reading.clone(), self.files.clone()))
    }

    #[getter]
    fn family(&self) -> &'static str {
        self.instance.problem.family()
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.instance.name.as_deref()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.instance.warnings.clone()
    }

    fn reading(&self) -> String {
        let as_saved = || api::Input::from("").reading(&self.instance);
        let mut reading = [self.reading.clone().or_else(as_saved).unwrap_or_default()];
        respell_warnings(&mut reading, &[]);
        reading.concat()
    }

    /// Each variable's name, and whether it is in the recourse of an adjustable problem.
    fn variables(&self) -> Vec<(String, bool)> {
        let problem = &self.instance.problem;
        let two_stage = TwoStage::of(problem);
        let is_recourse = |variable: usize| two_stage.is_some_and(|own| own.is_second_stage[variable]);
        (0..problem.variables()).map(|variable| (problem.variable_name(variable), is_recourse(variable))).collect()
    }

    /// The parameters that the user named. The shares that stand for changes are planb's own.
    fn parameters(&self) -> Vec<String> {
        let two_stage = TwoStage::of(&self.instance.problem).filter(|own| own.shares.is_none());
        two_stage.map(|own| own.parameter_names.to_vec()).unwrap_or_default()
    }

    /// This instance with the changes that a solve's keywords ask for.
    fn changed(&self, py: Python<'_>, options: Options<'_>) -> PyResult<Self> {
        let changes = sources::changes(&options)?;
        let mut instance = detached(py, || changes.apply(api::Instance::clone(&self.instance))).map_err(raised)?;
        respell_warnings(&mut instance.warnings, &[]);
        let fixed_plans = changes.fixed_plans.iter().flat_map(Source::files);
        Ok(Self::new(Arc::new(instance), self.files.iter().cloned().chain(fixed_plans).collect()))
    }

    /// Fails before a solve if one of its outputs could not be written after it.
    fn check_outputs(
        &self,
        py: Python<'_>,
        result: Option<PathBuf>,
        plans: Option<PathBuf>,
        instance: Option<PathBuf>,
    ) -> PyResult<Vec<String>> {
        writing(py, || {
            check_all_writable(result.iter().chain(&plans).chain(&instance), self.files.clone())?;
            check_output_names(result.as_deref(), plans.as_deref())
        })
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<String>> {
        writing(py, || {
            check_all_writable([&path], self.files.clone())?;
            save(&path, &self.instance.to_json())
        })
    }

    fn solve(&self, py: Python<'_>, options: Options<'_>, watcher: Bound<'_, PyAny>) -> PyResult<Ending<Solved>> {
        let (result, exception) = solving::solve(&self.instance, &options, watcher)?;
        Ok((Solved::new(result, self.files.clone()), exception.map(|exception| exception.into_value(py))))
    }

    /// The finished points as JSON.
    fn sweep(
        &self,
        py: Python<'_>,
        options: Options<'_>,
        watcher: Bound<'_, PyAny>,
        table: Option<PathBuf>,
        chart: Option<PathBuf>,
    ) -> PyResult<Ending<String>> {
        check_all_writable(table.iter().chain(&chart), self.files.clone()).map_err(raised)?;
        let (sweep, exception) = solving::sweep(&self.instance, &options, watcher)?;
        let saved = writing(py, || solving::save_sweep(&sweep, table.as_deref(), chart.as_deref()));
        Ok((sweep.to_json(), exception.or(saved.err()).map(|exception| exception.into_value(py))))
    }
}

/// Reads a file of either format. A result may be given its `instance`.
#[pyfunction]
pub(crate) fn read(py: Python<'_>, input: &Input, instance: Option<&Instance>) -> PyResult<Py<PyAny>> {
    enum Saved {
        Instance(Arc<api::Instance>),
        Result(Box<api::Solved>),
    }
    let input = input.input.clone();
    let instance = instance.map(|own| Arc::clone(&own.instance));
    let saved = on_worker(py, &machine_control(), move |control| {
        let text = read_text(&input)?;
        let is_result = ResultText::new(&text).is_ok();
        let input = api::Input::text(input.name(), text);
        Ok(match instance {
            Some(instance) => Saved::Result(Box::new(api::Solved::read_with_instance(input, instance)?)),
            None if is_result => Saved::Result(Box::new(api::Solved::read(input)?)),
            None => {
                let instance = api::Instance::read(input)?;
                check_problem(&instance.problem, control)?;
                Saved::Instance(Arc::new(instance))
            }
        })
    })?;
    match saved.and_then(|saved| saved.ok_or_else(out_of_memory)).map_err(raised)? {
        Saved::Instance(instance) => Instance::new(instance, Vec::new()).into_py_any(py),
        Saved::Result(result) => Solved::new(*result, Vec::new()).into_py_any(py),
    }
}

/// Reading has no other limit.
fn out_of_memory() -> Error {
    Error::Stopped("reading the input takes more than half of the machine's memory".into())
}
