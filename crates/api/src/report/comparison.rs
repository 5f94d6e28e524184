//! A result's plans beside the plan that is best if nothing goes wrong.

use planb_core::internal::tolerance::{ABSOLUTE_GAP, NEAR_ZERO};
use planb_core::{Control, Plan, Sense, Status};
use planb_instances::Problem;
use planb_milp::Backend;
use planb_report::{Block, Cell, Table, figure, percentage};

use super::{IGNORANT, OWN};
use crate::error::Error;
use crate::families;
use crate::settings::Settings;
use crate::variation::without_uncertainty;
use crate::words::tables::{listing, side_by_side};
use crate::words::{measure, verb};

pub(super) struct Comparison {
    pub(super) plan: Plan,
    /// What that plan and the result's achieve if nothing goes wrong.
    as_expected: [Option<f64>; 2],
    /// What that plan achieves under the uncertainty, or why it fails.
    in_truth: Result<f64, String>,
}

impl Comparison {
    /// `None` if there is no such plan, or a limit came first.
    pub(super) fn new(
        problem: &Problem,
        plans: &[Plan],
        backend: &Backend,
        control: &Control,
    ) -> Result<Option<Self>, Error> {
        if control.stop_reason().is_some() {
            return Ok(None);
        }
        let family = families::of(problem)?;
        let certain = without_uncertainty(problem)?;
        let certain = families::of(&certain)?;
        let mut outcome = certain.solve(&Settings::on(backend), control)?;
        let Some(plan) = outcome.plans.pop().filter(|_| outcome.status == Status::Optimal) else { return Ok(None) };
        let in_truth = match family.evaluate(std::slice::from_ref(&plan), backend, control) {
            Err(planb_core::Error::Invalid(cause)) => Some(Err(cause)),
            evaluated => evaluated?.map(Ok),
        };
        let as_expected = [outcome.objective, certain.evaluate(plans, backend, control).ok().flatten()];
        // A value from a search that was cut short would make that plan look worse than it is.
        let in_truth = in_truth.filter(|_| control.stop_reason().is_none());
        Ok(in_truth.map(|in_truth| Self { plan, as_expected, in_truth }))
    }

    pub(super) fn blocks(&self, problem: &Problem, plans: &[Plan], objective: Option<f64>) -> Vec<Block> {
        let in_truth = measure(problem);
        let cell = |value: Option<f64>| value.map_or(Cell::Text("fails".into()), Cell::Number);
        let mut table = Table::new(["", "If nothing goes wrong", in_truth]);
        table.push([Cell::Text(OWN.into()), cell(self.as_expected[1]), cell(objective)]);
        let other = self.in_truth.as_ref().ok().copied();
        table.push([Cell::Text(IGNORANT.into()), cell(self.as_expected[0]), cell(other)]);

        let (sense, verb) = (problem.sense(), verb(problem.sense()));
        let remark = match (&self.in_truth, objective) {
            (Err(cause), _) => format!("The plan that ignores uncertainty can fail: {cause}."),
            (&Ok(other), Some(own)) if sense.sign() * (other - own) > ABSOLUTE_GAP + NEAR_ZERO * own.abs() => {
                let (gain, better) = ((other - own).abs(), if sense == Sense::Min { "less" } else { "more" });
                let share = if other == 0.0 { String::new() } else { format!(" ({})", percentage(gain / other.abs())) };
                format!("{in_truth}, this result {verb} {}{share} {better}.", figure(gain))
            }
            _ => format!("{in_truth}, this result does no better."),
        };
        let mut blocks = vec![Block::Table(table), Block::Text(remark)];
        let mut named: Vec<(String, &Plan)> = (1..).zip(plans).map(|(at, plan)| (format!("Plan {at}"), plan)).collect();
        if let [(only, _)] = &mut named[..] {
            *only = OWN.into();
        }
        named.push((IGNORANT.into(), &self.plan));
        match plans == std::slice::from_ref(&self.plan) {
            true => blocks.push(Block::Text("The two plans are the same.".into())),
            false => blocks.push(listing("Side by side, with the differences marked", side_by_side(problem, &named))),
        }
        blocks
    }
}
