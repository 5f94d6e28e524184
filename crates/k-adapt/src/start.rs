//! What every method starts from: the wait-and-see bound, the best single plan, and first plans made of these.
//!
//! For the bound, see Madansky, "Inequalities for Stochastic Linear Programming Problems".

use planb_core::{Control, Error, Plan, Variable};

use crate::first_stage;
use crate::oracle::{Effort, SetData, SubsetOracle, SubsetSolution};
use crate::problem::Problem;
use crate::score::Score;
use crate::set::ScenarioSet;

/// The first plans are chosen from this many of the scenarios' own plans, since each is evaluated in every scenario.
const GREEDY_CANDIDATES: usize = 32;

/// Proved values, as the user sees them, with which to compare the result.
#[derive(Debug, Default)]
pub(crate) struct Comparison {
    pub(crate) one_plan: Option<f64>,
    pub(crate) perfect_foresight: Option<f64>,
}

pub(crate) fn solve(problem: &Problem<'_>) -> Result<Comparison, Error> {
    let tracker = problem.tracker;
    let mut oracle = SubsetOracle::new(problem);
    let all = ScenarioSet::all(problem.scenarios());
    let fixed_value = problem.offer(&[]);
    if problem.free_plans == 0 {
        tracker.raise_bound(fixed_value);
    }

    // Quick answers first, so that there are plans and a bound early.
    raise_bound_by_lps(problem, &mut oracle)?;
    let side_control = problem.side_control();
    let common = oracle.best_plan(&all, Effort::Quick, &side_control)?;
    let one_plan_time = side_control.time_left().unwrap_or_default();
    problem.offer(common.to_plan().as_slice());
    let mut wait_and_see = solve_wait_and_see(problem, &mut oracle, Effort::Quick, problem.control())?;
    if tracker.bound() == f64::INFINITY {
        return Ok(Comparison::default());
    }
    offer_greedy_choice(problem, &common, &wait_and_see);

    // Then the proofs, each within a short time.
    if wait_and_see.iter().any(|own| !own.is_final) {
        wait_and_see = solve_wait_and_see(problem, &mut oracle, Effort::Full, &problem.side_control())?;
    }
    _ = problem.wait_and_see_bounds.set(wait_and_see.iter().map(|own| own.bound).collect());
    if problem.free_plans == problem.scenarios() {
        problem.offer(&wait_and_see.iter().filter_map(SubsetSolution::to_plan).collect::<Vec<_>>());
    }
    let common = oracle.best_plan(&all, Effort::Full, &problem.control().child().time_limit(one_plan_time))?;
    report_common_plan(problem, &common);

    let units = tracker.units();
    let for_user = |value: f64| units.is_below_ceiling(value).then(|| units.total(value));
    let perfect_foresight: Option<f64> = match problem.has_first_stage() {
        true => first_stage::solve_two_stage_program(problem)?,
        false => wait_and_see.iter().map(SubsetSolution::optimum).sum(),
    };
    Ok(Comparison {
        one_plan: common.optimum().and_then(for_user),
        perfect_foresight: perfect_foresight.and_then(for_user),
    })
}

/// Reports the oracle's answer for the set of all scenarios.
pub(crate) fn report_common_plan(problem: &Problem<'_>, common: &SubsetSolution) {
    problem.offer(common.to_plan().as_slice());
    if problem.is_single_plan() {
        problem.tracker.raise_bound(common.bound);
    }
}

/// The wait-and-see bound of the LP relaxation, which comes long before that of MILPs that need a solver.
fn raise_bound_by_lps(problem: &Problem<'_>, oracle: &mut SubsetOracle<'_>) -> Result<(), Error> {
    let needs_milps = problem.oracle.is_built_in()
        && !problem.oracle.is_native()
        && problem.model().variables.iter().any(Variable::is_integral);
    let Some(merged) = needs_milps.then(|| problem.oracle.merged()).flatten() else { return Ok(()) };
    let control = problem.side_control();
    let mut total = 0.0;
    for scenario in 0..problem.scenarios() {
        let alone = SetData::of(problem, merged, [scenario]);
        total += oracle.relaxed_bound(&alone.costs, &alone.ranges, &control)?;
        if !total.is_finite() || control.stop_reason().is_some() {
            return Ok(());
        }
    }
    problem.tracker.raise_bound(total);
    Ok(())
}

/// Solves each scenario alone, and raises the bound to the total. It ends early at an infeasible one.
fn solve_wait_and_see(
    problem: &Problem<'_>,
    oracle: &mut SubsetOracle<'_>,
    effort: Effort,
    control: &Control,
) -> Result<Vec<SubsetSolution>, Error> {
    let are_tied = problem.is_single_plan() || problem.has_first_stage();
    let mut solutions = Vec::new();
    for scenario in 0..problem.scenarios() {
        let alone = ScenarioSet::of(problem.scenarios(), [scenario]);
        solutions.push(match oracle.best_plan(&alone, effort, control) {
            // A scenario may be unbounded alone, although one plan or one first stage for all of them is not.
            Err(Error::Invalid(_) | Error::Unbounded) if are_tied && problem.oracle.is_built_in() => {
                SubsetSolution::UNKNOWN
            }
            answer => answer?,
        });
        if solutions[scenario].bound == f64::INFINITY {
            problem.tracker.raise_bound(f64::INFINITY);
            return Ok(solutions);
        }
    }
    problem.tracker.raise_bound(solutions.iter().map(|own| own.bound).sum::<f64>());
    Ok(solutions)
}

/// Adds the plan that helps most until there are enough.
fn offer_greedy_choice(problem: &Problem<'_>, common: &SubsetSolution, wait_and_see: &[SubsetSolution]) {
    let mut candidates: Vec<(Plan, Vec<f64>)> = std::iter::once(common)
        .chain(wait_and_see.iter().take(GREEDY_CANDIDATES))
        .filter_map(SubsetSolution::to_plan)
        .take_while(|_| !problem.tracker.is_done())
        .map(|plan| {
            let costs = problem.costs_of(&plan);
            (plan, costs)
        })
        .collect();
    let mut least_costs = problem.fixed_costs.clone();
    let mut chosen = Vec::new();
    while chosen.len() < problem.free_plans && !candidates.is_empty() {
        let score_with = |costs: &[f64]| Score::of(least_costs.iter().zip(costs).map(|(a, b)| a.min(*b)));
        let scores: Vec<Score> = candidates.iter().map(|(_, costs)| score_with(costs)).collect();
        let best = (1..scores.len()).fold(0, |best, next| if scores[next] < scores[best] { next } else { best });
        let (plan, costs) = candidates.swap_remove(best);
        for (least, cost) in least_costs.iter_mut().zip(costs) {
            *least = least.min(cost);
        }
        chosen.push(plan);
    }
    problem.offer(&chosen);
}
