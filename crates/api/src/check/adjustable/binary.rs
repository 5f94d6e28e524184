//! What a first stage achieves over a binary set.

use planb_adjustable::Finding;
use planb_adjustable::internal::{as_polyhedral, prove_binary_promise, value_of_quick_plan};
use planb_core::{Control, Plan};
use planb_instances::Adjustable;

use super::{Decided, ENUMERATION_TIME, LOCAL_SEARCH_TIME, Set};
use crate::check::amount::Amount;
use crate::check::claims::allowance;
use crate::check::finding::{Checked, Confirmation, Objection, Route, fault};

impl Set for Adjustable {
    fn member(&self, scenario: Plan) -> Checked<Plan> {
        if let Some(&(parameter, value)) = scenario.entries().iter().find(|entry| entry.1 != 1.0) {
            let name = &self.parameter_names()[parameter];
            return fault(format!("its worst_case is outside the set: `{name}` cannot be {value}"));
        }
        match self.uncertainty().contains(&Vec::from_iter(scenario.support())) {
            true => Ok(scenario),
            false => fault("its worst_case is outside the set: these parameters cannot be 1 together"),
        }
    }

    fn evaluate(&self, decided: &Decided<'_>, stated: Option<&Plan>, control: &Control) -> Checked<Confirmation> {
        let mut opinion = decided.opinion();
        if opinion.enumerate(self.uncertainty(), stated, allowance(ENUMERATION_TIME, control), control)? {
            return decided.confirm_exactly(&opinion, Route::Enumeration { scenarios: opinion.tried() });
        }
        let starts = decided.starts(&opinion, stated)?;
        opinion.search_locally(self.uncertainty(), &starts, &control.for_side_step(LOCAL_SEARCH_TIME))?;
        decided.worst_tried(&opinion)?;
        decided.confirm_as_in_solve(&opinion, evaluate_as_in_solve(self, decided, control)?)
    }
}

fn evaluate_as_in_solve(instance: &Adjustable, decided: &Decided<'_>, control: &Control) -> Checked<Amount> {
    let quick = value_of_quick_plan(instance, &decided.plan, control).map(Amount::exact);
    if let Some(quick) = quick.filter(|&quick| decided.claims.is_met_by(quick)) {
        return Ok(quick);
    }
    // The solve takes a continuous second stage as a problem over a polyhedron, so the check does.
    if let Some(polyhedral) = as_polyhedral(instance, &decided.settings())? {
        return super::polyhedral::prove_as_in_solve(&polyhedral, decided, control);
    }
    let promised = decided.claims.objective;
    let is_promise = decided.claims.result().adjustable().is_some_and(|details| details.scenario_value.is_some());
    if is_promise && prove_binary_promise(instance, &decided.plan, promised, &decided.settings(), control)? {
        return Ok(Amount::exact(promised));
    }
    decided.claims.evaluate_as_in_solve(control, |control| {
        match planb_adjustable::evaluate(instance, &decided.plan, &decided.settings(), control)? {
            Some(Finding::WorstCase(worst)) => {
                let model = decided.instance.model_in(&Plan::from_items(worst.scenario));
                Ok(decided.total(&model, &worst.recourse).restated(worst.value))
            }
            Some(Finding::Defeated(scenarios)) => decided.defeated_by(&Plan::from_items(scenarios.concat())),
            _ => Err(Objection::Unfinished),
        }
    })
}
