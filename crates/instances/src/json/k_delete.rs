//! The k-delete family in JSON.

use planb_core::Sense;
use planb_uncertainty::DiscreteBudget;
use serde::{Deserialize, Serialize};

use super::base::BaseFile;
use super::header::{SenseName, family_file};
use super::values::{Count, Number, floats, numbers};
use crate::{Error, KDelete};

family_file! {
    #[serde(default, with = "SenseName", skip_serializing_if = "is_min")]
    sense: Sense,
    base: BaseFile,
    first_stage_cost: Vec<Number>,
    deletions: Count,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    locked: Vec<String>,
    uncertainty: Uncertainty,
}

/// A minimisation is written without the field, so that earlier releases can still read it.
#[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes a reference")]
fn is_min(sense: &Sense) -> bool {
    *sense == Sense::Min
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Type {
    DiscreteBudget,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an uncertainty set")]
struct Uncertainty {
    r#type: Type,
    nominal: Vec<Number>,
    deviation: Vec<Number>,
    gamma: Count,
}

impl File {
    pub(super) fn of(problem: &KDelete) -> Self {
        let set = problem.uncertainty();
        let (nominal, deviation) = (numbers(set.nominal()), numbers(set.deviation()));
        Self {
            sense: problem.sense(),
            base: BaseFile::of(problem.base()),
            first_stage_cost: numbers(problem.first_stage_cost()),
            deletions: Count(problem.deletions()),
            locked: problem.locked().iter().map(|&variable| problem.base().name(variable)).collect(),
            uncertainty: Uncertainty { r#type: Type::DiscreteBudget, nominal, deviation, gamma: Count(set.gamma()) },
        }
    }

    pub(super) fn build(self) -> Result<KDelete, Error> {
        let base = self.base.build()?;
        let (nominal, deviation) = (floats(self.uncertainty.nominal), floats(self.uncertainty.deviation));
        base.check_costs("uncertainty.nominal", &nominal)?;
        let set = DiscreteBudget::new(nominal, deviation, self.uncertainty.gamma.0);
        let set = set.map_err(|error| Error::from(error).within("uncertainty"))?;
        let problem = KDelete::new(base, floats(self.first_stage_cost), set, self.deletions.0)?;
        problem.with_locked(&self.locked)?.with_sense(self.sense)
    }
}
