//! Algorithm 1: for two plans, branch-and-bound on the lighter plan's weight.
//!
//! `h(a)` is the optimum at weight `a`. On an interval it lies above two chords: from `h` at each end to the optimum
//! of problem (2) or (3) at the other. These bound more strongly than the lines of Lemma 2.

use planb_core::internal::{Expansion, Search};
use planb_core::{Error, Milestone, Row, Variable};

use super::heuristic;
use crate::candidate_weights::CandidateWeights;
use crate::copies::{Copies, Purpose};
use crate::problem::Problem;

/// The most that the lighter plan can weigh.
const EQUAL_WEIGHT: f64 = 0.5;
/// Solving this many candidates takes fewer MILPs than bounding them.
const FEW_CANDIDATES: usize = 3;
/// A split aims at least this share of the interval away from its ends, so that it makes headway.
const SPLIT_MARGIN: f64 = 0.2;
/// The statistic for what the paper calls nodes. A result's own nodes include those of the MILPs.
const SPLIT_INTERVALS: &str = "split_intervals";

/// A weight, and a lower bound on `h` there.
#[derive(Clone, Copy)]
struct Point {
    weight: f64,
    bound: f64,
}

enum Node {
    Root,
    /// The weights strictly between two that have been solved.
    Between {
        low: Point,
        high: Point,
    },
    /// The same, once its lowest point is known.
    Bounded {
        low: Point,
        high: Point,
        lowest: Point,
    },
    /// One weight, whose bound is final.
    Solved {
        bound: f64,
    },
}

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let local_minimum = heuristic::alternate(problem)?.into_iter().fold(EQUAL_WEIGHT, f64::min);
    let candidates = CandidateWeights::new(&problem.costs);
    let expand = |node: Node, _: f64| match node {
        Node::Root => expand_root(problem, &candidates, local_minimum),
        Node::Between { low, high } => expand_interval(problem, &candidates, low, high),
        Node::Bounded { low, high, lowest } => split(problem, &candidates, low, high, lowest),
        Node::Solved { bound } => Ok(Expansion::Closed(bound)),
    };
    Search::new(Node::Root).threads(problem.control().allowed_threads()).run(problem.tracker, || Ok(expand))
}

/// Steps 3 to 10: solves both ends and the local minimum, and bounds the two intervals between them.
fn expand_root(
    problem: &Problem<'_>,
    candidates: &CandidateWeights,
    local_minimum: f64,
) -> Result<Expansion<Node>, Error> {
    let points = [solve_at(problem, 0.0)?, solve_at(problem, local_minimum)?, solve_at(problem, EQUAL_WEIGHT)?];
    let mut children = Vec::new();
    for (low, high) in [(points[0], points[1]), (points[1], points[2])] {
        if candidates.nearest(low.weight, high.weight, low.weight).is_some() {
            let lowest = lowest_point(problem, low, high)?;
            children.push((lowest.bound, Node::Bounded { low, high, lowest }));
        }
    }
    children.extend(points.map(leaf));
    report_root(problem, children.iter().map(|child| child.0).fold(f64::INFINITY, f64::min));
    Ok(Expansion::Branched(children))
}

/// Records the gap that the root leaves, unless a limit cut its solves short.
fn report_root(problem: &Problem<'_>, bound: f64) {
    let tracker = problem.tracker;
    if tracker.is_done() {
        return;
    }
    let in_total = |value: f64| value.is_finite().then(|| tracker.units().total(value));
    let objective = tracker.objective();
    let mut root = Milestone::default();
    root.objective = in_total(objective);
    root.bound = in_total(bound.min(objective));
    if let Some(gap) = root.gap() {
        tracker.set_statistic("root_gap", gap);
    }
    // A search that ends at the root reports that it split nothing.
    tracker.add_to_statistic(SPLIT_INTERVALS, 0.0);
}

fn expand_interval(
    problem: &Problem<'_>,
    candidates: &CandidateWeights,
    low: Point,
    high: Point,
) -> Result<Expansion<Node>, Error> {
    let next_after = |&weight: &f64| candidates.nearest(weight, high.weight, weight);
    let inside = std::iter::successors(next_after(&low.weight), next_after).take(FEW_CANDIDATES + 1).count();
    let lowest = match inside {
        0 => return Ok(Expansion::Closed(f64::INFINITY)),
        1..=FEW_CANDIDATES => Point { weight: low.weight, bound: f64::NEG_INFINITY },
        _ => lowest_point(problem, low, high)?,
    };
    split(problem, candidates, low, high, lowest)
}

/// Steps 14 and 15: splits an interval at the candidate nearest to its lowest point, unless that rules it out.
fn split(
    problem: &Problem<'_>,
    candidates: &CandidateWeights,
    low: Point,
    high: Point,
    lowest: Point,
) -> Result<Expansion<Node>, Error> {
    match candidates.nearest(low.weight, high.weight, lowest.weight) {
        Some(weight) if lowest.bound < problem.tracker.cutoff() => {
            problem.tracker.add_to_statistic(SPLIT_INTERVALS, 1.0);
            let middle = solve_at(problem, weight)?;
            let interval = |low, high| (lowest.bound, Node::Between { low, high });
            Ok(Expansion::Branched(vec![interval(low, middle), interval(middle, high), leaf(middle)]))
        }
        _ => Ok(Expansion::Closed(lowest.bound)),
    }
}

/// Computes `h(weight)`.
fn solve_at(problem: &Problem<'_>, weight: f64) -> Result<Point, Error> {
    let solution = Copies::with_fixed_weights(problem, &[weight, 1.0 - weight]).solve(Purpose::Bound)?;
    Ok(Point { weight, bound: solution.lower_bound() })
}

/// The child for a weight that has been solved.
fn leaf(point: Point) -> (f64, Node) {
    (point.bound, Node::Solved { bound: point.bound })
}

/// A bound for the whole interval, and a weight near where the higher of the two chords is lowest (Theorem 3, with
/// the signs put right).
fn lowest_point(problem: &Problem<'_>, low: Point, high: Point) -> Result<Point, Error> {
    let at_high = chord_end(problem, low.weight, high.weight)?;
    let at_low = chord_end(problem, high.weight, low.weight)?;
    if ![low.bound, high.bound, at_high, at_low].iter().all(|value| value.is_finite()) {
        return Ok(Point { weight: low.weight.midpoint(high.weight), bound: f64::NEG_INFINITY });
    }
    // `t` runs from 0 at the low end to 1 at the high end.
    let chord_from_low = |t: f64| low.bound + t * (at_high - low.bound);
    let chord_from_high = |t: f64| at_low + t * (high.bound - at_low);
    let higher_chord = |t: f64| chord_from_low(t).max(chord_from_high(t));
    let crossing = (low.bound - at_low) / (low.bound - at_low + high.bound - at_high);
    let crossing = if crossing.is_finite() { crossing.clamp(0.0, 1.0) } else { 0.5 };
    let bound = higher_chord(crossing).min(higher_chord(0.0)).min(higher_chord(1.0));
    let split = crossing.clamp(SPLIT_MARGIN, 1.0 - SPLIT_MARGIN);
    Ok(Point { weight: low.weight + split * (high.weight - low.weight), bound })
}

/// Problems (2) and (3): the least value at `to` of a line that starts from two plans' cost at `from`.
///
/// Only items of the plan that loses weight can lower the rise. The paper counts them all; those that the other plan
/// has too keep their load, and are left out here.
fn chord_end(problem: &Problem<'_>, from: f64, to: f64) -> Result<f64, Error> {
    let mut copies = Copies::with_fixed_weights(problem, &[from, 1.0 - from]);
    copies.set_nominal_costs(&[to, 1.0 - to]);
    let losing_plan = if to > from { 1 } else { 0 };
    let gaining_plan = 1 - losing_plan;
    let mut budget_terms = Vec::new();
    for item in problem.costs.uncertain_items() {
        let saving = (to - from).abs() * problem.costs.deviation[item];
        let share = copies.model.add_variable(Variable::continuous(0.0, 1.0).with_cost(-saving));
        copies.model.rows.push(Row::at_most([(share, 1.0), (copies.position(losing_plan, item), -1.0)], 0.0));
        copies.model.rows.push(Row::at_most([(share, 1.0), (copies.position(gaining_plan, item), 1.0)], 1.0));
        budget_terms.push((share, 1.0));
    }
    copies.model.rows.push(Row::at_most(budget_terms, problem.costs.gamma));
    Ok(copies.solve(Purpose::Bound)?.lower_bound())
}
