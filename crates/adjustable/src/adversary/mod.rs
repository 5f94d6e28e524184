//! The adversarial problem: the exact worst case of a first stage. Every objective of the general methods comes from
//! here.

mod branching;
mod budget;
pub(crate) mod certificate;
mod climbing;
mod duality;
mod enumeration;
mod penalty_cuts;
mod promise;
mod quick_answers;
mod screening;
pub(crate) mod search;
mod widening;

use planb_core::Error;

use self::search::{AdversaryResult, Proof, WorstCaseSearch, batch_size};
use crate::polyhedral::static_rule;
use crate::problem::Problem;

/// Finds the worst scenario, and offers the first stage.
pub(crate) fn find_worst_case(problem: &Problem<'_>, point: &[f64]) -> Result<AdversaryResult, Error> {
    search_until(problem, point, f64::INFINITY)
}

/// The same, but content with a scenario in which the first stage is no better than the incumbent.
pub(crate) fn find_violating_scenario(problem: &Problem<'_>, point: &[f64]) -> Result<AdversaryResult, Error> {
    search_until(problem, point, problem.tracker.objective())
}

/// The same, and also content with a scenario from local search that costs at least `level`. On a large set it offers
/// the first stage at the ceilings that it can prove on the way.
pub(crate) fn find_bad_scenario(problem: &Problem<'_>, point: &[f64], level: f64) -> Result<AdversaryResult, Error> {
    if problem.has_few_scenarios() {
        return find_violating_scenario(problem, point);
    }
    let Some(mut search) = begin(problem, point, problem.tracker.objective())? else {
        return Ok(AdversaryResult::InvalidFirstStage);
    };
    promise::offer_first(&mut search)?;
    let branches = needs_branching(problem);
    if branches {
        branching::ascend(&mut search)?;
    } else if climbs(&search) {
        climbing::climb(&mut search)?;
    }
    promise::offer_briefly(&mut search)?;
    if screening::applies(problem) {
        search.settle_for(level);
    }
    if branches {
        promise::offer_rough_levels(&mut search, usize::MAX)?;
    }
    finish(search)
}

/// Offers a first stage that suits a decision rule, if the set is large and there is no plan yet.
pub(crate) fn secure_plan(problem: &Problem<'_>) -> Result<(), Error> {
    if problem.tracker.objective() == f64::INFINITY
        && !problem.has_few_scenarios()
        && let Some(point) = static_rule::first_stage(problem)?
        && let Some(mut search) = begin(problem, &point, f64::INFINITY)?
    {
        promise::offer_under_rule(&mut search)?;
    }
    Ok(())
}

/// Whether it can show that no scenario costs more than `level`, by the means that lead to a promise.
pub(crate) fn keeps_promise(problem: &Problem<'_>, point: &[f64], level: f64) -> Result<bool, Error> {
    let Some(mut search) = begin(problem, point, level.next_up())? else { return Ok(false) };
    // This goes first, since a rule takes for granted a row that the first stage leaves without variables or effects.
    if search.is_over() {
        return Ok(false);
    }
    if static_rule::ceiling(problem, point)?.is_some_and(|ceiling| ceiling <= level) {
        return Ok(true);
    }
    Ok(branching::applies(problem) && branching::prove_level(&mut search, level, usize::MAX)? == Proof::Complete)
}

/// Whether the set is large and an answer holds in one scenario only. A proof then takes far longer than local search.
pub(crate) fn needs_branching(problem: &Problem<'_>) -> bool {
    branching::applies(problem) && problem.do_most_parameters_move_equations() && !problem.has_few_scenarios()
}

fn search_until(problem: &Problem<'_>, point: &[f64], sufficient_cost: f64) -> Result<AdversaryResult, Error> {
    let Some(mut search) = begin(problem, point, sufficient_cost)? else {
        return Ok(AdversaryResult::InvalidFirstStage);
    };
    if climbs(&search) {
        climbing::climb(&mut search)?;
    }
    finish(search)
}

/// Tries the scenarios that hurt earlier first stages, which often settle the matter. `None` if the first stage breaks
/// a certain row or a bound.
fn begin<'a>(
    problem: &'a Problem<'a>,
    point: &[f64],
    sufficient_cost: f64,
) -> Result<Option<WorstCaseSearch<'a>>, Error> {
    let Some(mut search) = WorstCaseSearch::new(problem, point, sufficient_cost) else { return Ok(None) };
    let mut likely = problem.pool.all();
    likely.push(problem.initial_scenario.clone());
    for batch in likely.chunks(batch_size()) {
        if !search.is_over() {
            search.settle(batch)?;
        }
    }
    Ok(Some(search))
}

fn climbs(search: &WorstCaseSearch<'_>) -> bool {
    screening::applies(search.problem()) && !search.is_over() && !search.problem().has_few_scenarios()
}

fn finish(mut search: WorstCaseSearch<'_>) -> Result<AdversaryResult, Error> {
    let proof = if search.is_over() { Proof::Incomplete } else { prove_worst(&mut search)? };
    tracing::debug!(answers = search.certificates.len(), cost = search.worst_cost, "searched for the worst scenario");
    Ok(search.conclude(proof))
}

fn prove_worst(search: &mut WorstCaseSearch<'_>) -> Result<Proof, Error> {
    let problem = search.problem();
    if needs_branching(problem) {
        return branching::prove_level(search, f64::NEG_INFINITY, usize::MAX);
    }
    if branching::applies(problem) && !problem.has_few_scenarios() {
        let proof = branching::try_to_prove_worst(search)?;
        if proof == Proof::Complete || search.is_over() {
            return Ok(proof);
        }
    }
    match problem.all_scenarios() {
        Some(scenarios) if screening::applies(problem) => screening::prove_worst(search, scenarios),
        Some(scenarios) => enumeration::prove_worst(search, scenarios),
        None if problem.has_continuous_recourse() => duality::prove_worst(search),
        None => penalty_cuts::prove_worst(search),
    }
}
