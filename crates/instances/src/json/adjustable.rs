//! The adjustable family in JSON, in its general form.

use planb_core::Sense;
use planb_uncertainty::BinarySet;
use serde::{Deserialize, Serialize};

use super::header::{SenseName, family_file};
use super::model::{ModelFile, RowFile, build_rows};
use super::values::{Count, Number};
use crate::adjustable::parameter_index;
use crate::names::{Index, RowIndex};
use crate::{Adjustable, Effect, Error, Target};

family_file! {
    #[serde(default, with = "SenseName")]
    sense: Sense,
    model: ModelFile,
    uncertainty: SetFile,
    effects: Vec<EffectFile>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum SetKind {
    Binary,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an uncertainty set")]
struct SetFile {
    #[serde(rename = "type")]
    kind: SetKind,
    parameters: Vec<String>,
    constraints: Vec<RowFile>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an effect")]
struct EffectFile {
    parameter: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraint: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    variable: Option<String>,
    by: Number,
}

impl File {
    pub(super) fn of(problem: &Adjustable) -> Self {
        let (named, parameters) = (problem.model(), problem.parameter_names());
        let mut model = ModelFile::of(named);
        for (at, variable) in model.variables.iter_mut().enumerate() {
            variable.stage = Some(Count(1 + usize::from(problem.is_second_stage(at))));
        }
        let row = |row| RowFile::of(None, row, |at| parameters[at].clone());
        let constraints = problem.uncertainty().rows().iter().map(row).collect();
        let effect = |effect: &Effect| EffectFile {
            parameter: parameters[effect.parameter].clone(),
            constraint: effect.row().and_then(|row| named.row_names()[row].clone()),
            variable: effect.variable().map(|variable| named.variable_names()[variable].clone()),
            by: Number(effect.by),
        };
        Self {
            sense: problem.sense(),
            model,
            uncertainty: SetFile { kind: SetKind::Binary, parameters: parameters.to_vec(), constraints },
            effects: problem.effects().iter().map(effect).collect(),
        }
    }

    pub(super) fn build(mut self) -> Result<Adjustable, Error> {
        let stages = self.model.variables.iter_mut().map(|variable| variable.stage.take());
        let is_second = |(at, stage)| match stage {
            Some(Count(stage @ (1 | 2))) => Ok(stage == 2),
            _ => Err(Error::at(format!("model.variables[{at}].stage"), "must be given, as 1 or 2")),
        };
        let is_second_stage = stages.enumerate().map(is_second).collect::<Result<_, _>>()?;
        let mut model = self.model.build().map_err(|error| error.within("model"))?;
        model.model_mut().sense = self.sense;

        let names = self.uncertainty.parameters;
        let (parameters, rows, variables) = (parameter_index(&names)?, model.row_index(), model.variable_index());
        let set = build_rows(self.uncertainty.constraints, &parameters)
            .and_then(|(rows, _)| Ok(BinarySet::new(names.len(), rows)?))
            .map_err(|error| error.within("uncertainty"))?;
        let build = |(at, effect): (usize, EffectFile)| {
            effect.build(&parameters, &rows, &variables).map_err(|cause| Error::at(format!("effects[{at}]"), cause))
        };
        let effects = self.effects.into_iter().enumerate().map(build).collect::<Result<_, _>>()?;
        Adjustable::new(model, is_second_stage, names, set, effects)
    }
}

impl EffectFile {
    fn build(self, parameters: &Index, rows: &RowIndex, variables: &Index) -> Result<Effect, String> {
        let row = self.constraint.map(|name| rows.find(&name)).transpose()?;
        let target = match (row, self.variable.map(|name| variables.find(&name)).transpose()?) {
            (Some(row), Some(variable)) => Target::Coefficient { row, variable },
            (Some(row), None) => Target::Bounds { row },
            (None, Some(variable)) => Target::Cost { variable },
            (None, None) => return Err("needs a `constraint`, a `variable` or both".into()),
        };
        Ok(Effect::new(parameters.find(&self.parameter)?, target, self.by.0))
    }
}
