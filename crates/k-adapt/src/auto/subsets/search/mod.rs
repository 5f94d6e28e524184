//! Exact pricing: a search over the sets of scenarios, bounded by their LPs.
//!
//! A set's *surplus* is what its best plan earns in it, less its scenarios' prices. It is subadditive: one plan for two
//! sets does no better than a plan for each. The searches list the sets whose surplus may be above a threshold.
//!
//! They pass over a set if some of its members together lose `slack` or more under its best plan, since the set
//! without them is that much better.

mod boxes;
mod closure;
mod doll;
mod shortlist;
mod sides;
#[cfg(test)]
mod tests;

use planb_core::Error;

use crate::oracle::{Effort, MergedModel, Ranges, SubsetOracle};
use crate::problem::Problem;
use crate::set::ScenarioSet;
use boxes::WholeVariables;
use closure::CommonCosts;
use doll::BoundMemo;
pub(super) use shortlist::{Listed, Shortlist};

/// The clock is read once in this much work.
const WORK_PER_LOOK: u64 = 2000;
/// The searches recurse once for each member of a set.
const MOST_DEPTH: usize = 1000;

/// A way to search.
pub(super) enum Strategy {
    /// For scenarios that share their costs.
    Closure(CommonCosts),
    /// For scenarios that differ mainly in their limits.
    Sides,
    /// For scenarios that differ mainly in their costs.
    Doll(BoundMemo),
    /// For models with few whole variables.
    Boxes(WholeVariables),
}

/// A [`Strategy`] without its data.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Closure,
    Sides,
    Doll,
    Boxes,
}

impl Strategy {
    /// Those that may suit a problem. Only a trial tells which does.
    pub(super) fn all_for(problem: &Problem<'_>) -> Vec<Self> {
        let Some(merged) = problem.oracle.merged() else { return Vec::new() };
        if let Some(common) = CommonCosts::of(problem) {
            return vec![Self::Closure(common)];
        }
        let doll = BoundMemo::new(problem).map(Self::Doll);
        let boxes = WholeVariables::of(problem, merged).map(Self::Boxes);
        doll.into_iter().chain(merged.has_limits().then_some(Self::Sides)).chain(boxes).collect()
    }

    pub(super) fn kind(&self) -> Kind {
        match self {
            Self::Closure(_) => Kind::Closure,
            Self::Sides => Kind::Sides,
            Self::Doll(_) => Kind::Doll,
            Self::Boxes(_) => Kind::Boxes,
        }
    }

    /// Whether it searches boxes, and these are fewer than the sets.
    pub(super) fn has_few_boxes(&self, problem: &Problem<'_>) -> bool {
        matches!(self, Self::Boxes(whole) if whole.are_fewer_than_sets(problem))
    }

    /// Whether a listed set may stand for its subsets, so that only its best plan will do.
    pub(super) fn lists_closures(&self) -> bool {
        matches!(self, Self::Closure(_))
    }

    /// Fills the search's shortlist, and says whether it got to the end.
    pub(super) fn run(&mut self, search: &mut SetSearch<'_, '_>) -> Result<bool, Error> {
        let result = match self {
            Self::Closure(common) => closure::run(search, common),
            Self::Sides => sides::run(search),
            Self::Doll(memo) => doll::run(search, memo),
            Self::Boxes(whole) => boxes::run(search, whole),
        };
        match result {
            Ok(()) => Ok(true),
            Err(Halt::Limit) => Ok(false),
            Err(Halt::Failure(error)) => Err(error),
        }
    }
}

/// Why a search ends early.
enum Halt {
    Limit,
    Failure(Error),
}

/// What the strategies share.
pub(super) struct SetSearch<'s, 'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) merged: &'a MergedModel,
    pub(super) oracle: &'s mut SubsetOracle<'a>,
    pub(super) prices: &'s [f64],
    pub(super) shortlist: Shortlist,
    pub(super) slack: f64,
    /// Whether each node gets a MILP, as pays where LPs rule out too little.
    pub(super) solves_milps: bool,
    pub(super) work_limit: u64,
    /// The work at which the clock is read next.
    pub(super) next_look: u64,
    pub(super) nodes: u64,
}

impl SetSearch<'_, '_> {
    /// Counts a node whose set has this many members.
    fn enter(&mut self, depth: usize) -> Result<(), Halt> {
        self.nodes += 1;
        self.oracle.count_work(1);
        if depth > MOST_DEPTH { Err(Halt::Limit) } else { self.check_limits() }
    }

    fn check_limits(&mut self) -> Result<(), Halt> {
        let work = self.oracle.work();
        if work < self.next_look {
            return Ok(());
        }
        self.next_look = work + WORK_PER_LOOK;
        if work > self.work_limit || self.problem.tracker.is_done() { Err(Halt::Limit) } else { Ok(()) }
    }

    /// No point within the ranges costs less. It is infinity if there is none, and never minus infinity.
    fn relaxed_cost(&mut self, costs: &[f64], ranges: &Ranges) -> Result<f64, Halt> {
        self.check_limits()?;
        let cost = self.oracle.relaxed_bound(costs, ranges, self.problem.control()).map_err(Halt::Failure)?;
        if cost == f64::NEG_INFINITY { Err(Halt::Limit) } else { Ok(cost) }
    }

    /// The same with the LP's point, if it has one.
    fn relaxed_optimum(&mut self, costs: &[f64], ranges: &Ranges) -> Result<(f64, Option<Vec<f64>>), Halt> {
        self.check_limits()?;
        let optimum = self.oracle.relaxed_optimum(costs, ranges, self.problem.control()).map_err(Halt::Failure)?;
        if optimum.0 == f64::NEG_INFINITY { Err(Halt::Limit) } else { Ok(optimum) }
    }

    /// Raises a bound on what a set costs by its MILP, if those are solved, but not far beyond `cutoff`.
    fn sharpened_cost(&mut self, members: &[usize], cost: f64, cutoff: f64) -> Result<f64, Halt> {
        if !self.solves_milps || cost >= cutoff {
            return Ok(cost);
        }
        let set = ScenarioSet::of(self.problem.scenarios(), members.iter().copied());
        let solution = self.oracle.best_plan(&set, Effort::Below(cutoff), self.problem.control());
        Ok(cost.max(solution.map_err(Halt::Failure)?.bound))
    }

    /// The most that a scenario can add to a set's surplus: what it earns alone, less its price.
    fn own_surplus(&mut self, scenario: usize) -> Result<f64, Halt> {
        let mut cost = self.problem.wait_and_see_bound(scenario);
        if cost == f64::NEG_INFINITY {
            let mut ranges = self.merged.widest_ranges();
            ranges.narrow_to(self.merged.limits_of(scenario));
            cost = self.relaxed_cost(&self.problem.costs[scenario], &ranges)?;
        }
        Ok(-cost - self.prices[scenario])
    }

    fn offer(&mut self, members: &[usize], surplus: f64) {
        if surplus > self.shortlist.threshold() {
            let set = ScenarioSet::of(self.problem.scenarios(), members.iter().copied());
            self.shortlist.push(Listed { surplus, set });
        }
    }
}
