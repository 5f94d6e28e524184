//! What this crate needs of a family, and the way from a problem to its own.

#[cfg(feature = "adjustable")]
mod adjustable;
#[cfg(feature = "recoverable")]
mod detour;
#[cfg(feature = "k-adapt")]
mod k_adapt;
#[cfg(feature = "k-delete")]
mod k_delete;
#[cfg(feature = "min-max-min")]
mod min_max_min;
#[cfg(feature = "recoverable")]
mod recoverable;
mod surprise;
mod today;

use planb_core::{Control, Decision, Method, Outcome, Plan};
use planb_instances::{Input, Problem, TableOptions};
use planb_milp::Backend;
use planb_report::Block;

use crate::advice::Action;
use crate::error::Error;
use crate::result::{Account, Solved};
use crate::settings::Settings;

pub(crate) trait Family {
    /// Fails if the family has no method of this name.
    fn check_method(&self, name: &str) -> Result<(), planb_core::Error>;

    /// Fails if every method would refuse the instance, as far as that can be told without solving it.
    fn check(&self, _backend: &Backend, _control: &Control) -> Result<(), planb_core::Error> {
        Ok(())
    }

    /// Runs the family's method.
    fn solve(&self, settings: &Settings, control: &Control) -> Result<Outcome<Account>, Error>;

    /// How plans fare, as far as that takes no solve, with the rest from the `earlier` result that they are in.
    /// `None` if they are plainly not feasible.
    fn account(&self, plans: &[Plan], earlier: Option<&Solved>) -> Option<Account>;

    /// What the plans achieve, to within the control's gap; `None` if a limit came before that was known at all.
    /// Plans that are not feasible are an error of the kind `Invalid`.
    fn evaluate(&self, plans: &[Plan], backend: &Backend, control: &Control) -> Result<Option<f64>, planb_core::Error>;

    /// What to do with feasible plans, given a table of what was observed.
    fn decide(&self, plans: &[Plan], observed: &Observed<'_>) -> Result<Response, Error>;
}

pub(crate) fn of(problem: &Problem) -> Result<&dyn Family, Error> {
    Ok(match problem {
        #[cfg(feature = "k-delete")]
        Problem::KDelete(instance) => instance,
        #[cfg(feature = "min-max-min")]
        Problem::MinMaxMin(instance) => instance,
        #[cfg(feature = "k-adapt")]
        Problem::KAdapt(instance) => instance,
        #[cfg(feature = "adjustable")]
        Problem::Adjustable(instance) => instance,
        #[cfg(feature = "adjustable")]
        Problem::PolyhedralAdjustable(instance) => instance,
        #[cfg(feature = "recoverable")]
        Problem::Recoverable(instance) => instance,
        _ => return Err(not_built(problem)),
    })
}

pub(crate) fn not_built(problem: &Problem) -> Error {
    Error::Invalid(format!("this build lacks the family {0}: turn on the feature `{0}` of planb-api", problem.family()))
}

/// Fails if a problem's family has no method of this name.
pub fn check_method(problem: &Problem, name: &str) -> Result<(), Error> {
    Ok(of(problem)?.check_method(name)?)
}

/// Fails if every method would refuse a problem, as far as that can be told without solving it.
pub fn check_problem(problem: &Problem, control: &Control) -> Result<(), Error> {
    Ok(of(problem)?.check(&Backend::default(), control)?)
}

/// A table of what has happened, and the means to answer it.
pub(crate) struct Observed<'a> {
    pub(crate) table: Input,
    pub(crate) options: TableOptions,
    /// That of the instance's costs.
    pub(crate) unit: Option<&'a str>,
    pub(crate) backend: &'a Backend,
    pub(crate) control: &'a Control,
}

/// A family's answer to an observation.
pub(crate) struct Response {
    /// `None` if nothing is feasible.
    pub(crate) decision: Option<Decision>,
    pub(crate) action: Action,
    /// How the observation lies outside what was planned for, if it does.
    pub(crate) surprise: Option<String>,
    pub(crate) blocks: Vec<Block>,
}

impl Response {
    /// For a day on which an `obstacle` leaves nothing to carry out.
    fn without_plan(action: Action, surprise: Option<String>, obstacle: &str) -> Self {
        let text = format!("No plan survives: {obstacle}.");
        Self { decision: None, action, surprise, blocks: vec![Block::Text(text)] }
    }
}

/// The methods of one family.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FamilyMethods {
    /// The family's name, as files spell it.
    pub family: &'static str,
    /// Its methods, the default first.
    pub methods: Vec<MethodEntry>,
}

/// One method.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodEntry {
    /// The name, as [`Settings::method`] takes it.
    pub name: &'static str,
    /// What it does, in a line.
    pub description: &'static str,
    /// Whether it proves optimality, given time.
    pub is_exact: bool,
}

/// The methods of every family in this build.
pub fn methods() -> Vec<FamilyMethods> {
    fn all<M: Method>(family: &'static str) -> FamilyMethods {
        let entry = |m: &M| MethodEntry { name: m.name(), description: m.description(), is_exact: m.is_exact() };
        FamilyMethods { family, methods: M::ALL.iter().map(entry).collect() }
    }
    vec![
        #[cfg(feature = "k-delete")]
        all::<planb_recoverable::k_delete::Method>("k-delete"),
        #[cfg(feature = "min-max-min")]
        all::<planb_min_max_min::Method>("min-max-min"),
        #[cfg(feature = "k-adapt")]
        all::<planb_k_adapt::Method>("k-adapt"),
        #[cfg(feature = "adjustable")]
        all::<planb_adjustable::Method>("adjustable"),
        #[cfg(feature = "recoverable")]
        all::<planb_recoverable::polyhedral::Method>("recoverable"),
    ]
}

/// The first stage of a family that has exactly one.
fn only(plans: &[Plan]) -> Result<&Plan, planb_core::Error> {
    match plans {
        [plan] => Ok(plan),
        _ => Err(planb_core::Error::Invalid(format!("there are {} plans, but this family has one", plans.len()))),
    }
}
