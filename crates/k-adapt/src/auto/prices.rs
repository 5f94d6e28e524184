//! Subgradient steps on the scenarios' prices.

use super::median::Goal;
use super::vectors;

/// Each scenario's best gain, less a little, so that the plans that reach it have a surplus.
pub(super) fn near_best(goal: &Goal<'_>) -> Vec<f64> {
    let mut best = goal.fixed.clone();
    (0..goal.table.len() as u32).for_each(|column| vectors::merge(&mut best, goal.table.gains_of(column)));
    let mut prices: Vec<f64> =
        best.iter().map(|&gain| if gain.is_finite() { gain - 0.03 * gain.abs() } else { 0.0 }).collect();
    vectors::merge(&mut prices, &goal.fixed);
    prices
}

/// Looks for the prices that bound `left` more plans best, given that the plans so far earn `have`.
pub(super) struct Descent<'a> {
    goal: &'a Goal<'a>,
    have: &'a [f64],
    left: usize,
    pub(super) prices: Vec<f64>,
    pub(super) best_prices: Vec<f64>,
    pub(super) best_bound: f64,
    direction: Vec<f64>,
    step: f64,
    stale_rounds: usize,
    patience: usize,
}

impl<'a> Descent<'a> {
    pub(super) fn new(goal: &'a Goal<'a>, have: &'a [f64], left: usize, start: &[f64], rounds: usize) -> Self {
        // The bound holds for prices no lower than what is earned already.
        let mut prices = start.to_vec();
        vectors::merge(&mut prices, have);
        let (best_prices, direction, patience) = (prices.clone(), vec![0.0; have.len()], rounds / 10);
        Self {
            goal,
            have,
            left,
            prices,
            best_prices,
            best_bound: f64::INFINITY,
            direction,
            step: 1.0,
            stale_rounds: 0,
            patience,
        }
    }

    /// The bound at the present prices. The `left` largest surpluses come first in `columns` afterwards.
    pub(super) fn bound(&mut self, columns: &mut [(f64, u32)]) -> f64 {
        vectors::set_surpluses(&self.goal.table.gains, &self.prices, columns);
        if self.left < columns.len() {
            columns.select_nth_unstable_by(self.left - 1, |a, b| b.0.total_cmp(&a.0));
        }
        let bound =
            self.prices.iter().sum::<f64>() + columns.iter().take(self.left).map(|column| column.0).sum::<f64>();
        self.stale_rounds += 1;
        if bound < self.best_bound {
            (self.best_bound, self.stale_rounds) = (bound, 0);
            self.best_prices.copy_from_slice(&self.prices);
        } else if self.stale_rounds > self.patience {
            (self.step, self.stale_rounds) = (self.step / 2.0, 0);
        }
        bound
    }

    /// Raises the price of a scenario that several of the best columns want, and lowers that of one that none does.
    pub(super) fn step(&mut self, best_columns: &[(f64, u32)], excess: f64) {
        let mut length = 0.0;
        for scenario in 0..self.goal.scenarios() {
            let price = self.prices[scenario];
            let takers =
                best_columns.iter().filter(|column| self.goal.table.gains_of(column.1)[scenario] > price).count();
            // Half of the last direction is kept, which damps the zigzag.
            let direction = takers as f64 - 1.0 + 0.5 * self.direction[scenario];
            self.direction[scenario] = if direction < 0.0 && price <= self.have[scenario] { 0.0 } else { direction };
            length += self.direction[scenario].powi(2);
        }
        let distance = self.step * excess.min(self.goal.typical_gain) / length.max(0.25);
        self.prices.iter_mut().zip(&self.direction).for_each(|(price, direction)| *price += distance * direction);
        vectors::merge(&mut self.prices, self.have);
    }
}
