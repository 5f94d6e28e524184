//! What recovery and robustness are worth: the measures of section 5.5.

use planb_core::{Control, Error, Plan, Status};
use planb_instances::KDelete;

use super::evaluation::evaluate;
use super::settings::Settings;
use super::solve;

/// A plan beside the best plan that ignores the deletions, and the best that ignores the rises.
///
/// Where several plans are best for such a simpler problem, the figures are those of the one that is found. When
/// maximising, a gain is a share of profit won, and a price one of profit lost.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The share of the cost saved by planning for the deletions, against making them in the best robust plan.
    pub gain_of_recovery: Option<f64>,
    /// The share by which the plan costs more than the best robust plan, if nothing may be deleted after all.
    pub price_of_recovery: Option<f64>,
    /// The plan that is best when no cost rises.
    pub nominal_plan: Plan,
    /// What that plan costs at worst, after its best deletions.
    pub nominal_plan_worst_case: f64,
    /// The share of that cost which the plan saves.
    pub gain_of_robustness: Option<f64>,
}

/// Takes two more solves, and is `None` if a limit keeps either from being proved. A share of zero cost is `None`.
pub fn measures(
    instance: &KDelete,
    plan: &Plan,
    settings: &Settings,
    control: &Control,
) -> Result<Option<Measures>, Error> {
    let cost = evaluate(instance, plan)?.cost;
    let best_plan = |simpler: &KDelete| {
        let outcome = solve(simpler, settings, &control.child())?;
        Ok::<_, Error>(outcome.plans.into_iter().next().filter(|_| outcome.status == Status::Optimal))
    };
    let rigid = instance.clone().with_deletions(0);
    let Some(robust_plan) = best_plan(&rigid)? else { return Ok(None) };
    let Some(nominal_plan) = best_plan(&instance.clone().with_gamma(0))? else { return Ok(None) };

    let sign = instance.sense().sign();
    let share = |difference: f64, whole: f64| (whole != 0.0).then(|| sign * difference / whole.abs() + 0.0);
    let robust_with_deletions = evaluate(instance, &robust_plan)?.cost;
    let robust = evaluate(&rigid, &robust_plan)?.cost;
    let nominal_plan_worst_case = evaluate(instance, &nominal_plan)?.cost;
    Ok(Some(Measures {
        gain_of_recovery: share(robust_with_deletions - cost, robust_with_deletions),
        price_of_recovery: share(evaluate(&rigid, plan)?.cost - robust, robust),
        nominal_plan,
        nominal_plan_worst_case,
        gain_of_robustness: share(nominal_plan_worst_case - cost, nominal_plan_worst_case),
    }))
}
