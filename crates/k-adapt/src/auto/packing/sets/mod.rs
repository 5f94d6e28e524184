//! Exact pricing for packing rows that branches on the scenarios. It suits many items, which it leaves to a knapsack.
//!
//! A set of scenarios meets three bounds, each dearer and tighter than the last: the Lagrangian bound at the
//! multipliers that it inherits, the same after a few steps, and the LP.

mod aligned;
mod ascent;
mod cover;
mod kernels;
mod knapsack;
mod memo;
mod meter;
mod neighbours;
mod search;
mod stack;
mod tableau;
mod tail;

use super::model::PackingModel;
use crate::problem::Problem;
use aligned::Aligned;
use cover::{CoverModel, JointCover};
use memo::KnapsackMemo;
pub(super) use neighbours::search_near;
pub(super) use search::enumerate;
pub(super) use stack::Pricing;

/// The sets that the search must look at have up to about this many times the scenarios of a typical plan.
const SET_SIZE_FACTOR: usize = 2;
/// A knapsack's search keeps a tableau for each depth. Together they may have this many entries.
const MOST_TABLEAU_ENTRIES: usize = 30_000_000;

pub(super) struct SetPricer {
    cover: CoverModel,
    /// By row: its multiplier when its scenario joins a set.
    multipliers: Vec<f64>,
    /// By scenario.
    additions: Vec<Addition>,
    memo: KnapsackMemo,
}

/// What a scenario adds to the relaxation of a set that it joins.
struct Addition {
    /// By item.
    gains: Aligned,
    worth: f64,
}

impl SetPricer {
    pub(super) fn new(problem: &Problem<'_>, packing: &PackingModel) -> Self {
        let cover = CoverModel::new(packing);
        let multipliers = ascent::typical_multipliers(&cover, set_size(packing, problem.free_plans));
        let addition = |scenario: usize| {
            let mut joint = JointCover::new(&cover);
            cover.join(&[scenario], &mut joint);
            let mut gains = Aligned::zeros(cover.width);
            let worth = cover.set_gains(&joint, &multipliers[cover.rows_of(scenario)], &mut gains).worth;
            Addition { gains, worth }
        };
        let additions = (0..cover.scenarios()).map(addition).collect();
        Self { cover, multipliers, additions, memo: KnapsackMemo::new(problem) }
    }

    pub(super) fn fits(packing: &PackingModel) -> bool {
        let items = packing.items.len();
        items > 0 && items * items * (packing.rows() + 1) <= MOST_TABLEAU_ENTRIES
    }

    /// About how many sets the search looks at, times the rows of each.
    pub(super) fn work(packing: &PackingModel, plans: usize) -> f64 {
        super::most_subsets(packing.scenarios(), set_size(packing, plans))
            * packing.rows().div_ceil(plans.max(1)) as f64
    }
}

fn set_size(packing: &PackingModel, plans: usize) -> usize {
    (SET_SIZE_FACTOR * packing.scenarios()).div_ceil(plans.max(1))
}
