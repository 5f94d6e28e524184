//! The instance type of the k-adapt family.

use planb_core::{Model, Plan, Row, Sense};

use crate::named_model::{check_number, tidy_bounds, tidy_row};
use crate::names::{check_names, quoted};
use crate::{Error, NamedModel, limits};

/// How far the sum of the probabilities may be from 1, with room for the rounding of the sum itself.
pub(crate) const PROBABILITY_TOLERANCE: f64 = 1e-6 + 1e-12;

/// One way that things can turn out. Variables are known by their position in the model.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// Any text that no other scenario has.
    pub name: Option<String>,
    /// Given for all scenarios or for none, which makes them equally likely.
    pub probability: Option<f64>,
    /// Costs that replace the model's.
    pub cost: Vec<(usize, f64)>,
    /// Lower bounds that hold on top of the model's.
    pub lower: Vec<(usize, f64)>,
    /// Upper bounds that hold on top of the model's.
    pub upper: Vec<(usize, f64)>,
    /// Rows that hold on top of the model's.
    pub rows: Vec<Row>,
    /// The name of each row that has one. It may be shorter than the rows.
    pub row_names: Vec<Option<String>>,
}

impl Scenario {
    pub(crate) fn name_at(&self, position: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("scenario[{position}]"))
    }
}

/// Prepare up to `plans` solutions of a model now; once the scenario is known, carry out the best that is feasible.
///
/// The objective is the expected cost, or profit if the model is maximised. Every scenario needs a feasible plan.
#[derive(Debug, Clone, PartialEq)]
pub struct KAdapt {
    model: NamedModel,
    scenarios: Vec<Scenario>,
    nominal: Option<Scenario>,
    plans: usize,
    fixed_plans: Vec<Plan>,
    first_stage: Vec<usize>,
}

impl KAdapt {
    /// Fails unless there are a plan and a scenario, the scenarios have different names and valid numbers, and the
    /// probabilities are all left out or sum to 1.
    ///
    /// A scenario's costs, bounds and terms are put in order of position, and its infinite bounds are dropped.
    pub fn new(model: NamedModel, mut scenarios: Vec<Scenario>, plans: usize) -> Result<Self, Error> {
        if model.variable_names().is_empty() {
            return Err(Error::at("model", "has no variables"));
        }
        if scenarios.is_empty() {
            return Err(Error::at("scenarios", "there must be at least one"));
        }
        limits::check_count(scenarios.len(), limits::SCENARIOS).map_err(|cause| Error::at("scenarios", cause))?;
        for (at, scenario) in scenarios.iter_mut().enumerate() {
            tidy(scenario, model.variable_names()).map_err(|error| error.within(&format!("scenarios[{at}]")))?;
        }
        check_probabilities(&scenarios)?;
        let problem =
            Self { model, scenarios, nominal: None, plans: 1, fixed_plans: Vec::new(), first_stage: Vec::new() };
        check_names("scenario", (0..problem.scenarios.len()).map(|at| problem.scenario_name(at)))
            .map_err(|(at, cause)| Error::at(format!("scenarios[{at}].name"), cause))?;
        problem.with_plans(plans)
    }

    /// The same instance with another number of plans: at least 1, and no fewer than are fixed.
    pub fn with_plans(self, plans: usize) -> Result<Self, Error> {
        limits::check_count(plans, limits::PLANS).map_err(|cause| Error::at("plans", cause))?;
        match self.fixed_plans.len().max(1) {
            least if plans >= least => Ok(Self { plans, ..self }),
            1 => Err(Error::at("plans", "must be at least 1")),
            fixed => Err(Error::at("plans", format!("must be at least {fixed}, since that many plans are fixed"))),
        }
    }

    /// The completion problem: these plans are kept, and only the others are chosen.
    ///
    /// They count towards [`plans`](Self::plans), and each must meet the model's own rows and bounds. They must all
    /// have the same [first stage](Self::with_first_stage), which the other plans then have too.
    pub fn with_fixed_plans(self, fixed_plans: Vec<Plan>) -> Result<Self, Error> {
        limits::check_count(fixed_plans.len(), limits::FIXED_PLANS).map_err(|cause| Error::at("fixed_plans", cause))?;
        if fixed_plans.len() > self.plans {
            let cause = format!("{} plans are fixed, but at most {} can be prepared", fixed_plans.len(), self.plans);
            return Err(Error::at("fixed_plans", cause));
        }
        let check = |(at, plan)| checked(plan, &self.model).map_err(|c| Error::at(format!("fixed_plans[{at}]"), c));
        let fixed_plans = fixed_plans.iter().enumerate().map(check).collect::<Result<_, _>>()?;
        Self { fixed_plans, ..self }.with_agreeing_fixed_plans()
    }

    /// The same instance in which the variables at these positions are decided now: each has the same value in every
    /// plan. With a plan for every scenario, that is the ordinary two-stage stochastic program.
    ///
    /// Fails if there is no such variable, or if the fixed plans differ in one.
    pub fn with_first_stage(self, variables: impl IntoIterator<Item = usize>) -> Result<Self, Error> {
        let mut first_stage: Vec<usize> = variables.into_iter().collect();
        first_stage.sort_unstable();
        first_stage.dedup();
        if let Some(at) = first_stage.last().filter(|&&at| at >= self.model.variable_names().len()) {
            return Err(Error::at("first stage", format!("there is no variable {at}")));
        }
        Self { first_stage, ..self }.with_agreeing_fixed_plans()
    }

    fn with_agreeing_fixed_plans(self) -> Result<Self, Error> {
        match self.first_stage_mismatch(&self.fixed_plans) {
            Some(cause) => Err(Error::at("fixed_plans", cause)),
            None => Ok(self),
        }
    }

    /// Says where plans differ in the first stage by more than a bound may be missed, if they do.
    #[doc(hidden)]
    pub fn first_stage_mismatch(&self, plans: &[Plan]) -> Option<String> {
        let (first, others) = plans.split_first()?;
        self.first_stage.iter().find_map(|&at| {
            let (mut decided, value) = (self.model.model().variables[at], first.value(at));
            (decided.lower, decided.upper) = (value, value);
            let (number, other) = (2..).zip(others).find(|(_, other)| !decided.admits(other.value(at)))?;
            let (name, other) = (quoted(&self.model.variable_names()[at]), other.value(at));
            Some(format!("{name} is decided now, but is {value} in plan 1 and {other} in plan {number}"))
        })
    }

    pub(crate) fn with_nominal(self, mut nominal: Scenario) -> Result<Self, Error> {
        if nominal.name.is_some() || nominal.probability.is_some() {
            return Err(Error::at("nominal", "has no name and no probability, since it is not planned for"));
        }
        tidy(&mut nominal, self.model.variable_names()).map_err(|error| error.within("nominal"))?;
        Ok(Self { nominal: Some(nominal), ..self })
    }

    /// The whole model as it holds in a scenario.
    #[doc(hidden)]
    pub fn model_with(&self, scenario: &Scenario) -> Model {
        let mut model = self.model.model().clone();
        let variables = &mut model.variables;
        scenario.cost.iter().for_each(|&(at, cost)| variables[at].cost = cost);
        scenario.lower.iter().for_each(|&(at, lower)| variables[at].lower = variables[at].lower.max(lower));
        scenario.upper.iter().for_each(|&(at, upper)| variables[at].upper = variables[at].upper.min(upper));
        model.rows.extend_from_slice(&scenario.rows);
        model
    }

    /// The rows and bounds that, on top of [`model`](Self::model), restore the model that a table of scenarios was
    /// applied to. Observations start from it; solvers ignore it.
    pub fn nominal(&self) -> Option<&Scenario> {
        self.nominal.as_ref()
    }

    /// What all scenarios share.
    pub fn model(&self) -> &NamedModel {
        &self.model
    }

    /// The scenarios.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// A scenario's probability: as given, or else equal to the others'.
    ///
    /// # Panics
    /// If there is no such scenario.
    pub fn probability(&self, scenario: usize) -> f64 {
        self.scenarios[scenario].probability.unwrap_or(1.0 / self.scenarios.len() as f64)
    }

    /// A scenario's name: as given, or else such as `scenario[0]`.
    ///
    /// # Panics
    /// If there is no such scenario.
    pub fn scenario_name(&self, scenario: usize) -> String {
        self.scenarios[scenario].name_at(scenario)
    }

    /// The most solutions that can be prepared, the fixed ones included.
    pub fn plans(&self) -> usize {
        self.plans
    }

    /// The plans that must be kept.
    pub fn fixed_plans(&self) -> &[Plan] {
        &self.fixed_plans
    }

    /// The positions of the variables that have the same value in every plan, in order.
    pub fn first_stage(&self) -> &[usize] {
        &self.first_stage
    }

    /// Whether the numbers are costs or profits.
    pub fn sense(&self) -> Sense {
        self.model.model().sense
    }
}

fn tidy(scenario: &mut Scenario, names: &[String]) -> Result<(), Error> {
    let (mut no_lower, mut no_upper) = (f64::NEG_INFINITY, f64::INFINITY);
    tidy_entries("cost", &mut scenario.cost, names, |cost| check_number(*cost))?;
    tidy_entries("lower", &mut scenario.lower, names, |lower| tidy_bounds(lower, &mut no_upper))?;
    tidy_entries("upper", &mut scenario.upper, names, |upper| tidy_bounds(&mut no_lower, upper))?;
    if scenario.row_names.len() > scenario.rows.len() {
        return Err(Error::at("constraints", "there are more names than rows"));
    }
    scenario
        .row_names
        .iter()
        .flatten()
        .try_for_each(|name| limits::check_name(name))
        .map_err(|cause| Error::at("constraints", cause))?;
    scenario.row_names.resize(scenario.rows.len(), None);
    let tidy = |(at, row)| tidy_row(row, names.len()).map_err(|cause| Error::at(format!("constraints[{at}]"), cause));
    scenario.rows.iter_mut().enumerate().try_for_each(tidy)
}

fn tidy_entries(
    field: &str,
    entries: &mut Vec<(usize, f64)>,
    names: &[String],
    mut tidy_value: impl FnMut(&mut f64) -> Result<(), String>,
) -> Result<(), Error> {
    entries.sort_by_key(|entry| entry.0);
    let mut previous = None;
    for (at, value) in entries.iter_mut() {
        let name = names.get(*at).ok_or_else(|| Error::at(field, format!("there is no variable {at}")))?;
        if previous.replace(*at) == Some(*at) {
            return Err(Error::at(field, format!("{} is given twice", quoted(name))));
        }
        tidy_value(value).map_err(|cause| Error::at(field, format!("{}: {cause}", quoted(name))))?;
    }
    entries.retain(|entry| entry.1.is_finite());
    Ok(())
}

fn check_probabilities(scenarios: &[Scenario]) -> Result<(), Error> {
    if scenarios.iter().all(|scenario| scenario.probability.is_none()) {
        return Ok(());
    }
    let mut sum = 0.0;
    for (at, scenario) in scenarios.iter().enumerate() {
        let fault = |cause: String| Error::at(format!("scenarios[{at}].probability"), cause);
        match scenario.probability {
            Some(probability) if (0.0..=1.0 + PROBABILITY_TOLERANCE).contains(&probability) => sum += probability,
            Some(probability) => return Err(fault(format!("must be from 0 to 1, not {probability}"))),
            None => return Err(fault("is missing; give every scenario a probability, or none".into())),
        }
    }
    if (sum - 1.0).abs() > PROBABILITY_TOLERANCE {
        let sum = (sum * 1e9).round() / 1e9;
        return Err(Error::at("scenarios", format!("the probabilities sum to {sum}, not 1")));
    }
    Ok(())
}

/// The plan without rounding error, or what it misses of the model.
fn checked(plan: &Plan, named: &NamedModel) -> Result<Plan, String> {
    let model = named.model();
    if let Some(at) = plan.support().find(|&at| at >= model.variables.len()) {
        return Err(format!("there is no variable {at}"));
    }
    let values = plan.to_values(model.variables.len());
    // Between bounds that cross, a value can be near both and still round to one that misses the other.
    let rounded = model.rounded(&values);
    let is_admitted = |at: usize| model.variables[at].admits(values[at]) && model.variables[at].admits(rounded[at]);
    if let Some(at) = (0..values.len()).find(|&at| !is_admitted(at)) {
        return Err(format!("the model does not allow {} to be {}", quoted(&named.variable_names()[at]), values[at]));
    }
    let values = rounded;
    if let Some(at) = model.rows.iter().position(|row| !model.meets(row, &values)) {
        let row = named.row_names()[at].as_deref().map_or(format!("constraints[{at}]"), quoted);
        return Err(format!("the plan misses the model's row {row} by {}", model.rows[at].violation(&values)));
    }
    Ok(Plan::from_values(&values))
}
