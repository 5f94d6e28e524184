//! Branch-and-bound on the whole variables of the plan, for models that have few of them.
//!
//! Within a *box* of their values, no set has more surplus than the scenarios that gain there have alone. That takes one
//! LP for each scenario, and so the work grows only slowly with their number. Once all whole variables are fixed, the
//! plans differ little and LPs are exact, which suits the search over sides.

use std::rc::Rc;

use super::sides::{self, Candidate};
use super::{Halt, SetSearch};
use crate::oracle::{MergedModel, Ranges};
use crate::problem::Problem;

/// The whole variables may take this many bits to write down, in all and for each scenario. With more, there are far
/// more boxes than sets.
const MOST_BITS: usize = 48;
const MOST_BITS_PER_SCENARIO: f64 = 2.0;
/// A side that no scenario has to leave counts as this far, so that a product still tells the other sides apart.
const LEAST_DISTANCE: f64 = 1e-3;

/// The whole variables that are not fixed.
pub(in crate::auto::subsets) struct WholeVariables {
    free: Vec<usize>,
    /// What it takes to write down their values.
    bits: f64,
}

impl WholeVariables {
    /// `None` if there are none, or too many.
    pub(super) fn of(problem: &Problem<'_>, merged: &MergedModel) -> Option<Self> {
        let ranges = merged.widest_ranges();
        let variables = &problem.model().variables;
        let is_free = |&variable: &usize| variables[variable].is_integral() && ranges.width(variable) > 0.0;
        let free: Vec<usize> = (0..variables.len()).filter(is_free).collect();
        let bits: f64 = free.iter().map(|&variable| (ranges.width(variable) + 1.0).log2()).sum();
        let most_bits = problem.control().size_threshold(MOST_BITS) as f64;
        let are_few = bits <= most_bits.min(MOST_BITS_PER_SCENARIO * problem.scenarios() as f64);
        (are_few && !free.is_empty()).then_some(Self { free, bits })
    }

    /// Whether there are no more boxes than sets of scenarios.
    pub(super) fn are_fewer_than_sets(&self, problem: &Problem<'_>) -> bool {
        self.bits <= problem.scenarios() as f64
    }
}

/// A scenario that may be in a set whose plan is in the box.
#[derive(Clone)]
struct Member {
    scenario: usize,
    /// The most that it earns there above its price.
    gain: f64,
    /// The optimum of its own LP, once that has been solved.
    point: Option<Rc<[f64]>>,
}

/// Parts a box into the values up to `last_below`, and the rest.
#[derive(Clone, Copy)]
struct Cut {
    variable: usize,
    last_below: f64,
    /// How far the members' points are from the lower and from the upper part, weighted by their gains.
    distances: [f64; 2],
}

pub(super) fn run(search: &mut SetSearch<'_, '_>, whole: &WholeVariables) -> Result<(), Halt> {
    // Sets are solved only with all whole variables fixed, where the LP is exact.
    search.solves_milps = false;
    let mut members = Vec::new();
    for scenario in 0..search.problem.scenarios() {
        members.push(Member { scenario, gain: search.own_surplus(scenario)?, point: None });
    }
    explore(search, whole, &search.merged.widest_ranges(), members, 0)
}

/// Searches the sets whose best plan is in a box. The members are those of a box around it.
fn explore(
    search: &mut SetSearch<'_, '_>,
    whole: &WholeVariables,
    ranges: &Ranges,
    members: Vec<Member>,
    depth: usize,
) -> Result<(), Halt> {
    search.enter(depth)?;
    let Some(members) = reassess(search, whole, ranges, members)? else { return Ok(()) };
    let cuts = whole.free.iter().filter_map(|&variable| cut_of(variable, ranges, &members));
    let Some(cut) = cuts.max_by(|a, b| a.score().total_cmp(&b.score())) else {
        let candidates = members.iter().map(|member| Candidate::new(member.scenario, member.gain));
        return sides::run_within(search, ranges.clone(), candidates.collect());
    };
    let mut halves = ranges.halves(cut.variable, cut.last_below);
    if cut.distances[1] < cut.distances[0] {
        halves.reverse();
    }
    halves.iter().try_for_each(|half| explore(search, whole, half, members.clone(), depth + 1))
}

/// The members with their gains in a box. `None` as soon as no set of them can get on the list.
fn reassess(
    search: &mut SetSearch<'_, '_>,
    whole: &WholeVariables,
    ranges: &Ranges,
    mut members: Vec<Member>,
) -> Result<Option<Vec<Member>>, Halt> {
    let is_inside = |point: &Rc<[f64]>| whole.free.iter().all(|&variable| ranges.holds(variable, point[variable]));
    let mut own_ranges = Ranges::default();
    members.retain(|member| member.gain > -search.slack);
    // Those that gain most can lower the bound most.
    members.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    for position in 0..members.len() {
        let Member { scenario, gain, point } = &mut members[position];
        if point.as_ref().is_some_and(is_inside) {
            continue;
        }
        own_ranges.copy_from(ranges);
        own_ranges.narrow_to(search.merged.limits_of(*scenario));
        let (cost, optimum) = search.relaxed_optimum(&search.problem.costs[*scenario], &own_ranges)?;
        *gain = gain.min(-cost - search.prices[*scenario]);
        *point = optimum.map(Rc::from);
        if members.iter().map(|member| member.gain.max(0.0)).sum::<f64>() <= search.shortlist.threshold() {
            return Ok(None);
        }
    }
    members.retain(|member| member.gain > -search.slack);
    Ok(Some(members).filter(|members| !members.is_empty()))
}

/// The cut at the mean of the members' values. `None` if the variable is fixed.
fn cut_of(variable: usize, ranges: &Ranges, members: &[Member]) -> Option<Cut> {
    let [lower, upper] = Some(ranges.as_slice()[variable]).filter(|[lower, upper]| lower < upper)?;
    let gaining = members.iter().filter(|member| member.gain > 0.0);
    let values = gaining.filter_map(|member| Some((member.gain, member.point.as_ref()?[variable])));
    let total_gain = values.clone().map(|(gain, _)| gain).sum::<f64>().max(f64::MIN_POSITIVE);
    let mean = |of: &dyn Fn(f64) -> f64| values.clone().map(|(gain, value)| gain * of(value)).sum::<f64>() / total_gain;
    let last_below = mean(&|value| value).floor().max(lower).min(upper - 1.0);
    let distances = [mean(&|value| (value - last_below).max(0.0)), mean(&|value| (last_below + 1.0 - value).max(0.0))];
    Some(Cut { variable, last_below, distances })
}

impl Cut {
    /// It is high if the members must move far in both parts.
    fn score(&self) -> f64 {
        self.distances.iter().map(|distance| distance.max(LEAST_DISTANCE)).product()
    }
}
