//! The min-max-min family in JSON.

use planb_core::Sense;
use planb_uncertainty::ContinuousBudget;
use serde::{Deserialize, Serialize};

use super::base::BaseFile;
use super::header::{SenseName, family_file};
use super::values::{Count, Number, floats, numbers};
use crate::{Error, MinMaxMin};

family_file! {
    #[serde(default, with = "SenseName")]
    sense: Sense,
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
            sense: problem.sense(),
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
        MinMaxMin::new(base, set, self.plans.0)?.with_sense(self.sense)
    }
}
