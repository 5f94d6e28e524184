//! The min-max-min family in JSON.

use planb_core::Sense;
use planb_uncertainty::ContinuousBudget;
use serde::{Deserialize, Serialize};

use super::base::BaseFile;
use super::values::{Count, Number, floats, numbers};
use super::{InHeader, SenseName};
use crate::{Error, MinMaxMin};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct File {
    #[serde(rename = "format", skip_serializing)]
    _format: InHeader,
    #[serde(rename = "family", skip_serializing)]
    _family: InHeader,
    #[serde(rename = "name", skip_serializing)]
    _name: InHeader,
    #[serde(default)]
    sense: SenseName,
    base: BaseFile,
    plans: Count,
    uncertainty: Uncertainty,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Type {
    ContinuousBudget,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an uncertainty set")]
struct Uncertainty {
    r#type: Type,
    nominal: Vec<Number>,
    deviation: Vec<Number>,
    gamma: Number,
}

impl File {
    pub(super) fn of(problem: &MinMaxMin) -> Self {
        let set = problem.uncertainty();
        let (nominal, deviation) = (numbers(set.nominal()), numbers(set.deviation()));
        Self {
            _format: None,
            _family: None,
            _name: None,
            sense: if problem.sense() == Sense::Max { SenseName::Max } else { SenseName::Min },
            base: BaseFile::of(problem.base()),
            plans: Count(problem.plans()),
            uncertainty: Uncertainty { r#type: Type::ContinuousBudget, nominal, deviation, gamma: Number(set.gamma()) },
        }
    }

    pub(super) fn build(self) -> Result<MinMaxMin, Error> {
        let base = self.base.build()?;
        let (nominal, deviation) = (floats(self.uncertainty.nominal), floats(self.uncertainty.deviation));
        base.check_costs("uncertainty.nominal", &nominal)?;
        let set = ContinuousBudget::new(nominal, deviation, self.uncertainty.gamma.0);
        let set = set.map_err(|error| Error::from(error).within("uncertainty"))?;
        let sense = if self.sense == SenseName::Max { Sense::Max } else { Sense::Min };
        MinMaxMin::new(base, set, self.plans.0)?.with_sense(sense)
    }
}
