//! The p-median problem over one table, its link to the tracker, and the interchange heuristic.
//!
//! See Teitz and Bart, "Heuristic Methods for Estimating the Generalized Vertex Median of a Weighted Graph".

use std::sync::Mutex;

use planb_core::Plan;
use planb_core::internal::tolerance::ROUNDING;

use crate::auto::columns::{ColumnTable, PlanDecoder};
use crate::auto::vectors;
use crate::problem::Problem;

/// The typical profit is the mean of this many entries, since only its order of magnitude matters.
const PROFIT_SAMPLE: usize = 10_000;
/// An unserved scenario loses this many times the typical profit of all scenarios, so no gain makes up for it.
const UNSERVED_PENALTY: f64 = 10.0;

pub(in crate::auto) struct PMedianProblem<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) table: &'a ColumnTable,
    decoder: &'a dyn PlanDecoder,
    /// What the user's fixed plans earn in each scenario.
    pub(in crate::auto) fixed_profits: Vec<f64>,
    /// The size of one scenario's profit.
    pub(super) typical_profit: f64,
    /// The best total that the table promised and the evaluation did not bear out. No proof goes below it.
    unconfirmed_total: Mutex<f64>,
}

impl<'a> PMedianProblem<'a> {
    pub(in crate::auto) fn new(problem: &'a Problem<'a>, table: &'a ColumnTable, decoder: &'a dyn PlanDecoder) -> Self {
        let mut fixed_profits: Vec<f64> = problem.fixed_costs.iter().map(|cost| -cost).collect();
        fixed_profits.resize(table.width, 0.0);
        let unconfirmed_total = Mutex::new(f64::NEG_INFINITY);
        Self { problem, table, decoder, fixed_profits, typical_profit: typical_profit(table), unconfirmed_total }
    }

    /// What the best plans so far earn.
    fn incumbent_total(&self) -> f64 {
        -self.problem.tracker.objective()
    }

    /// Plans that earn no more than this need not be found.
    pub(super) fn cutoff(&self) -> f64 {
        -self.problem.tracker.cutoff()
    }

    /// Records that no plans earn more than `bound`, or than the best so far.
    pub(in crate::auto) fn report_bound(&self, bound: f64) {
        self.problem.tracker.raise_bound(-self.confirmed_bound(bound));
    }

    /// A search's bound, but no lower than the best so far, or than a total that the evaluation did not bear out.
    pub(in crate::auto) fn confirmed_bound(&self, bound: f64) -> f64 {
        let unconfirmed = self.unconfirmed_total.lock().map_or(f64::INFINITY, |total| *total);
        bound.max(unconfirmed).max(self.incumbent_total())
    }

    /// Offers the plans of these columns to the tracker, if their `total` beats the incumbent.
    pub(super) fn offer(&self, total: f64, columns: impl Iterator<Item = u32>) {
        if total > self.incumbent_total() + ROUNDING * total.abs() {
            let plans: Vec<Plan> = columns.map(|column| self.decoder.decode(self.table.encoding_of(column))).collect();
            self.problem.offer(&plans);
            if let Ok(mut unconfirmed) = self.unconfirmed_total.lock()
                && total > self.cutoff()
            {
                *unconfirmed = unconfirmed.max(total);
            }
        }
    }

    /// What the fixed plans and these columns earn in each scenario.
    pub(super) fn earned(&self, columns: impl Iterator<Item = u32>) -> Vec<f64> {
        let mut earned = self.fixed_profits.clone();
        for column in columns {
            vectors::raise_to(&mut earned, self.table.profits_of(column));
        }
        earned
    }

    /// The same with a heavy loss for a scenario that none serves, so that serving more counts as progress.
    pub(in crate::auto) fn earned_or_penalty(&self, columns: impl Iterator<Item = u32>) -> Vec<f64> {
        let penalty = -UNSERVED_PENALTY * self.typical_profit * self.problem.scenarios() as f64;
        self.earned(columns).into_iter().map(|profit| if profit.is_finite() { profit } else { penalty }).collect()
    }

    /// Fills `chosen` up greedily, and swaps its oldest column for the best while that helps. Returns what they earn.
    pub(in crate::auto) fn interchange(&self, chosen: &mut Vec<u32>) -> f64 {
        let columns = self.table.unpriced();
        let plans = self.problem.free_plans;
        let mut best_total = f64::NEG_INFINITY;
        let mut failures = 0;
        while failures < plans && self.problem.control().stop_reason().is_none() {
            if chosen.len() == plans {
                chosen.remove(0);
            }
            let earned = self.earned_or_penalty(chosen.iter().copied());
            let addition = vectors::best_addition(&self.table.profits, &earned, &columns);
            let Some(column) = addition.column else { break };
            chosen.push(column);
            failures = if addition.total > best_total { 0 } else { failures + 1 };
            best_total = best_total.max(addition.total);
        }
        let total = self.earned(chosen.iter().copied()).iter().sum();
        self.offer(total, chosen.iter().copied());
        total
    }
}

fn typical_profit(table: &ColumnTable) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for profit in table.profits.iter().take(PROFIT_SAMPLE).filter(|profit| profit.is_normal()) {
        sum += profit.abs();
        count += 1.0;
    }
    if count > 0.0 { sum / count } else { 1.0 }
}
