//! One presolve for all families: an instance becomes a smaller one of its own family, whose results are mapped back.
//!
//! The reductions, and what keeps each from being made:
//!
//! - A fixed variable's cost becomes a constant, unless that cost is uncertain or a scenario or an effect changes it.
//! - A variable that only one row holds is taken out, unless it is an item, or has a cost and bounds that restrict the
//!   row.
//! - A variable that nothing needs goes to a bound, unless it is an item under alpha, where every item buys changes.
//! - A row with one variable becomes its bounds, rows that the bounds imply go, rows with the same terms become one,
//!   and a row whose coefficients have one size is scaled to 1 and -1. None of this happens to a row that an effect
//!   changes.

mod items;
mod models;
mod reduction;
mod reductions;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use planb_core::{Control, Error, Model, ModelSize, Outcome, Plan, PresolveSummary};
use planb_instances::NamedModel;

pub use reduction::Reduction;
use reductions::Reduced;

/// An instance that can be presolved.
pub trait Presolve: Sized {
    /// The model that the user wrote, if there is one.
    fn own_model(&self) -> Option<&Model>;

    /// An instance with the same optimum, or `None` if this one is to be solved as it is.
    fn presolved(&self) -> Option<Presolved<Self>>;
}

/// An instance after presolve.
#[derive(Debug)]
pub struct Presolved<I> {
    /// The smaller instance.
    pub instance: I,
    /// The way back.
    pub reduction: Reduction,
    size: ModelSize,
    /// The type of base that its rows were recognised as.
    structure: Option<&'static str>,
}

/// A presolved instance's outcome, for a family to map its evaluation back.
#[derive(Debug)]
pub struct Restoring<'a> {
    /// The way back.
    pub reduction: &'a Reduction,
    /// The plans in the presolved instance.
    pub reduced_plans: &'a [Plan],
    /// The same plans in the original.
    pub plans: &'a [Plan],
}

/// Presolves an instance, has `solve` solve the smaller one from the same starts, and maps the outcome back.
///
/// `restore` gives the evaluation for the original instance. It fails if the restored plans do not hold there, as when
/// a row's tolerance has moved with its terms. The original is then solved as it is.
pub fn solve_presolved<I: Presolve, E>(
    instance: &I,
    starts: &[Plan],
    control: &Control,
    solve: impl Fn(&I, &[Plan], &Control) -> Result<Outcome<E>, Error>,
    restore: impl FnOnce(E, Restoring<'_>) -> Result<E, Error>,
) -> Result<Outcome<E>, Error> {
    let Some(before) = instance.own_model().map(ModelSize::of) else { return solve(instance, starts, control) };
    let as_written = || Ok(solve(instance, starts, control)?.with_presolve(PresolveSummary::new(before, before, None)));
    let Some(presolved) = instance.presolved() else { return as_written() };
    let summary = PresolveSummary::new(before, presolved.size, presolved.structure);
    tracing::info!("{summary}");

    let reduction = Arc::new(presolved.reduction);
    let reduced_starts: Vec<Plan> = starts.iter().map(|start| reduction.project(start)).collect();
    let mut outcome = solve(&presolved.instance, &reduced_starts, &reporting_restored(control, &reduction))?;
    let plans: Vec<Plan> = outcome.plans.iter().map(|plan| reduction.restore_plan(plan)).collect();
    let restoring = Restoring { reduction: &reduction, reduced_plans: &outcome.plans, plans: &plans };
    match outcome.evaluation.take().map(|evaluation| restore(evaluation, restoring)).transpose() {
        Ok(evaluation) => {
            outcome.plans = plans;
            Ok(outcome.with_evaluation(evaluation).with_presolve(summary))
        }
        Err(fault) => {
            tracing::info!("solving the model as it was written, since after presolve {fault}");
            as_written()
        }
    }
}

/// The same control, whose observer hears of plans in the original's variables.
fn reporting_restored(control: &Control, reduction: &Arc<Reduction>) -> Control {
    let outer = control.clone();
    let reduction = Arc::clone(reduction);
    control.clone().on_progress(move |progress| {
        let restored = |plans: &[Plan]| plans.iter().map(|plan| reduction.restore_plan(plan)).collect::<Vec<Plan>>();
        outer.report(progress.milestone, progress.plans.map(restored).as_deref());
    })
}

/// A presolved model under the names that its variables and rows had, so that messages speak of the user's own.
fn named(model: Model, reduced: &Reduced, original: &NamedModel) -> Option<NamedModel> {
    let names = reduced.reduction.kept.iter().map(|&variable| original.variable_names()[variable].clone());
    let row_names = reduced.rows.iter().map(|&row| original.row_names()[row].clone());
    NamedModel::new(model, names.collect(), row_names.collect()).ok()
}
