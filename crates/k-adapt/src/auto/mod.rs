//! `auto`: once the useful plans are listed, choosing K of them is a p-median problem.
//!
//! Relax the rows that serve each scenario once, with a *price* (a Lagrange multiplier) for each. A plan's *reduced
//! profit* is the sum of what it earns above the prices, in the scenarios where it does. K plans earn at most the
//! prices plus the K largest reduced profits. So good prices bound the optimum, and show that only the plans of nearly
//! the largest reduced profit need to be listed. See Geoffrion, "Lagrangean Relaxation for Integer Programming".
//!
//! Everything here maximises: a profit is a cost with its sign turned, and minus infinity where a plan is infeasible.

mod collector;
mod column_generation;
mod columns;
mod flows;
mod p_median;
mod packing;
mod pool;
mod pricer;
mod reduced_cost_enumeration;
mod subsets;
mod vectors;

use planb_core::internal::Tracker;
use planb_core::{Control, Error, Plan};
use planb_instances::KAdapt;

use crate::enumeration::list_solutions;
use crate::fallback;
use crate::oracle::has_few_rows;
use crate::problem::{self, Problem};
use crate::settings::Settings;
use column_generation::{FIRST_NODE_BUDGET, generate_columns};
use columns::{Column, ColumnTable, PlanDecoder};
use flows::FlowPricer;
use p_median::problem::PMedianProblem;
use p_median::search::PMedianSearch;
use p_median::subgradient::initial_prices;
use packing::PackingPricer;
use pool::ColumnPool;
use pricer::Pricer;
use subsets::SubsetRoute;

/// Up to this many pairs of a solution and a scenario, it is quickest to list all solutions.
const MOST_LISTED_PAIRS: usize = 500_000;
/// The subgradient steps at the root for a list of all solutions, where no column generation has prepared the prices.
const FULL_LIST_ROUNDS: usize = 200;
/// With this many items, in all and for each scenario, the general route may finish before pricing has any bound.
const MANY_ITEMS: usize = 30;
const MANY_ITEMS_PER_SCENARIO: usize = 3;
/// The general route's work for each unit of pricing's node budget. It makes its turn about a third as long.
const GENERAL_WORK_PER_BUDGET: u64 = 750;

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let mut subsets = SubsetRoute::new(problem);
    if problem.free_plans > 0 {
        take_special_route(problem, &mut subsets)?;
    }
    if problem.tracker.is_done() {
        return Ok(());
    }
    // A list that outgrew the memory, or a lack of precision, leaves the rest to the general route too.
    problem.tracker.note_route("general");
    subsets.run(u64::MAX)?;
    if problem.tracker.is_done() { Ok(()) } else { fallback::solve(problem) }
}

/// Does nothing if the model has no such route.
fn take_special_route(problem: &Problem<'_>, subsets: &mut SubsetRoute<'_>) -> Result<(), Error> {
    let most_solutions = problem.control().size_threshold(MOST_LISTED_PAIRS) / problem.scenarios();
    if let Some(pricer) = PackingPricer::recognise(problem).filter(|_| has_few_rows(problem.instance)) {
        problem.tracker.note_route("packing");
        if has_many_items(problem) {
            subsets.run(GENERAL_WORK_PER_BUDGET * FIRST_NODE_BUDGET)?;
        }
        solve_by_pricing(problem, &pricer, subsets)?;
    } else if let Some(pricer) = FlowPricer::recognise(problem) {
        problem.tracker.note_route("max-flow");
        solve_by_pricing(problem, &pricer, subsets)?;
    } else if let Some(solutions) = list_solutions(problem, most_solutions) {
        problem.tracker.note_route("listing");
        choose_among(problem, &SolutionList(solutions));
    }
    Ok(())
}

/// Finds good prices by column generation, then lists the columns that can matter at those prices and chooses.
///
/// An exact pricing may never end, so the general route runs beside a long one, and raises the bound meanwhile.
fn solve_by_pricing(problem: &Problem<'_>, pricer: &impl Pricer, subsets: &mut SubsetRoute<'_>) -> Result<(), Error> {
    if problem.tracker.is_done() {
        return Ok(());
    }
    let mut pool = ColumnPool::new(problem, pricer);
    let take_turn = |node_budget: u64| subsets.run(node_budget.saturating_mul(GENERAL_WORK_PER_BUDGET));
    if let Some(dual) = generate_columns(&mut pool, take_turn)? {
        reduced_cost_enumeration::close_gap(&pool, &dual);
    }
    Ok(())
}

fn has_many_items(problem: &Problem<'_>) -> bool {
    problem.model().variables.len() >= MANY_ITEMS.max(MANY_ITEMS_PER_SCENARIO * problem.scenarios())
}

/// Every solution of a model. A column's encoding is its position in the list.
struct SolutionList(Vec<Plan>);

impl PlanDecoder for SolutionList {
    fn decode(&self, encoding: &[u32]) -> Plan {
        self.0[encoding[0] as usize].clone()
    }
}

/// Solves the p-median problem over all solutions.
fn choose_among(problem: &Problem<'_>, solutions: &SolutionList) {
    let mut table = ColumnTable::new(problem.scenarios());
    for (position, plan) in solutions.0.iter().enumerate() {
        let values = plan.to_values(problem.model().variables.len());
        let profit = |scenario| problem.cost_in(scenario, &values).map_or(f64::NEG_INFINITY, |cost| -cost);
        let profits = (0..problem.scenarios()).map(profit).collect();
        table.push(Column { profits, encoding: vec![position as u32] });
    }
    let p_median = PMedianProblem::new(problem, &table, solutions);
    p_median.interchange(&mut Vec::new());
    let search = PMedianSearch::exact(&p_median, f64::NEG_INFINITY);
    if let Some(bound) = search.run(&initial_prices(&p_median), FULL_LIST_ROUNDS) {
        p_median.report_bound(bound);
    }
}

/// Runs the pricing of a packing or a flow by itself, for benchmarks. Returns the number of columns that it made.
pub fn price_columns(instance: &KAdapt, control: &Control) -> Result<usize, Error> {
    let tracker = Tracker::new(control, problem::units(instance));
    let settings = Settings::default();
    let problem = &Problem::new(instance, None, &settings, &tracker);
    control.in_pool(|| {
        if let Some(pricer) = PackingPricer::recognise(problem) {
            count_generated_columns(problem, &pricer)
        } else if let Some(pricer) = FlowPricer::recognise(problem) {
            count_generated_columns(problem, &pricer)
        } else {
            Err(Error::NotApplicable("this is no packing and no flow".into()))
        }
    })
}

fn count_generated_columns(problem: &Problem<'_>, pricer: &impl Pricer) -> Result<usize, Error> {
    let mut pool = ColumnPool::new(problem, pricer);
    generate_columns(&mut pool, |_| Ok(()))?;
    Ok(pool.table().len())
}
