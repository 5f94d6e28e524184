//! Branch-and-bound over the first stage. Within a region, each plan may have a first stage of its own.
//!
//! A node is a whole instance, which may be too hard to solve. So the node of least bound is solved for a limited time,
//! and for longer whenever it is the weakest again.

use std::time::{Duration, Instant};

use planb_core::{Control, Error, Plan};

use super::alternation::{descend, has_improved};
use super::cut::{Cut, choose_cut};
use super::frontier::Frontier;
use super::joint::JointModel;
use super::prices::shadow_prices;
use super::region::Region;
use super::split_by;
use super::subproblem::{Findings, Subproblem};
use super::two_stage::TwoStageLp;
use crate::problem::Problem;
use crate::set::ScenarioSet;
use crate::settings::Method;
use crate::{run_method, start};

/// The time for a node's first solve, and the factor by which it grows. A new solve repeats the work of the last.
const FIRST_BUDGET: Duration = Duration::from_secs(2);
const BUDGET_GROWTH: u32 = 3;
/// A region with no more first stages than this is split at once, since its relaxation would save no solve.
const MOST_LISTED_POINTS: f64 = 2.0;
/// So is one whose first stages are likely to be solved within this many of its budgets.
const LISTING_BUDGETS: f64 = 4.0;
/// Up to this many first stages, the search soon ends unless its solves are hard.
const MOST_QUICK_POINTS: f64 = 100.0;
/// Cutting continuous ranges need not end, so after this many cuts a region is left to the search over splits.
const MOST_CUTS: usize = 200;
/// Tests lower that to this.
const FEWEST_CUTS: usize = 2;

#[derive(Clone)]
struct Node {
    region: Region,
    /// The cuts of continuous ranges that led here.
    cuts: usize,
    budget: Duration,
    /// The plans and the split of the last solve here, or else in the parent.
    plans: Vec<Plan>,
    split: Option<Vec<ScenarioSet>>,
}

pub(super) struct RegionSearch<'a> {
    problem: &'a Problem<'a>,
    root: Region,
    frontier: Frontier<'a, Node>,
    lp: Option<TwoStageLp<'a>>,
    /// How long one first stage takes. It is measured only once a relaxation has run out of time.
    point_time: Option<Duration>,
    /// Whether a solve has used up its budget.
    has_hard_nodes: bool,
}

impl<'a> RegionSearch<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, root: Region) -> Result<Self, Error> {
        let lp = if root.points() > 1.0 { TwoStageLp::new(problem, &root)? } else { None };
        let plans = problem.tracker.plans().unwrap_or_default();
        let node =
            Node { region: root.clone(), cuts: 0, budget: FIRST_BUDGET, split: split_by(problem, &plans), plans };
        let plan_bytes = problem.model().variables.len() * size_of::<(usize, f64)>() + problem.scenarios() / 8;
        let node_bytes = size_of_val(&root.ranges[..]) + problem.free_plans * plan_bytes;
        Ok(Self {
            problem,
            root,
            frontier: Frontier::new(problem.tracker, node, node_bytes),
            lp,
            point_time: None,
            has_hard_nodes: false,
        })
    }

    pub(super) fn is_over(&self) -> bool {
        self.frontier.is_empty() || self.is_out_of_memory()
    }

    pub(super) fn is_out_of_memory(&self) -> bool {
        self.frontier.is_full()
    }

    pub(super) fn bound(&self) -> f64 {
        self.frontier.bound()
    }

    /// Whether the first stages are few, and every solve so far was easy.
    pub(super) fn is_likely_to_end(&self) -> bool {
        self.root.points() <= MOST_QUICK_POINTS && !self.has_hard_nodes
    }

    /// Begins no node after this long.
    pub(super) fn take_turn(&mut self, length: Duration) -> Result<(), Error> {
        let began = Instant::now();
        if !self.is_over() {
            self.problem.tracker.note_route("first-stages");
        }
        while let Some((bound, node)) = self.frontier.next(began.elapsed() < length) {
            match node.region.points() {
                0.0 => self.frontier.close(f64::INFINITY),
                1.0 => self.solve_point(bound, node)?,
                _ if self.is_quicker_to_list(&node) => self.branch(bound, &node)?,
                _ => self.relax(bound, node)?,
            }
        }
        Ok(())
    }

    fn is_quicker_to_list(&self, node: &Node) -> bool {
        let points = node.region.points();
        let is_quick = |time: Duration| points * time.as_secs_f64() <= LISTING_BUDGETS * node.budget.as_secs_f64();
        points <= MOST_LISTED_POINTS || self.point_time.is_some_and(is_quick)
    }

    /// Solves the first stage of the best plans, which may improve them too.
    fn measure_point_time(&mut self) -> Result<(), Error> {
        let problem = self.problem;
        let Some(plans) = problem.tracker.plans() else { return Ok(()) };
        let began = Instant::now();
        let control = problem.control().child().time_limit(FIRST_BUDGET);
        Subproblem::new(problem, &Region::at(problem, &plans[0]), None)?.solve(&plans, &control, auto, |_| {})?;
        self.point_time = Some(began.elapsed());
        Ok(())
    }

    fn solve_point(&mut self, bound: f64, node: Node) -> Result<(), Error> {
        let problem = self.problem;
        let objective = problem.tracker.objective();
        let control =
            problem.control().child().time_limit(if self.frontier.is_empty() { Duration::MAX } else { node.budget });
        let found = self.solve(bound, &node, None, &control)?;
        let bound = bound.max(found.bound);
        self.frontier.report(bound);
        if self.root.points() > 1.0 && has_improved(problem, objective) {
            descend(problem, &self.root, &found.plans, &problem.side_control())?;
        }
        match control.stop_reason() {
            Some(_) => self.postpone(bound, Node { plans: found.plans, ..node }),
            None => self.frontier.close(bound),
        }
        Ok(())
    }

    fn relax(&mut self, bound: f64, mut node: Node) -> Result<(), Error> {
        let (problem, tracker) = (self.problem, self.problem.tracker);
        let prices = node.split.as_ref().map(|split| shadow_prices(problem, &node.region, split, problem.control()));
        let prices = prices.transpose()?.flatten();
        let control = problem.control().child().time_limit(node.budget);
        let found = match self.solve(bound, &node, prices.as_deref(), &control) {
            // Plans with first stages of their own may be unbounded, although those with one are not.
            Err(Error::Invalid(_) | Error::Unbounded) => {
                self.frontier.close(bound);
                return Ok(());
            }
            found => found?,
        };
        let is_cut_short = control.stop_reason().is_some();
        let bound = bound.max(found.bound);
        self.frontier.report(bound);
        if let Some(split) = found.split.as_ref().filter(|_| bound < tracker.cutoff() && !tracker.is_done()) {
            let (objective, control) = (tracker.objective(), problem.side_control());
            let tied = JointModel::new(problem, &self.root, split).solve(&control)?;
            if has_improved(problem, objective) {
                descend(problem, &self.root, &tied.plans, &control)?;
            }
        }
        if is_cut_short && self.point_time.is_none() && node.region.points().is_finite() && !tracker.is_done() {
            self.measure_point_time()?;
        }
        let gains_more_from_time = found.value - bound > tracker.cutoff() - found.value || found.plans.is_empty();
        node = Node { plans: found.plans, split: found.split.or(node.split), ..node };
        if tracker.without_noise(bound) >= tracker.cutoff() {
            self.frontier.close(bound);
        } else if is_cut_short && gains_more_from_time {
            self.postpone(bound, node);
        } else {
            self.branch(bound, &node)?;
        }
        Ok(())
    }

    /// Runs `auto` on the node's instance without a first stage.
    fn solve(
        &mut self,
        bound: f64,
        node: &Node,
        prices: Option<&[Vec<f64>]>,
        control: &Control,
    ) -> Result<Findings, Error> {
        let starts: Vec<Plan> = node.plans.iter().map(|plan| node.region.nearest(self.problem, plan)).collect();
        let frontier = &self.frontier;
        let report = |found: f64| frontier.report(bound.max(found));
        let mut subproblem = Subproblem::new(self.problem, &node.region, prices)?;
        // The root's bound will do until the search ends.
        if self.is_likely_to_end() && node.region != self.root {
            subproblem = subproblem.only_to_prune();
        }
        let found = subproblem.solve(&starts, control, auto, report)?;
        self.has_hard_nodes |= control.stop_reason().is_some();
        tracing::debug!(region = ?node.region, found.bound, found.value, "solved a region of first stages");
        Ok(found)
    }

    fn postpone(&mut self, bound: f64, node: Node) {
        self.frontier.push(bound, Node { budget: node.budget.saturating_mul(BUDGET_GROWTH), ..node });
    }

    fn branch(&mut self, bound: f64, node: &Node) -> Result<(), Error> {
        let most_cuts = self.problem.control().size_threshold(MOST_CUTS).max(FEWEST_CUTS);
        let Some(Cut { position, value, .. }) =
            choose_cut(self.problem, &node.region, &node.plans, node.cuts < most_cuts)
        else {
            self.frontier.close(bound);
            return Ok(());
        };
        let cuts = node.cuts + usize::from(!node.region.ranges[position].is_integral);
        let mut children = Vec::new();
        for region in node.region.halves(position, value) {
            children.push((self.two_stage_bound(&region)?, Node { region, cuts, ..node.clone() }));
        }
        // Of equal bounds the newest is taken first.
        children.sort_by(|a, b| b.0.total_cmp(&a.0));
        children.into_iter().for_each(|(own, child)| self.frontier.push(own.max(bound), child));
        Ok(())
    }

    fn two_stage_bound(&mut self, region: &Region) -> Result<f64, Error> {
        let Some(lp) = &mut self.lp else { return Ok(f64::NEG_INFINITY) };
        lp.restrict_to(region)?;
        Ok(lp.solve(&self.problem.side_control())?.lower_bound())
    }
}

fn auto(untied: &Problem<'_>) -> Result<(), Error> {
    start::solve(untied)?;
    if untied.tracker.is_done() { Ok(()) } else { run_method(Method::Auto, untied) }
}
