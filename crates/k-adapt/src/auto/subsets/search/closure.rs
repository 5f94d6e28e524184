//! Branch-and-bound on the limits that a plan keeps, for scenarios that share their costs.
//!
//! A plan then has one *value*, which each scenario pays by its weight. It serves every scenario whose limits follow
//! from those that it keeps, so only such *closed* sets are listed. A scenario can join only if the value rises to at
//! least its *entry value*, and each value so leaves a known set of scenarios to earn from.

use planb_core::internal::tolerance::ROUNDING;

use super::{Halt, SetSearch};
use crate::oracle::Ranges;
use crate::problem::Problem;

/// This many gains are added up in one unit of work.
const GAINS_PER_WORK: usize = 150;

/// Costs of which each scenario's are a multiple.
pub(in crate::auto::subsets) struct CommonCosts {
    costs: Vec<f64>,
    /// By scenario, and none negative.
    weights: Vec<f64>,
}

impl CommonCosts {
    pub(super) fn of(problem: &Problem<'_>) -> Option<Self> {
        let size = |costs: &[f64]| costs.iter().map(|cost| cost.abs()).sum::<f64>();
        let costs = problem.costs.iter().max_by(|a, b| size(a).total_cmp(&size(b)))?.clone();
        let weights: Vec<f64> = problem.costs.iter().map(|own| size(own) / size(&costs)).collect();
        let is_multiple = |(own, weight): (&Vec<f64>, &f64)| {
            own.iter().zip(&costs).all(|(own, cost)| (own - weight * cost).abs() <= 0.1 * ROUNDING * own.abs())
        };
        let are_common = problem.costs.iter().zip(&weights).all(is_multiple);
        are_common.then_some(Self { costs, weights })
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    scenario: usize,
    entry_value: f64,
}

struct ClosureSearch<'c, 's, 'a> {
    search: &'c mut SetSearch<'s, 'a>,
    common: &'c CommonCosts,
    /// The scenarios whose limits the node keeps.
    members: Vec<usize>,
    /// Those whose sets have all been searched. A node that keeps the limits of one is a repetition.
    excluded: Vec<usize>,
}

pub(super) fn run(search: &mut SetSearch<'_, '_>, common: &CommonCosts) -> Result<(), Halt> {
    let ranges = search.merged.widest_ranges();
    let scenarios = 0..search.problem.scenarios();
    let all: Vec<_> = scenarios.map(|scenario| Candidate { scenario, entry_value: f64::NEG_INFINITY }).collect();
    let mut closure = ClosureSearch { search, common, members: Vec::new(), excluded: Vec::new() };
    let mut candidates = closure.with_entry_values(&ranges, all)?;
    while closure.best_surplus(&candidates) > closure.search.shortlist.threshold() {
        closure.branch(&ranges, &mut candidates, 0)?;
    }
    Ok(())
}

impl ClosureSearch<'_, '_, '_> {
    /// Searches the sets that hold the most demanding candidate, and then excludes it.
    fn branch(&mut self, parent: &Ranges, candidates: &mut Vec<Candidate>, depth: usize) -> Result<(), Halt> {
        let Some(joiner) = candidates.pop() else { return Ok(()) };
        self.search.enter(depth)?;
        let merged = self.search.merged;
        let mut ranges = parent.clone();
        ranges.narrow_to(merged.limits_of(joiner.scenario));
        if !self.excluded.iter().any(|&scenario| ranges.implies(merged.limits_of(scenario))) {
            let lengths = [self.members.len(), self.excluded.len()];
            self.members.push(joiner.scenario);
            self.expand(&ranges, joiner.entry_value, candidates, depth + 1)?;
            self.members.truncate(lengths[0]);
            self.excluded.truncate(lengths[1]);
        }
        self.excluded.push(joiner.scenario);
        Ok(())
    }

    /// Searches the node that keeps these ranges, and whose value is at least this.
    fn expand(&mut self, ranges: &Ranges, value: f64, candidates: &[Candidate], depth: usize) -> Result<(), Halt> {
        let merged = self.search.merged;
        self.search.oracle.count_work(candidates.len() as u64 / 4);
        let (implied, mut others): (Vec<Candidate>, Vec<Candidate>) =
            candidates.iter().partition(|candidate| ranges.implies(merged.limits_of(candidate.scenario)));
        self.members.extend(implied.iter().map(|candidate| candidate.scenario));
        let value = self.sharpened_value(value)?;
        let surplus = self.members.iter().map(|&member| self.gain(member, value).max(0.0)).sum();
        self.search.offer(&self.members, surplus);

        others.iter_mut().for_each(|other| other.entry_value = other.entry_value.max(value));
        others.retain(|other| self.may_join(other));
        if self.best_surplus(&others) <= self.search.shortlist.threshold() {
            return Ok(());
        }
        let mut others = self.with_entry_values(ranges, others)?;
        while self.best_surplus(&others) > self.search.shortlist.threshold() {
            self.branch(ranges, &mut others, depth)?;
        }
        Ok(())
    }

    fn sharpened_value(&mut self, value: f64) -> Result<f64, Halt> {
        if !self.search.solves_milps {
            return Ok(value);
        }
        let weight: f64 = self.members.iter().map(|&member| self.common.weights[member]).sum();
        let cost = self.search.sharpened_cost(&self.members, f64::NEG_INFINITY, f64::INFINITY)?;
        Ok(if weight > 0.0 { value.max(cost / weight) } else { value })
    }

    /// Those of the candidates that may join a node with these ranges, by rising entry value.
    fn with_entry_values(&mut self, ranges: &Ranges, mut candidates: Vec<Candidate>) -> Result<Vec<Candidate>, Halt> {
        let mut narrowed = Ranges::default();
        for Candidate { scenario, entry_value } in &mut candidates {
            narrowed.copy_from(ranges);
            narrowed.narrow_to(self.search.merged.limits_of(*scenario));
            *entry_value = entry_value.max(self.search.relaxed_cost(&self.common.costs, &narrowed)?);
        }
        candidates.retain(|candidate| self.may_join(candidate));
        candidates.sort_by(|a, b| a.entry_value.total_cmp(&b.entry_value));
        Ok(candidates)
    }

    fn may_join(&self, candidate: &Candidate) -> bool {
        self.gain(candidate.scenario, candidate.entry_value) > -self.search.slack
    }

    /// What a scenario adds to the surplus of a plan of this value.
    fn gain(&self, scenario: usize, value: f64) -> f64 {
        if value.is_finite() { -self.common.weights[scenario] * value - self.search.prices[scenario] } else { -value }
    }

    /// The most surplus of the members with one or more of the candidates, which are by rising entry value.
    fn best_surplus(&mut self, candidates: &[Candidate]) -> f64 {
        let mut best = f64::NEG_INFINITY;
        for (last, candidate) in candidates.iter().enumerate() {
            let value = candidate.entry_value;
            if candidates.get(last + 1).is_none_or(|next| next.entry_value > value) {
                let served = self.members.iter().chain(candidates[..=last].iter().map(|own| &own.scenario));
                best = best.max(served.map(|&scenario| self.gain(scenario, value).max(0.0)).sum());
            }
        }
        let gains = candidates.len() * (self.members.len() + candidates.len());
        self.search.oracle.count_work((gains / GAINS_PER_WORK) as u64);
        best
    }
}
