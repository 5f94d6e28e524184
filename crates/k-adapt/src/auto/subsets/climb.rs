//! Heuristic pricing: a local search that adds and drops one scenario at a time, and judges each set by its LP.

use planb_core::Error;
use planb_core::internal::Random;

use crate::oracle::{MergedModel, SetData, SubsetOracle};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// A set counts as a local optimum after this many moves in a row have failed, or all of them if there are fewer.
const MOST_FAILURES: usize = 100;

pub(super) struct Climb<'s, 'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) merged: &'a MergedModel,
    pub(super) oracle: &'s mut SubsetOracle<'a>,
    pub(super) prices: &'s [f64],
    pub(super) random: &'s mut Random,
}

impl Climb<'_, '_> {
    /// Moves `set` to a local optimum, and returns a bound on its surplus.
    pub(super) fn improve(&mut self, set: &mut ScenarioSet) -> Result<f64, Error> {
        let problem = self.problem;
        let mut order: Vec<usize> = (0..problem.scenarios()).collect();
        self.random.shuffle(&mut order);
        let mut data = SetData::of(problem, self.merged, set.iter());
        let mut moved = SetData::default();
        let mut best_surplus = self.surplus(set, &data)?;
        let mut failures = 0;
        for &scenario in order.iter().cycle() {
            if failures == order.len().min(MOST_FAILURES) || problem.tracker.is_done() {
                break;
            }
            set.toggle(scenario);
            moved.copy_from(&data);
            if set.contains(scenario) {
                moved.add(problem, self.merged, scenario);
            } else {
                moved.remove_roughly(problem, self.merged, scenario, set);
            }
            let surplus = self.surplus(set, &moved)?;
            if surplus > best_surplus + problem.tracker.precision(surplus) {
                best_surplus = surplus;
                failures = 0;
                std::mem::swap(&mut data, &mut moved);
            } else {
                set.toggle(scenario);
                failures += 1;
            }
        }
        Ok(best_surplus)
    }

    /// Minus infinity for a set that is of no use as a column, or whose LP proves nothing.
    fn surplus(&mut self, set: &ScenarioSet, data: &SetData) -> Result<f64, Error> {
        if set.is_empty() {
            return Ok(f64::NEG_INFINITY);
        }
        let cost = self.oracle.relaxed_bound(&data.costs, &data.ranges, self.problem.control())?;
        Ok(if cost.is_finite() { -cost - set.sum(self.prices) } else { f64::NEG_INFINITY })
    }
}
