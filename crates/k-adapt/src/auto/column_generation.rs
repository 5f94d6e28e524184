//! Column generation in which subgradient steps, rather than an LP, give the prices of the restricted master.
//!
//! See Huisman, Jans, Peeters and Wagelmans, "Combining Column Generation and Lagrangian Relaxation".

use planb_core::Error;

use super::collector::{Collected, ColumnCollector, PartialBound};
use super::columns::{lagrangian_bound, leading};
use super::p_median::search::PMedianSearch;
use super::p_median::subgradient::{initial_prices, optimise_prices};
use super::pool::ColumnPool;
use super::pricer::Pricer;
use crate::problem::Problem;

/// The first exact pricing may ask this often whether to stop. For a packing, that is a thousand times as many nodes.
pub(super) const FIRST_NODE_BUDGET: u64 = 4000;
/// The budget grows slowly after a pricing that found better columns, since the prices will move again.
const BUDGET_GROWTH_AFTER_PROGRESS: u64 = 2;
/// It grows fast after one that found none, since only the proof is missing.
const BUDGET_GROWTH_FOR_PROOF: u64 = 16;
/// A pricing that was cut short with no more scenarios than this left is near its end, and gets what it should need:
/// each scenario about doubles its work.
const FEW_SCENARIOS_LEFT: usize = 7;
const BUDGET_GROWTH_NEAR_END: u64 = 2 << FEW_SCENARIOS_LEFT;
/// A pricing that lists cheaply goes this many gaps below the K-th reduced profit, which may make it the last one.
const LISTED_GAPS: f64 = 1.25;
/// It keeps at most this many columns besides the K best.
const MOST_LISTED_COLUMNS: usize = 2000;
/// The searches near the best columns get one of this many parts of the next exact pricing's budget, up to a limit.
const NEAR_BUDGET_PARTS: u64 = 4;
const MOST_NEAR_BUDGET: u64 = 4 * FIRST_NODE_BUDGET;
/// Column generation tails off, so after this many iterations the first proved bound is taken.
const MOST_ITERATIONS: usize = 150;
/// The subgradient steps for each restricted master. They start from the last prices, so few are enough.
const MASTER_ROUNDS: usize = 120;
/// A bound within this share of the gap above the master's adds little to the gap that the enumeration spans anyway.
const TOLERATED_GAP_SHARE: f64 = 0.05;
/// What is tolerated where there is no gap, relative to the bound. Subgradient steps are not more exact.
const TOLERATED_RELATIVE_EXCESS: f64 = 1e-6;
/// As a heuristic, the p-median search may look this often at each column, which keeps it cheaper than exact pricing.
const HEURISTIC_LOOKS_PER_COLUMN: u64 = 500;
/// Its subgradient steps at the root, where the prices are good already.
const HEURISTIC_ROUNDS: usize = 30;

/// Prices, with what exact pricing has proved at them.
pub(super) struct DualSolution {
    pub(super) prices: Vec<f64>,
    /// No K plans earn more.
    pub(super) bound: f64,
    /// The least of the K largest reduced profits.
    kth_reduced_profit: f64,
    /// The pool holds every column of a larger reduced profit.
    pub(super) pooled_above: f64,
}

impl DualSolution {
    /// Plans that earn more than `target` use only columns of a larger reduced profit than this.
    pub(super) fn least_useful(&self, target: f64) -> f64 {
        self.kth_reduced_profit - (self.bound - target)
    }
}

/// Generates columns until the prices settle. `None` if the solve is over before that.
///
/// After an exact pricing that was cut short, `background` runs alongside the next one and is told its node budget.
pub(super) fn generate_columns(
    pool: &mut ColumnPool<'_, impl Pricer>,
    mut background: impl FnMut(u64) -> Result<(), Error>,
) -> Result<Option<DualSolution>, Error> {
    let problem = pool.problem;
    let mut prices = initial_prices(&pool.p_median());
    let mut node_budget = problem.control().size_threshold(FIRST_NODE_BUDGET as usize).max(1) as u64;
    let mut near_budget = near_budget_before(node_budget);
    let mut needs_background = false;
    for iteration in 1.. {
        problem.tracker.count_iteration();

        // 1. Solve the restricted master, and make plans of its best columns.
        let columns = pool.table().unpriced();
        let master_bound = optimise_prices(&pool.p_median(), columns, &mut prices, pool.best_total(), MASTER_ROUNDS);
        let ranked = pool.table().ranked(&prices);
        pool.improve_choice(leading(&ranked, problem.free_plans).iter().map(|priced| priced.column).collect());
        if problem.tracker.is_done() {
            break;
        }
        let gap = (master_bound - pool.best_total()).max(0.0);
        let tolerated_bound = master_bound + TOLERATED_GAP_SHARE * gap + TOLERATED_RELATIVE_EXCESS * master_bound.abs();

        // 2. Price heuristically, for as long as that finds clearly better columns.
        pool.price_heuristically(&prices, &ranked);
        if PoolBound::at(pool, &prices).bound <= tolerated_bound {
            pool.price_near_best(&prices, node_budget, &mut near_budget);
        }
        if PoolBound::at(pool, &prices).bound > tolerated_bound && iteration < MOST_ITERATIONS {
            continue;
        }

        // 3. Look for better plans among the pool, and price exactly.
        let looks = HEURISTIC_LOOKS_PER_COLUMN * pool.table().len() as u64;
        PMedianSearch::truncated(&pool.p_median(), looks).run(&prices, HEURISTIC_ROUNDS);
        tracing::debug!(iteration, master_bound, pool = pool.table().len(), "pricing exactly");
        let alongside = || if needs_background { background(node_budget) } else { Ok(()) };
        let found = price_exactly(pool, &prices, node_budget, alongside)?;
        pool.add(found.table.columns());
        let PoolBound { bound, kth_reduced_profit } = PoolBound::at(pool, &prices);
        tracing::debug!(bound, found.is_complete, columns = found.table.len(), "priced exactly");
        let is_near_end = found.partial_bound.is_some_and(|partial| partial.first_scenario <= FEW_SCENARIOS_LEFT);
        needs_background = !found.is_complete && !is_near_end;
        near_budget = near_budget_before(node_budget);
        if !found.is_complete {
            if let Some(partial) = found.partial_bound {
                pool.p_median().report_bound(bound_from_part(problem, &prices, partial));
            }
            // What it found still improves the pool, and with it the prices and the plans.
            let growth = if bound > tolerated_bound { BUDGET_GROWTH_AFTER_PROGRESS } else { BUDGET_GROWTH_FOR_PROOF };
            node_budget = node_budget.saturating_mul(if is_near_end { BUDGET_GROWTH_NEAR_END } else { growth });
            near_budget = near_budget_before(node_budget);
            continue;
        }

        // 4. The pool holds the K largest reduced profits of all plans, so its bound holds for all.
        pool.p_median().report_bound(bound);
        let dual = DualSolution { prices: prices.clone(), bound, kth_reduced_profit, pooled_above: found.threshold };
        let is_pool_enough = dual.least_useful(-problem.tracker.cutoff()) >= dual.pooled_above;
        if is_pool_enough || bound <= tolerated_bound || iteration >= MOST_ITERATIONS {
            return Ok(Some(dual));
        }
    }
    Ok(None)
}

fn near_budget_before(node_budget: u64) -> u64 {
    node_budget.div_ceil(NEAR_BUDGET_PARTS).min(MOST_NEAR_BUDGET)
}

/// The Lagrangian bound for the scenarios that a pricing got through, and perfect foresight for the others.
fn bound_from_part(problem: &Problem<'_>, prices: &[f64], partial: PartialBound) -> f64 {
    let foreseen: f64 = (0..partial.first_scenario).map(|scenario| -problem.wait_and_see_bound(scenario)).sum();
    let priced: f64 = prices[partial.first_scenario..].iter().sum();
    foreseen + priced + problem.free_plans as f64 * partial.reduced_profit
}

/// Looks for columns that beat the pool's K best, while this thread runs `alongside`.
fn price_exactly(
    pool: &ColumnPool<'_, impl Pricer>,
    prices: &[f64],
    node_budget: u64,
    alongside: impl FnOnce() -> Result<(), Error>,
) -> Result<Collected, Error> {
    let ColumnPool { problem, pricer, .. } = *pool;
    let PoolBound { bound, kth_reduced_profit } = PoolBound::at(pool, prices);
    let collector = if pricer.lists_cheaply() {
        let threshold = kth_reduced_profit - LISTED_GAPS * (bound + problem.tracker.cutoff()).max(0.0);
        let count = problem.free_plans + MOST_LISTED_COLUMNS;
        let in_pool = pool.table().ranked(prices).get(count).map_or(threshold, |priced| priced.reduced_profit);
        ColumnCollector::best_above(problem, threshold.max(in_pool), count, node_budget)
    } else {
        ColumnCollector::best_above(problem, kth_reduced_profit, problem.free_plans, node_budget)
    };
    rayon::in_place_scope(|scope| {
        scope.spawn(|_| pricer.enumerate(prices, &collector));
        alongside()
    })?;
    Ok(collector.finish())
}

/// The Lagrangian bound over the pool alone.
struct PoolBound {
    bound: f64,
    /// The least of the K reduced profits in it, or 0 if the pool has fewer columns.
    kth_reduced_profit: f64,
}

impl PoolBound {
    fn at(pool: &ColumnPool<'_, impl Pricer>, prices: &[f64]) -> Self {
        let ranked = pool.table().ranked(prices);
        let plans = pool.problem.free_plans;
        Self {
            bound: lagrangian_bound(prices, leading(&ranked, plans)),
            kth_reduced_profit: ranked.get(plans - 1).map_or(0.0, |priced| priced.reduced_profit),
        }
    }
}
