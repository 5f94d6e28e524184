//! Whether a result's plans do what it says, by arithmetic and routes that the solve does not share.

#[cfg(feature = "adjustable")]
mod adjustable;
mod amount;
mod claims;
mod cost_adversary;
mod feasibility;
mod finding;
#[cfg(feature = "k-adapt")]
mod k_adapt;
#[cfg(feature = "k-delete")]
mod k_delete;
#[cfg(feature = "min-max-min")]
mod min_max_min;
#[cfg(feature = "recoverable")]
mod recoverable;
mod status;
mod verdict;

use planb_core::Control;
use planb_instances::Problem;
use planb_milp::Backend;

use crate::error::Error;
use crate::families;
use crate::result::{Details, Measured, Solved};
use claims::Claims;
pub use finding::Confirmation;
use finding::{Checked, Objection};
pub use verdict::Verdict;

impl Solved {
    /// A second opinion: tests the plans, the objective, the status and the side fields on the instance as it was read.
    ///
    /// The bound is not tested, since only solving again could. If a limit comes before the objective is confirmed or
    /// refuted, the error is [`Error::Stopped`].
    pub fn check(&self, backend: &Backend, control: &Control) -> Result<Verdict, Error> {
        if self.is_bare() {
            return Ok(Verdict::NoPlan);
        }
        let problem = &self.require_instance()?.problem;
        families::of(problem)?;
        match examine(self, problem, backend, control) {
            Ok(confirmation) => Ok(confirmation.map_or(Verdict::NoPlan, Verdict::Sound)),
            Err(Objection::Fault(fault)) => Ok(Verdict::Fault(fault)),
            Err(Objection::Failed(error)) => Err(error.into()),
            Err(Objection::Undecided(cause)) => Err(Error::Stopped(cause)),
            Err(Objection::Unfinished) => Err(Error::check_stopped()),
        }
    }
}

/// `None` for a result that rightly has no plan.
fn examine(result: &Solved, problem: &Problem, backend: &Backend, control: &Control) -> Checked<Option<Confirmation>> {
    let Some(claims) = &Claims::of(result, problem)? else { return Ok(None) };
    let evaluated = match problem {
        #[cfg(feature = "k-delete")]
        Problem::KDelete(instance) => k_delete::check(instance, claims),
        #[cfg(feature = "min-max-min")]
        Problem::MinMaxMin(instance) => min_max_min::check(instance, claims, backend, control),
        #[cfg(feature = "k-adapt")]
        Problem::KAdapt(instance) => k_adapt::check(instance, claims, control),
        #[cfg(feature = "adjustable")]
        Problem::Adjustable(instance) => adjustable::check(instance.into(), instance, claims, backend, control),
        #[cfg(feature = "adjustable")]
        Problem::PolyhedralAdjustable(instance) => {
            adjustable::check(instance.into(), instance, claims, backend, control)
        }
        #[cfg(feature = "recoverable")]
        Problem::Recoverable(instance) => recoverable::check(instance, claims, backend, control),
        other => Err(planb_core::Error::NotApplicable(families::not_built(other).to_string()).into()),
    };
    // A wrong objective upsets the gap too, and is the more telling fault.
    if let Err(Objection::Fault(_)) = evaluated {
        return evaluated.map(Some);
    }
    let note = status::check(claims)?;
    let mut confirmation = evaluated?;
    confirmation.notes.extend(note);
    confirmation.not_checked.extend(result.details.iter().flat_map(fields_that_take_a_solve));
    Ok(Some(confirmation))
}

fn fields_that_take_a_solve(details: &Details) -> impl Iterator<Item = &'static str> {
    let fields = match details {
        Details::KDelete(own) => vec![("measures", matches!(own.measures, Measured::Found(_)))],
        Details::MinMaxMin(own) => vec![("one_plan_objective", own.one_plan_objective.is_some())],
        Details::KAdapt(own) => vec![
            ("one_plan_objective", own.one_plan_objective.is_some()),
            ("perfect_foresight", own.perfect_foresight.is_some()),
        ],
        Details::Adjustable(_) => Vec::new(),
        Details::Recoverable(own) => vec![("bounds", !own.bounds.is_empty())],
    };
    fields.into_iter().filter_map(|(field, is_given)| is_given.then_some(field))
}
