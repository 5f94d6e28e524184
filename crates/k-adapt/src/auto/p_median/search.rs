//! Depth-first branch-and-bound for the p-median problem, with Lagrangian bounds and reduced-cost fixing.
//!
//! See Christofides and Beasley, "A Tree Search Algorithm for the p-Median Problem".

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::problem::PMedianProblem;
use super::subgradient::Subgradient;
use crate::auto::columns::{lagrangian_bound, leading};
use crate::auto::vectors::{self, PricedColumn};

/// The subgradient steps at a node, which starts from its parent's prices.
const NODE_ROUNDS: usize = 20;
/// A node with more plans left than this has a large subtree, so more steps pay.
const FEW_PLANS_LEFT: usize = 4;
const HIGH_NODE_ROUNDS: usize = 50;

pub(in crate::auto) struct PMedianSearch<'a> {
    p_median: &'a PMedianProblem<'a>,
    /// Only plans that earn more than this are looked for.
    target: f64,
    /// How often the search may still look at a column.
    looks_left: AtomicU64,
    is_cut_short: AtomicBool,
}

/// A node that its bound has not closed.
struct Node<'n> {
    /// What the plans chosen so far earn in each scenario.
    earned: &'n [f64],
    prices: Vec<f64>,
    /// The columns that may still be chosen, by falling reduced profit.
    candidates: Vec<PricedColumn>,
}

impl<'a> PMedianSearch<'a> {
    /// A full search for the best choice that earns more than `target`.
    pub(in crate::auto) fn exact(p_median: &'a PMedianProblem<'a>, target: f64) -> Self {
        Self { p_median, target, looks_left: u64::MAX.into(), is_cut_short: false.into() }
    }

    /// A search that ends after it has looked at columns this often.
    pub(in crate::auto) fn truncated(p_median: &'a PMedianProblem<'a>, looks: u64) -> Self {
        Self::within(p_median, f64::NEG_INFINITY, looks)
    }

    /// A search for the best choice that earns more than `target`, which ends likewise.
    pub(in crate::auto) fn within(p_median: &'a PMedianProblem<'a>, target: f64, looks: u64) -> Self {
        Self { looks_left: looks.into(), ..Self::exact(p_median, target) }
    }

    /// Returns a total that no choice of columns exceeds, or `None` if a limit came first.
    pub(in crate::auto) fn run(&self, prices: &[f64], root_rounds: usize) -> Option<f64> {
        let columns = self.p_median.table.unpriced();
        if let Some(root) = self.bound_node(&[], &self.p_median.fixed_profits, prices, columns, root_rounds) {
            let next_rank = AtomicUsize::new(0);
            let work = |_| while self.branch(&mut Vec::new(), &root, next_rank.fetch_add(1, Relaxed)) {};
            // Unlike a broadcast, this does not wait for a thread that has other work.
            (0..rayon::current_num_threads()).into_par_iter().for_each(work);
        }
        if self.is_cut_short.load(Relaxed) { None } else { Some(self.total_to_beat()) }
    }

    fn total_to_beat(&self) -> f64 {
        self.target.max(self.p_median.cutoff())
    }

    /// Pays for looking at some columns, and says whether the search goes on.
    fn may_look_at(&self, columns: usize) -> bool {
        let looks = columns as u64;
        let must_stop = self.looks_left.fetch_sub(looks, Relaxed) < looks || self.p_median.problem.tracker.is_done();
        let was_cut_short = self.is_cut_short.fetch_or(must_stop, Relaxed);
        !was_cut_short && !must_stop
    }

    /// Improves the prices and drops the candidates that they rule out. `None` if that closes the node, or at a limit.
    fn bound_node<'n>(
        &self,
        chosen: &[u32],
        earned: &'n [f64],
        start_prices: &[f64],
        mut candidates: Vec<PricedColumn>,
        rounds: usize,
    ) -> Option<Node<'n>> {
        let plans_left = self.p_median.problem.free_plans - chosen.len();
        let mut subgradient = Subgradient::new(self.p_median, earned, plans_left, start_prices, rounds);
        for round in 0..=rounds {
            if candidates.is_empty() || !self.may_look_at(candidates.len()) {
                return None;
            }
            // The last round leaves the candidates with their reduced profits at the best prices.
            if round == rounds {
                subgradient.return_to_best_prices();
            }
            let gap = subgradient.evaluate(&mut candidates) - self.total_to_beat();
            if gap <= 0.0 {
                return None;
            }
            let best_columns = leading(&candidates, plans_left);
            self.offer_completion(chosen, earned, best_columns);
            subgradient.step(best_columns, gap);

            // Reduced-cost fixing: a column in place of the worst of the best must leave some of the gap.
            let least_useful = best_columns.iter().map(|best| best.reduced_profit).fold(f64::INFINITY, f64::min) - gap;
            candidates.retain(|candidate| candidate.reduced_profit > least_useful);
        }
        candidates.sort_unstable_by(PricedColumn::best_first);
        Some(Node { earned, prices: subgradient.best_prices, candidates })
    }

    /// The Lagrangian heuristic: the relaxation's columns complete the chosen ones to a solution.
    fn offer_completion(&self, chosen: &[u32], earned: &[f64], best_columns: &[PricedColumn]) {
        let added = best_columns.iter().map(|best| best.column);
        let mut earned = earned.to_vec();
        for column in added.clone() {
            vectors::raise_to(&mut earned, self.p_median.table.profits_of(column));
        }
        self.p_median.offer(earned.iter().sum(), chosen.iter().copied().chain(added));
    }

    /// Searches the choices whose next column is the candidate of this rank, and whose others have later ranks.
    /// Says whether the branches of later ranks can still matter.
    fn branch(&self, chosen: &mut Vec<u32>, node: &Node<'_>, rank: usize) -> bool {
        let p_median = self.p_median;
        let plans_left = p_median.problem.free_plans - chosen.len();
        let Some(&PricedColumn { column, .. }) = node.candidates.get(rank) else { return false };
        let best_columns = leading(&node.candidates[rank..], plans_left);
        let gap = lagrangian_bound(&node.prices, best_columns) - self.total_to_beat();
        if gap <= 0.0 || self.is_cut_short.load(Relaxed) {
            return false;
        }
        p_median.problem.tracker.count_nodes(1);
        let mut earned = node.earned.to_vec();
        vectors::raise_to(&mut earned, p_median.table.profits_of(column));
        chosen.push(column);
        p_median.offer(earned.iter().sum(), chosen.iter().copied());

        let least_useful = best_columns[best_columns.len() - 1].reduced_profit - gap;
        let later = &node.candidates[rank + 1..];
        let later = &later[..later.partition_point(|candidate| candidate.reduced_profit > least_useful)];
        if plans_left == 2 && self.may_look_at(later.len() + 1) {
            // One pass finds the best last column.
            let last = vectors::best_addition(&p_median.table.profits, &earned, later);
            p_median.offer(last.total, chosen.iter().copied().chain(last.column));
        } else if plans_left > 2 {
            let rounds = if plans_left > FEW_PLANS_LEFT { HIGH_NODE_ROUNDS } else { NODE_ROUNDS };
            if let Some(child) = self.bound_node(chosen, &earned, &node.prices, later.to_vec(), rounds) {
                let mut child_rank = 0;
                while self.branch(chosen, &child, child_rank) {
                    child_rank += 1;
                }
            }
        }
        chosen.pop();
        true
    }
}
