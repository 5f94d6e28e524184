//! Algorithm 2: lists the solutions that are cheap enough to matter, and tries the tuples that resist the budget.
//!
//! A plan's *resistance* is the budget that lifts it to the cutoff.

use std::cmp::Reverse;
use std::time::Instant;

use planb_core::internal::tolerance::LEAST_RELATIVE_GAP;
use planb_core::{Error, Stop};
use planb_oracles::Oracle;

use crate::adversary::Adversary;
use crate::costs::Costs;
use crate::deterministic::Deterministic;
use crate::problem::Problem;
use crate::space::listing::{Listing, PathListing, list_below_incumbent};
use crate::space::plan_list::PlanList;
use crate::{convex_hull_bound, local_search};

/// The paper's q: resistance is counted in these parts of one deviation.
const PARTS: f64 = 20.0;
/// A look at the clock costs more than most tuples do.
const TUPLES_BETWEEN_CHECKS: u64 = 1024;

pub(crate) fn solve(problem: &Problem<'_>, oracle: &mut Oracle<'_>, path_listing: PathListing) -> Result<(), Error> {
    // The paper starts from the local search of section 2.2, whose MILPs would take longer than all the rest.
    let oracle = &mut Deterministic::new(problem, oracle, None);
    local_search::improve(problem, oracle, problem.incumbent(), &problem.side_control())?;
    convex_hull_bound::raise(problem, oracle, &problem.side_control())?;
    if problem.tracker.is_done() || problem.tracker.objective().is_infinite() {
        return Ok(());
    }
    let started = Instant::now();
    let listing = list_below_incumbent(problem, path_listing)?;
    problem.tracker.add_to_statistic("listing_seconds", started.elapsed().as_secs_f64());
    let list = match listing {
        Listing::Complete(list) => list,
        Listing::OutOfMemory => {
            problem.tracker.note_stop(Stop::MemoryLimit);
            return Ok(());
        }
        Listing::Unfinished => return Ok(()),
    };
    problem.tracker.set_statistic("listed_solutions", list.len() as f64);
    // A better incumbent lowers every resistance, so the enumeration starts again.
    while !problem.tracker.is_done() {
        problem.tracker.count_iteration();
        let mut round = Round::new(problem, &list);
        let is_complete = round.try_tuples(&round.candidates(), 0, f64::INFINITY);
        problem.tracker.add_to_statistic("tuples", round.resistant_tuples as f64);
        problem.tracker.add_to_statistic("evaluated_tuples", round.evaluated_tuples as f64);
        if is_complete {
            problem.tracker.raise_bound(round.cutoff);
            break;
        }
    }
    Ok(())
}

struct Candidate {
    /// Its place in the list.
    plan: u32,
    /// In [`PARTS`], rounded up.
    resistance: u32,
    /// The paper's lb: its cost under a K-th of the budget.
    equal_share_cost: f64,
}

/// One pass over the tuples, against one upper bound.
struct Round<'a> {
    problem: &'a Problem<'a>,
    list: &'a PlanList,
    tuple: Vec<&'a [u32]>,
    adversary: Adversary<'a>,
    cutoff: f64,
    /// Lemma 5: a tuple can only beat the cutoff if its resistances add up to this.
    needed_resistance: u64,
    tuples_tried: u64,
    /// The tuples of K plans that reach step 15, where the lower bounds are tried.
    resistant_tuples: u64,
    /// Those that pass both bounds and reach step 23.
    evaluated_tuples: u64,
}

impl<'a> Round<'a> {
    fn new(problem: &'a Problem<'a>, list: &'a PlanList) -> Self {
        Self {
            problem,
            list,
            tuple: Vec::new(),
            adversary: Adversary::new(&problem.costs),
            cutoff: problem.tracker.tight_cutoff(),
            needed_resistance: (PARTS * problem.costs.gamma).floor() as u64 + 1,
            tuples_tried: 0,
            resistant_tuples: 0,
            evaluated_tuples: 0,
        }
    }

    /// The most resistant first. Tuples take them in this order, so none comes twice (section 3.4).
    fn candidates(&self) -> Vec<Candidate> {
        let costs = &self.problem.costs;
        let equal_share = costs.gamma / self.problem.plans as f64;
        let mut candidates = Vec::new();
        for (plan, items) in self.list.iter().enumerate() {
            let parts = (PARTS * resistance(costs, items, self.cutoff)).ceil();
            let resistance = parts.min(self.needed_resistance as f64) as u32;
            if resistance > 0 {
                let equal_share_cost = costs.worst_cost(items, equal_share);
                candidates.push(Candidate { plan: plan as u32, resistance, equal_share_cost });
            }
        }
        candidates.sort_unstable_by_key(|candidate| (Reverse(candidate.resistance), candidate.plan));
        candidates
    }

    /// Extends the tuple in every way, given its total resistance and the least equal-share cost of its plans. Says
    /// whether it got through without a better incumbent or a stop.
    fn try_tuples(&mut self, candidates: &[Candidate], resistance: u64, equal_share_bound: f64) -> bool {
        let plans_left = (self.problem.plans - self.tuple.len()) as u64;
        for (rank, candidate) in candidates.iter().enumerate() {
            if resistance + plans_left * u64::from(candidate.resistance) < self.needed_resistance {
                break;
            }
            self.tuples_tried += 1;
            if self.tuples_tried.is_multiple_of(TUPLES_BETWEEN_CHECKS) && self.problem.tracker.is_done() {
                return false;
            }
            self.tuple.push(self.list.get(candidate.plan as usize));
            let resistance = resistance + u64::from(candidate.resistance);
            let equal_share_bound = equal_share_bound.min(candidate.equal_share_cost);
            let is_resistant = resistance >= self.needed_resistance;
            self.resistant_tuples += u64::from(is_resistant && plans_left == 1);
            let may_improve = is_resistant && equal_share_bound < self.cutoff;
            let is_complete = if may_improve && self.improves_incumbent() {
                false
            } else {
                plans_left == 1 || self.try_tuples(&candidates[rank + 1..], resistance, equal_share_bound)
            };
            self.tuple.pop();
            if !is_complete {
                return false;
            }
        }
        true
    }

    /// Tests the tuple by ever dearer means, of which the last offers it.
    fn improves_incumbent(&mut self) -> bool {
        let costs = &self.problem.costs;
        if greedy_reaches(costs, &self.tuple, self.cutoff) {
            return false;
        }
        self.evaluated_tuples += u64::from(self.tuple.len() == self.problem.plans);
        if self.adversary.lift(&self.tuple, self.cutoff).is_some_and(|needed| needed <= costs.gamma) {
            return false;
        }
        let value = self.problem.offer(&self.tuple, &mut self.adversary).value;
        value < self.cutoff + LEAST_RELATIVE_GAP * self.cutoff.abs()
    }
}

/// The budget that brings a sorted plan to `level`: equation (10), before rounding.
fn resistance(costs: &Costs, plan: &[u32], level: f64) -> f64 {
    let mut missing = level - costs.nominal_of(plan);
    for (fully_raised, &item) in plan.iter().enumerate() {
        let deviation = costs.deviation[item as usize];
        if missing <= deviation {
            return if missing <= 0.0 { 0.0 } else { fully_raised as f64 + missing / deviation };
        }
        missing -= deviation;
    }
    if missing <= 0.0 { 0.0 } else { f64::INFINITY }
}

/// The second lower bound: gives the deviations one by one to the plan that is cheapest so far.
fn greedy_reaches(costs: &Costs, tuple: &[&[u32]], level: f64) -> bool {
    let mut totals: Vec<f64> = tuple.iter().map(|plan| costs.nominal_of(plan)).collect();
    let mut raised = Vec::new();
    let mut budget = costs.gamma;
    loop {
        let cheapest = (0..tuple.len()).min_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
        if totals[cheapest] >= level {
            return true;
        }
        if budget <= 0.0 {
            return false;
        }
        let Some(&item) = tuple[cheapest].iter().find(|&item| !raised.contains(item)) else { return false };
        let rise = budget.min(1.0) * costs.deviation[item as usize];
        for (total, plan) in totals.iter_mut().zip(tuple) {
            if plan.contains(&item) {
                *total += rise;
            }
        }
        raised.push(item);
        budget -= 1.0;
    }
}
