//! Column generation in turns of limited work: first the prices, and then the columns that can close the gap.

use planb_core::internal::Random;
use planb_core::{Error, Plan};

use super::climb::Climb;
use super::master::Master;
use super::search::{Listed, SetSearch, Shortlist, Strategy};
use crate::auto::columns::leading;
use crate::oracle::{Effort, SubsetOracle};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// Heuristic pricing climbs from the K best columns and this many runners-up, and from this many random scenarios.
const RUNNER_UP_STARTS: usize = 6;
const RANDOM_STARTS: usize = 10;
/// A bound within this share of the gap above the master's adds little to the gap that the listing spans anyway.
const TOLERATED_GAP_SHARE: f64 = 0.05;
/// Column generation tails off, so after this many complete pricings the prices are taken as they are.
const MOST_PRICINGS: usize = 200;
/// The length of the first shortlist, and the factor by which it grows when it was too short for a bound.
const FIRST_CAPACITY: usize = 64;
const CAPACITY_GROWTH: usize = 8;
/// A shortlist takes at most this, and one of this many parts of the memory limit.
const MOST_LIST_BYTES: u64 = 128 << 20;
const LIST_MEMORY_PARTS: u64 = 8;
const LISTED_OVERHEAD_BYTES: u64 = 96;
/// An exact pricing takes up to this many columns that beat the master's, if it has listed them.
const HARVEST: usize = 30;
/// The searches solve MILPs once one in this many of their nodes has been listed in vain.
const NODES_PER_VAIN_SET: u64 = 4;
/// The first target is this share of the gap below the bound, and each next one twice as far.
const FIRST_GAP_SHARE: f64 = 0.125;
/// A part starts from this many of the whole problem's columns.
const INHERITED_COLUMNS: usize = 100;

pub(super) struct Generation<'a> {
    problem: &'a Problem<'a>,
    master: Master<'a>,
    /// The one that has last got to its end comes first.
    strategies: Vec<Strategy>,
    stage: Stage,
    random: Random,
    capacity: usize,
    solves_milps: bool,
    pricings: usize,
    /// The work that heuristic pricing may still do before an exact pricing is due: as much as the last one took.
    heuristic_work_left: u64,
}

#[derive(Clone, Copy)]
enum Stage {
    Pricing,
    Listing { dual: Dual, gap_share: f64, is_listed: bool },
    GivenUp,
}

/// What an exact pricing has proved at the master's prices.
#[derive(Clone, Copy)]
struct Dual {
    /// No K plans earn more.
    bound: f64,
    /// The least of the K reduced profits in the bound.
    kth_reduced_profit: f64,
}

/// One turn's oracle and limits.
struct Turn<'a> {
    oracle: SubsetOracle<'a>,
    /// The turn ends after this much work, and each of its steps may take as much.
    work: u64,
    /// The gap that is small enough.
    tolerance: f64,
}

/// The end of a search.
struct Searched {
    shortlist: Shortlist,
    is_complete: bool,
    nodes: u64,
}

impl<'a> Generation<'a> {
    /// The problem must have a solution already.
    pub(super) fn new(problem: &'a Problem<'a>, plans: Vec<Plan>, prices: Option<Vec<f64>>) -> Self {
        Self {
            problem,
            master: Master::new(problem, plans, prices),
            strategies: Strategy::all_for(problem),
            stage: Stage::Pricing,
            random: Random::new(problem.seed),
            capacity: FIRST_CAPACITY,
            solves_milps: false,
            pricings: 0,
            heuristic_work_left: u64::MAX,
        }
    }

    pub(super) fn prices(&self) -> &[f64] {
        &self.master.prices
    }

    /// The plans of largest reduced profit.
    pub(super) fn best_plans(&self) -> Vec<Plan> {
        let ranked = self.master.ranked();
        leading(&ranked, INHERITED_COLUMNS).iter().map(|priced| self.master.plan_of(priced.column).clone()).collect()
    }

    /// Whether the Lagrangian bound is as good as it gets.
    pub(super) fn has_settled_prices(&self) -> bool {
        matches!(self.stage, Stage::Listing { .. })
    }

    pub(super) fn can_go_on(&self) -> bool {
        !matches!(self.stage, Stage::GivenUp) && !self.strategies.is_empty() && !self.problem.tracker.is_done()
    }

    /// Goes on for about this much work, or until the gap is within the tolerance.
    pub(super) fn take_turn(&mut self, work: u64, tolerance: f64) -> Result<(), Error> {
        let tracker = self.problem.tracker;
        let mut turn = Turn { oracle: SubsetOracle::new(self.problem), work, tolerance };
        self.master.add_incumbent();
        while turn.oracle.work() < work && !tracker.is_done() && tracker.objective() - tracker.bound() > tolerance {
            let is_finished = match self.stage {
                Stage::Pricing => self.improve_prices(&mut turn)?,
                Stage::Listing { dual, gap_share, is_listed } => self.reach_target(&mut turn, dual, gap_share, is_listed)?,
                Stage::GivenUp => false,
            };
            if self.master.is_full() {
                self.stage = Stage::GivenUp;
            }
            if !is_finished {
                break;
            }
        }
        Ok(())
    }

    /// One iteration of column generation. Says whether the turn's work was enough for it.
    fn improve_prices(&mut self, turn: &mut Turn<'a>) -> Result<bool, Error> {
        let tracker = self.problem.tracker;
        tracker.count_iteration();
        let work_before = turn.oracle.work();

        // 1. Solve the restricted master.
        let (master_bound, work) = self.master.optimise_prices();
        turn.oracle.count_work(work);
        let gap = (master_bound + tracker.objective()).max(0.0);
        let tolerated_excess = (TOLERATED_GAP_SHARE * gap).max(0.5 * tracker.allowed_distance(master_bound));
        let tolerated_bound = master_bound + tolerated_excess.max(0.25 * turn.tolerance);

        // 2. Price heuristically, for as long as that finds clearly better columns and is the cheaper way.
        self.price_heuristically(turn)?;
        self.heuristic_work_left = self.heuristic_work_left.saturating_sub(turn.oracle.work() - work_before);
        if self.dual_with(0.0).bound > tolerated_bound && self.heuristic_work_left > 0 {
            return Ok(true);
        }

        // 3. Look for better plans among the columns, and price exactly.
        self.master.choose(f64::NEG_INFINITY, turn.work.min(work));
        let work_before = turn.oracle.work();
        let dual = self.price_exactly(turn, tolerated_bound)?;
        self.heuristic_work_left = turn.oracle.work() - work_before;
        tracing::debug!(scenarios = self.problem.scenarios(), master_bound, bound = dual.map(|dual| dual.bound), best = -tracker.objective(), work = self.heuristic_work_left, work_before, self.capacity, self.solves_milps, "priced exactly");
        let Some(dual) = dual else { return Ok(false) };
        tracker.raise_bound(-dual.bound);
        self.pricings += 1;
        if dual.bound <= tolerated_bound || self.pricings >= MOST_PRICINGS {
            self.stage = Stage::Listing { dual, gap_share: FIRST_GAP_SHARE, is_listed: false };
        }
        Ok(true)
    }

    /// The Lagrangian bound, if every set whose plan is no column has at most this surplus.
    fn dual_with(&self, other_surplus: f64) -> Dual {
        let ranked = self.master.ranked();
        let reduced_profit = |rank: usize| ranked.get(rank).map_or(0.0, |own| own.reduced_profit).max(other_surplus);
        let plans = self.problem.free_plans;
        let bound = self.master.prices.iter().sum::<f64>() + (0..plans).map(reduced_profit).sum::<f64>();
        Dual { bound, kth_reduced_profit: reduced_profit(plans - 1) }
    }

    fn price_heuristically(&mut self, turn: &mut Turn<'a>) -> Result<(), Error> {
        let problem = self.problem;
        let Some(merged) = problem.oracle.merged() else { return Ok(()) };
        let ranked = self.master.ranked();
        let threshold = self.dual_with(0.0).kth_reduced_profit;
        let best = leading(&ranked, problem.free_plans + RUNNER_UP_STARTS).iter();
        let mut starts: Vec<ScenarioSet> = best.map(|priced| self.master.served_by(priced.column)).collect();
        let alone = self.random.subset(problem.scenarios(), RANDOM_STARTS).into_iter();
        starts.extend(alone.map(|scenario| ScenarioSet::of(problem.scenarios(), [scenario])));
        let work_limit = turn.oracle.work().saturating_add(turn.work);
        for mut set in starts {
            let prices = &self.master.prices;
            let mut climb = Climb { problem, merged, oracle: &mut turn.oracle, prices, random: &mut self.random };
            if climb.improve(&mut set)? > threshold + problem.tracker.precision(threshold)
                && let Some(plan) = turn.oracle.best_plan(&set, Effort::Quick, problem.control())?.plan
            {
                self.master.add(&plan);
            }
            if turn.oracle.work() > work_limit {
                break;
            }
        }
        Ok(())
    }

    /// Adds the best columns. `None` if the work was too little for a bound.
    fn price_exactly(&mut self, turn: &mut Turn<'a>, tolerated_bound: f64) -> Result<Option<Dual>, Error> {
        let problem = self.problem;
        let threshold = self.dual_with(0.0).kth_reduced_profit;
        let threshold = threshold + problem.tracker.precision(threshold) / problem.free_plans as f64;
        let Some(Searched { shortlist, is_complete, nodes }) = self.search(turn, threshold, self.capacity, 0.0)? else {
            return Ok(None);
        };
        let has_overflowed = shortlist.has_overflowed();
        let mut other_surplus = shortlist.threshold();
        let work_limit = turn.oracle.work().saturating_add(turn.work);
        let mut harvest = 0;
        let mut cutoff = threshold;
        for listed in shortlist.into_best_first() {
            if listed.surplus <= cutoff || turn.oracle.work() > work_limit {
                other_surplus = other_surplus.max(listed.surplus);
                break;
            }
            let columns = self.master.len();
            other_surplus = other_surplus.max(self.evaluate(turn, &listed, cutoff)?);
            harvest += self.master.len() - columns;
            if harvest >= HARVEST && self.master.len() > columns {
                cutoff = cutoff.max(self.dual_with(0.0).kth_reduced_profit);
            }
        }
        let dual = self.dual_with(other_surplus);
        if has_overflowed && dual.bound > tolerated_bound && self.dual_with(0.0).bound <= tolerated_bound {
            // The LPs promised much, and their MILPs kept little of it.
            self.solves_milps |= is_complete && self.capacity as u64 * NODES_PER_VAIN_SET >= nodes;
            self.capacity = (self.capacity * CAPACITY_GROWTH).min(self.most_listed());
        }
        Ok(is_complete.then_some(dual))
    }

    /// Lists the columns that a solution beyond the next target can use, and searches among them. Says whether the
    /// turn's work was enough for that.
    ///
    /// A column that falls short of the K-th largest reduced profit lowers the Lagrangian bound by as much.
    fn reach_target(&mut self, turn: &mut Turn<'a>, dual: Dual, gap_share: f64, is_listed: bool) -> Result<bool, Error> {
        let tracker = self.problem.tracker;
        let last_target = -tracker.cutoff().min(tracker.objective() - 0.99 * turn.tolerance);
        let target = if gap_share >= 1.0 { last_target } else { dual.bound - gap_share * (dual.bound - last_target) };
        let slack = dual.bound - target;
        let _ = is_listed;
        if !self.list_columns(turn, dual.kth_reduced_profit - slack, slack)? {
            return Ok(false);
        }
        let Some(bound) = self.master.choose(target, turn.work) else { return Ok(false) };
        tracing::debug!(scenarios = self.problem.scenarios(), gap_share, bound, columns = self.master.len(), work = turn.oracle.work(), "reached a target");
        tracker.raise_bound(-bound);
        let is_imprecise = bound > target.max(-tracker.cutoff()).max(-tracker.objective());
        let gap_share = (2.0 * gap_share).min(1.0);
        self.stage = if is_imprecise { Stage::GivenUp } else { Stage::Listing { dual, gap_share, is_listed: false } };
        Ok(true)
    }

    /// Makes a column of every set with a surplus above the threshold, and says whether it got to the end.
    fn list_columns(&mut self, turn: &mut Turn<'a>, threshold: f64, slack: f64) -> Result<bool, Error> {
        let Some(Searched { shortlist, is_complete, .. }) = self.search(turn, threshold, self.most_listed(), slack)? else {
            return Ok(false);
        };
        if shortlist.has_overflowed() {
            self.stage = Stage::GivenUp;
        }
        if !is_complete || shortlist.has_overflowed() {
            return Ok(false);
        }
        let work_limit = turn.oracle.work().saturating_add(turn.work);
        for listed in shortlist.into_best_first() {
            if self.evaluate(turn, &listed, threshold)? > threshold {
                self.stage = Stage::GivenUp;
                return Ok(false);
            }
            if turn.oracle.work() > work_limit || self.master.is_full() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Tries each strategy until one gets to its end. `None` if there is none.
    fn search(&mut self, turn: &mut Turn<'a>, threshold: f64, capacity: usize, slack: f64) -> Result<Option<Searched>, Error> {
        let problem = self.problem;
        let Some(merged) = problem.oracle.merged() else { return Ok(None) };
        let mut searched = None;
        for rank in 0..self.strategies.len() {
            let mut search = SetSearch {
                problem,
                merged,
                work_limit: turn.oracle.work().saturating_add(turn.work >> rank),
                oracle: &mut turn.oracle,
                prices: &self.master.prices,
                shortlist: Shortlist::new(threshold, capacity),
                slack,
                solves_milps: self.solves_milps,
                next_look: 0,
                nodes: 0,
            };
            let is_complete = self.strategies[rank].run(&mut search)?;
            problem.tracker.count_nodes(search.nodes);
            searched = Some(Searched { shortlist: search.shortlist, is_complete, nodes: search.nodes });
            if is_complete {
                self.strategies.swap(0, rank);
                break;
            }
        }
        Ok(searched)
    }

    /// Adds a set's best plan unless its surplus is at most `cutoff`. Returns what the set's surplus may still be if no
    /// column accounts for it, and otherwise minus infinity.
    fn evaluate(&mut self, turn: &mut Turn<'a>, listed: &Listed, cutoff: f64) -> Result<f64, Error> {
        let cost_cutoff = -cutoff - listed.set.sum(&self.master.prices);
        let is_closure = self.strategies[0].lists_closures();
        let effort = if is_closure { Effort::Full } else { Effort::Below(cost_cutoff) };
        let solution = turn.oracle.best_plan(&listed.set, effort, self.problem.control())?;
        if solution.bound == f64::INFINITY || (!is_closure && solution.bound >= cost_cutoff) {
            return Ok(cutoff);
        }
        if let Some(plan) = &solution.plan {
            turn.oracle.count_work(self.master.evaluation_work());
            self.master.add(plan);
        }
        Ok(if solution.optimum().is_some() { f64::NEG_INFINITY } else { listed.surplus })
    }

    fn most_listed(&self) -> usize {
        let bytes = MOST_LIST_BYTES.min(self.problem.control().allowed_memory() / LIST_MEMORY_PARTS);
        (bytes / (LISTED_OVERHEAD_BYTES + self.problem.scenarios() as u64 / 8)) as usize
    }
}
