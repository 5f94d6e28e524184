//! The oracle for binary packing or covering rows: a set of scenarios makes a multidimensional knapsack.

use planb_core::internal::tolerance::load_slack;
use planb_core::{Control, Row, Variable};
use planb_instances::KAdapt;
use planb_oracles::internal::{PackingItem, best_packing};

use super::solution::{Effort, SubsetSolution};
use crate::linear::{Inequality, inequalities};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The search recurses once for each item taken.
const MOST_ITEMS: usize = 2000;
/// The dense rows take at most this, and one of this many parts of the memory limit. A solver keeps larger ones sparse.
const MOST_BYTES: u64 = 64 << 20;
const MEMORY_PARTS: u64 = 16;
/// A quick answer is for a heuristic, which asks for thousands.
const QUICK_NODES: usize = 3000;
/// Beyond this many nodes, bounds from LPs pay.
const FULL_NODES: usize = 30_000;
/// One surrogate row stands badly for more rows than this in a scenario.
const FEW_ROWS: usize = 10;
/// A cost this many times smaller than the sums whose difference it is, as beside a huge penalty, is beyond the
/// search's precision.
const MOST_CANCELLATION: f64 = 1e4;

/// Whether the searches for knapsacks suit the number of rows.
pub(crate) fn has_few_rows(instance: &KAdapt) -> bool {
    let shared_rows = instance.model().model().rows.len();
    instance.scenarios().iter().all(|scenario| shared_rows + scenario.rows.len() <= FEW_ROWS)
}

struct Knapsack {
    weights: Vec<f64>,
    capacity: f64,
}

/// What taking an item stands for.
#[derive(Clone, Copy, PartialEq)]
enum Polarity {
    /// Its variable is 1.
    Packing,
    /// Its variable is 0, which turns covering rows into packing rows.
    Covering,
}

impl Polarity {
    fn value_if_taken(self) -> f64 {
        if self == Self::Packing { 1.0 } else { 0.0 }
    }
}

pub(super) struct PackingOracle {
    polarity: Polarity,
    shared: Vec<Knapsack>,
    by_scenario: Vec<Vec<Knapsack>>,
}

impl PackingOracle {
    /// Variables must be binary, and no row or bound may ask for more of any item.
    pub(super) fn recognise(instance: &KAdapt, control: &Control) -> Option<Self> {
        let model = instance.model().model();
        let items = model.variables.len();
        let is_binary = |variable: &Variable| variable.is_integral() && variable.lower == 0.0 && variable.upper <= 1.0;
        if !has_few_rows(instance) || !is_small_enough(instance, control) || !model.variables.iter().all(is_binary) {
            return None;
        }
        let mut polarities =
            [Polarity::Packing, Polarity::Covering].into_iter().filter(|&polarity| forces_no_item(instance, polarity));
        polarities.find_map(|polarity| {
            let by_scenario = (instance.scenarios().iter())
                .map(|scenario| read_knapsacks(&scenario.rows, items, polarity))
                .collect::<Option<_>>()?;
            Some(Self { polarity, shared: read_knapsacks(&model.rows, items, polarity)?, by_scenario })
        })
    }

    /// `None` leaves the set to a solver. The nodes of the search are added to `work`.
    pub(super) fn solve(
        &self,
        problem: &Problem<'_>,
        set: &ScenarioSet,
        variables: &[Variable],
        effort: Effort,
        control: &Control,
        work: &mut u64,
    ) -> Option<SubsetSolution> {
        let taken = self.polarity.value_if_taken();
        let untaken = 1.0 - taken;
        let empty_cost: f64 = variables.iter().map(|variable| variable.cost * untaken).sum();
        let profit = |item: usize| variables[item].cost * (untaken - taken);
        let may_take = |item: usize| (variables[item].lower..=variables[item].upper).contains(&taken);

        // Only the items that gain something and fit alone matter, and only the rows that those can overfill.
        let own_rows = set.iter().flat_map(|scenario| &self.by_scenario[scenario]);
        let mut rows: Vec<&Knapsack> = self.shared.iter().chain(own_rows).collect();
        let mut useful: Vec<usize> =
            (0..variables.len()).filter(|&item| profit(item) > 0.0 && may_take(item)).collect();
        useful.retain(|&item| rows.iter().all(|row| row.weights[item] <= row.capacity));
        rows.retain(|row| useful.iter().map(|&item| row.weights[item]).sum::<f64>() > row.capacity);
        let shares = |item: usize| rows.iter().map(|row| row.weights[item] / row.capacity).collect();
        let items = useful.iter().map(|&item| PackingItem::new(item, profit(item), shares(item))).collect();

        let cutoff = if let Effort::Below(cutoff) = effort { cutoff } else { f64::INFINITY };
        let profit_to_beat = (empty_cost - cutoff).max(0.0);
        let nodes = if effort == Effort::Quick { QUICK_NODES } else { FULL_NODES };
        let packing = best_packing(items, rows.len(), profit_to_beat, nodes, control);
        *work += packing.nodes as u64;

        let mut values = vec![untaken; variables.len()];
        packing.ids.iter().for_each(|&item| values[item] = taken);
        let found = SubsetSolution::optimal(problem, set, &values)?;
        if empty_cost.abs() > MOST_CANCELLATION * found.cost.min(cutoff).abs() {
            return None;
        }
        let bound = found.cost.min(if packing.is_complete { cutoff } else { empty_cost - packing.relaxed_profit });
        // Without a plan below the cutoff it has only the empty one, which must not pass for a good try.
        Some(if found.cost > cutoff {
            SubsetSolution { bound, ..SubsetSolution::UNKNOWN }
        } else {
            SubsetSolution { bound, is_final: packing.is_complete, ..found }
        })
    }
}

fn is_small_enough(instance: &KAdapt, control: &Control) -> bool {
    let model = instance.model().model();
    let items = model.variables.len();
    let rows = model.rows.len() + instance.scenarios().iter().map(|scenario| scenario.rows.len()).sum::<usize>();
    let bytes = (size_of::<f64>() * items * rows) as u64;
    items <= MOST_ITEMS && bytes <= (control.allowed_memory() / MEMORY_PARTS).min(MOST_BYTES)
}

/// Whether the bounds let every item be left out.
fn forces_no_item(instance: &KAdapt, polarity: Polarity) -> bool {
    let scenarios = instance.scenarios().iter();
    match polarity {
        Polarity::Packing => scenarios.flat_map(|scenario| &scenario.lower).all(|&(_, lower)| lower <= 0.0),
        Polarity::Covering => {
            scenarios.flat_map(|scenario| &scenario.upper).all(|&(_, upper)| upper >= 1.0)
                && instance.model().model().variables.iter().all(|variable| variable.upper >= 1.0)
        }
    }
}

/// `None` if a side of a row is no knapsack, unless every 0-1 point meets it.
fn read_knapsacks(rows: &[Row], items: usize, polarity: Polarity) -> Option<Vec<Knapsack>> {
    let mut knapsacks = Vec::new();
    for Inequality { mut terms, mut limit } in rows.iter().flat_map(inequalities) {
        if polarity == Polarity::Covering {
            limit -= terms.iter().map(|(_, weight)| weight).sum::<f64>();
            terms.iter_mut().for_each(|(_, weight)| *weight = -*weight);
        }
        if terms.iter().all(|&(_, weight)| weight > 0.0) && limit >= 0.0 {
            let mut weights = vec![0.0; items];
            terms.into_iter().for_each(|(item, weight)| weights[item] = weight);
            let capacity = limit + load_slack(weights.iter().copied(), limit);
            knapsacks.push(Knapsack { weights, capacity });
        } else if terms.iter().map(|(_, weight)| weight.max(0.0)).sum::<f64>() > limit {
            return None;
        }
    }
    Some(knapsacks)
}
