//! The best plan for one set of scenarios, by branch-and-bound on the LP of their multidimensional knapsack.
//!
//! Every bound is worked out afresh from the LP's multipliers and the model, so the tableau's errors only cost time.

use super::cover::{CoverModel, JointCover};
use super::meter::Meter;
use super::tableau::Tableau;
use crate::auto::packing::model::PackingModel;

/// What a node takes besides its pivots, in passes over a vector of items.
const NODE_WORK: usize = 40;

/// The items that a plan leaves out, and what they would have earned in the set.
#[derive(Clone)]
pub(super) struct Cover {
    pub(super) left_out: Vec<u32>,
    pub(super) loss: f64,
}

#[derive(Default)]
struct Node {
    tableau: Tableau,
    /// For each item that is fixed, whether it is left out.
    choices: Vec<Option<bool>>,
}

pub(super) struct KnapsackSearch<'a> {
    packing: &'a PackingModel,
    cover: &'a CoverModel,
    scenarios: Vec<usize>,
    joint: JointCover,
    /// By depth.
    nodes: Vec<Node>,
    multipliers: Vec<f64>,
    /// By item.
    gains: Vec<f64>,
    ratios: Vec<f64>,
    /// Only covers that lose less are wanted.
    cutoff: f64,
    best: Option<Cover>,
}

impl<'a> KnapsackSearch<'a> {
    pub(super) fn new(packing: &'a PackingModel, cover: &'a CoverModel) -> Self {
        Self {
            packing,
            cover,
            scenarios: Vec::new(),
            joint: JointCover::new(cover),
            nodes: vec![Node::default()],
            multipliers: Vec::new(),
            gains: vec![0.0; cover.width],
            ratios: vec![0.0; cover.width],
            cutoff: f64::INFINITY,
            best: None,
        }
    }

    /// The cover of least loss, if that is below `cutoff`. If the meter stops, the best that was found.
    pub(super) fn solve(&mut self, scenarios: &[usize], cutoff: f64, meter: &mut Meter<'_>) -> Option<Cover> {
        scenarios.clone_into(&mut self.scenarios);
        self.cover.join(scenarios, &mut self.joint);
        self.cutoff = cutoff;
        let Node { tableau, choices } = &mut self.nodes[0];
        tableau.reset(self.cover, &self.joint);
        // An item that earns nothing might as well be left out.
        choices.clear();
        choices.extend(self.joint.profits[..self.cover.items].iter().map(|&profit| (profit == 0.0).then_some(true)));
        tableau.fix(|item| choices[item]);
        self.search(0, meter);
        self.best.take()
    }

    /// A first branch gets a copy of the node, and the second takes the node itself.
    fn search(&mut self, depth: usize, meter: &mut Meter<'_>) {
        while let Some((item, is_left_out)) = self.bound_node(depth, meter) {
            if self.nodes.len() == depth + 1 {
                self.nodes.push(Node::default());
            }
            let (earlier, later) = self.nodes.split_at_mut(depth + 1);
            let (node, child) = (&mut earlier[depth], &mut later[0]);
            child.tableau.copy_from(&node.tableau);
            child.choices.clone_from(&node.choices);
            child.fix(item, is_left_out);
            node.fix(item, !is_left_out);
            self.search(depth + 1, meter);
        }
    }

    /// Solves the node's LP. Returns the item to branch on, and whether to leave it out first, unless it is closed.
    fn bound_node(&mut self, depth: usize, meter: &mut Meter<'_>) -> Option<(usize, bool)> {
        let mut work = NODE_WORK;
        let is_solved = self.nodes[depth].tableau.optimise(self.cutoff, &mut self.ratios, &mut work);
        if meter.must_stop_after(work) || !(is_solved || self.may_be_covered(depth)) {
            return None;
        }
        let least_loss = self.least_loss(depth);
        if least_loss >= self.cutoff {
            return None;
        }
        let branch = self.nodes[depth].tableau.branching_item(&self.joint.profits);
        if branch.is_none() {
            self.offer_rounding(depth);
            if least_loss >= self.cutoff {
                return None;
            }
        }

        // Reduced-cost fixing: an item whose other choice would use up the gap keeps the relaxation's.
        let Node { tableau, choices } = &mut self.nodes[depth];
        let gap = self.cutoff - least_loss;
        let branch = branch.or_else(|| Some((choices.iter().position(Option::is_none)?, true)))?;
        for (item, (choice, &gain)) in choices.iter_mut().zip(&self.gains).enumerate() {
            if choice.is_none() && gain.abs() >= gap && item != branch.0 {
                *choice = Some(gain > 0.0);
            }
        }
        tableau.fix(|item| choices[item]);
        Some(branch)
    }

    /// The Lagrangian bound at the LP's multipliers. It sets the items' gains too.
    fn least_loss(&mut self, depth: usize) -> f64 {
        let Node { tableau, choices } = &self.nodes[depth];
        tableau.read_multipliers(&mut self.multipliers);
        let mut worth = self.cover.set_gains(&self.joint, &self.multipliers, &mut self.gains).worth;
        if !worth.is_finite() {
            worth = self.cover.set_gains(&self.joint, &[], &mut self.gains).worth;
        }
        let taken = |(choice, &gain): (&Option<bool>, &f64)| if choice.unwrap_or(gain > 0.0) { gain } else { 0.0 };
        worth - choices.iter().zip(&self.gains).map(taken).sum::<f64>()
    }

    /// Whether leaving out all that may be left out covers every row.
    fn may_be_covered(&self, depth: usize) -> bool {
        let choices = &self.nodes[depth].choices;
        self.joint.rows.iter().all(|&row| {
            let shares = self.cover.shares_in(row).iter().zip(choices);
            let available = shares.filter(|&(_, &choice)| choice != Some(false));
            available.map(|(share, _)| share).sum::<f64>() >= self.cover.demand
        })
    }

    /// Keeps the LP's point if it fits the packing's own rows and is the best so far.
    fn offer_rounding(&mut self, depth: usize) {
        let Node { tableau, choices } = &self.nodes[depth];
        let fixed = (0..choices.len()).filter(|&item| choices[item] == Some(true));
        let mut left_out: Vec<u32> = fixed.chain(tableau.free_left_out()).map(|item| item as u32).collect();
        left_out.sort_unstable();
        let loss: f64 = left_out.iter().map(|&item| self.joint.profits[item as usize]).sum();
        if loss < self.cutoff {
            let excess = self.packing.totals_without(&left_out).excess;
            if self.scenarios.iter().flat_map(|&own| self.packing.rows_of(own)).all(|row| excess[row] <= 0.0) {
                self.cutoff = loss;
                self.best = Some(Cover { left_out, loss });
            }
        }
    }
}

impl Node {
    fn fix(&mut self, item: usize, is_left_out: bool) {
        self.choices[item] = Some(is_left_out);
        self.tableau.fix(|other| (other == item).then_some(is_left_out));
    }
}
