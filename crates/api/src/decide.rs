//! What to do with a result's plans, now that the truth is known.

use planb_core::Control;
use planb_core::internal::{Warnings, warn};
use planb_milp::Backend;
use planb_report::plain;

use crate::advice::{Advice, Observation};
use crate::error::Error;
use crate::families::{self, Observed, Response};
use crate::result::{Solved, Values};

impl Solved {
    /// The best use of the plans for what has happened, whether or not that was planned for.
    ///
    /// Adjustable and recoverable take a solve for it, which has no gap. If the control stops that before there is any
    /// decision, the error is [`Error::Stopped`].
    pub fn decide(&self, observation: &Observation, backend: &Backend, control: &Control) -> Result<Advice, Error> {
        if self.plans.is_empty() {
            return Err(self.fault("plans", "the result has none, so there is nothing to decide"));
        }
        let instance = self.require_instance()?;
        let (problem, unit) = (&instance.problem, instance.unit.as_deref());
        let plans = self.plans_by_position()?;
        let control = &control.child().gap(0.0);
        let observed = Observed {
            table: observation.table_for(problem),
            options: observation.table_options(),
            unit,
            backend,
            control,
        };
        let warnings = Warnings::default();
        let response = warnings.collect(|| {
            let response = observed.options.for_all_tables(|| families::of(problem)?.decide(&plans, &observed))?;
            warn_of_doubts(&response, control).map(|()| response)
        })?;
        let Response { decision, action, surprise, blocks } = response;
        let name = |variable| problem.variable_name(variable);
        Ok(Advice {
            plan: decision.as_ref().map(|decision| Values::of_variables(decision.plan.entries(), name)),
            value: decision.map(|decision| decision.value),
            action,
            surprise,
            warnings: warnings.to_vec(),
            sense: problem.sense(),
            blocks,
        })
    }
}

fn warn_of_doubts(response: &Response, control: &Control) -> Result<(), Error> {
    match (control.stop_reason(), &response.decision) {
        (Some(_), None) => return Err(Error::decision_stopped()),
        (Some(_), Some(_)) => warn("the search was stopped, so there may be a better decision"),
        (None, _) => {}
    }
    if let Some(surprise) = &response.surprise {
        warn(format!("the observation lies outside the set that was planned for: {}", plain(surprise)));
    }
    Ok(())
}
