//! The recoverable family, in this crate's terms.

use planb_core::{Control, Decision, Method as _, Outcome, Plan};
use planb_instances::Recoverable;
use planb_milp::Backend;
use planb_recoverable::polyhedral::{self, Method, WorstCase};
use planb_report::{Block, figure};

use super::surprise::Planned;
use super::today::Today;
use super::{Family, Observed, Response, detour, only};
use crate::advice::Action;
use crate::error::Error;
use crate::result::{Account, Details, RecoverableDetails, Solved, Values};
use crate::settings::Settings;
use crate::words::verb;

impl Family for Recoverable {
    fn check_method(&self, name: &str) -> Result<(), planb_core::Error> {
        Method::named(name).map(drop)
    }

    fn solve(&self, settings: &Settings, control: &Control) -> Result<Outcome<Account>, Error> {
        let mut own = settings_on(&settings.backend);
        own.method = Method::named(&settings.method)?;
        own.starts.clone_from(&settings.starts);
        let outcome = polyhedral::solve(self, &own, control)?;
        let account = outcome.evaluation.as_ref().map(|worst| account(self, worst));
        Ok(outcome.with_evaluation(account))
    }

    /// Finding a worst case takes a solve, so there is only one if the earlier result has it.
    fn account(&self, plans: &[Plan], earlier: Option<&Solved>) -> Option<Account> {
        only(plans).ok()?;
        let details = earlier.and_then(Solved::recoverable).cloned().unwrap_or_default();
        let worst_case = earlier.and_then(|earlier| earlier.worst_case.clone());
        Some(Account { worst_case, details: Details::Recoverable(details) })
    }

    fn evaluate(&self, plans: &[Plan], backend: &Backend, control: &Control) -> Result<Option<f64>, planb_core::Error> {
        Ok(Some(polyhedral::evaluate(self, only(plans)?, &settings_on(backend), control)?.value))
    }

    fn decide(&self, plans: &[Plan], observed: &Observed<'_>) -> Result<Response, Error> {
        let (base, set) = (self.base(), self.uncertainty());
        let planned = Planned { base, sense: self.sense(), nominal: set.nominal(), deviation: set.deviation() };
        let today = Today::read(planned, observed)?;
        let plan = only(plans)?;
        let surprise = today.surprise(|harms| set.covers(harms), |_| true);
        let Some(recovery) = detour::best_recovery(self, plan, &today, observed)? else {
            let closed = today.are_closed(&today.closed_in(plan));
            let obstacle = format!("{closed}, and no solution within the allowed changes does without closed items");
            return Ok(Response::without_plan(
                Action::Swap { dropped: Vec::new(), added: Vec::new() },
                surprise,
                &obstacle,
            ));
        };
        let total =
            |recovery: &Plan| base.constant() + plan.cost(self.first_stage_cost()) + recovery.cost(&today.costs);
        let (dropped, added) = (today.only_in(plan, &recovery), today.only_in(&recovery, plan));
        let mut blocks = Vec::new();
        if dropped.is_empty() && added.is_empty() {
            blocks.push(today.plan_block("Change nothing, and carry out", &recovery));
        } else {
            let unchanged = format!("Unchanged, the commitment {} {}.", verb(self.sense()), figure(total(plan)));
            blocks.extend(today.closed_in(plan).is_empty().then_some(Block::Text(unchanged)));
            blocks.extend(today.items_block("Drop", &dropped).into_iter().chain(today.items_block("Add", &added)));
            blocks.push(today.plan_block("So carry out", &recovery));
        }
        let value = total(&recovery);
        Ok(Response {
            blocks,
            decision: Some(Decision::new(recovery, value)),
            action: Action::Swap { dropped: today.names(&dropped), added: today.names(&added) },
            surprise,
        })
    }
}

fn settings_on(backend: &Backend) -> polyhedral::Settings {
    let mut settings = polyhedral::Settings::default();
    settings.backend = backend.clone();
    settings
}

fn account(instance: &Recoverable, worst: &WorstCase) -> Account {
    let name = |item: usize| instance.base().name(item);
    let details = RecoverableDetails {
        recovery: Some(Values::of_variables(worst.recovery.entries(), name)),
        first_stage_value: Some(worst.first_stage_value),
        bounds: worst.named_bounds.iter().copied().filter(|(_, bound)| bound.is_finite()).collect(),
    };
    Account { worst_case: Some(Values::of_variables(&worst.changes, name)), details: Details::Recoverable(details) }
}
