//! The k-delete family, in this crate's terms.

use planb_core::internal::warn;
use planb_core::{Control, Method as _, Outcome, Plan};
use planb_instances::KDelete;
use planb_milp::Backend;
use planb_recoverable::k_delete::{self, Method, WorstCase};

use super::surprise::Planned;
use super::{Family, Observed, Response, only};
use crate::advice::Action;
use crate::error::Error;
use crate::result::{Account, Details, KDeleteDetails, Measured, Measures, Solved, Values};
use crate::settings::Settings;
use crate::words::items::{only_in, plan_block};
use crate::words::list;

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
        let base = self.base();
        let set = self.uncertainty();
        let plan = only(plans)?;
        let costs = base.read_observed(set.nominal(), &observed.table, &observed.options)?;
        let decision = k_delete::decide(self, plan, &costs)?;
        let deleted = only_in(base, plan, &decision.plan);
        let planned = Planned { base, sense: self.sense(), nominal: set.nominal(), deviation: set.deviation() };
        Ok(Response {
            blocks: vec![list("Cancel", deleted.clone()), plan_block("Keep", base, &decision.plan)],
            decision: Some(decision),
            action: Action::Cancel { deleted },
            surprise: planned.surprise(&costs, |harms| set.covers(harms)),
        })
    }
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
