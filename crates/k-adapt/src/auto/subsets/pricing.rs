//! Exact pricing: a search lists the promising sets, and only those get their best plan.

use planb_core::{Error, Variable};

use super::master::{Dual, Master};
use super::search::{Listed, SetSearch, Shortlist, Strategy};
use crate::oracle::{Effort, SubsetOracle};
use crate::problem::Problem;

/// The length of the first shortlist, and the factor by which it grows when it was too short for a bound.
const FIRST_CAPACITY: usize = 64;
const CAPACITY_GROWTH: usize = 8;
/// A shortlist takes at most this, and one of this many parts of the memory limit.
const MOST_LIST_BYTES: u64 = 128 << 20;
const MEMORY_PARTS: u64 = 8;
/// What a listed set takes besides its bits.
const LISTED_OVERHEAD_BYTES: u64 = 96;
/// A pricing takes up to this many columns that beat the master's, and after that only those that count in the bound.
const HARVEST: usize = 30;
/// The searches solve MILPs once one in this many of their nodes has been listed in vain.
const NODES_PER_VAIN_SET: u64 = 32;
/// The second strategy gets one of this many parts of the first one's work, once the first has proved itself.
const RIVAL_WORK_PARTS: u64 = 8;

/// What pricing has learnt of a model. It holds for larger parts of the scenarios too.
#[derive(Clone, Copy, Default)]
pub(super) struct Experience {
    /// Whether the Russian doll search was the last to get to its end, if any has.
    pub(super) was_doll_better: Option<bool>,
    /// Whether the LPs rule out so little that every node needs its MILP.
    pub(super) needs_milps: bool,
}

/// How a listing ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listing {
    Complete,
    NeedsMoreWork,
    /// The memory or the precision is not enough.
    Impossible,
}

pub(super) struct ExactPricing<'a> {
    problem: &'a Problem<'a>,
    strategies: Vec<Strategy>,
    pub(super) experience: Experience,
    capacity: usize,
}

/// The oracle of a turn, and the work that each step of the turn may take.
pub(super) struct Turn<'a> {
    pub(super) oracle: SubsetOracle<'a>,
    pub(super) work: u64,
}

impl Turn<'_> {
    fn next_work_limit(&self) -> u64 {
        self.oracle.work().saturating_add(self.work)
    }
}

/// The end of a search.
struct Searched {
    shortlist: Shortlist,
    is_complete: bool,
    nodes: u64,
}

/// What a listed set's own solve has shown.
enum Verdict {
    NewColumn,
    /// Its surplus is too small, or a column accounts for it.
    Settled,
    Open,
}

impl<'a> ExactPricing<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, experience: Experience) -> Self {
        Self { problem, strategies: Strategy::all_for(problem), experience, capacity: FIRST_CAPACITY }
    }

    pub(super) fn applies(&self) -> bool {
        !self.strategies.is_empty()
    }

    /// Adds the best columns, and returns the bound unless the work was too little for one. A bound up to
    /// `tolerated_bound` is as good as an exact one.
    pub(super) fn price(&mut self, master: &mut Master<'a>, turn: &mut Turn<'a>, tolerated_bound: f64) -> Result<Option<Dual>, Error> {
        let mut cutoff = master.dual_with(0.0).kth_reduced_profit;
        cutoff += self.problem.tracker.precision(cutoff) / self.problem.free_plans as f64;
        let Searched { shortlist, is_complete, nodes } = self.search(master, turn, cutoff, self.capacity, 0.0)?;
        let has_overflowed = shortlist.has_overflowed();
        let mut other_surplus = shortlist.threshold();
        let work_limit = turn.next_work_limit();
        let mut harvest = 0;
        for listed in shortlist.into_best_first() {
            if listed.surplus <= cutoff || turn.oracle.work() > work_limit {
                other_surplus = other_surplus.max(listed.surplus);
                break;
            }
            match self.evaluate(master, turn, &listed, cutoff)? {
                Verdict::NewColumn if harvest < HARVEST => harvest += 1,
                Verdict::NewColumn => cutoff = cutoff.max(master.dual_with(0.0).kth_reduced_profit),
                Verdict::Settled => {}
                Verdict::Open => other_surplus = other_surplus.max(listed.surplus),
            }
        }
        let dual = master.dual_with(other_surplus.max(cutoff));
        let shown_excess = master.dual_with(0.0).bound - tolerated_bound;
        if is_complete && has_overflowed && dual.bound - tolerated_bound > 2.0 * shown_excess.max(0.0) {
            // The LPs promised much, and their plans kept less than half of it.
            self.experience.needs_milps |= self.capacity as u64 * NODES_PER_VAIN_SET >= nodes && self.has_milps();
            self.capacity = (self.capacity * CAPACITY_GROWTH).min(self.most_listed());
        }
        Ok(is_complete.then_some(dual))
    }

    /// Makes a column of every set that a solution within `slack` of the dual's bound can use.
    ///
    /// A set that falls short of the K-th largest reduced profit lowers the Lagrangian bound by as much.
    pub(super) fn list(&mut self, master: &mut Master<'a>, turn: &mut Turn<'a>, dual: Dual, slack: f64) -> Result<Listing, Error> {
        let threshold = dual.kth_reduced_profit - slack;
        let Searched { shortlist, is_complete, .. } = self.search(master, turn, threshold, self.most_listed(), slack)?;
        if shortlist.has_overflowed() {
            return Ok(Listing::Impossible);
        }
        if !is_complete {
            return Ok(Listing::NeedsMoreWork);
        }
        let work_limit = turn.next_work_limit();
        for listed in shortlist.into_best_first() {
            if turn.oracle.work() > work_limit || self.problem.tracker.is_done() {
                return Ok(Listing::NeedsMoreWork);
            }
            if master.is_full() || matches!(self.evaluate(master, turn, &listed, threshold)?, Verdict::Open) {
                return Ok(Listing::Impossible);
            }
        }
        Ok(Listing::Complete)
    }

    /// Tries each strategy until one gets to its end.
    fn search(&mut self, master: &Master<'a>, turn: &mut Turn<'a>, threshold: f64, capacity: usize, slack: f64) -> Result<Searched, Error> {
        let problem = self.problem;
        let mut searched = Searched { shortlist: Shortlist::new(threshold, capacity), is_complete: false, nodes: 0 };
        let Some(merged) = problem.oracle.merged() else { return Ok(searched) };
        let Experience { was_doll_better, needs_milps } = self.experience;
        self.strategies.sort_by_key(|strategy| strategy.is_doll() != was_doll_better.unwrap_or(false));
        for (rank, strategy) in self.strategies.iter_mut().enumerate() {
            let work = if rank > 0 && was_doll_better.is_some() { turn.work / RIVAL_WORK_PARTS } else { turn.work };
            let mut search = SetSearch {
                problem,
                merged,
                work_limit: turn.oracle.work().saturating_add(work),
                oracle: &mut turn.oracle,
                prices: &master.prices,
                shortlist: Shortlist::new(threshold, capacity),
                slack,
                solves_milps: needs_milps,
                next_look: 0,
                nodes: 0,
            };
            let is_complete = strategy.run(&mut search)?;
            problem.tracker.count_nodes(search.nodes);
            if is_complete || rank == 0 {
                searched = Searched { shortlist: search.shortlist, is_complete, nodes: search.nodes };
            }
            if is_complete {
                self.experience.was_doll_better = Some(strategy.is_doll());
                break;
            }
        }
        Ok(searched)
    }

    /// Adds a set's best plan, unless its surplus is at most `cutoff`.
    fn evaluate(&self, master: &mut Master<'a>, turn: &mut Turn<'a>, listed: &Listed, cutoff: f64) -> Result<Verdict, Error> {
        let lists_closures = self.strategies.iter().any(Strategy::lists_closures);
        let cost_cutoff = if lists_closures { f64::INFINITY } else { -cutoff - listed.set.sum(&master.prices) };
        let solution = turn.oracle.best_plan(&listed.set, Effort::Below(cost_cutoff), self.problem.control())?;
        if solution.bound >= cost_cutoff {
            return Ok(Verdict::Settled);
        }
        turn.oracle.count_work(master.evaluation_work());
        let is_new = solution.plan.as_ref().is_some_and(|plan| master.add(plan));
        Ok(match solution.optimum() {
            Some(_) if is_new => Verdict::NewColumn,
            Some(_) => Verdict::Settled,
            None => Verdict::Open,
        })
    }

    fn has_milps(&self) -> bool {
        self.problem.model().variables.iter().any(Variable::is_integral)
    }

    fn most_listed(&self) -> usize {
        let bytes = MOST_LIST_BYTES.min(self.problem.control().allowed_memory() / MEMORY_PARTS);
        (bytes / (LISTED_OVERHEAD_BYTES + self.problem.scenarios() as u64 / 8)) as usize
    }
}
