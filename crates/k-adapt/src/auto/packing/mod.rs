//! Pricing for binary packing and covering rows. A column's encoding lists the items that it leaves out.

mod items;
mod losses;
mod model;
mod sets;

use std::sync::OnceLock;

use planb_core::Plan;
use planb_core::internal::tolerance::ROUNDING;

use super::collector::ColumnCollector;
use super::columns::{Column, PlanDecoder};
use super::pricer::Pricer;
use crate::problem::Problem;
use losses::LossTable;
use model::{Item, PackingModel, Totals, efficiency, subtract};
use sets::{Pricing, SetPricer};

pub(super) struct PackingPricer<'a> {
    problem: &'a Problem<'a>,
    packing: PackingModel,
    /// A solve may end before it is needed.
    search: OnceLock<ExactSearch>,
}

/// What exact pricing branches on.
enum ExactSearch {
    Items(LossTable),
    Scenarios(Box<SetPricer>),
}

/// A move of the local search, which puts an item back, leaves one out, or does both.
struct Swap {
    put_back: Option<u32>,
    leave_out: Option<u32>,
}

impl<'a> PackingPricer<'a> {
    pub(super) fn recognise(problem: &'a Problem<'a>) -> Option<Self> {
        Some(Self { problem, packing: PackingModel::recognise(problem)?, search: OnceLock::new() })
    }

    fn items(&self) -> std::ops::Range<u32> {
        0..self.packing.items.len() as u32
    }

    fn search(&self) -> &ExactSearch {
        self.search.get_or_init(|| self.choose_search())
    }

    /// The search that has less to choose from.
    fn choose_search(&self) -> ExactSearch {
        let packing = &self.packing;
        let left_out: usize = (0..packing.scenarios()).map(|scenario| self.start_for(scenario).len()).sum();
        let item_work = most_subsets(packing.items.len(), left_out.div_ceil(packing.scenarios()));
        let set_work = SetPricer::work(packing, self.problem.free_plans);
        if SetPricer::fits(packing) && item_work as usize > self.problem.control().size_threshold(set_work as usize) {
            ExactSearch::Scenarios(Box::new(SetPricer::new(self.problem, packing)))
        } else {
            ExactSearch::Items(LossTable::new(packing))
        }
    }

    /// The best swap, the empty one included, whose reduced profit beats `record`, which it then raises.
    /// `no_item` has no profit and no weight.
    fn best_swap(&self, left_out: &[u32], prices: &[f64], no_item: &Item, record: &mut f64) -> Option<Swap> {
        let packing = &self.packing;
        let Totals { profits, excess } = packing.totals_without(left_out);
        let kept: Vec<u32> = self.items().filter(|item| !left_out.contains(item)).collect();
        let mut best_swap = None;
        for put_back in none_or_one_of(left_out) {
            let added = put_back.map_or(no_item, |item| packing.item(item));
            let margins: Vec<(usize, f64)> = (0..profits.len())
                .map(|scenario| (scenario, profits[scenario] + added.profits[scenario] - prices[scenario]))
                .filter(|&(_, margin)| margin > 0.0)
                .collect();
            for leave_out in none_or_one_of(&kept) {
                let removed = leave_out.map_or(no_item, |item| packing.item(item));
                let fits = |row: usize| excess[row] + added.weights[row] <= removed.weights[row];
                let reduced_profit: f64 = (margins.iter())
                    .filter(|&&(scenario, _)| packing.rows_of(scenario).all(fits))
                    .map(|&(scenario, margin)| (margin - removed.profits[scenario]).max(0.0))
                    .sum();
                if reduced_profit > *record && reduced_profit - *record > ROUNDING * reduced_profit {
                    *record = reduced_profit;
                    best_swap = Some(Swap { put_back, leave_out });
                }
            }
        }
        best_swap
    }
}

/// The largest number of subsets of one size, up to `size`.
fn most_subsets(elements: usize, size: usize) -> f64 {
    (0..size.min(elements / 2)).map(|taken| (elements - taken) as f64 / (taken + 1) as f64).product()
}

fn none_or_one_of(items: &[u32]) -> impl Iterator<Item = Option<u32>> {
    std::iter::once(None).chain(items.iter().copied().map(Some))
}

impl Pricer for PackingPricer<'_> {
    fn start_for_all(&self) -> Vec<u32> {
        self.items().collect()
    }

    /// Leaves out the least efficient items until the rest fit.
    fn start_for(&self, scenario: usize) -> Vec<u32> {
        let packing = &self.packing;
        let weights_of = |item: u32| &packing.item(item).weights[packing.rows_of(scenario)];
        let efficiency_of = |item: u32| efficiency(packing.item(item).profits[scenario], weights_of(item).iter().sum());
        let mut items: Vec<u32> = self.items().collect();
        items.sort_by(|&a, &b| efficiency_of(a).total_cmp(&efficiency_of(b)));
        let mut excess = packing.full.excess[packing.rows_of(scenario)].to_vec();
        items.retain(|&item| {
            let is_overfull = excess.iter().any(|&excess| excess > 0.0);
            subtract(&mut excess, weights_of(item));
            is_overfull
        });
        items
    }

    /// Makes the best swap while that raises the reduced profit.
    fn improve(&self, encoding: &[u32], prices: &[f64]) -> Column {
        let no_item = Item {
            variable: 0,
            is_complement: false,
            profits: vec![0.0; self.packing.scenarios()],
            weights: vec![0.0; self.packing.rows()],
        };
        let mut left_out = encoding.to_vec();
        let mut record = f64::NEG_INFINITY;
        while self.problem.control().stop_reason().is_none() {
            let Some(swap) = self.best_swap(&left_out, prices, &no_item, &mut record) else { break };
            if swap.put_back.is_none() && swap.leave_out.is_none() {
                break;
            }
            left_out.retain(|&item| Some(item) != swap.put_back);
            left_out.extend(swap.leave_out);
        }
        left_out.sort_unstable();
        self.packing.column_without(left_out)
    }

    fn enumerate(&self, prices: &[f64], collector: &ColumnCollector<'_>) {
        match self.search() {
            ExactSearch::Items(losses) => items::enumerate(&self.packing, losses, prices, collector),
            ExactSearch::Scenarios(pricer) => {
                sets::enumerate(Pricing { pricer, packing: &self.packing, prices, collector })
            }
        }
    }

    fn search_near(&self, sets: &[Vec<usize>], prices: &[f64], collector: &ColumnCollector<'_>) {
        if let ExactSearch::Scenarios(pricer) = self.search() {
            sets::search_near(Pricing { pricer, packing: &self.packing, prices, collector }, sets);
        }
    }

    fn lists_cheaply(&self) -> bool {
        matches!(self.search(), ExactSearch::Scenarios(_))
    }
}

impl PlanDecoder for PackingPricer<'_> {
    fn decode(&self, left_out: &[u32]) -> Plan {
        let is_one = |item: &u32| left_out.contains(item) == self.packing.item(*item).is_complement;
        Plan::from_items(self.items().filter(is_one).map(|item| self.packing.item(item).variable))
    }
}
