//! The k-delete family, in this crate's terms.

use planb_core::internal::warn;
use planb_core::{Control, Decision, Method as _, Outcome, Plan};
use planb_instances::KDelete;
use planb_milp::Backend;
use planb_recoverable::k_delete::{self, Method, WorstCase};
use planb_report::Block;

use super::surprise::Planned;
use super::today::Today;
use super::{Family, Observed, Response, only};
use crate::advice::Action;
use crate::error::Error;
use crate::result::{Account, Details, KDeleteDetails, Measured, Measures, Solved, Values};
use crate::settings::Settings;

impl Family for KDelete {
    fn check_method(&self, name: &str) -> Result<(), planb_core::Error> {
        Method::named(name).map(drop)
    }

    fn solve(&self, settings: &Settings, control: &Control) -> Result<Outcome<Account>, Error> {
        let outcome = k_delete::solve(self, &own_settings(settings)?, control)?;
        let measures = match outcome.plans.first() {
            Some(plan) if settings.k_delete.measures => measure(self, plan, settings, control)?,
            _ => Measured::NotAskedFor,
        };
        let account = outcome.evaluation.as_ref().map(|worst| account(self, worst, measures));
        Ok(outcome.with_evaluation(account))
    }

    fn account(&self, plans: &[Plan], earlier: Option<&Solved>) -> Option<Account> {
        let worst = k_delete::evaluate(self, only(plans).ok()?).ok()?;
        let measures = earlier.and_then(Solved::k_delete).map(|details| details.measures.clone());
        Some(account(self, &worst, measures.unwrap_or_default()))
    }

    fn evaluate(&self, plans: &[Plan], _: &Backend, _: &Control) -> Result<Option<f64>, planb_core::Error> {
        Ok(Some(k_delete::evaluate(self, only(plans)?)?.cost))
    }

    fn decide(&self, plans: &[Plan], observed: &Observed<'_>) -> Result<Response, Error> {
        let (base, set) = (self.base(), self.uncertainty());
        let planned = Planned { base, sense: self.sense(), nominal: set.nominal(), deviation: set.deviation() };
        let today = Today::read(planned, observed)?;
        let plan = only(plans)?;
        base.require_feasible(plan)?;
        let surprise = today.surprise(|harms| set.covers(harms), |item| plan.value(item) != 0.0);
        if let Some(obstacle) = obstacle(self, &today, plan) {
            return Ok(Response::without_plan(Action::Cancel { deleted: Vec::new() }, surprise, &obstacle));
        }
        let decision = best_rest(self, &today, plan)?;
        let deleted = today.only_in(plan, &decision.plan);
        let cancel = today.items_block("Cancel", &deleted).unwrap_or_else(|| Block::Text("Cancel nothing.".into()));
        Ok(Response {
            blocks: vec![cancel, today.plan_block("Keep", &decision.plan)],
            decision: Some(decision),
            action: Action::Cancel { deleted: today.names(&deleted) },
            surprise,
        })
    }
}

/// Why the closed items of a plan cannot all be cancelled, if they cannot.
fn obstacle(instance: &KDelete, today: &Today<'_>, plan: &Plan) -> Option<String> {
    let closed = today.closed_in(plan);
    let locked: Vec<usize> = closed.iter().copied().filter(|item| instance.locked().contains(item)).collect();
    match instance.deletions() {
        _ if !locked.is_empty() => Some(format!("{}, but locked against cancelling", today.are_closed(&locked))),
        deletions if closed.len() <= deletions => None,
        0 => Some(format!("{}, and nothing may be cancelled", today.are_closed(&closed))),
        deletions => Some(format!("{}, and only {deletions} may be cancelled", today.are_closed(&closed))),
    }
}

/// Cancels the closed items, and makes the best of the deletions that are left.
fn best_rest(instance: &KDelete, today: &Today<'_>, plan: &Plan) -> Result<Decision, Error> {
    let closed = today.closed_in(plan);
    // An item that costs nothing adds nothing to the value, and no deletion is spent on it.
    let mut costs = today.costs.clone();
    closed.iter().for_each(|&item| costs[item] = 0.0);
    let decision =
        k_delete::decide(&instance.clone().with_deletions(instance.deletions() - closed.len()), plan, &costs)?;
    let kept = decision.plan.entries().iter().copied().filter(|&(item, _)| !today.is_closed(item));
    Ok(Decision::new(Plan::from_entries(kept), decision.value))
}

fn own_settings(settings: &Settings) -> Result<k_delete::Settings, planb_core::Error> {
    let mut own = k_delete::Settings::default();
    own.method = Method::named(&settings.method)?;
    own.backend = settings.backend.clone();
    own.seed = settings.seed;
    own.starts.clone_from(&settings.starts);
    own.cut_fractional_points = settings.k_delete.cut_fractional_points;
    own.cut_strategy = settings.k_delete.cut_strategy.unwrap_or(own.cut_strategy);
    own.full_evaluation_frequency =
        settings.k_delete.full_evaluation_frequency.unwrap_or(own.full_evaluation_frequency);
    Ok(own)
}

fn measure(instance: &KDelete, plan: &Plan, settings: &Settings, control: &Control) -> Result<Measured, Error> {
    let mut settings = own_settings(settings)?;
    settings.method = Method::Auto;
    let Some(measures) = k_delete::measures(instance, plan, &settings, control)? else {
        warn("a limit was reached before the measures were proved, so they are left out");
        return Ok(Measured::Unfinished);
    };
    Ok(Measured::Found(Measures {
        gain_of_recovery: measures.gain_of_recovery,
        price_of_recovery: measures.price_of_recovery,
        gain_of_robustness: measures.gain_of_robustness,
        nominal_plan: Values::of_variables(measures.nominal_plan.entries(), |item| instance.base().name(item)),
        nominal_plan_worst_case: measures.nominal_plan_worst_case,
    }))
}

fn account(instance: &KDelete, worst: &WorstCase, measures: Measured) -> Account {
    let name = |item: usize| instance.base().name(item);
    let deviation = instance.uncertainty().deviation();
    let sign = instance.sense().sign();
    let rises: Vec<(usize, f64)> = worst.rising.iter().map(|&item| (item, sign * deviation[item])).collect();
    let details = KDeleteDetails {
        deleted: Some(worst.deleted.iter().copied().map(name).collect()),
        first_stage_cost: Some(worst.first_stage_cost),
        measures,
    };
    Account { worst_case: Some(Values::of_variables(&rises, name)), details: Details::KDelete(details) }
}
