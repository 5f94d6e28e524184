//! The subsets formulation of the paper's section 3.2: set partitioning over all sets of scenarios.
//!
//! As in its section 6, a list that takes too long is cut short, and the MILP over what it holds is a heuristic.

use planb_core::{Control, Error, Model, Plan, Row, Stop, Variable};
use planb_milp::Options;

use super::milp::{BYTES_PER_TERM, is_one, partitioning_rows, solve_reporting};
use crate::oracle::{Effort, Group, SubsetOracle};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The paper's share of the time for listing the sets.
const LISTING_TIME_SHARE: f64 = 0.9;
/// What a set's plan takes for each variable.
const PLAN_BYTES_PER_VARIABLE: f64 = 16.0;
/// The sets in the first MILP over a partial list, for each scenario.
const FIRST_CORE_PER_SCENARIO: usize = 10;
/// Each further MILP has this many times the sets of the last.
const CORE_GROWTH: usize = 4;

/// How the listing of the sets ended.
enum Listing {
    Complete,
    CutShort(Stop),
    /// The oracle could not settle a set, although it had time.
    Failed,
}

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let mut groups = Vec::new();
    let listing = list_sets(problem, &listing_control(problem.control()), &mut groups)?;
    problem.tracker.set_statistic("columns", groups.len() as f64);
    match listing {
        Listing::Complete => choose_sets(problem, &groups, f64::INFINITY),
        Listing::CutShort(stop) => {
            choose_from_partial_list(problem, groups)?;
            problem.tracker.note_stop(stop);
            Ok(())
        }
        Listing::Failed => Ok(()),
    }
}

fn listing_control(control: &Control) -> Control {
    match control.time_left() {
        Some(left) => control.child().time_limit(left.mul_f64(LISTING_TIME_SHARE)),
        None => control.child(),
    }
}

/// Lists the feasible sets with their best plans, the smallest first.
fn list_sets(problem: &Problem<'_>, control: &Control, groups: &mut Vec<Group>) -> Result<Listing, Error> {
    let mut oracle = SubsetOracle::new(problem);
    let mut bytes_left = control.allowed_memory() as f64;
    // Only a feasible set can grow into another, and it grows only by later scenarios than it has.
    let mut smaller = ScenarioSet::empty(problem.scenarios());
    for next in 0.. {
        let first_later = smaller.iter().last().map_or(0, |last| last + 1);
        for added in first_later..problem.scenarios() {
            let mut set = smaller.clone();
            set.insert(added);
            let solution = oracle.best_plan(&set, Effort::Full, control)?;
            if !solution.is_final {
                return Ok(control.stop_reason().map_or(Listing::Failed, Listing::CutShort));
            }
            if solution.plan.is_some() {
                bytes_left -= column_bytes(problem, &set);
                if bytes_left < 0.0 {
                    return Ok(Listing::CutShort(Stop::MemoryLimit));
                }
                groups.push(Group { set, solution });
            }
        }
        let Some(group) = groups.get(next) else { break };
        smaller = group.set.clone();
    }
    Ok(Listing::Complete)
}

/// A set is in the rows of its scenarios, and in the row that counts the plans.
fn column_bytes(problem: &Problem<'_>, set: &ScenarioSet) -> f64 {
    let terms = set.iter().count() + 1;
    BYTES_PER_TERM * terms as f64 + PLAN_BYTES_PER_VARIABLE * problem.model().variables.len() as f64
}

/// Nothing is known of the sets that are missing, so no MILP here proves a bound.
///
/// On a long list HiGHS finds no solution in the time that is left, so it first gets the sets that the LP favours.
fn choose_from_partial_list(problem: &Problem<'_>, mut groups: Vec<Group>) -> Result<(), Error> {
    let mut core = FIRST_CORE_PER_SCENARIO * problem.scenarios();
    if core < groups.len() && problem.backend.has_duals() && !problem.tracker.is_done() {
        let mut lp = problem.backend.load_lp(&partitioning_model(problem, &groups).relaxed())?;
        // Without duals, either the time is up or the list holds no solution.
        let Some(duals) = lp.solve(&Options::default(), problem.control())?.duals else { return Ok(()) };
        drop(lp);
        sort_by_reduced_cost(&mut groups, &duals.rows);
        while core < groups.len() {
            choose_sets(problem, &groups[..core], f64::NEG_INFINITY)?;
            core *= CORE_GROWTH;
        }
    }
    choose_sets(problem, &groups, f64::NEG_INFINITY)
}

/// The price of the row that counts the plans is the same for all sets, so it is left out.
fn sort_by_reduced_cost(groups: &mut Vec<Group>, prices: &[f64]) {
    let with_cost = |group: Group| (group.solution.bound - group.set.sum(prices), group);
    let mut ranked: Vec<(f64, Group)> = groups.drain(..).map(with_cost).collect();
    ranked.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    groups.extend(ranked.into_iter().map(|(_, group)| group));
}

/// Solves the MILP over these sets. Plans that need another set cost at least `excluded_bound`.
fn choose_sets(problem: &Problem<'_>, groups: &[Group], excluded_bound: f64) -> Result<(), Error> {
    if problem.tracker.is_done() {
        return Ok(());
    }
    let model = partitioning_model(problem, groups);
    let first_set = model.variables.len() - groups.len();
    let plans = |values: &[f64]| -> Vec<Plan> {
        let chosen = groups.iter().zip(&values[first_set..]).filter(|&(_, &value)| is_one(value));
        Group::plans(chosen.map(|(group, _)| group))
    };
    solve_reporting(problem, problem.backend.load(&model)?.as_mut(), excluded_bound, &plans)?;
    Ok(())
}

/// The sets' variables come last.
fn partitioning_model(problem: &Problem<'_>, groups: &[Group]) -> Model {
    let mut model = partitioning_rows(problem);
    let mut count = Row::at_most([], problem.free_plans as f64);
    for Group { set, solution } in groups {
        // The bound is the cost, unless the oracle is approximate.
        let variable = model.add_variable(Variable::binary().with_cost(solution.bound));
        set.iter().for_each(|scenario| model.rows[scenario].terms.push((variable, 1.0)));
        count.terms.push((variable, 1.0));
    }
    model.rows.push(count);
    model
}
