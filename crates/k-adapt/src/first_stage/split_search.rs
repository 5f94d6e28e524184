//! Branch-and-bound over the splits of the scenarios. It always ends, whatever the first stage is.
//!
//! A node has placed some scenarios in groups. Its bound is the two-stage program's LP in which each group shares a plan,
//! and the other scenarios have their own. The next to be placed is the one that the groups' plans suit least. Where
//! the LP splits a whole variable of the first stage, which all scenarios feel, the search branches on that first.

use std::sync::Arc;
use std::time::Duration;

use planb_core::internal::tolerance::INTEGRALITY;
use planb_core::{Control, Error};
use planb_milp::Termination;

use super::frontier::Frontier;
use super::joint::JointModel;
use super::region::Region;
use super::two_stage::TwoStageLp;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// About how many ways there are to split the scenarios among the plans.
pub(super) fn splits(problem: &Problem<'_>) -> f64 {
    let plans = problem.free_plans as f64;
    (0..problem.scenarios()).map(|placed| plans.min(placed as f64 + 1.0)).product()
}

struct Node {
    /// Each placed scenario with the first of its group, which is its leader.
    placed: Vec<(usize, usize)>,
    region: Arc<Region>,
}

impl Node {
    fn leaders(&self) -> impl Iterator<Item = usize> + Clone {
        self.placed.iter().filter(|(scenario, leader)| scenario == leader).map(|&(leader, _)| leader)
    }

    fn with(&self, scenario: usize, leader: usize) -> Self {
        Self { placed: [&self.placed[..], &[(scenario, leader)]].concat(), region: Arc::clone(&self.region) }
    }
}

pub(super) struct SplitSearch<'a> {
    problem: &'a Problem<'a>,
    root: Region,
    frontier: Frontier<'a, Node>,
    /// Loaded for the first turn.
    lp: Option<TwoStageLp<'a>>,
}

impl<'a> SplitSearch<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, root: Region) -> Self {
        let node_bytes = problem.scenarios() * size_of::<(usize, usize)>() + size_of_val(&root.ranges[..]);
        let node = Node { placed: Vec::new(), region: Arc::new(root.clone()) };
        Self { problem, root, frontier: Frontier::new(problem.tracker, node, node_bytes), lp: None }
    }

    /// Fixed plans leave one first stage, so that there is nothing for this search to add.
    pub(super) fn is_over(&self) -> bool {
        self.is_complete() || self.is_out_of_memory() || !self.problem.instance.fixed_plans().is_empty()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.frontier.is_empty()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.frontier.is_full()
    }

    pub(super) fn bound(&self) -> f64 {
        self.frontier.bound()
    }

    pub(super) fn take_turn(&mut self, length: Duration) -> Result<(), Error> {
        if self.is_over() || self.problem.tracker.is_done() {
            return Ok(());
        }
        self.problem.tracker.note_route("splits");
        let control = self.problem.control().child().time_limit(length);
        if self.lp.is_none() {
            self.lp = TwoStageLp::new(self.problem, &self.root)?;
        }
        while let Some((bound, node)) = self.frontier.next(control.stop_reason().is_none()) {
            self.dive(bound, node, &control)?;
        }
        Ok(())
    }

    /// Follows the likeliest child down until it is cut off. Each LP then differs little from the last.
    fn dive(&mut self, mut bound: f64, mut node: Node, control: &Control) -> Result<(), Error> {
        while node.placed.len() < self.problem.scenarios() {
            let (own_bound, values) = self.relax(&node, control)?;
            bound = bound.max(own_bound);
            if bound >= self.problem.tracker.cutoff() || control.stop_reason().is_some() || self.frontier.is_full() {
                self.frontier.push(bound, node);
                return Ok(());
            }
            let by_first_stage = values.as_deref().and_then(|values| branch_on_first_stage(&node, values));
            let mut children = by_first_stage.unwrap_or_else(|| self.place_next(&node, values.as_deref()));
            node = children.remove(0);
            children.into_iter().rev().for_each(|child| self.frontier.push(bound, child));
        }
        bound = bound.max(self.relax(&node, control)?.0);
        if bound < self.problem.tracker.cutoff() {
            let joint = JointModel::new(self.problem, &node.region, &self.groups(&node)).solve(control)?;
            bound = bound.max(joint.bound);
            if !joint.is_final && control.stop_reason().is_some() {
                self.frontier.push(bound, node);
                return Ok(());
            }
        }
        self.frontier.close(bound);
        Ok(())
    }

    /// The LP's bound, and its solution if it has one.
    fn relax(&mut self, node: &Node, control: &Control) -> Result<(f64, Option<Vec<f64>>), Error> {
        let Some(lp) = &mut self.lp else { return Ok((f64::NEG_INFINITY, None)) };
        let ties: Vec<(usize, usize)> =
            node.placed.iter().copied().filter(|(scenario, leader)| scenario != leader).collect();
        lp.tie(&ties)?;
        lp.restrict_to(&node.region)?;
        let solution = lp.solve(control)?;
        Ok((solution.lower_bound(), solution.values.filter(|_| solution.termination == Termination::Optimal)))
    }

    /// Gives the next scenario a new group if there is room, and each of the others, the nearest first.
    fn place_next(&self, node: &Node, values: Option<&[f64]>) -> Vec<Node> {
        let problem = self.problem;
        let points: Option<Vec<Vec<f64>>> = self
            .lp
            .as_ref()
            .zip(values)
            .map(|(lp, values)| (0..problem.scenarios()).map(|scenario| lp.point(scenario, values)).collect());
        let distance = |scenario: usize, leader: usize| {
            points.as_ref().map_or(0.0, |points| distance(&problem.costs[scenario], &points[scenario], &points[leader]))
        };
        let remoteness = |scenario: usize| match node.placed.is_empty() {
            true => distance(scenario, 0),
            false => node.leaders().map(|leader| distance(scenario, leader)).fold(f64::INFINITY, f64::min),
        };
        let placed = ScenarioSet::of(problem.scenarios(), node.placed.iter().map(|&(scenario, _)| scenario));
        let unplaced = (0..problem.scenarios()).filter(|&scenario| !placed.contains(scenario));
        let remotest = unplaced.map(|scenario| (scenario, remoteness(scenario))).max_by(|a, b| a.1.total_cmp(&b.1));
        let (scenario, _) = remotest.expect("a node that is split has a scenario left");
        let mut leaders: Vec<usize> = node.leaders().collect();
        leaders.sort_by(|&a, &b| distance(scenario, a).total_cmp(&distance(scenario, b)));
        let new_group = (leaders.len() < problem.free_plans).then_some(scenario);
        new_group.into_iter().chain(leaders).map(|leader| node.with(scenario, leader)).collect()
    }

    fn groups(&self, node: &Node) -> Vec<ScenarioSet> {
        let members = |leader: usize| node.placed.iter().filter(move |tie| tie.1 == leader).map(|tie| tie.0);
        node.leaders().map(|leader| ScenarioSet::of(self.problem.scenarios(), members(leader))).collect()
    }
}

/// Rounds the most fractional whole variable of the first stage both ways, the nearer first.
fn branch_on_first_stage(node: &Node, values: &[f64]) -> Option<Vec<Node>> {
    // An unbounded range could be cut for ever.
    let whole =
        node.region.ranges.iter().enumerate().filter(|(_, range)| range.is_integral && range.width().is_finite());
    let fraction = |value: f64| (value - value.round()).abs();
    let values = whole.map(|(position, range)| (position, range.nearest(values[position])));
    let (position, value) = values.max_by(|a, b| fraction(a.1).total_cmp(&fraction(b.1)))?;
    (fraction(value) > INTEGRALITY).then(|| {
        let [below, above] = node.region.halves(position, value);
        let regions = if value.round() < value { [below, above] } else { [above, below] };
        regions.map(|region| Node { placed: node.placed.clone(), region: Arc::new(region) }).into()
    })
}

/// How much of a scenario's cost changes between two points, whichever way.
fn distance(costs: &[f64], own: &[f64], other: &[f64]) -> f64 {
    costs.iter().zip(own).zip(other).map(|((cost, own), other)| (cost * (own - other)).abs()).sum()
}
