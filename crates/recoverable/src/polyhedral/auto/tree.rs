//! The work at one node.

use std::collections::HashMap;
use std::sync::Mutex;

use planb_core::internal::{Expansion, locked};
use planb_core::{Error, Plan};
use planb_instances::BaseKind;
use planb_milp::internal::{Branching, Pseudocosts, Restriction};
use planb_milp::{Options, Termination};
use planb_oracles::Oracle;

use super::Node;
use super::hull::{Hull, Layout, Vertex};
use crate::polyhedral::Problem;
use crate::polyhedral::evaluation::evaluate;

const WHOLE: f64 = 1e-6;
/// The LPs that one thread keeps, for the price ranges that it met last.
const HULLS: usize = 8;

/// Both limits on each first stage evaluated so far, by its items.
pub(super) type Evaluated = Mutex<HashMap<Vec<usize>, (f64, f64)>>;

pub(super) struct Tree<'a> {
    problem: &'a Problem<'a>,
    layout: &'a Layout,

    evaluated: &'a Evaluated,
    hulls: Vec<Hull<'a>>,
    oracle: Oracle<'a>,
    pseudocosts: Pseudocosts,
    mean_nominal: f64,
    visits: u64,
}

impl<'a> Tree<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, layout: &'a Layout, evaluated: &'a Evaluated) -> Result<Self, Error> {
        let oracle = Oracle::new(problem.instance.base(), problem.backend)?;
        let mean_nominal =
            problem.nominal.iter().map(|cost| cost.abs()).sum::<f64>() / problem.items.len().max(1) as f64;
        Ok(Self {
            problem,
            layout,
            evaluated,
            hulls: Vec::new(),
            oracle,
            pseudocosts: Pseudocosts::default(),
            mean_nominal,
            visits: 0,
        })
    }

    pub(super) fn expand(&mut self, mut node: Node, known: f64) -> Result<Expansion<Node>, Error> {
        let tracker = self.problem.tracker;
        let vertex = match self.hull_for(node.prices)?.solve(&node)? {
            Ok(vertex) => vertex,
            Err(Termination::Infeasible) => return Ok(Expansion::Closed(f64::INFINITY)),
            Err(_) => return Ok(Expansion::Stopped(known)),
        };
        let bound = vertex.bound;
        node.basis.clone_from(&vertex.basis);
        tracing::debug!(?node.prices, ?node.changes, bound, "solved a node");
        if let Some((variable, is_up, distance, parent_bound)) = node.origin.take() {
            self.pseudocosts.observe(Branching { variable, is_up, distance }, bound - parent_bound);
        }
        if bound >= tracker.cutoff() {
            return Ok(Expansion::Closed(bound));
        }
        self.visits += 1;
        let shares: Vec<f64> = vertex.ends.iter().map(|ends| ends[0] + ends[1]).collect();
        let is_whole = shares.iter().all(|share| share.min(1.0 - share) < WHOLE);
        if node.fixed.iter().all(Option::is_some) {
            let shares: Vec<f64> = node.fixed.iter().map(|fixed| f64::from(*fixed == Some(true))).collect();
            return Ok(Expansion::Closed(self.try_whole(&shares, true)?.max(bound)));
        } else if is_whole {
            self.try_whole(&shares, node.has_waited)?;
            // A rough evaluation will do until this node is the best one left.
            if !std::mem::replace(&mut node.has_waited, true) {
                return Ok(Expansion::Postponed(bound, node));
            }
        } else if self.visits.is_power_of_two() && self.oracle.is_native() {
            self.try_rounded(&shares)?;
        }
        if tracker.without_noise(bound) >= tracker.cutoff() {
            return Ok(Expansion::Closed(bound));
        }
        for (rank, fixed) in node.fixed.iter_mut().enumerate().filter(|item| item.1.is_none()) {
            let is_ruled_out = |side: usize| bound + vertex.reduced_costs[rank][side] >= tracker.objective();
            *fixed = [false, true]
                .into_iter()
                .find(|&side| (shares[rank] - f64::from(side)).abs() < WHOLE && is_ruled_out(usize::from(!side)));
        }
        Ok(Expansion::Branched(self.children(node, &vertex, &shares).into_iter().map(|child| (bound, child)).collect()))
    }

    fn hull_for(&mut self, prices: [f64; 2]) -> Result<&mut Hull<'a>, Error> {
        let hull = match self.hulls.iter().position(|hull| hull.prices == prices) {
            Some(at) => self.hulls.remove(at),
            None => Hull::new(self.problem, self.layout, prices)?,
        };
        self.hulls.truncate(HULLS - 1);
        self.hulls.insert(0, hull);
        Ok(&mut self.hulls[0])
    }

    /// Splits the price if the two ends use different first stages, else the changes, else an item.
    fn children(&self, node: Node, vertex: &Vertex, shares: &[f64]) -> Vec<Node> {
        let ([low, high], gap) = (node.prices, self.problem.tracker.cutoff() - vertex.bound);
        let disagreement: f64 =
            vertex.ends.iter().zip(shares).map(|(ends, share)| (ends[1] - vertex.weight * share).abs()).sum();
        if (high - low) * disagreement * self.mean_nominal > 0.3 * gap.max(1e-6) {
            let price = low + (high - low) * vertex.weight.clamp(0.25, 0.75);
            return [[low, price], [price, high]].map(|prices| Node { prices, ..node.clone() }).into();
        }
        if let Some(changes) = vertex.changes.filter(|changes| (changes - changes.round()).abs() > 1e-4) {
            let halves = [[node.changes[0], changes.floor()], [changes.ceil(), node.changes[1]]];
            return halves.map(|changes| Node { changes, ..node.clone() }).into();
        }
        let free = || (0..shares.len()).filter(|&rank| node.fixed[rank].is_none());
        let fractional =
            self.pseudocosts.choose(free().filter(|&rank| shares[rank].min(1.0 - shares[rank]) >= WHOLE), shares);
        let Some(rank) = fractional.or_else(|| free().max_by(|&a, &b| shares[a].total_cmp(&shares[b]))) else {
            return vec![node];
        };
        let child = |is_in: bool| {
            let mut child = node.clone();
            (child.fixed[rank], child.has_waited) =
                (Some(is_in), fractional.is_none() && is_in == (shares[rank] > 0.5));
            child.origin = fractional.map(|_| (rank, is_in, (f64::from(is_in) - shares[rank]).abs(), vertex.bound));
            child
        };
        vec![child(true), child(false)]
    }

    /// Evaluates the first stage with these items, and returns a bound on it.
    fn try_whole(&self, shares: &[f64], is_precise: bool) -> Result<f64, Error> {
        let problem = self.problem;
        let mut fixed = vec![None; problem.base.variables.len()];
        problem.items.iter().zip(shares).for_each(|(&item, share)| fixed[item] = Some(share.round()));
        let (restriction, mut others) = (Restriction::new(fixed), Vec::new());
        if problem.items.len() < problem.nominal.len() {
            let solution = problem.run(&restriction.model(&problem.base), &Options::default())?;
            let Some(values) = solution.values else { return Ok(solution.lower_bound()) };
            others = values;
        }
        others.resize(restriction.kept().len(), 0.0);
        problem.plan_in(&restriction.expand(&others)).map_or(Ok(f64::INFINITY), |plan| self.try_plan(&plan, is_precise))
    }

    /// Asks the base's own solver for cheap first stages that lean towards the LP's, some a little and some wholly.
    fn try_rounded(&mut self, shares: &[f64]) -> Result<(), Error> {
        let (problem, mut costs) = (self.problem, self.problem.first.clone());
        let typical =
            problem.first.iter().map(|cost| cost.abs()).sum::<f64>() / problem.items.len() as f64 + self.mean_nominal;
        let least =
            if matches!(problem.instance.base().kind(), BaseKind::ShortestPath(_)) { 0.0 } else { f64::NEG_INFINITY };
        for pull in [0.01, 0.1, 10.0] {
            let lean = |(&item, share): (&usize, &f64)| {
                costs[item] = (problem.first[item] + pull * typical * (0.5 - share)).max(least)
            };
            problem.items.iter().zip(shares).for_each(lean);
            let plan = self.oracle.cheapest(&costs, problem.control())?.plan;
            plan.iter().try_for_each(|plan| self.try_plan(plan, false).map(drop))?;
        }
        Ok(())
    }

    fn try_plan(&self, plan: &Plan, is_precise: bool) -> Result<f64, Error> {
        let (problem, tracker) = (self.problem, self.problem.tracker);
        let key: Vec<usize> = plan.support().filter(|variable| problem.items.binary_search(variable).is_ok()).collect();
        let tolerance = if is_precise { 0.0 } else { (0.05 * (tracker.objective() - tracker.bound())).max(1e-12) };
        let known = locked(self.evaluated).get(&key).copied();
        if let Some((lower, _)) = known.filter(|&(lower, upper)| {
            lower >= tracker.cutoff() || !is_precise || upper - lower <= problem.precision(lower)
        }) {
            return Ok(lower);
        }
        let limits = evaluate(problem, plan, tolerance, tracker.cutoff())?;
        tracker.count_iteration();
        locked(self.evaluated).insert(key, (limits.lower, limits.upper));
        Ok(limits.lower)
    }
}
