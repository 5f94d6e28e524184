//! The `planb-result/1` format.

use std::path::Path;
use std::sync::Arc;

use planb_core::{Milestone, ModelSize, PresolveSummary, Sense, Status, Stop};
use planb_instances::internal::{RESULT_FORMAT, ResultText, read_text};
use planb_instances::{Error as InputError, Input, Instance};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{Details, Origin, Solved, Values};
use crate::error::Error;
use crate::files;

impl Solved {
    /// Reads a `planb-result/1` file. Fields that this release does not know are passed over.
    pub fn read(input: impl Into<Input>) -> Result<Self, Error> {
        Self::read_input(&input.into(), None)
    }

    /// The same for a result that was written without its instance. `instance` also replaces one that it has.
    pub fn read_with_instance(input: impl Into<Input>, instance: impl Into<Arc<Instance>>) -> Result<Self, Error> {
        Self::read_input(&input.into(), Some(instance.into()))
    }

    /// Reads the text of a `planb-result/1` file.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        Ok(parse(text, None)?)
    }

    /// The text of a `planb-result/1` file that reads back as this result, with its instance.
    pub fn to_json(&self) -> String {
        write(self, self.instance.as_deref())
    }

    /// The same without the instance, which may be far larger than the rest.
    pub fn to_json_without_instance(&self) -> String {
        write(self, None)
    }

    /// Writes [`Self::to_json`] to a file, in one step, so that an earlier file survives any failure.
    ///
    /// If this result has no plan and the file holds one that has, that is first copied to `NAME.previous.json`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        if self.plans.is_empty() {
            files::keep_result_with_plan(path.as_ref())?;
        }
        files::save(path.as_ref(), &self.to_json())
    }

    fn read_input(input: &Input, instance: Option<Arc<Instance>>) -> Result<Self, Error> {
        let result = parse(&read_text(input)?, instance).map_err(|fault| fault.in_file(input.name()))?;
        Ok(Self { origin: Origin(Some(input.name().into())), ..result })
    }
}

#[derive(Serialize, Deserialize)]
struct Bounds {
    seconds: f64,
    objective: Option<f64>,
    bound: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Presolve {
    variables_before: usize,
    rows_before: usize,
    variables: usize,
    rows: usize,
    structure: Option<String>,
}

impl Presolve {
    fn of(PresolveSummary { before, after, structure, .. }: &PresolveSummary) -> Self {
        Self {
            variables_before: before.variables,
            rows_before: before.rows,
            variables: after.variables,
            rows: after.rows,
            structure: structure.clone(),
        }
    }

    fn summary(self) -> PresolveSummary {
        let size = |variables, rows| {
            let mut size = ModelSize::default();
            size.variables = variables;
            size.rows = rows;
            size
        };
        let before = size(self.variables_before, self.rows_before);
        PresolveSummary::new(before, size(self.variables, self.rows), self.structure.as_deref())
    }
}

fn write(result: &Solved, instance: Option<&Instance>) -> String {
    #[derive(Serialize)]
    struct Written<'a> {
        format: &'a str,
        family: Option<&'a str>,
        name: Option<&'a str>,
        method: &'a str,
        backend: &'a str,
        sense: &'a str,
        status: &'a str,
        stopped: Option<&'a str>,
        objective: Option<f64>,
        bound: Option<f64>,
        gap: Option<f64>,
        allowed_gap: Option<f64>,
        seconds: f64,
        warnings: &'a [String],
        plans: &'a [Values],
        worst_case: Option<&'a Values>,
        #[serde(flatten)]
        details: Option<&'a Details>,
        route: Option<&'a str>,
        presolve: Option<Presolve>,
        iterations: u64,
        nodes: u64,
        #[serde(skip_serializing_if = "Values::is_empty")]
        statistics: &'a Values,
        history: Vec<Bounds>,
        #[serde(skip_serializing_if = "Option::is_none")]
        instance: Option<Box<RawValue>>,
    }
    let bounds = |at: &Milestone| Bounds { seconds: at.seconds, objective: at.objective, bound: at.bound };
    let raw = |instance: &Instance| RawValue::from_string(instance.to_json()).expect("an instance writes JSON");
    let written = Written {
        format: RESULT_FORMAT,
        family: result.family.as_deref(),
        name: result.name.as_deref(),
        method: &result.method,
        backend: &result.backend,
        sense: result.sense.name(),
        status: result.status.name(),
        stopped: result.stopped.map(Stop::name),
        objective: result.objective,
        bound: result.bound,
        gap: result.gap,
        allowed_gap: result.allowed_gap,
        seconds: result.seconds,
        warnings: &result.warnings,
        plans: &result.plans,
        worst_case: result.worst_case.as_ref(),
        details: result.details.as_ref(),
        route: result.route.as_deref(),
        presolve: result.presolve.as_ref().map(Presolve::of),
        iterations: result.iterations,
        nodes: result.nodes,
        statistics: &result.statistics,
        history: result.history.iter().map(bounds).collect(),
        instance: instance.map(raw),
    };
    serde_json::to_string(&written).expect("a result holds only numbers, lists and maps keyed by text")
}

/// The fields that all families share. Only the status and the plans must be there.
#[derive(Deserialize)]
#[serde(expecting = "a planb result")]
struct Shared {
    family: Option<String>,
    name: Option<String>,
    method: Option<String>,
    backend: Option<String>,
    sense: Option<String>,
    status: String,
    stopped: Option<String>,
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    allowed_gap: Option<f64>,
    seconds: Option<f64>,
    #[serde(default)]
    warnings: Vec<String>,
    plans: Vec<Values>,
    worst_case: Option<Values>,
    route: Option<String>,
    presolve: Option<Presolve>,
    iterations: Option<u64>,
    nodes: Option<u64>,
    #[serde(default)]
    statistics: Values,
    #[serde(default)]
    history: Vec<Bounds>,
    instance: Option<Box<RawValue>>,
}

fn parse(text: &str, instance: Option<Arc<Instance>>) -> Result<Solved, InputError> {
    let text = ResultText::new(text)?;
    let file: Shared = text.fields()?;
    let own = file.instance.map(|own| Instance::from_json(own.get())).transpose();
    let instance = instance.or(own.map_err(|fault| fault.within("instance"))?.map(Arc::new));
    let problem = instance.as_deref().map(|instance| &instance.problem);
    let family = file.family.or(problem.map(|problem| problem.family().into()));
    let sense = file.sense.as_deref().map(sense_named).transpose()?.or(problem.map(|problem| problem.sense()));
    let status = Status::named(&file.status);
    let status = status.ok_or_else(|| InputError::at("status", "expected optimal, feasible, infeasible or no-plan"))?;
    let has_details = !file.plans.is_empty() || status == Status::Infeasible;
    let details = family.as_deref().filter(|_| has_details).map(|family| details_in(text, family)).transpose()?;
    let unknown = || "unknown".to_owned();
    Ok(Solved {
        name: file.name,
        method: file.method.unwrap_or_else(unknown),
        backend: file.backend.unwrap_or_else(unknown),
        sense: sense.unwrap_or_default(),
        status,
        stopped: file.stopped.as_deref().map(stop_named).transpose()?,
        objective: file.objective,
        bound: file.bound,
        gap: file.gap,
        allowed_gap: file.allowed_gap,
        seconds: file.seconds.unwrap_or_default(),
        warnings: file.warnings,
        plans: file.plans,
        worst_case: file.worst_case,
        details: details.flatten().filter(|details| status != Status::Infeasible || details.explains_infeasibility()),
        route: file.route,
        presolve: file.presolve.map(Presolve::summary),
        iterations: file.iterations.unwrap_or_default(),
        nodes: file.nodes.unwrap_or_default(),
        statistics: file.statistics,
        history: file.history.into_iter().map(milestone).collect(),
        family,
        instance,
        origin: Origin::default(),
    })
}

/// `None` for a family that this release does not know.
fn details_in(text: ResultText<'_>, family: &str) -> Result<Option<Details>, InputError> {
    Ok(Some(match family {
        "k-delete" => Details::KDelete(text.fields()?),
        "min-max-min" => Details::MinMaxMin(text.fields()?),
        "k-adapt" => Details::KAdapt(text.fields()?),
        "adjustable" => Details::Adjustable(text.fields()?),
        "recoverable" => Details::Recoverable(text.fields()?),
        _ => return Ok(None),
    }))
}

fn sense_named(name: &str) -> Result<Sense, InputError> {
    let sense = [Sense::Min, Sense::Max].into_iter().find(|sense| sense.name() == name);
    sense.ok_or_else(|| InputError::at("sense", "expected min or max"))
}

fn stop_named(name: &str) -> Result<Stop, InputError> {
    let expected = "expected time-limit, interrupt, memory-limit, inexact-method, numerics or null";
    Stop::named(name).ok_or_else(|| InputError::at("stopped", expected))
}

fn milestone(bounds: Bounds) -> Milestone {
    let mut milestone = Milestone::default();
    milestone.seconds = bounds.seconds;
    milestone.objective = bounds.objective;
    milestone.bound = bounds.bound;
    milestone
}
