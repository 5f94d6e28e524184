//! The k-adapt family, in this crate's terms.

use std::time::Duration;

use planb_core::internal::warn;
use planb_core::{Control, Method as _, Outcome, Plan, Status};
use planb_instances::KAdapt;
use planb_k_adapt::{Evaluation, Method};
use planb_milp::Backend;
use planb_report::Block;

use super::{Family, Observed, Response};
use crate::advice::Action;
use crate::error::Error;
use crate::result::{Account, Details, KAdaptDetails, Solved};
use crate::settings::Settings;
use crate::words::models::{first_stage_block, second_stage_block};

/// The most time for finding out whether more plans would help.
const EXPLANATION_TIME: Duration = Duration::from_secs(10);

impl Family for KAdapt {
    fn check_method(&self, name: &str) -> Result<(), planb_core::Error> {
        Method::named(name).map(drop)
    }

    fn solve(&self, settings: &Settings, control: &Control) -> Result<Outcome<Account>, Error> {
        let mut own = planb_k_adapt::Settings::default();
        own.method = Method::named(&settings.method)?;
        own.backend = settings.backend.clone();
        own.seed = settings.seed;
        own.starts.clone_from(&settings.starts);
        let outcome = planb_k_adapt::solve(self, &own, control)?;
        let details = match outcome.status {
            Status::Infeasible => Some(explain_infeasibility(self, &own, control)),
            _ => outcome.evaluation.as_ref().map(|evaluation| details(self, evaluation)),
        };
        Ok(outcome.with_evaluation(details.map(account)))
    }

    fn account(&self, plans: &[Plan], earlier: Option<&Solved>) -> Option<Account> {
        let mut evaluation = planb_k_adapt::evaluate(self, plans).ok()?;
        if let Some(earlier) = earlier.and_then(Solved::k_adapt) {
            evaluation.one_plan = earlier.one_plan_objective;
            evaluation.perfect_foresight = earlier.perfect_foresight;
        }
        Some(account(details(self, &evaluation)))
    }

    fn evaluate(&self, plans: &[Plan], _: &Backend, _: &Control) -> Result<Option<f64>, planb_core::Error> {
        Ok(Some(planb_k_adapt::evaluate(self, plans)?.value))
    }

    fn decide(&self, plans: &[Plan], observed: &Observed<'_>) -> Result<Response, Error> {
        if let Some(cause) = self.first_stage_mismatch(plans) {
            return Err(planb_core::Error::Invalid(cause).into());
        }
        let (model, planned) = self.read_observed(&observed.table, &observed.options)?;
        let decision = planb_k_adapt::decide(&model, plans);
        let position = decision.as_ref().and_then(|decision| plans.iter().position(|plan| *plan == decision.plan));
        let mut blocks = Vec::from_iter(first_stage_block("Already decided", self, plans));
        blocks.push(match position {
            Some(position) => second_stage_block(format!("Carry out plan {}", position + 1), self, &plans[position]),
            None => Block::Text("None of the plans is feasible in this scenario.".into()),
        });
        Ok(Response {
            decision,
            action: Action::Serve { position, scenario: planned.map(|scenario| self.scenario_name(scenario)) },
            surprise: planned.is_none().then(|| "it is none of the scenarios".into()),
            blocks,
        })
    }
}

fn account(details: KAdaptDetails) -> Account {
    Account { worst_case: None, details: Details::KAdapt(details) }
}

fn details(instance: &KAdapt, evaluation: &Evaluation) -> KAdaptDetails {
    let names = || (0..instance.scenarios().len()).map(|scenario| instance.scenario_name(scenario));
    KAdaptDetails {
        served_by: Some(names().zip(evaluation.served_by.iter().map(|&plan| plan as f64)).collect()),
        scenario_values: Some(names().zip(evaluation.scenario_values.iter().copied()).collect()),
        one_plan_objective: evaluation.one_plan,
        perfect_foresight: evaluation.perfect_foresight,
        infeasible_scenarios: Some(Vec::new()),
        first_stage_conflict: None,
    }
}

/// Looks for scenarios that are infeasible on their own. The proof stands even if that fails.
fn explain_infeasibility(instance: &KAdapt, settings: &planb_k_adapt::Settings, control: &Control) -> KAdaptDetails {
    let found = planb_k_adapt::infeasible_scenarios(instance, settings, control)
        .inspect_err(|cause| warn(format!("the scenarios could not be checked one by one: {cause}")));
    let is_complete = control.stop_reason().is_none();
    let found = found.ok().filter(|found| is_complete || !found.is_empty());
    let may_conflict = !instance.first_stage().is_empty() && found.as_ref().is_some_and(Vec::is_empty);
    let first_stage_conflict = may_conflict.then(|| has_first_stage_conflict(instance, settings, control)).flatten();
    let names = found.map(|found| found.into_iter().map(|scenario| instance.scenario_name(scenario)).collect());
    KAdaptDetails { infeasible_scenarios: names, first_stage_conflict, ..KAdaptDetails::default() }
}

/// Whether an infeasible instance stays so with a plan for every scenario. `None` if that was not found out.
fn has_first_stage_conflict(instance: &KAdapt, settings: &planb_k_adapt::Settings, control: &Control) -> Option<bool> {
    let enough_plans = instance.fixed_plans().len() + instance.scenarios().len();
    if instance.plans() >= enough_plans {
        return Some(true);
    }
    let mut settings = settings.clone();
    settings.method = Method::Auto;
    // Any solution answers the question, however poor it is.
    let control = control.for_side_step(EXPLANATION_TIME).gap(f64::MAX);
    let outcome = planb_k_adapt::solve(&instance.clone().with_plans(enough_plans).ok()?, &settings, &control).ok()?;
    (outcome.status != Status::NoPlan).then_some(outcome.status == Status::Infeasible)
}
