//! Finds good prices by generating columns, then lists the columns that can matter at those prices and chooses.

use std::collections::HashSet;

use planb_core::internal::Random;
use planb_core::{Error, Plan};
use rayon::prelude::*;

use super::columns::{Column, Table};
use super::harvest::Harvest;
use super::median::{Goal, Median};
use super::prices::{self, Descent};
use crate::Problem;
use crate::sideline::Sideline;

const PRICE_ROUNDS: usize = 120;
/// Exact pricing starts with about a thousand times this many nodes, and gets more each time that they run out.
pub(super) const FIRST_PATIENCE: u64 = 4000;
const MOST_GENERATIONS: usize = 150;
/// The columns that the p-median search may look at while it only serves as a heuristic, for each in the pool.
const HEURISTIC_WORK: u64 = 500;

/// Makes the columns of one kind of model.
pub(super) trait Pricer: Sync {
    /// The recipe of a plan that is feasible in every scenario.
    fn safe_recipe(&self) -> Vec<u32>;

    /// A recipe to start from for a plan that is good for this scenario.
    fn recipe_for(&self, scenario: usize) -> Vec<u32>;

    /// Local search for a large surplus.
    fn improve(&self, recipe: &[u32], prices: &[f64]) -> Column;

    /// For every plan and set of scenarios that it can serve, whose gains less those scenarios' prices add up to more
    /// than the floor, harvests a column that serves that set at least as well.
    fn search(&self, prices: &[f64], harvest: &Harvest<'_>);

    fn plan(&self, recipe: &[u32]) -> Plan;
}

pub(super) fn solve(problem: &Problem<'_>, pricer: &impl Pricer, mut sideline: Sideline<'_>) -> Result<(), Error> {
    if problem.tracker.is_done() {
        return Ok(());
    }
    let plan_of = |recipe: &[u32]| pricer.plan(recipe);
    let mut pool = Pool::new(problem, pricer, &plan_of);
    let take_turn = |patience| sideline.take_turn(sideline_work(problem, patience), problem.control());
    let Some((prices, limit, least_surplus)) = pool.find_prices(take_turn)? else { return Ok(()) };

    // Lower targets need far longer lists, so each is tried only after the higher ones have raised the incumbent.
    let mut share: f64 = 0.125;
    while !problem.tracker.is_done() {
        let cutoff = pool.goal().cutoff();
        let target = if share < 1.0 { limit - share * (limit - cutoff) } else { cutoff };
        let harvest = Harvest::all_above(problem, least_surplus - (limit - target));
        pricer.search(&prices, &harvest);
        let (table, is_complete) = harvest.finish();
        tracing::debug!(limit, target, cutoff, columns = table.len(), "listed the columns for a target");
        let goal = Goal::new(problem, &table, &plan_of);
        goal.exchange(&mut Vec::new());
        let rounds = (5_000_000 / (table.len() + 1)).clamp(10, 150);
        let proved = Some(&goal)
            .filter(|_| is_complete)
            .and_then(|goal| Median::new(goal, target, u64::MAX).search(&prices, rounds));
        let Some(proved) = proved else { break };
        goal.prove(proved);
        if share >= 1.0 {
            break;
        }
        share *= if table.len() < 300 { 4.0 } else { 2.0 };
    }
    Ok(())
}

/// The sideline's turn beside a pricing of this patience: about a tenth as long with as many variables as scenarios,
/// and longer with more variables, which hinder pricing most.
pub(super) fn sideline_work(problem: &Problem<'_>, patience: u64) -> u64 {
    let lead = problem.model().variables.len() as f64 / problem.scenarios() as f64;
    (250.0 * patience as f64 * lead * lead) as u64
}

/// Only the generation of columns, heuristic and exact, until the prices settle. Returns how many there are.
pub(super) fn settle_prices(problem: &Problem<'_>, pricer: &impl Pricer) -> Result<usize, Error> {
    let plan_of = |recipe: &[u32]| pricer.plan(recipe);
    let mut pool = Pool::new(problem, pricer, &plan_of);
    pool.find_prices(|_| Ok(()))?;
    Ok(pool.table.len())
}

/// The columns found so far.
struct Pool<'a, P> {
    problem: &'a Problem<'a>,
    pricer: &'a P,
    plan_of: &'a (dyn Fn(&[u32]) -> Plan + Sync),
    table: Table,
    known: HashSet<Vec<u32>>,
    /// The best choice of columns so far, and what it earns.
    best: (f64, Vec<u32>),
    random: Random,
}

impl<'a, P: Pricer> Pool<'a, P> {
    fn new(problem: &'a Problem<'a>, pricer: &'a P, plan_of: &'a (dyn Fn(&[u32]) -> Plan + Sync)) -> Self {
        let (scenarios, mut random) = (problem.costs.len(), Random::new(problem.seed));
        let specialist = |scenario: usize| {
            let only_this: Vec<f64> =
                (0..scenarios).map(|other| if other == scenario { -1e9 } else { f64::INFINITY }).collect();
            pricer.improve(&pricer.recipe_for(scenario), &only_this)
        };
        let chosen = random.subset(scenarios, 64.max(2 * problem.free_plans)).into_iter();
        let specialists: Vec<Column> = chosen.take_while(|_| !problem.tracker.is_done()).map(specialist).collect();
        let (table, best) = (Table::new(scenarios), (f64::NEG_INFINITY, Vec::new()));
        let mut pool = Self { problem, pricer, plan_of, table, known: HashSet::new(), best, random };
        pool.add(specialists.into_iter().chain([pricer.improve(&pricer.safe_recipe(), &vec![-1e9; scenarios])]));
        pool.polish(Vec::new());
        pool
    }

    fn goal(&self) -> Goal<'_> {
        Goal::new(self.problem, &self.table, self.plan_of)
    }

    fn add(&mut self, columns: impl IntoIterator<Item = Column>) {
        columns
            .into_iter()
            .filter(|column| self.known.insert(column.recipe.clone()))
            .for_each(|column| self.table.push(column));
    }

    /// Local search from a choice of columns: exchanges among the pool, and improves each for the others' gains.
    fn polish(&mut self, mut chosen: Vec<u32>) {
        let mut before = f64::NEG_INFINITY;
        loop {
            let goal = self.goal();
            let total = goal.exchange(&mut chosen);
            let improve = |(at, &column): (usize, &u32)| {
                let others = chosen.iter().enumerate().filter(|other| other.0 != at).map(|other| *other.1);
                self.pricer.improve(&self.table.recipes[column as usize], &goal.earned_or_penalty(others))
            };
            if total <= before || self.problem.tracker.is_done() {
                break;
            }
            let improved: Vec<Column> = chosen.iter().enumerate().map(improve).collect();
            self.add(improved);
            before = total;
        }
        if before > self.best.0 {
            self.best = (before, chosen);
        }
    }

    /// Returns prices at which the pool holds the K largest surpluses, with [`Self::bound_at`] them; `None` if the solve is over.
    ///
    /// After an exact pricing that was cut short, `beside` runs alongside the next one and is told its patience.
    fn find_prices(
        &mut self,
        mut beside: impl FnMut(u64) -> Result<(), Error>,
    ) -> Result<Option<(Vec<f64>, f64, f64)>, Error> {
        let (problem, mut prices) = (self.problem, prices::near_best(&self.goal()));
        let (mut patience, mut was_cut_short) = (FIRST_PATIENCE, false);
        for generation in 1.. {
            problem.tracker.count_iteration();
            let pool_bound;
            (prices, pool_bound) = self.prices_for_pool(&prices);
            let ranked = self.table.ranked(&prices);
            self.polish(ranked.iter().take(problem.free_plans).map(|column| column.1).collect());
            if problem.tracker.is_done() {
                break;
            }
            // A bound below this adds little to the gap that the list must span anyway.
            let enough = pool_bound + 0.05 * (pool_bound - self.best.0).max(0.0) + 1e-6 * pool_bound.abs();
            self.generate_heuristically(&prices, &ranked);
            if self.bound_at(&prices).0 > enough && generation < MOST_GENERATIONS {
                continue;
            }
            Median::new(&self.goal(), f64::NEG_INFINITY, HEURISTIC_WORK * self.table.len() as u64).search(&prices, 30);
            tracing::debug!(generation, pool_bound, pool = self.table.len(), "pricing exactly");
            let harvest = Harvest::best_above(problem, self.bound_at(&prices).1, problem.free_plans, patience);
            rayon::in_place_scope(|scope| {
                let (pricer, prices, harvest) = (self.pricer, &prices, &harvest);
                scope.spawn(move |_| pricer.search(prices, harvest));
                if was_cut_short { beside(patience) } else { Ok(()) }
            })?;
            let (found, is_complete) = harvest.finish();
            self.add(
                (0..found.len())
                    .map(|at| Column { gains: found.gains_of(at as u32).into(), recipe: found.recipes[at].to_vec() }),
            );
            let (limit, least_surplus) = self.bound_at(&prices);
            was_cut_short = !is_complete;
            if was_cut_short {
                // What it found still improves the pool, and with it the prices and the plans.
                patience = patience.saturating_mul(if limit > enough { 2 } else { 16 });
                continue;
            }
            self.goal().prove(limit);
            if limit <= enough || generation >= MOST_GENERATIONS {
                return Ok(Some((prices, limit, least_surplus)));
            }
        }
        Ok(None)
    }

    /// The pool's bound at these prices, and the least of the K surpluses in it.
    fn bound_at(&self, prices: &[f64]) -> (f64, f64) {
        let (ranked, plans) = (self.table.ranked(prices), self.problem.free_plans);
        let surpluses: f64 = ranked.iter().take(plans).map(|column| column.0).sum();
        (prices.iter().sum::<f64>() + surpluses, ranked.get(plans - 1).map_or(0.0, |column| column.0))
    }

    fn prices_for_pool(&self, start: &[f64]) -> (Vec<f64>, f64) {
        let (goal, plans, mut columns) = (self.goal(), self.problem.free_plans, self.table.all());
        let mut descent = Descent::new(&goal, &goal.fixed, plans, start, PRICE_ROUNDS);
        for _ in 0..PRICE_ROUNDS {
            let excess = descent.bound(&mut columns) - self.best.0;
            if excess <= 0.0 || self.problem.control().stop_reason().is_some() {
                break;
            }
            descent.step(&columns[..plans.min(columns.len())], excess);
        }
        (descent.best_prices, descent.best_bound)
    }

    /// Improves the best columns and some others for these prices.
    fn generate_heuristically(&mut self, prices: &[f64], ranked: &[(f64, u32)]) {
        let others = self.random.subset(ranked.len(), 60);
        let starts: Vec<usize> = (0..ranked.len().min(12 + self.problem.free_plans)).chain(others).collect();
        let improve = |&rank: &usize| self.pricer.improve(&self.table.recipes[ranked[rank].1 as usize], prices);
        let columns: Vec<Column> = starts.par_iter().filter(|_| !self.problem.tracker.is_done()).map(improve).collect();
        self.add(columns);
    }
}
