//! The k-adapt family in JSON, and files of plans to keep.

use planb_core::{Plan, Row, Sense};
use serde::{Deserialize, Serialize};

use super::header::{SenseName, family_file};
use super::model::{ModelFile, RowFile, build_rows};
use super::syntax::{check_nesting, parse};
use super::values::{ByName, Count, Number};
use crate::names::Index;
use crate::read::read_text;
use crate::{Error, Input, KAdapt, Scenario};

family_file! {
    #[serde(default, with = "SenseName")]
    sense: Sense,
    model: ModelFile,
    plans: Count,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fixed_plans: Vec<ByName<Number>>,
    scenarios: Vec<ScenarioFile>,
    #[serde(skip_serializing_if = "Option::is_none")]
    nominal: Option<ScenarioFile>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a scenario")]
struct ScenarioFile {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    probability: Option<Number>,
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    cost: ByName<Number>,
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    lower: ByName<Option<Number>>,
    #[serde(default, skip_serializing_if = "ByName::is_empty")]
    upper: ByName<Option<Number>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<RowFile>,
}

impl File {
    pub(super) fn of(problem: &KAdapt) -> Self {
        let names = problem.model().variable_names();
        let mut model = ModelFile::of(problem.model());
        problem.first_stage().iter().for_each(|&at| model.variables[at].stage = Some(Count(1)));
        Self {
            sense: problem.sense(),
            model,
            plans: Count(problem.plans()),
            fixed_plans: problem.fixed_plans().iter().map(|plan| by_name(plan.entries(), names, Number)).collect(),
            scenarios: problem.scenarios().iter().map(|scenario| ScenarioFile::of(scenario, names)).collect(),
            nominal: problem.nominal().map(|scenario| ScenarioFile::of(scenario, names)),
        }
    }

    pub(super) fn build(mut self) -> Result<KAdapt, Error> {
        let first_stage = take_first_stage(&mut self.model)?;
        let mut model = self.model.build().map_err(|error| error.within("model"))?;
        model.model_mut().sense = self.sense;
        let variables = model.variable_index();
        let build = |(at, scenario): (usize, ScenarioFile)| {
            scenario.build(&variables).map_err(|error| error.within(&format!("scenarios[{at}]")))
        };
        let scenarios = self.scenarios.into_iter().enumerate().map(build).collect::<Result<_, _>>()?;
        let mut problem = KAdapt::new(model, scenarios, self.plans.0)?.with_first_stage(first_stage)?;
        if let Some(nominal) = self.nominal {
            problem = problem.with_nominal(nominal.build(&variables).map_err(|error| error.within("nominal"))?)?;
        }
        problem.with_fixed_plans(build_plans(self.fixed_plans, &variables)?)
    }
}

impl ScenarioFile {
    fn of(scenario: &Scenario, names: &[String]) -> Self {
        let row = |(row, name): (&Row, &Option<String>)| RowFile::of(name.clone(), row, |at| names[at].clone());
        Self {
            name: scenario.name.clone(),
            probability: scenario.probability.map(Number),
            cost: by_name(&scenario.cost, names, Number),
            lower: by_name(&scenario.lower, names, Number::if_finite),
            upper: by_name(&scenario.upper, names, Number::if_finite),
            constraints: scenario.rows.iter().zip(&scenario.row_names).map(row).collect(),
        }
    }

    fn build(self, variables: &Index) -> Result<Scenario, Error> {
        let bounds = |field: &str, bounds: ByName<Option<Number>>| -> Result<Vec<(usize, f64)>, Error> {
            let bounds = bounds.resolve(variables).map_err(|error| error.within(field))?;
            Ok(bounds.into_iter().filter_map(|(at, bound)| Some((at, bound?.0))).collect())
        };
        let (rows, row_names) = build_rows(self.constraints, variables)?;
        Ok(Scenario {
            name: self.name,
            probability: self.probability.map(|number| number.0),
            cost: by_position(self.cost, variables).map_err(|error| error.within("cost"))?,
            lower: bounds("lower", self.lower)?,
            upper: bounds("upper", self.upper)?,
            rows,
            row_names,
        })
    }
}

impl KAdapt {
    /// [`with_fixed_plans`](Self::with_fixed_plans), from a JSON list of objects that give values by name, or from
    /// the `plans` of a result. A variable that is left out is 0.
    pub fn with_fixed_plans_from(self, input: impl Into<Input>) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a list of plans, or a result")]
        struct EarlierResult {
            plans: Vec<ByName<Number>>,
        }
        let input = &input.into();
        let text = read_text(input)?;
        check_nesting(&text).map_err(|error| error.in_file(input.name()))?;
        let is_list = text.trim_start().starts_with('[');
        let plans = if is_list { parse(&text) } else { parse(&text).map(|result: EarlierResult| result.plans) };
        let plans = plans.and_then(|plans| build_plans(plans, &self.model().variable_index()));
        plans.and_then(|plans| self.with_fixed_plans(plans)).map_err(|error| error.in_file(input.name()))
    }
}

/// Takes the stages out of a model, and returns the variables of the first.
fn take_first_stage(model: &mut ModelFile) -> Result<Vec<usize>, Error> {
    let mut first_stage = Vec::new();
    for (at, variable) in model.variables.iter_mut().enumerate() {
        match variable.stage.take() {
            Some(Count(1)) => first_stage.push(at),
            Some(Count(2)) | None => {}
            Some(_) => return Err(Error::at(format!("model.variables[{at}].stage"), "must be 1 or 2")),
        }
    }
    Ok(first_stage)
}

fn build_plans(plans: Vec<ByName<Number>>, variables: &Index) -> Result<Vec<Plan>, Error> {
    let build = |(at, plan)| {
        by_position(plan, variables).map(Plan::from_entries).map_err(|e| e.within(&format!("fixed_plans[{at}]")))
    };
    plans.into_iter().enumerate().map(build).collect()
}

fn by_name<T>(entries: &[(usize, f64)], names: &[String], write: impl Fn(f64) -> T) -> ByName<T> {
    ByName(entries.iter().map(|&(at, value)| (names[at].clone(), write(value))).collect())
}

fn by_position(entries: ByName<Number>, variables: &Index) -> Result<Vec<(usize, f64)>, Error> {
    Ok(entries.resolve(variables)?.into_iter().map(|(at, number)| (at, number.0)).collect())
}
