//! A result as a page to show to others.

mod budgets;
mod comparison;
mod figures;
mod question;
mod scenarios;

use std::time::Duration;

use planb_core::Control;
use planb_instances::Problem;
use planb_milp::Backend;
use planb_report::Block;

use crate::error::{Error, drawing_failed};
use crate::result::{Resolver, Solved};
use crate::words::Medium;
use crate::words::uses::Served;
use crate::{families, words};
use comparison::Comparison;

/// What a front end gives a report's comparison unless the user says otherwise.
pub const COMPARISON_TIME: Duration = Duration::from_secs(60);

/// What tables and charts call the result's plans, and the plan that is best if nothing goes wrong.
const OWN: &str = "This result";
const IGNORANT: &str = "Ignoring uncertainty";

impl Solved {
    /// One HTML page that needs no other file.
    ///
    /// It compares the result with the plan that ignores uncertainty. Finding that takes a solve, and the comparison is
    /// left out if the control stops it.
    pub fn report(&self, backend: &Backend, control: &Control) -> Result<String, Error> {
        if self.is_bare() {
            return Err(self.fault("", "it has no plan and no instance, so nothing to report"));
        }
        let instance = self.require_instance()?;
        let mut blocks = question::blocks(&instance.problem);
        blocks.extend([Block::Heading("The answer".into()), Block::Text(words::verdict(self))]);
        if !self.warnings.is_empty() {
            blocks.push(Block::Heading("Warnings".into()));
            blocks.extend(self.warnings.iter().cloned().map(Block::Text));
        }
        if !self.plans.is_empty() {
            blocks.extend(self.plans_and_comparison(&instance.problem, backend, control)?);
        }
        blocks.extend(figures::bounds(self, &instance.problem));
        planb_report::to_html(&words::title(instance), &blocks).map_err(drawing_failed)
    }

    fn plans_and_comparison(
        &self,
        problem: &Problem,
        backend: &Backend,
        control: &Control,
    ) -> Result<Vec<Block>, Error> {
        let plans = self.plans_by_position()?;
        // A result that was handed over early may lack what a formula can still give.
        let account = families::of(problem)?.account(&plans, Some(self));
        let account = account.ok_or_else(|| self.fault("plans", "they are not feasible; `planb check` says why"))?;
        let mut completed = self.clone();
        completed.worst_case = account.worst_case;
        completed.details = Some(account.details);
        let comparison = Comparison::new(problem, &plans, backend, control)?;
        let ignorant = comparison.as_ref().map(|comparison| &comparison.plan);
        let worst_case = Resolver::new(problem).known(completed.worst_case.as_ref());

        let mut blocks = vec![Block::Heading(if plans.len() == 1 { "The plan" } else { "The plans" }.into())];
        blocks.extend(figures::routes(problem, &plans, ignorant, worst_case.as_ref()));
        blocks.extend((plans.len() > 1).then(|| Block::Text("Marked rows are where the plans differ.".into())));
        blocks.extend(words::plan_blocks(&completed, problem, Medium::Page));
        if let Problem::KAdapt(instance) = problem
            && let Some(served) = Served::all(instance, &completed)
        {
            let others = ignorant.and_then(|plan| scenarios::values_of(instance, plan, backend, control));
            blocks.extend(scenarios::blocks(&served, others.as_deref(), instance.sense()));
        }
        blocks.push(Block::Heading("Against the plan that ignores uncertainty".into()));
        match &comparison {
            Some(comparison) => blocks.extend(comparison.blocks(problem, &plans, self.objective)),
            None => blocks.push(Block::Text("That plan does not exist, or was not found within the limits.".into())),
        }
        blocks.extend(ignorant.into_iter().flat_map(|plan| budgets::blocks(problem, &plans, plan, backend, control)));
        Ok(blocks)
    }
}
