//! Column generation in turns of limited work: first the prices, and then the columns that can close the gap.

use planb_core::internal::Random;
use planb_core::{Error, Plan};

use super::climb::price_heuristically;
use super::master::{Dual, Master};
use super::pricing::{ExactPricing, Experience, Listing, Turn};
use crate::oracle::SubsetOracle;
use crate::problem::Problem;

/// A bound within this share of the gap above the master's adds little to the gap that the listing spans anyway.
const TOLERATED_GAP_SHARE: f64 = 0.05;
/// Nor does one within this share of the gap that may be left in the end.
const TOLERATED_FINAL_GAP_SHARE: f64 = 0.5;
/// Column generation tails off, so after this many complete pricings the prices are taken as they are.
const MOST_PRICINGS: usize = 200;
/// The first target is this share of the gap below the bound, and each next one twice as far.
const FIRST_GAP_SHARE: f64 = 0.125;

pub(super) struct Generation<'a> {
    problem: &'a Problem<'a>,
    pub(super) master: Master<'a>,
    pub(super) pricing: ExactPricing<'a>,
    stage: Stage,
    random: Random,
    pricings: usize,
    /// The work that heuristic pricing may still do before an exact pricing is due: as much as the last one took.
    heuristic_work_left: u64,
}

#[derive(Clone, Copy)]
enum Stage {
    Pricing,
    Closing(Closing),
    GivenUp,
}

/// The state of the reduced-cost enumeration, at prices that no longer move.
#[derive(Clone, Copy)]
struct Closing {
    dual: Dual,
    /// The next target is this share of the gap below the dual's bound.
    gap_share: f64,
    /// The master has the columns of every solution that comes this close to the dual's bound.
    listed_slack: f64,
}

/// What a turn is for.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    /// A gap that is at most this, or as small as the solve asks for.
    GapOf(f64),
    /// Better plans, with no exact pricing.
    Plans,
}

impl<'a> Generation<'a> {
    /// The problem must have a solution already.
    pub(super) fn new(
        problem: &'a Problem<'a>,
        plans: &[Plan],
        prices: Option<Vec<f64>>,
        experience: Experience,
    ) -> Self {
        Self {
            problem,
            master: Master::new(problem, plans, prices),
            pricing: ExactPricing::new(problem, experience),
            stage: Stage::Pricing,
            random: Random::new(problem.seed),
            pricings: 0,
            heuristic_work_left: u64::MAX,
        }
    }

    /// Whether the Lagrangian bound is as good as it gets.
    pub(super) fn has_settled_prices(&self) -> bool {
        matches!(self.stage, Stage::Closing(_))
    }

    pub(super) fn can_go_on(&self) -> bool {
        !matches!(self.stage, Stage::GivenUp) && self.pricing.applies() && !self.problem.tracker.is_done()
    }

    /// Goes on for about this much work, or until a step turns out to need more. Returns the work that it took.
    pub(super) fn take_turn(&mut self, work: u64, aim: Aim) -> Result<u64, Error> {
        let tracker = self.problem.tracker;
        let mut turn = Turn { oracle: SubsetOracle::new(self.problem), work };
        let tolerance = if let Aim::GapOf(tolerance) = aim { tolerance } else { 0.0 };
        self.master.add_incumbent();
        while turn.oracle.work() < work && !tracker.is_done() && tracker.objective() - tracker.bound() > tolerance {
            let is_step_finished = match self.stage {
                Stage::Pricing => self.improve_prices(&mut turn, aim, tolerance)?,
                Stage::Closing(closing) => self.reach_target(&mut turn, closing, tolerance)?,
                Stage::GivenUp => false,
            };
            if self.master.is_full() {
                self.stage = Stage::GivenUp;
            }
            if !is_step_finished {
                break;
            }
        }
        Ok(turn.oracle.work())
    }

    /// One iteration of column generation. Says whether it got to its end.
    fn improve_prices(&mut self, turn: &mut Turn<'a>, aim: Aim, tolerance: f64) -> Result<bool, Error> {
        let tracker = self.problem.tracker;
        tracker.count_iteration();
        let work_at_start = turn.oracle.work();

        // 1. Solve the restricted master.
        let master_bound = self.master.optimise_prices();
        turn.oracle.count_work(self.master.pricing_work());
        let gap = master_bound + tracker.objective();
        let final_gap = tolerance.max(tracker.allowed_distance(tracker.objective()));
        let tolerated_bound = master_bound + (TOLERATED_GAP_SHARE * gap).max(TOLERATED_FINAL_GAP_SHARE * final_gap);

        // 2. Price heuristically, for as long as that finds clearly better columns and is the cheaper way.
        price_heuristically(&mut self.master, &mut turn.oracle, &mut self.random, turn.work)?;
        self.heuristic_work_left = self.heuristic_work_left.saturating_sub(turn.oracle.work() - work_at_start);
        if self.master.dual_with(0.0).bound > tolerated_bound && self.heuristic_work_left > 0 {
            return Ok(true);
        }

        // 3. Look for better plans among the columns.
        self.master.choose(f64::NEG_INFINITY, self.master.pricing_work());
        turn.oracle.count_work(self.master.pricing_work());
        if matches!(aim, Aim::Plans) {
            return Ok(true);
        }

        // 4. Price exactly, which gives a bound.
        let work_at_pricing = turn.oracle.work();
        let dual = self.pricing.price(&mut self.master, turn, tolerated_bound)?;
        let work = turn.oracle.work() - work_at_pricing;
        self.heuristic_work_left = work;
        let (bound, strategy) = (dual.map(|dual| dual.bound), self.pricing.experience.best);
        tracing::debug!(
            scenarios = self.problem.scenarios(),
            master_bound,
            bound,
            gap,
            work,
            ?strategy,
            "priced exactly"
        );
        let Some(dual) = dual else { return Ok(false) };
        tracker.raise_bound(-dual.bound);
        self.pricings += 1;
        if dual.bound <= tolerated_bound || self.pricings >= MOST_PRICINGS {
            self.stage = Stage::Closing(Closing { dual, gap_share: FIRST_GAP_SHARE, listed_slack: 0.0 });
        }
        Ok(true)
    }

    /// Lists the columns that a solution beyond the next target can use, and searches among them. Says whether it got
    /// to its end.
    fn reach_target(&mut self, turn: &mut Turn<'a>, mut closing: Closing, tolerance: f64) -> Result<bool, Error> {
        let tracker = self.problem.tracker;
        let last_target = -tracker.cutoff().min(tracker.objective() - 0.99 * tolerance);
        let target = last_target + (1.0 - closing.gap_share) * (closing.dual.bound - last_target);
        let slack = closing.dual.bound - target;
        if slack > closing.listed_slack {
            match self.pricing.list(&mut self.master, turn, closing.dual, slack)? {
                Listing::Complete => closing.listed_slack = slack,
                Listing::NeedsMoreWork => return Ok(false),
                Listing::Impossible => return Ok(self.give_up()),
            }
        }
        self.stage = Stage::Closing(closing);
        let Some(bound) = self.master.choose(target, turn.work) else { return Ok(false) };
        tracing::debug!(scenarios = self.problem.scenarios(), closing.gap_share, bound, "reached a target");
        tracker.raise_bound(-bound);
        if closing.gap_share == 1.0 && tracker.objective() - tracker.bound() > tolerance && !tracker.is_closed() {
            return Ok(self.give_up());
        }
        self.stage = Stage::Closing(Closing { gap_share: (2.0 * closing.gap_share).min(1.0), ..closing });
        Ok(true)
    }

    fn give_up(&mut self) -> bool {
        tracing::debug!(scenarios = self.problem.scenarios(), "the columns cannot close the gap");
        self.stage = Stage::GivenUp;
        false
    }
}
