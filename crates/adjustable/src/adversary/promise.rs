//! A proved total for a first stage long before its worst case is known, in case a limit ends the solve.

use planb_core::Error;

use super::branching::{self, BRIEF_LPS};
use super::search::{Proof, WorstCaseSearch};
use crate::polyhedral::static_rule;

/// A rough proof allows one of these shares on top of the worst scenario found. It is far quicker than an exact one.
const ROUGH_SHARES: [f64; 5] = [0.16, 0.08, 0.04, 0.02, 0.01];
/// A promise is this share above what was proved. That is beyond the usual gap, so a solve that ends of itself still
/// shows the very worst scenario.
const MARGIN: f64 = 5e-4;

/// Offers the first stage at the first ceiling that can be had, unless there is a plan already.
pub(super) fn offer_first(search: &mut WorstCaseSearch<'_>) -> Result<(), Error> {
    if lacks_plan(search) && branching::applies(search.problem()) {
        let ceiling = branching::first_ceiling(search)?;
        offer(search, ceiling);
    }
    Ok(())
}

/// Offers it at the ceilings that take little work.
pub(super) fn offer_briefly(search: &mut WorstCaseSearch<'_>) -> Result<(), Error> {
    if !search.is_over() && branching::applies(search.problem()) {
        let ceiling = branching::first_ceiling(search)?;
        offer(search, ceiling);
        offer_rough_levels(search, BRIEF_LPS * search.problem().parameter_count())?;
    }
    Ok(())
}

/// Offers it under a decision rule, unless there is a plan already.
pub(super) fn offer_under_rule(search: &mut WorstCaseSearch<'_>) -> Result<(), Error> {
    if lacks_plan(search)
        && let Some(ceiling) = static_rule::ceiling(search.problem(), &search.recourse.point)?
    {
        offer(search, ceiling);
    }
    Ok(())
}

/// Offers it at ever lower levels, until the proof of one takes more than `most_lps`.
pub(super) fn offer_rough_levels(search: &mut WorstCaseSearch<'_>, most_lps: usize) -> Result<(), Error> {
    for share in ROUGH_SHARES {
        let level = allowing(search, share, search.worst_cost);
        if allowing(search, MARGIN, level) >= search.problem().tracker.objective() {
            continue;
        }
        match branching::prove_level(search, level, most_lps)? {
            Proof::Complete => offer(search, level),
            Proof::Incomplete => break,
        }
    }
    Ok(())
}

fn lacks_plan(search: &WorstCaseSearch<'_>) -> bool {
    !search.is_over() && search.problem().tracker.objective() == f64::INFINITY
}

fn offer(search: &WorstCaseSearch<'_>, ceiling: f64) {
    let ceiling = ceiling.max(search.worst_cost);
    if ceiling.is_finite() {
        search.promise(allowing(search, MARGIN, ceiling) + 2.0 * search.problem().tracker.precision(ceiling));
    }
}

/// A cost with a share of the user's total on top.
fn allowing(search: &WorstCaseSearch<'_>, share: f64, cost: f64) -> f64 {
    let units = search.problem().tracker.units();
    cost + share * units.inward(units.total(cost)).abs()
}
