//! Closes the gap by listing every column whose reduced profit lets it be part of a better solution.
//!
//! A column that falls short of the K-th largest reduced profit lowers the Lagrangian bound by as much. So plans that
//! earn more than a target use only columns that fall short by less than the bound exceeds the target. See Baldacci,
//! Christofides and Mingozzi, "An Exact Algorithm for the Vehicle Routing Problem Based on the Set Partitioning
//! Formulation with Additional Cuts".

use super::collector::{Collected, ColumnCollector};
use super::column_generation::DualSolution;
use super::p_median::problem::PMedianProblem;
use super::p_median::search::PMedianSearch;
use super::pool::ColumnPool;
use super::pricer::Pricer;

/// The first target is this share of the gap below the bound. Lower targets need far longer lists, so each is tried
/// only after the higher ones have raised the incumbent.
const FIRST_GAP_SHARE: f64 = 0.125;
/// The share grows by this factor from one target to the next.
const SHARE_GROWTH: f64 = 2.0;
/// After a list of fewer columns than this, a much longer one is still cheap, so the share grows faster.
const SHORT_LIST: usize = 300;
const SHARE_GROWTH_AFTER_SHORT_LIST: f64 = 4.0;
/// The subgradient steps at the root look at about this many columns in all, so that a long list gets fewer steps.
const ROOT_LOOKS: usize = 5_000_000;
const FEWEST_ROOT_ROUNDS: usize = 10;
const MOST_ROOT_ROUNDS: usize = 150;

/// Ends early if a list outgrows the memory, or a limit is reached.
pub(super) fn close_gap(pool: &ColumnPool<'_, impl Pricer>, dual: &DualSolution) {
    let ColumnPool { problem, pricer, .. } = *pool;
    let mut gap_share = if pricer.lists_cheaply() { 1.0 } else { FIRST_GAP_SHARE };
    while !problem.tracker.is_done() {
        let cutoff = -problem.tracker.cutoff();
        let is_last = gap_share >= 1.0;
        let target = if is_last { cutoff } else { dual.bound - gap_share * (dual.bound - cutoff) };

        let collector = ColumnCollector::all_above(problem, dual.least_useful(target));
        if collector.threshold() >= dual.pooled_above {
            let ranked = pool.table().ranked(&dual.prices);
            for priced in ranked.iter().take_while(|priced| priced.reduced_profit > collector.threshold()) {
                collector.accept(priced.reduced_profit, pool.table().column(priced.column));
            }
        } else {
            pricer.enumerate(&dual.prices, &collector);
        }
        let Collected { table, is_complete, .. } = collector.finish();
        tracing::debug!(bound = dual.bound, target, cutoff, columns = table.len(), "listed the columns for a target");

        // Even a part of the list may hold better plans, but only all of it proves anything.
        let p_median = PMedianProblem::new(problem, &table, pricer);
        p_median.interchange(&mut Vec::new());
        if !is_complete {
            return;
        }
        let rounds = (ROOT_LOOKS / (table.len() + 1)).clamp(FEWEST_ROOT_ROUNDS, MOST_ROOT_ROUNDS);
        let Some(bound) = PMedianSearch::exact(&p_median, target).run(&dual.prices, rounds) else { return };
        p_median.report_bound(bound);
        if is_last {
            return;
        }
        gap_share *= if table.len() < SHORT_LIST { SHARE_GROWTH_AFTER_SHORT_LIST } else { SHARE_GROWTH };
    }
}
