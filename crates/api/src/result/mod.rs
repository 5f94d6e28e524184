//! The result of a solve, in the user's names.

mod details;
mod json;
mod values;

use std::path::PathBuf;
use std::sync::Arc;

use planb_core::{Milestone, Outcome, Plan, PresolveSummary, Sense, Status, Stop};
use planb_instances::{Error as InputError, Instance};

use crate::error::Error;
use crate::settings::Settings;
pub use details::{
    AdjustableDetails, Details, KAdaptDetails, KDeleteDetails, Measured, Measures, MinMaxMinDetails, RecoverableDetails,
};
pub(crate) use values::Resolver;
pub use values::Values;

/// The result of a solve, field for field as `planb-result/1` holds it. `Display` gives it in words.
///
/// One that was read from a file only says what the file says. [`Self::check`] tests that.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// The instance's family; `None` if the solve was stopped while reading it.
    pub family: Option<String>,
    /// The instance's name, if it has one.
    pub name: Option<String>,
    /// The method that was asked for.
    pub method: String,
    /// The MILP solver that was asked for.
    pub backend: String,
    /// Whether the objective is a cost or a profit.
    pub sense: Sense,
    /// What is known.
    pub status: Status,
    /// Why the gap is open, if it is.
    pub stopped: Option<Stop>,
    /// What the plans are proved to achieve.
    pub objective: Option<f64>,
    /// No plan does better than this.
    pub bound: Option<f64>,
    /// The distance between the two over the objective's size, or 0 if the distance is at most 1e-6.
    pub gap: Option<f64>,
    /// The gap that the status was judged by. Results of release 0.1.0 lack it.
    pub allowed_gap: Option<f64>,
    /// The time from the making of the [`Control`](crate::Control) to the end of the solve.
    pub seconds: f64,
    /// What the user should know about the input or the solve.
    pub warnings: Vec<String>,
    /// The first stage, or up to K plans; empty if none was found.
    pub plans: Vec<Values>,
    /// The changes of cost, or the parameters, that hurt most.
    pub worst_case: Option<Values>,
    /// What only this family's results say.
    pub details: Option<Details>,
    /// The last route that `auto` took, by the name on its family's page.
    pub route: Option<String>,
    /// What presolve made of the instance's model, if it has one.
    pub presolve: Option<PresolveSummary>,
    /// The rounds of the method's main loop.
    pub iterations: u64,
    /// The nodes of all search trees.
    pub nodes: u64,
    /// What the method's paper reports of a run, by the names on its family's page.
    pub statistics: Values,
    /// Both bounds over time.
    pub history: Vec<Milestone>,
    /// The instance, unless the solve was stopped while reading it or the result was written without it.
    pub instance: Option<Arc<Instance>>,
    origin: Origin,
}

/// The file that a result was read from, for its faults to name. It is no part of what the result says.
#[derive(Debug, Clone, Default)]
struct Origin(Option<PathBuf>);

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

/// A family's account of how plans fare.
#[derive(Debug, Clone)]
pub(crate) struct Account {
    pub(crate) worst_case: Option<Values>,
    pub(crate) details: Details,
}

impl Solved {
    /// There is no instance if the solve was stopped while reading it.
    pub(crate) fn new(instance: Option<Arc<Instance>>, outcome: Outcome<Account>, settings: &Settings) -> Self {
        let problem = instance.as_deref().map(|instance| &instance.problem);
        let named =
            |plan: &Plan| problem.map(|problem| Values::of_variables(plan.entries(), |at| problem.variable_name(at)));
        let gap = outcome.gap();
        let (worst_case, details) = outcome.evaluation.map(|account| (account.worst_case, account.details)).unzip();
        Self {
            family: problem.map(|problem| problem.family().into()),
            name: instance.as_deref().and_then(|instance| instance.name.clone()),
            method: settings.method.clone(),
            backend: settings.backend.name().into(),
            sense: problem.map(|problem| problem.sense()).unwrap_or_default(),
            status: outcome.status,
            stopped: outcome.stopped,
            objective: outcome.objective,
            bound: outcome.bound,
            gap,
            allowed_gap: None,
            seconds: 0.0,
            warnings: outcome.warnings,
            plans: outcome.plans.iter().filter_map(named).collect(),
            worst_case: worst_case.flatten(),
            details,
            route: outcome.route.map(String::from),
            presolve: outcome.presolve,
            iterations: outcome.iterations,
            nodes: outcome.nodes,
            statistics: outcome.statistics.into_iter().filter(|statistic| statistic.1.is_finite()).collect(),
            history: outcome.history,
            instance,
            origin: Origin::default(),
        }
    }

    /// The details, if this is a k-delete result that has them.
    pub fn k_delete(&self) -> Option<&KDeleteDetails> {
        if let Some(Details::KDelete(details)) = &self.details { Some(details) } else { None }
    }

    /// The details, if this is a min-max-min result that has them.
    pub fn min_max_min(&self) -> Option<&MinMaxMinDetails> {
        if let Some(Details::MinMaxMin(details)) = &self.details { Some(details) } else { None }
    }

    /// The details, if this is a k-adapt result that has them.
    pub fn k_adapt(&self) -> Option<&KAdaptDetails> {
        if let Some(Details::KAdapt(details)) = &self.details { Some(details) } else { None }
    }

    /// The details, if this is an adjustable result that has them.
    pub fn adjustable(&self) -> Option<&AdjustableDetails> {
        if let Some(Details::Adjustable(details)) = &self.details { Some(details) } else { None }
    }

    /// The details, if this is a recoverable result that has them.
    pub fn recoverable(&self) -> Option<&RecoverableDetails> {
        if let Some(Details::Recoverable(details)) = &self.details { Some(details) } else { None }
    }

    /// The plans by the positions of the instance's variables, as the families' crates and
    /// [`Settings::starts`] take them.
    pub fn plans_by_position(&self) -> Result<Vec<Plan>, Error> {
        let plans = Resolver::new(&self.require_instance()?.problem).plans(&self.plans);
        plans.map_err(|fault| self.in_its_file(fault))
    }

    /// Whether there is neither a plan nor an instance, as when a solve was stopped while reading.
    pub(crate) fn is_bare(&self) -> bool {
        let has_plan = matches!(self.status, Status::Optimal | Status::Feasible) || !self.plans.is_empty();
        self.instance.is_none() && !has_plan
    }

    pub(crate) fn require_instance(&self) -> Result<&Instance, Error> {
        let missing = || self.fault("instance", "is missing; save results with --output, or give --instance");
        self.instance.as_deref().ok_or_else(missing)
    }

    /// A fault in one of the result's fields.
    pub(crate) fn fault(&self, field: &str, cause: &str) -> Error {
        self.in_its_file(InputError::at(field, cause))
    }

    fn in_its_file(&self, fault: InputError) -> Error {
        Error::Input(match &self.origin.0 {
            Some(file) => fault.in_file(file),
            None => fault,
        })
    }
}
