//! The same problem with another budget, or another flexibility.

use planb_instances::internal::TwoStage;
use planb_instances::{Adjustable, KAdapt, Neighbourhood, Problem, Reach};
use planb_uncertainty::BinarySet;

use crate::error::Error;
use crate::sources::Budget;

/// What a [`Sweep`](crate::Sweep) can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// The budget of k-delete, min-max-min and adjustable.
    Gamma,
    /// The budget of recoverable.
    Budget,
    /// The same, in percent of the summed deviations.
    BudgetPercent,
    /// How many items k-delete may cancel.
    Deletions,
    /// How many plans min-max-min and k-adapt may prepare.
    Plans,
    /// The share of the items that recoverable may change.
    Alpha,
    /// The number of items that recoverable may change.
    Changes,
}

impl From<Budget> for (Parameter, f64) {
    fn from(budget: Budget) -> Self {
        match budget {
            Budget::Amount(amount) => (Parameter::Budget, amount),
            Budget::Percent(percent) => (Parameter::BudgetPercent, percent),
        }
    }
}

impl Parameter {
    /// As its flag spells it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Gamma => "gamma",
            Self::Budget | Self::BudgetPercent => "budget",
            Self::Deletions => "deletions",
            Self::Plans => "plans",
            Self::Alpha => "alpha",
            Self::Changes => "changes",
        }
    }

    /// Whether more of it guards against more. More of any other leaves more freedom to respond.
    pub(crate) fn is_caution(self) -> bool {
        matches!(self, Self::Gamma | Self::Budget | Self::BudgetPercent)
    }

    /// Those that a problem has.
    fn all_of(problem: &Problem) -> &'static [Self] {
        match problem {
            Problem::KDelete(_) => &[Self::Gamma, Self::Deletions],
            Problem::MinMaxMin(_) => &[Self::Gamma, Self::Plans],
            Problem::KAdapt(_) => &[Self::Plans],
            Problem::Adjustable(_) | Problem::PolyhedralAdjustable(_) => &[Self::Gamma],
            Problem::Recoverable(_) => &[Self::Budget, Self::Alpha, Self::Changes],
            _ => &[],
        }
    }

    /// The same problem with another value for this.
    pub(crate) fn set(self, problem: &Problem, value: f64) -> Result<Problem, Error> {
        let count = || match value >= 0.0 && value.fract() == 0.0 {
            true => Ok(value as usize),
            false => Err(Error::Invalid(format!("--{} takes whole numbers here, not {value}", self.name()))),
        };
        Ok(match (problem.clone(), self) {
            (Problem::KDelete(instance), Self::Gamma) => Problem::KDelete(instance.with_gamma(count()?)),
            (Problem::KDelete(instance), Self::Deletions) => Problem::KDelete(instance.with_deletions(count()?)),
            (Problem::MinMaxMin(instance), Self::Gamma) => Problem::MinMaxMin(instance.with_gamma(value)?),
            (Problem::MinMaxMin(instance), Self::Plans) => Problem::MinMaxMin(instance.with_plans(count()?)?),
            (Problem::KAdapt(instance), Self::Plans) => Problem::KAdapt(instance.with_plans(count()?)?),
            (Problem::Adjustable(instance), Self::Gamma) => Problem::Adjustable(instance.with_gamma(value)?),
            (Problem::PolyhedralAdjustable(instance), Self::Gamma) => {
                Problem::PolyhedralAdjustable(instance.with_gamma(value)?)
            }
            (Problem::Recoverable(instance), Self::Budget) => Problem::Recoverable(instance.with_budget(value)?),
            (Problem::Recoverable(instance), Self::BudgetPercent) => {
                let budget = Budget::Percent(value).amount(instance.uncertainty().deviation());
                Problem::Recoverable(instance.with_budget(budget)?)
            }
            (Problem::Recoverable(instance), Self::Alpha | Self::Changes) => {
                let reach = if self == Self::Alpha { Reach::Share(value) } else { Reach::Changes(count()?) };
                let neighbourhood = Neighbourhood::new(instance.neighbourhood().kind(), reach)?;
                Problem::Recoverable(instance.with_neighbourhood(neighbourhood))
            }
            _ => return Err(self.meaningless_in(problem)),
        })
    }

    fn meaningless_in(self, problem: &Problem) -> Error {
        let own: Vec<String> = Self::all_of(problem).iter().map(|own| format!("--{}", own.name())).collect();
        Error::Invalid(format!(
            "--{} has no meaning in {}, which takes {}",
            self.name(),
            problem.family(),
            own.join(", ")
        ))
    }
}

/// The same problem for someone who expects nothing to go wrong.
pub(crate) fn without_uncertainty(problem: &Problem) -> Result<Problem, Error> {
    match problem {
        Problem::KAdapt(instance) => expected_scenario_only(instance).map(Problem::KAdapt),
        Problem::Adjustable(instance) if instance.structure().is_none() => {
            certain(instance.into()).map(Problem::Adjustable)
        }
        Problem::PolyhedralAdjustable(instance) => certain(instance.into()).map(Problem::Adjustable),
        Problem::Recoverable(_) => Parameter::Budget.set(problem, 0.0),
        _ => Parameter::Gamma.set(problem, 0.0),
    }
}

/// The user's model as it was written, or else the likeliest scenario.
fn expected_scenario_only(instance: &KAdapt) -> Result<KAdapt, Error> {
    let likelier =
        |best: usize, next: usize| if instance.probability(next) > instance.probability(best) { next } else { best };
    let likeliest = &instance.scenarios()[(0..instance.scenarios().len()).fold(0, likelier)];
    let mut expected = instance.nominal().unwrap_or(likeliest).clone();
    expected.probability = None;
    Ok(KAdapt::new(instance.model().clone(), vec![expected], instance.plans())?
        .with_first_stage(instance.first_stage().to_vec())?)
}

/// The two stages with nothing between them that could change the model.
pub(crate) fn certain(instance: TwoStage<'_>) -> Result<Adjustable, Error> {
    let nothing_happens = BinarySet::new(0, Vec::new())?;
    Ok(Adjustable::new(
        instance.model.clone(),
        instance.is_second_stage.to_vec(),
        Vec::new(),
        nothing_happens,
        Vec::new(),
    )?)
}
