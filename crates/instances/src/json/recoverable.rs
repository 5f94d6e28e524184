//! The recoverable family in JSON.

use planb_core::Sense;
use planb_uncertainty::Polyhedron;
use serde::{Deserialize, Serialize};

use super::base::BaseFile;
use super::header::{SenseName, family_file};
use super::model::{RowFile, build_rows};
use super::values::{Count, Number, floats, numbers};
use crate::{Base, Error, Neighbourhood, NeighbourhoodKind, Reach, Recoverable};

family_file! {
    #[serde(default, with = "SenseName")]
    sense: Sense,
    base: BaseFile,
    first_stage_cost: Vec<Number>,
    neighbourhood: NeighbourhoodFile,
    uncertainty: Uncertainty,
}

impl File {
    pub(super) fn of(problem: &Recoverable) -> Self {
        Self {
            sense: problem.sense(),
            base: BaseFile::of(problem.base()),
            first_stage_cost: numbers(problem.first_stage_cost()),
            neighbourhood: NeighbourhoodFile::of(problem.neighbourhood()),
            uncertainty: Uncertainty::of(problem.uncertainty(), problem.base()),
        }
    }

    pub(super) fn build(self) -> Result<Recoverable, Error> {
        let base = self.base.build()?;
        let set = self.uncertainty.build(&base).map_err(|error| error.within("uncertainty"))?;
        let neighbourhood = self.neighbourhood.build().map_err(|error| error.within("neighbourhood"))?;
        Recoverable::new(base, floats(self.first_stage_cost), set, neighbourhood)?.with_sense(self.sense)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "NeighbourhoodKind", rename_all = "kebab-case")]
enum KindName {
    Exclusion,
    Inclusion,
    SymmetricDifference,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a neighbourhood")]
struct NeighbourhoodFile {
    #[serde(rename = "type", with = "KindName")]
    kind: NeighbourhoodKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    alpha: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Count>,
}

impl NeighbourhoodFile {
    fn of(neighbourhood: Neighbourhood) -> Self {
        let (alpha, changes) = match neighbourhood.reach() {
            Reach::Share(alpha) => (Some(Number(alpha)), None),
            Reach::Changes(changes) => (None, Some(Count(changes))),
        };
        Self { kind: neighbourhood.kind(), alpha, changes }
    }

    fn build(self) -> Result<Neighbourhood, Error> {
        match (self.alpha, self.changes) {
            (Some(alpha), None) => Neighbourhood::new(self.kind, Reach::Share(alpha.0)),
            (None, Some(changes)) => Neighbourhood::new(self.kind, Reach::Changes(changes.0)),
            _ => Err(Error::new("needs exactly one of `alpha` and `changes`")),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Type {
    Polyhedron,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an uncertainty set")]
struct Uncertainty {
    r#type: Type,
    nominal: Vec<Number>,
    deviation: Vec<Number>,
    budget: Number,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    constraints: Vec<RowFile>,
}

impl Uncertainty {
    fn of(set: &Polyhedron, base: &Base) -> Self {
        Self {
            r#type: Type::Polyhedron,
            nominal: numbers(set.nominal()),
            deviation: numbers(set.deviation()),
            budget: Number(set.budget()),
            constraints: set.rows().iter().map(|row| RowFile::of(None, row, |at| base.name(at))).collect(),
        }
    }

    fn build(self, base: &Base) -> Result<Polyhedron, Error> {
        let nominal = floats(self.nominal);
        base.check_costs("nominal", &nominal)?;
        let set = Polyhedron::new(nominal, floats(self.deviation), self.budget.0)?;
        if self.constraints.is_empty() {
            return Ok(set);
        }
        let (rows, _names) = build_rows(self.constraints, &base.index()?)?;
        Ok(set.with_rows(rows)?)
    }
}
