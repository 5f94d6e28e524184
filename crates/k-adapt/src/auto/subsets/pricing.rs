//! Exact pricing: a search lists the promising sets, and only those get their best plan.

use planb_core::{Error, Variable};

use super::master::{Dual, Master};
use super::search::{Kind, Listed, SetSearch, Shortlist, Strategy};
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
/// Another strategy gets one of this many parts of the first one's work, once the first has proved itself.
const RIVAL_WORK_PARTS: u64 = 8;
/// Pricing overlooks sets that raise the bound by this share of the way to the [outer cutoff](Problem::outer_cutoff).
const ROOM_SHARE: f64 = 0.99;

/// What pricing has learnt of a model. It holds for larger parts of the scenarios too.
#[derive(Clone, Copy, Default)]
pub(super) struct Experience {
    /// The strategy that has done best, once that is known.
    pub(super) best: Option<Kind>,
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
    /// Whether all strategies have been tried on this problem, and one got to its end.
    has_compared: bool,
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

/// What a search is to list.
#[derive(Clone, Copy)]
struct Request {
    threshold: f64,
    capacity: usize,
    slack: f64,
}

/// The end of a search.
struct Searched {
    shortlist: Shortlist,
    is_complete: bool,
    nodes: u64,
    work: u64,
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
        let strategies = Strategy::all_for(problem);
        Self { problem, strategies, experience, has_compared: false, capacity: FIRST_CAPACITY }
    }

    /// Spares the search over boxes its trial if they are fewer than the sets, and says whether they are.
    pub(super) fn bet_on_boxes(&mut self) -> bool {
        let has_few_boxes = self.strategies.iter().any(|strategy| strategy.has_few_boxes(self.problem));
        if has_few_boxes {
            self.experience.best = Some(Kind::Boxes);
        }
        has_few_boxes
    }

    pub(super) fn applies(&self) -> bool {
        !self.strategies.is_empty()
    }

    /// Whether the search over boxes has proved itself here. Smaller parts of the scenarios would spare it little.
    pub(super) fn goes_by_boxes(&self) -> bool {
        self.has_compared && self.experience.best == Some(Kind::Boxes)
    }

    /// Adds the best columns, and returns the bound unless the work was too little for one. A bound up to
    /// `tolerated_bound` is as good as an exact one.
    pub(super) fn price(
        &mut self,
        master: &mut Master<'a>,
        turn: &mut Turn<'a>,
        tolerated_bound: f64,
    ) -> Result<Option<Dual>, Error> {
        let known = master.dual_with(0.0);
        let room = ROOM_SHARE * (-self.problem.outer_cutoff - known.bound);
        let margin = self.problem.tracker.precision(known.kth_reduced_profit).max(room);
        let mut cutoff = known.kth_reduced_profit + margin / self.problem.free_plans as f64;
        let request = Request { threshold: cutoff, capacity: self.capacity, slack: 0.0 };
        let Searched { shortlist, is_complete, nodes, .. } = self.search(master, turn, request)?;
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
            let are_lps_weak = self.capacity as u64 * NODES_PER_VAIN_SET >= nodes && self.has_milps();
            self.experience.needs_milps |= are_lps_weak;
            // A search that lists in vain has not shown that it beats the boxes, whose LPs are exact.
            self.has_compared &= self.goes_by_boxes() || !self.has_boxes();
            self.capacity = (self.capacity * CAPACITY_GROWTH).min(self.most_listed());
        }
        Ok(is_complete.then_some(dual))
    }

    /// Makes a column of every set that a solution within `slack` of the dual's bound can use.
    ///
    /// A set that falls short of the K-th largest reduced profit lowers the Lagrangian bound by as much.
    pub(super) fn list(
        &mut self,
        master: &mut Master<'a>,
        turn: &mut Turn<'a>,
        dual: Dual,
        slack: f64,
    ) -> Result<Listing, Error> {
        let threshold = dual.kth_reduced_profit - slack;
        let request = Request { threshold, capacity: self.most_listed(), slack };
        let Searched { shortlist, is_complete, .. } = self.search(master, turn, request)?;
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

    /// Tries the strategy that has done best so far, and the others if that fails or they have not yet been compared.
    fn search(&mut self, master: &Master<'a>, turn: &mut Turn<'a>, request: Request) -> Result<Searched, Error> {
        let favourite = self.experience.best;
        self.strategies.sort_by_key(|strategy| Some(strategy.kind()) != favourite);
        let (mut winner, mut best) = (0, self.search_by(0, master, turn, request, turn.work)?);
        self.has_compared |= best.is_complete && favourite == Some(Kind::Boxes) && self.has_boxes();
        if best.is_complete && self.has_compared {
            return Ok(best);
        }
        for rival in 1..self.strategies.len() {
            let work = match favourite {
                _ if best.is_complete => best.work,
                Some(_) => turn.work / RIVAL_WORK_PARTS,
                None => turn.work,
            };
            let searched = self.search_by(rival, master, turn, request, work)?;
            if searched.is_complete && (!best.is_complete || searched.work < best.work) {
                (winner, best) = (rival, searched);
            }
        }
        if best.is_complete || self.strategies.len() == 1 {
            self.has_compared = true;
            self.experience.best = Some(self.strategies[winner].kind());
        }
        Ok(best)
    }

    fn search_by(
        &mut self,
        strategy: usize,
        master: &Master<'a>,
        turn: &mut Turn<'a>,
        request: Request,
        work: u64,
    ) -> Result<Searched, Error> {
        let problem = self.problem;
        let shortlist = Shortlist::new(request.threshold, request.capacity);
        let (Some(merged), Some(strategy)) = (problem.oracle.merged(), self.strategies.get_mut(strategy)) else {
            return Ok(Searched { shortlist, is_complete: false, nodes: 0, work: 0 });
        };
        let work_before = turn.oracle.work();
        let mut search = SetSearch {
            problem,
            merged,
            oracle: &mut turn.oracle,
            prices: &master.prices,
            shortlist,
            slack: request.slack,
            solves_milps: self.experience.needs_milps,
            work_limit: work_before.saturating_add(work),
            next_look: 0,
            nodes: 0,
        };
        let is_complete = strategy.run(&mut search)?;
        let SetSearch { shortlist, nodes, .. } = search;
        problem.tracker.count_nodes(nodes);
        Ok(Searched { shortlist, is_complete, nodes, work: turn.oracle.work() - work_before })
    }

    /// Adds a set's best plan, unless its surplus is at most `cutoff`.
    fn evaluate(
        &self,
        master: &mut Master<'a>,
        turn: &mut Turn<'a>,
        listed: &Listed,
        cutoff: f64,
    ) -> Result<Verdict, Error> {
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

    fn has_boxes(&self) -> bool {
        self.strategies.iter().any(|strategy| strategy.kind() == Kind::Boxes)
    }

    fn has_milps(&self) -> bool {
        self.problem.model().variables.iter().any(Variable::is_integral)
    }

    fn most_listed(&self) -> usize {
        let bytes = MOST_LIST_BYTES.min(self.problem.control().allowed_memory() / MEMORY_PARTS);
        (bytes / (LISTED_OVERHEAD_BYTES + self.problem.scenarios() as u64 / 8)) as usize
    }
}
