//! Heuristic pricing: a local search that adds and drops one scenario at a time.

use std::sync::Arc;

use planb_core::internal::Random;
use planb_core::{Error, Plan};

use super::master::Master;
use crate::auto::columns::leading;
use crate::oracle::{Effort, MergedModel, SetData, SubsetOracle};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The climbs start from the K best columns and this many runners-up, and from this many random scenarios.
const RUNNER_UP_STARTS: usize = 6;
const RANDOM_STARTS: usize = 10;
/// A set counts as a local optimum after this many moves in a row have failed, or all of them if there are fewer.
const MOST_FAILURES: usize = 100;
/// The work for the MILPs of one climb. It is many small ones, and less than one that needs a solver.
const MILP_CLIMB_WORK: u64 = 50_000;

/// Adds the plans of local optima that beat the master's best columns, for about this much work at most.
pub(super) fn price_heuristically<'a>(
    master: &mut Master<'a>,
    oracle: &mut SubsetOracle<'a>,
    random: &mut Random,
    work: u64,
) -> Result<(), Error> {
    let problem = master.problem;
    let Some(merged) = problem.oracle.merged() else { return Ok(()) };
    let threshold = master.dual_with(0.0).kth_reduced_profit;
    let threshold = threshold + problem.tracker.precision(threshold);
    let work_limit = oracle.work().saturating_add(work);
    for set in starts(master, random) {
        let mut order: Vec<usize> = (0..problem.scenarios()).collect();
        random.shuffle(&mut order);
        let data = SetData::of(problem, merged, set.iter());
        let mut climb = Climb { problem, merged, oracle, prices: &master.prices, order, set, data };
        if let Some(plan) = climb.find_plan_above(threshold)? {
            master.add(&plan);
        }
        if oracle.work() > work_limit || problem.tracker.is_done() {
            break;
        }
    }
    Ok(())
}

fn starts(master: &Master<'_>, random: &mut Random) -> Vec<ScenarioSet> {
    let scenarios = master.problem.scenarios();
    let ranked = master.ranked();
    let best = leading(&ranked, master.problem.free_plans + RUNNER_UP_STARTS);
    let alone = random.subset(scenarios, RANDOM_STARTS).into_iter().map(|first| ScenarioSet::of(scenarios, [first]));
    let mut starts: Vec<ScenarioSet> = best.iter().map(|priced| master.served_by(priced.column)).chain(alone).collect();
    // A short turn does not get through them all.
    random.shuffle(&mut starts);
    starts
}

/// What a set is judged by.
#[derive(Clone, Copy, PartialEq)]
enum Measure {
    Lp,
    /// Its best plan, until the oracle has done this much work.
    Milp {
        work_limit: u64,
    },
}

struct Climb<'s, 'a> {
    problem: &'a Problem<'a>,
    merged: &'a MergedModel,
    oracle: &'s mut SubsetOracle<'a>,
    prices: &'s [f64],
    /// The scenarios, as their moves are tried.
    order: Vec<usize>,
    set: ScenarioSet,
    data: SetData,
}

impl Climb<'_, '_> {
    /// Climbs by LPs, and then by MILPs if the LPs have promised too much.
    fn find_plan_above(&mut self, threshold: f64) -> Result<Option<Arc<Plan>>, Error> {
        let control = self.problem.control();
        let surplus = self.relaxed_surplus(&self.data.clone())?;
        let relaxed_surplus = self.ascend(surplus, Measure::Lp)?;
        if relaxed_surplus <= threshold {
            return Ok(None);
        }
        let work_limit = self.oracle.work() + MILP_CLIMB_WORK;
        let first = self.oracle.best_plan(&self.set, Effort::Quick, control)?;
        let surplus = -first.cost - self.set.sum(self.prices);
        if first.plan.is_none() || surplus >= relaxed_surplus - self.problem.tracker.precision(first.cost) {
            return Ok(first.plan);
        }
        self.ascend(surplus, Measure::Milp { work_limit })?;
        Ok(self.oracle.best_plan(&self.set, Effort::Quick, control)?.plan)
    }

    /// Moves the set, whose surplus this is, to a local optimum. Returns the surplus there.
    fn ascend(&mut self, mut best_surplus: f64, measure: Measure) -> Result<f64, Error> {
        let problem = self.problem;
        let mut moved = SetData::default();
        let mut failures = 0;
        for turn in (0..self.order.len()).cycle() {
            let is_spent = matches!(measure, Measure::Milp { work_limit } if self.oracle.work() > work_limit);
            if failures == self.order.len().min(MOST_FAILURES) || is_spent || problem.tracker.is_done() {
                break;
            }
            let scenario = self.order[turn];
            self.set.toggle(scenario);
            moved.copy_from(&self.data);
            if self.set.contains(scenario) {
                moved.add(problem, self.merged, scenario);
            } else {
                moved.remove_roughly(problem, self.merged, scenario, &self.set);
            }
            let mut surplus = self.relaxed_surplus(&moved)?;
            let is_better = |surplus: f64| surplus - problem.tracker.precision(surplus) > best_surplus;
            if measure != Measure::Lp && is_better(surplus) {
                let price = self.set.sum(self.prices);
                let effort = Effort::Below(-best_surplus - price);
                surplus = -self.oracle.best_plan(&self.set, effort, problem.control())?.cost - price;
            }
            if is_better(surplus) {
                best_surplus = surplus;
                failures = 0;
                std::mem::swap(&mut self.data, &mut moved);
            } else {
                self.set.toggle(scenario);
                failures += 1;
            }
        }
        Ok(best_surplus)
    }

    /// A bound on the surplus of the set, whose data these are. Minus infinity if it is of no use as a column.
    fn relaxed_surplus(&mut self, data: &SetData) -> Result<f64, Error> {
        if self.set.is_empty() {
            return Ok(f64::NEG_INFINITY);
        }
        let cost = self.oracle.relaxed_bound(&data.costs, &data.ranges, self.problem.control())?;
        Ok(if cost.is_finite() { -cost - self.set.sum(self.prices) } else { f64::NEG_INFINITY })
    }
}
