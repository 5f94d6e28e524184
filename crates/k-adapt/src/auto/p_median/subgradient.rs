//! The Lagrangian dual of the p-median problem, by deflected subgradient steps on the scenarios' prices.
//!
//! See Held, Wolfe and Crowder, "Validation of Subgradient Optimization", and Camerini, Fratta and Maffioli, "On
//! Improving Relaxation Methods by Modified Gradient Techniques".

use super::problem::PMedianProblem;
use crate::auto::columns::{lagrangian_bound, leading};
use crate::auto::vectors::{self, PricedColumn};

/// A first price is this share below the scenario's best profit, so that the plans that reach it have a reduced profit.
const INITIAL_DISCOUNT: f64 = 0.03;
/// This share of the last direction is kept, which damps the zigzag.
const DEFLECTION: f64 = 0.5;
/// A direction's squared length counts as at least this, so that a vanishing one makes no huge step.
const LEAST_SQUARED_LENGTH: f64 = 0.25;
/// The step is halved when the bound stalls for so long that a run has room for this many halvings.
const HALVINGS_PER_RUN: usize = 10;

/// Prices a little below each scenario's best profit.
pub(in crate::auto) fn initial_prices(p_median: &PMedianProblem<'_>) -> Vec<f64> {
    let best_profits = p_median.earned(0..p_median.table.len() as u32);
    let discounted = |&profit: &f64| if profit.is_finite() { profit - INITIAL_DISCOUNT * profit.abs() } else { 0.0 };
    let mut prices: Vec<f64> = best_profits.iter().map(discounted).collect();
    vectors::raise_to(&mut prices, &p_median.fixed_profits);
    prices
}

/// Moves the prices to those that bound a choice among the columns best, and returns that bound. It takes at most
/// `rounds` steps, and ends once the bound is down to the `best_total` of a known choice.
pub(in crate::auto) fn optimise_prices(
    p_median: &PMedianProblem<'_>,
    mut columns: Vec<PricedColumn>,
    prices: &mut Vec<f64>,
    best_total: f64,
    rounds: usize,
) -> f64 {
    let plans = p_median.problem.free_plans;
    let mut subgradient = Subgradient::new(p_median, &p_median.fixed_profits, plans, prices, rounds);
    for _ in 0..rounds {
        let gap = subgradient.evaluate(&mut columns) - best_total;
        if gap <= 0.0 || p_median.problem.control().stop_reason().is_some() {
            break;
        }
        subgradient.step(leading(&columns, plans), gap);
    }
    *prices = subgradient.best_prices;
    subgradient.best_bound
}

/// Looks for the prices that bound `plans_left` more plans best.
pub(in crate::auto) struct Subgradient<'a> {
    p_median: &'a PMedianProblem<'a>,
    /// What the plans so far earn in each scenario. The bound holds for prices that are no lower.
    earned: &'a [f64],
    plans_left: usize,
    prices: Vec<f64>,
    pub(in crate::auto) best_prices: Vec<f64>,
    pub(in crate::auto) best_bound: f64,
    direction: Vec<f64>,
    step_scale: f64,
    stalled_rounds: usize,
    most_stalled_rounds: usize,
}

impl<'a> Subgradient<'a> {
    /// `rounds` is the number of steps that the caller means to take.
    pub(in crate::auto) fn new(
        p_median: &'a PMedianProblem<'a>,
        earned: &'a [f64],
        plans_left: usize,
        start: &[f64],
        rounds: usize,
    ) -> Self {
        let mut prices = start.to_vec();
        vectors::raise_to(&mut prices, earned);
        Self {
            p_median,
            earned,
            plans_left,
            best_prices: prices.clone(),
            prices,
            best_bound: f64::INFINITY,
            direction: vec![0.0; earned.len()],
            step_scale: 1.0,
            stalled_rounds: 0,
            most_stalled_rounds: rounds / HALVINGS_PER_RUN,
        }
    }

    /// The bound at the present prices. The `plans_left` best columns come first in `columns` afterwards.
    pub(in crate::auto) fn evaluate(&mut self, columns: &mut [PricedColumn]) -> f64 {
        vectors::set_reduced_profits(&self.p_median.table.profits, &self.prices, columns);
        if self.plans_left < columns.len() {
            columns.select_nth_unstable_by(self.plans_left - 1, PricedColumn::best_first);
        }
        let bound = lagrangian_bound(&self.prices, leading(columns, self.plans_left));
        self.stalled_rounds += 1;
        if bound < self.best_bound {
            self.best_bound = bound;
            self.best_prices.copy_from_slice(&self.prices);
            self.stalled_rounds = 0;
        } else if self.stalled_rounds > self.most_stalled_rounds {
            self.step_scale /= 2.0;
            self.stalled_rounds = 0;
        }
        bound
    }

    /// Raises the price of a scenario that several of the best columns serve, and lowers that of one that none does.
    /// The step is Polyak's, in proportion to the `gap` between the bound and the value to be reached.
    pub(in crate::auto) fn step(&mut self, best_columns: &[PricedColumn], gap: f64) {
        let table = self.p_median.table;
        let mut squared_length = 0.0;
        for scenario in 0..self.p_median.problem.scenarios() {
            let price = self.prices[scenario];
            let servers = best_columns.iter().filter(|best| table.profits_of(best.column)[scenario] > price).count();
            let direction = servers as f64 - 1.0 + DEFLECTION * self.direction[scenario];
            let is_blocked = direction < 0.0 && price <= self.earned[scenario];
            self.direction[scenario] = if is_blocked { 0.0 } else { direction };
            squared_length += self.direction[scenario].powi(2);
        }
        let step = self.step_scale * gap.min(self.p_median.typical_profit) / squared_length.max(LEAST_SQUARED_LENGTH);
        for (price, direction) in self.prices.iter_mut().zip(&self.direction) {
            *price += step * direction;
        }
        vectors::raise_to(&mut self.prices, self.earned);
    }

    pub(super) fn return_to_best_prices(&mut self) {
        self.prices.clone_from(&self.best_prices);
    }
}
