//! The min-max-min family, in this crate's terms.

use planb_core::{Control, Method as _, Outcome, Plan};
use planb_instances::MinMaxMin;
use planb_milp::Backend;
use planb_min_max_min::{Evaluation, Method};
use planb_report::{Block, figure};

use super::surprise::Planned;
use super::today::Today;
use super::{Family, Observed, Response};
use crate::advice::Action;
use crate::error::Error;
use crate::result::{Account, Details, MinMaxMinDetails, Solved, Values};
use crate::settings::Settings;
use crate::words::verb;

impl Family for MinMaxMin {
    fn check_method(&self, name: &str) -> Result<(), planb_core::Error> {
        Method::named(name).map(drop)
    }

    fn solve(&self, settings: &Settings, control: &Control) -> Result<Outcome<Account>, Error> {
        let mut own = planb_min_max_min::Settings::default();
        own.method = Method::named(&settings.method)?;
        own.backend = settings.backend.clone();
        own.starts.clone_from(&settings.starts);
        let outcome = planb_min_max_min::solve(self, &own, control)?;
        let account = outcome.evaluation.as_ref().map(|worst| account(self, worst));
        Ok(outcome.with_evaluation(account))
    }

    fn account(&self, plans: &[Plan], earlier: Option<&Solved>) -> Option<Account> {
        let mut worst = planb_min_max_min::evaluate(self, plans).ok()?;
        worst.one_plan = earlier.and_then(Solved::min_max_min).and_then(|details| details.one_plan_objective);
        Some(account(self, &worst))
    }

    fn evaluate(&self, plans: &[Plan], _: &Backend, _: &Control) -> Result<Option<f64>, planb_core::Error> {
        Ok(Some(planb_min_max_min::evaluate(self, plans)?.value))
    }

    fn decide(&self, plans: &[Plan], observed: &Observed<'_>) -> Result<Response, Error> {
        let (base, set) = (self.base(), self.uncertainty());
        let planned = Planned { base, sense: self.sense(), nominal: set.nominal(), deviation: set.deviation() };
        let today = Today::read(planned, observed)?;
        plans.iter().try_for_each(|plan| base.require_feasible(plan))?;
        let surprise =
            today.surprise(|harms| set.covers(harms), |item| plans.iter().any(|plan| plan.value(item) != 0.0));
        let fate = |(count, plan): (usize, &Plan)| match &today.closed_in(plan)[..] {
            [] => format!("Plan {count} {} {}.", verb(self.sense()), figure(base.constant() + plan.cost(&today.costs))),
            closed => format!("Plan {count} cannot be used: {}.", today.are_closed(closed)),
        };
        let fates = Block::Text((1..).zip(plans).map(fate).collect::<Vec<String>>().join("\n"));
        let open: Vec<Plan> = plans.iter().filter(|plan| today.closed_in(plan).is_empty()).cloned().collect();
        if open.is_empty() {
            let mut response = Response::without_plan(Action::NoneLeft, surprise, "each has a closed item");
            response.blocks.insert(0, fates);
            return Ok(response);
        }
        let decision = planb_min_max_min::decide(self, &open, &today.costs)?;
        let position = plans.iter().position(|plan| *plan == decision.plan).unwrap_or_default();
        let mut blocks = Vec::from_iter((plans.len() > 1).then_some(fates));
        blocks.push(today.plan_block(&format!("Carry out plan {}", position + 1), &decision.plan));
        Ok(Response { blocks, decision: Some(decision), action: Action::Choose { position }, surprise })
    }
}

fn account(instance: &MinMaxMin, worst: &Evaluation) -> Account {
    let changes = Values::of_variables(&worst.changes, |item| instance.base().name(item));
    let details = MinMaxMinDetails {
        plan_values: Some(worst.plan_values.clone()),
        one_plan_objective: worst.one_plan,
        saving: worst.saving(),
    };
    Account { worst_case: Some(changes), details: Details::MinMaxMin(details) }
}
