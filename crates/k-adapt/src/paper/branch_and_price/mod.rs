//! The branch-and-price of the paper's section 4.2, on the subsets formulation.
//!
//! See Barnhart, Johnson, Nemhauser, Savelsbergh and Vance, "Branch-and-Price: Column Generation for Solving Huge
//! Integer Programs".

mod branching;
mod exact;
mod known_plans;
mod master;
mod pricing;
mod smoothing;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::Mutex;

use planb_core::internal::tolerance::NEAR_ZERO;
use planb_core::internal::{Expansion, Search, locked};
use planb_core::{Error, Model, Stop};

use super::plan_block::PlanBlock;
use crate::bounds::tightened_box;
use crate::oracle::{Effort, Group, SubsetOracle, SubsetSolution};
use crate::problem::Problem;
use crate::set::ScenarioSet;
use branching::Decisions;
use master::{Master, MasterOutcome, MasterSolution, Phase};
use pricing::Pricer;
use smoothing::Smoothing;

/// A shortfall in serving the scenarios that is no rounding error.
const CLEAR_SHORTFALL: f64 = 1e-5;
/// Smoothed prices may prove less than the master's value, by this share of its distance from the nearer bound.
const BOUND_SLACK_SHARE: f64 = 0.1;
/// About what an open node's decisions take.
const NODE_BYTES: usize = 1024;
/// What a column takes in the pool, besides its entries.
const COLUMN_OVERHEAD_BYTES: usize = 256;
/// What it takes for each variable of its plan, and for each scenario in each thread's master.
const BYTES_PER_COLUMN_ENTRY: usize = 32;

pub(crate) fn solve(problem: &Problem<'_>, threads: usize) -> Result<(), Error> {
    let variable_box = tightened_box(problem)?;
    // Each thread has a pricing MILP, and together they get half of the memory.
    let threads = threads.min((problem.control().allowed_memory() as f64 / 2.0 / PlanBlock::bytes(problem)) as usize);
    if threads == 0 {
        problem.tracker.note_stop(Stop::MemoryLimit);
    }
    if problem.tracker.is_done() {
        return Ok(());
    }
    let mut pricing_model = Model::default();
    let block = PlanBlock::add(&mut pricing_model, problem, &variable_box)?;
    let tree = &Tree { problem, pool: Mutex::default(), threads };
    tree.add_to_pool(&incumbent_columns(problem)?);
    Search::new(Decisions::default()).threads(threads).node_bytes(NODE_BYTES).run(problem.tracker, || {
        let mut pricer = Pricer::new(problem, &pricing_model, &block);
        Ok(move |decisions, bound| tree.expand(&mut pricer, &decisions, bound))
    })
}

/// The groups of the best plans so far.
fn incumbent_columns(problem: &Problem<'_>) -> Result<Vec<Group>, Error> {
    let scenarios = problem.scenarios();
    let plans = problem.tracker.plans().unwrap_or_default();
    let costs: Vec<Vec<f64>> = plans.iter().map(|plan| problem.costs_of(plan)).collect();
    let best_in = |scenario: usize| (0..plans.len()).min_by(|&a, &b| costs[a][scenario].total_cmp(&costs[b][scenario]));
    let served_by: Vec<Option<usize>> = (0..scenarios).map(best_in).collect();
    let mut oracle = SubsetOracle::new(problem);
    let mut columns = Vec::new();
    for plan in problem.instance.fixed_plans().len()..plans.len() {
        let set = ScenarioSet::of(scenarios, (0..scenarios).filter(|&scenario| served_by[scenario] == Some(plan)));
        let solution = oracle.best_plan(&set, Effort::Quick, problem.control())?;
        if solution.plan.is_some() {
            columns.push(Group { set, solution });
        }
    }
    Ok(columns)
}

struct Tree<'a> {
    problem: &'a Problem<'a>,
    /// Every column that has been in a master.
    pool: Mutex<BTreeMap<ScenarioSet, SubsetSolution>>,
    threads: usize,
}

impl Tree<'_> {
    /// Generates columns at a node until its bound closes it or none is left, and then branches.
    fn expand(
        &self,
        pricer: &mut Pricer<'_>,
        decisions: &Decisions,
        mut bound: f64,
    ) -> Result<Expansion<Decisions>, Error> {
        let tracker = self.problem.tracker;
        let mut master = self.master(decisions, Phase::Cost)?;
        let mut smoothing = Smoothing::new(self.problem);
        let mut has_new_columns = true;
        while !tracker.is_done() {
            tracker.count_iteration();

            // 1. Solve the restricted master, and change the phase if its feasibility has changed.
            let optimum = match master.solve()? {
                MasterOutcome::Solved(optimum) => optimum,
                MasterOutcome::Stopped => break,
                MasterOutcome::Infeasible if has_new_columns => {
                    master = self.master(decisions, Phase::Feasibility)?;
                    has_new_columns = false;
                    continue;
                }
                MasterOutcome::Infeasible => {
                    return Err(Error::Solver("it finds the same master feasible and infeasible".into()));
                }
            };
            if optimum.phase == Phase::Feasibility && optimum.value <= NEAR_ZERO {
                master = self.master(decisions, Phase::Cost)?;
                continue;
            }
            self.offer_rounding(&optimum);

            // 2. Price cheaply at smoothed prices.
            let prices = smoothing.mix(&master, &optimum, &pricer.known);
            let mut columns = pricer.cheap_columns(&master, &optimum, &prices)?;

            // 3. Price exactly, which gives a bound.
            if columns.is_empty() {
                match self.price_exactly(pricer, &master, &optimum, &mut smoothing, &mut bound)? {
                    ControlFlow::Continue(found) => columns = found,
                    ControlFlow::Break(expansion) => return Ok(expansion),
                }
            }

            // 4. Add what pricing has found.
            self.add_to_pool(&columns);
            master.add(columns)?;
            has_new_columns = true;
        }
        Ok(Expansion::Stopped(bound))
    }

    /// Raises the node's bound at prices ever nearer the duals, until there are columns or the node's fate is known.
    fn price_exactly(
        &self,
        pricer: &mut Pricer<'_>,
        master: &Master<'_>,
        optimum: &MasterSolution,
        smoothing: &mut Smoothing,
        bound: &mut f64,
    ) -> Result<ControlFlow<Expansion<Decisions>, Vec<Group>>, Error> {
        let tracker = self.problem.tracker;
        let slack = BOUND_SLACK_SHARE * (optimum.value - tracker.cutoff()).abs().min(optimum.value - *bound);
        let mut smoothed =
            smoothing.exact_prices(master, optimum, &pricer.known, optimum.value - slack / 2.0).into_iter();
        loop {
            let prices = smoothed.next();
            let exact = match &prices {
                Some(prices) => pricer.exact_at(master, optimum, prices)?,
                None => pricer.exact(master, optimum)?,
            };
            match optimum.phase {
                Phase::Feasibility if exact.bound > CLEAR_SHORTFALL => *bound = f64::INFINITY,
                Phase::Feasibility => {}
                Phase::Cost => *bound = bound.max(exact.bound),
            }
            if *bound >= tracker.cutoff() {
                return Ok(ControlFlow::Break(Expansion::Closed(*bound)));
            } else if !exact.is_finished {
                return Ok(ControlFlow::Break(Expansion::Stopped(*bound)));
            } else if !exact.columns.is_empty() {
                return Ok(ControlFlow::Continue(exact.columns));
            }
            // A node without a fractional pair has an integral optimum, which only the duals prove.
            let is_solved = prices.is_none();
            let is_nearly_solved = optimum.phase == Phase::Cost && slack.is_finite() && *bound >= optimum.value - slack;
            match master.decisions.branch(self.problem.scenarios(), &optimum.support) {
                Some(children) if is_solved || is_nearly_solved => {
                    return Ok(ControlFlow::Break(Expansion::Branched(children.map(|child| (*bound, child)).into())));
                }
                None if is_solved => return Ok(ControlFlow::Break(Expansion::Closed(*bound))),
                _ => {}
            }
        }
    }

    /// Offers the plans of the K columns with the largest shares.
    fn offer_rounding(&self, optimum: &MasterSolution) {
        let largest = optimum.support.iter().take(self.problem.free_plans);
        self.problem.offer(&Group::plans(largest.map(|used| &used.group)));
    }

    /// A master with the pool's columns that the decisions allow.
    fn master<'a>(&'a self, decisions: &'a Decisions, phase: Phase) -> Result<Master<'a>, Error> {
        let mut master = Master::new(self.problem, decisions, phase)?;
        let columns = (locked(&self.pool).iter())
            .filter(|(set, _)| decisions.allow(set))
            .map(|(set, solution)| Group { set: set.clone(), solution: solution.clone() })
            .collect();
        master.add(columns)?;
        Ok(master)
    }

    /// The search stops once the columns take a quarter of the memory.
    fn add_to_pool(&self, columns: &[Group]) {
        let mut pool = locked(&self.pool);
        for Group { set, solution } in columns {
            if pool.get(set).is_none_or(|kept| solution.cost < kept.cost) {
                pool.insert(set.clone(), solution.clone());
            }
        }
        self.problem.tracker.set_statistic("columns", pool.len() as f64);
        let entries = self.threads * self.problem.scenarios() + self.problem.model().variables.len();
        let column_bytes = COLUMN_OVERHEAD_BYTES + BYTES_PER_COLUMN_ENTRY * entries;
        if (pool.len() * column_bytes) as u64 > self.problem.control().allowed_memory() / 4 {
            self.problem.tracker.note_stop(Stop::MemoryLimit);
        }
    }
}
