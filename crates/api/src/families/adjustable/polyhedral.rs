//! Adjustable problems over a polyhedron.

use planb_adjustable::Method;
use planb_adjustable::polyhedral::{self, Finding};
use planb_core::{Control, Method as _, Outcome, Plan};
use planb_instances::PolyhedralAdjustable;
use planb_instances::internal::TwoStage;
use planb_milp::Backend;

use super::{day, defeat_account, defeated_by, earlier_account, own_settings, settings_on, worst_case_account};
use crate::error::Error;
use crate::families::{Family, Observed, Response, only};
use crate::result::{Account, AdjustableDetails, Solved};
use crate::settings::Settings;

impl Family for PolyhedralAdjustable {
    fn check_method(&self, name: &str) -> Result<(), planb_core::Error> {
        Method::named(name).map(drop)
    }

    fn check(&self, backend: &Backend, control: &Control) -> Result<(), planb_core::Error> {
        polyhedral::check(self, backend, control)
    }

    fn solve(&self, settings: &Settings, control: &Control) -> Result<Outcome<Account>, Error> {
        let outcome = polyhedral::solve(self, &own_settings(settings)?, control)?;
        let account = outcome.evaluation.as_ref().and_then(|finding| account(self.into(), finding));
        Ok(outcome.with_evaluation(account))
    }

    fn account(&self, plans: &[Plan], earlier: Option<&Solved>) -> Option<Account> {
        earlier_account(plans, earlier)
    }

    fn evaluate(&self, plans: &[Plan], backend: &Backend, control: &Control) -> Result<Option<f64>, planb_core::Error> {
        match polyhedral::evaluate(self, only(plans)?, &settings_on(backend), control)? {
            Some(Finding::WorstCase(worst)) => Ok(Some(worst.value)),
            Some(Finding::Defeated(scenarios)) => {
                Err(defeated_by(self.into(), &Plan::from_values(scenarios.first().map_or(&[], Vec::as_slice))))
            }
            _ => Ok(None),
        }
    }

    fn decide(&self, plans: &[Plan], observed: &Observed<'_>) -> Result<Response, Error> {
        day::decide(self.into(), self.uncertainty().model(), only(plans)?, observed)
    }
}

fn account(instance: TwoStage<'_>, finding: &Finding) -> Option<Account> {
    match finding {
        Finding::WorstCase(worst) => {
            let figures = AdjustableDetails {
                first_stage_value: Some(worst.first_stage_value),
                scenario_value: Some(worst.scenario_value),
                ..Default::default()
            };
            Some(worst_case_account(instance, &Plan::from_values(&worst.scenario), &worst.recourse, figures))
        }
        Finding::Defeated(scenarios) => {
            Some(defeat_account(instance, scenarios.iter().map(|values| Plan::from_values(values))))
        }
        _ => None,
    }
}
