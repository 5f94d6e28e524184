//! Variables, rows and models in JSON.

use planb_core::{Model, Row, Variable, VariableKind};
use serde::{Deserialize, Serialize};

use super::values::{ByName, Count, Number, present};
use crate::named_model::tidy_bounds;
use crate::names::Index;
use crate::{Error, NamedModel};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Binary,
    Integer,
    Continuous,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a variable")]
pub(super) struct VariableFile {
    name: String,
    #[serde(rename = "type")]
    kind: Kind,
    #[serde(default, deserialize_with = "present", skip_serializing_if = "Option::is_none")]
    lower: Option<Option<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<Number>,
    #[serde(default, skip_serializing_if = "Number::is_zero")]
    cost: Number,
    /// Only the adjustable family has it, and takes it out before the model is built.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) stage: Option<Count>,
}

impl VariableFile {
    pub(super) fn of(name: &str, variable: &Variable) -> Self {
        let (kind, usual_upper) = match variable.kind {
            VariableKind::Binary => (Kind::Binary, 1.0),
            VariableKind::Integer => (Kind::Integer, f64::INFINITY),
            VariableKind::Continuous => (Kind::Continuous, f64::INFINITY),
        };
        let lower = (variable.lower != 0.0).then(|| Number::if_finite(variable.lower));
        let upper = (variable.upper != usual_upper).then_some(Number(variable.upper));
        Self { name: name.into(), kind, lower, upper, cost: Number(variable.cost), stage: None }
    }

    /// The same as a parameter of a set, which has only a type and bounds.
    pub(super) fn build_parameter(self) -> Result<(String, Variable), Error> {
        match (self.cost.is_zero(), self.stage) {
            (false, _) => Err(Error::at("cost", "a parameter has none; `effects` say what it changes")),
            (_, Some(_)) => Err(Error::at("stage", "a parameter has none")),
            (true, None) => {
                let (name, mut parameter) = self.build();
                tidy_bounds(&mut parameter.lower, &mut parameter.upper).map_err(Error::new)?;
                Ok((name, parameter))
            }
        }
    }

    fn build(self) -> (String, Variable) {
        let lower = self.lower.map_or(0.0, |lower| lower.map_or(f64::NEG_INFINITY, |number| number.0));
        let mut variable = Variable::continuous(lower, self.upper.map_or(f64::INFINITY, |number| number.0));
        variable.kind = match self.kind {
            Kind::Binary => VariableKind::Binary,
            Kind::Integer => VariableKind::Integer,
            Kind::Continuous => VariableKind::Continuous,
        };
        (self.name, variable.with_cost(self.cost.0))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a row")]
pub(super) struct RowFile {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    terms: ByName<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    upper: Option<Number>,
}

impl RowFile {
    pub(super) fn of(name: Option<String>, row: &Row, name_of: impl Fn(usize) -> String) -> Self {
        let terms = ByName(row.terms.iter().map(|&(variable, a)| (name_of(variable), Number(a))).collect());
        Self { name, terms, lower: Number::if_finite(row.lower), upper: Number::if_finite(row.upper) }
    }
}

/// The rows of a `constraints` field, and their names.
pub(super) fn build_rows(rows: Vec<RowFile>, variables: &Index) -> Result<(Vec<Row>, Vec<Option<String>>), Error> {
    let build = |(at, row): (usize, RowFile)| {
        let terms = row.terms.resolve(variables).map_err(|error| error.within(&format!("constraints[{at}].terms")))?;
        let (lower, upper) = (row.lower.map_or(f64::NEG_INFINITY, |n| n.0), row.upper.map_or(f64::INFINITY, |n| n.0));
        Ok((Row::between(lower, terms.into_iter().map(|(variable, a)| (variable, a.0)), upper), row.name))
    };
    rows.into_iter().enumerate().map(build).collect()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a model")]
pub(super) struct ModelFile {
    pub(super) variables: Vec<VariableFile>,
    pub(super) constraints: Vec<RowFile>,
    #[serde(default, skip_serializing_if = "Number::is_zero")]
    pub(super) constant: Number,
}

impl ModelFile {
    pub(super) fn of(named: &NamedModel) -> Self {
        let (model, names) = (named.model(), named.variable_names());
        let row = |(row, name): (&Row, &Option<String>)| RowFile::of(name.clone(), row, |at| names[at].clone());
        Self {
            variables: names.iter().zip(&model.variables).map(|(name, v)| VariableFile::of(name, v)).collect(),
            constraints: model.rows.iter().zip(named.row_names()).map(row).collect(),
            constant: Number(model.constant),
        }
    }

    pub(super) fn build(self) -> Result<NamedModel, Error> {
        if let Some(at) = self.variables.iter().position(|variable| variable.stage.is_some()) {
            return Err(Error::at(
                format!("variables[{at}].stage"),
                "only the families `k-adapt` and `adjustable` have stages",
            ));
        }
        let (names, variables): (Vec<String>, Vec<Variable>) =
            self.variables.into_iter().map(VariableFile::build).unzip();
        let index = Index::new("variable", names.iter().cloned());
        let index = index.map_err(|(at, cause)| Error::at(format!("variables[{at}]"), cause))?;
        let (rows, row_names) = build_rows(self.constraints, &index)?;
        let mut model = Model::new(variables, rows);
        model.constant = self.constant.0;
        NamedModel::new(model, names, row_names)
    }
}
