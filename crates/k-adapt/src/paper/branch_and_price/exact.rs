//! The pricing MILP, which alone proves a bound. Every plan that the solver meets on its way is kept.

use std::sync::Arc;

use planb_core::{Error, Model, Row};
use planb_milp::{Options, Solution, Solver, Termination, Watcher};

use super::master::{Master, MasterSolution, Phase};
use super::pricing::Pricer;
use crate::oracle::{Effort, Group};
use crate::problem::Problem;

/// Up to this many variables, a solver's extras cost the pricing MILP more time than they save.
const MOST_LEAN_VARIABLES: usize = 100;

pub(super) struct ExactPricing {
    pub(super) columns: Vec<Group>,
    /// The Lagrangian bound, which holds even if the MILP was cut short.
    pub(super) bound: f64,
    pub(super) is_finished: bool,
}

impl Pricer<'_> {
    /// Solves the MILP once, at other prices than the duals. If it finds no column, there may still be one.
    pub(super) fn exact_at(
        &mut self,
        master: &Master<'_>,
        optimum: &MasterSolution,
        prices: &[f64],
    ) -> Result<ExactPricing, Error> {
        let mut solver = self.problem.backend.load(&self.pricing_model(master, prices))?;
        Ok(self.solve_milp(solver.as_mut(), master, optimum, prices, f64::INFINITY)?.1)
    }

    /// Finds a column if there is one. A big-M can flatter a set, so the oracle checks it, and if it fails it is cut off.
    pub(super) fn exact(&mut self, master: &Master<'_>, optimum: &MasterSolution) -> Result<ExactPricing, Error> {
        let mut solver = self.problem.backend.load(&self.pricing_model(master, &optimum.prices))?;
        let mut excluded_bound = f64::INFINITY;
        loop {
            let (milp, pricing) = self.solve_milp(solver.as_mut(), master, optimum, &optimum.prices, excluded_bound)?;
            let may_improve =
                pricing.is_finished && pricing.columns.is_empty() && milp.lower_bound() < optimum.threshold;
            let Some(values) = milp.values.filter(|_| may_improve) else { return Ok(pricing) };
            let set = self.block.served(&values);
            let solution = self.oracle.best_plan(&set, Effort::Full, self.problem.control())?;
            if !solution.is_final {
                return Ok(ExactPricing { is_finished: false, ..pricing });
            }
            if master.wants(optimum, &set, &solution) {
                return Ok(ExactPricing { columns: vec![Group { set, solution }], ..pricing });
            }
            excluded_bound = excluded_bound.min(optimum.net_cost(&set, solution.bound));
            solver.add_rows(&[Row::no_good(self.block.switch_states(&values))])?;
        }
    }

    /// The sets that were cut off have a net cost of at least `excluded_bound`.
    fn solve_milp(
        &mut self,
        solver: &mut dyn Solver,
        master: &Master<'_>,
        optimum: &MasterSolution,
        prices: &[f64],
        excluded_bound: f64,
    ) -> Result<(Solution, ExactPricing), Error> {
        let problem = self.problem;
        let mut options = Options::lean_if(self.model.variables.len() <= MOST_LEAN_VARIABLES);
        // Only sets that are as good as the known ones matter.
        let cutoff = self.known.least_net_cost(master, prices) + problem.tracker.precision(optimum.value);
        options.cutoff = Some(cutoff);
        let ceiling = excluded_bound.min(cutoff);
        let mut watcher =
            PricingWatcher { problem, master, prices, ceiling, solutions: Vec::new(), bound: f64::NEG_INFINITY };
        let milp = solver.solve_watched(&options, problem.control(), &mut watcher)?;
        // A solver that was dismissed may report less than it has told the watcher.
        let told = watcher.bound;
        watcher.bound(milp.lower_bound());
        if milp.termination == Termination::Dismissed {
            watcher.bound = watcher.bound.max(told);
        }
        let PricingWatcher { mut solutions, bound, .. } = watcher;
        solutions.extend(milp.values.clone());

        let mut columns = Vec::new();
        for values in solutions.iter().rev() {
            self.known.add(&Arc::new(self.block.plan(problem, values)));
            self.descend(master, optimum, prices, self.block.served(values), &mut columns)?;
        }
        let is_finished = matches!(milp.termination, Termination::Optimal | Termination::Infeasible);
        tracing::debug!(
            master = optimum.value,
            bound,
            solutions = solutions.len(),
            columns = columns.len(),
            "priced exactly"
        );
        Ok((milp, ExactPricing { columns, bound, is_finished }))
    }

    /// The paper's problem (10), with the rows of the branching decisions.
    fn pricing_model(&self, master: &Master<'_>, prices: &[f64]) -> Model {
        let mut model = self.model.clone();
        if master.phase == Phase::Feasibility {
            model.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        }
        for (&switch, price) in self.block.switches.iter().zip(prices) {
            model.variables[switch].cost -= price;
        }
        model.rows.extend(master.decisions.rows(&self.block.switches));
        model
    }
}

/// Keeps the solver's solutions, and turns its bounds into Lagrangian ones.
struct PricingWatcher<'a> {
    problem: &'a Problem<'a>,
    master: &'a Master<'a>,
    prices: &'a [f64],
    /// The solver's bounds hold only up to this net cost.
    ceiling: f64,
    solutions: Vec<Vec<f64>>,
    /// The latest Lagrangian bound.
    bound: f64,
}

impl Watcher for PricingWatcher<'_> {
    fn solution(&mut self, values: &[f64]) {
        self.solutions.push(values.to_vec());
    }

    fn bound(&mut self, least_net_cost: f64) {
        self.bound = self.master.lagrangian_bound(self.prices, least_net_cost.min(self.ceiling));
        if self.master.phase == Phase::Cost && self.master.decisions.is_root() {
            self.problem.tracker.raise_bound(self.bound.min(self.problem.tracker.objective()));
        }
    }

    fn has_seen_enough(&self) -> bool {
        let closes_node = self.master.phase == Phase::Cost && self.bound >= self.problem.tracker.cutoff();
        closes_node || self.problem.tracker.is_closed()
    }
}
