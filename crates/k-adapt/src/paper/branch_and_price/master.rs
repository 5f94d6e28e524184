//! The restricted master: the LP over the sets of scenarios that have been generated.

use std::collections::HashMap;

use planb_core::internal::tolerance::NEAR_ZERO;
use planb_core::{Error, Model, Row, Variable};
use planb_milp::{Options, Solver, Termination};

use super::branching::{Decisions, UsedColumn};
use crate::oracle::{Group, SubsetSolution};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The reduced costs that pricing overlooks, over all K plans, cost the bound at most this share of the precision.
const PRICING_TOLERANCE_SHARE: f64 = 0.1;

/// What a master minimises. Feasibility has its own phase, so no penalty needs to be large enough.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// The share of the scenarios that is not served.
    Feasibility,
    Cost,
}

impl Phase {
    /// What a cost counts for. Infinity stays, since it stands for no plan.
    pub(super) fn charge(self, cost: f64) -> f64 {
        if self == Self::Cost || cost == f64::INFINITY { cost } else { 0.0 }
    }

    /// A set's cost less its scenarios' prices: its reduced cost, but for the row that counts the plans.
    pub(super) fn net_cost(self, set: &ScenarioSet, cost: f64, prices: &[f64]) -> f64 {
        self.charge(cost) - set.sum(prices)
    }
}

pub(super) enum MasterOutcome {
    Solved(MasterSolution),
    Infeasible,
    Stopped,
}

/// An optimum of the master.
pub(super) struct MasterSolution {
    pub(super) phase: Phase,
    pub(super) value: f64,
    /// The dual of each scenario.
    pub(super) prices: Vec<f64>,
    /// A column improves if its [net cost](Self::net_cost) is below this: the dual of the row that counts the plans,
    /// less a tolerance.
    pub(super) threshold: f64,
    /// The largest share first.
    pub(super) support: Vec<UsedColumn>,
}

impl MasterSolution {
    /// A set's [net cost](Phase::net_cost) at the duals.
    pub(super) fn net_cost(&self, set: &ScenarioSet, cost: f64) -> f64 {
        self.phase.net_cost(set, cost, &self.prices)
    }
}

/// The LP has a row for each scenario, and then the one that counts the plans.
pub(super) struct Master<'a> {
    problem: &'a Problem<'a>,
    pub(super) decisions: &'a Decisions,
    pub(super) phase: Phase,
    lp: Box<dyn Solver>,
    /// What each scenario costs without a free plan, or infinity. These slacks are the LP's first variables.
    slack_costs: Vec<f64>,
    columns: Vec<Group>,
    least_costs: HashMap<ScenarioSet, f64>,
}

impl<'a> Master<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, decisions: &'a Decisions, phase: Phase) -> Result<Self, Error> {
        let slack_cost = |scenario: usize| {
            let fixed_cost = problem.fixed_costs[scenario];
            if fixed_cost.is_finite() && !decisions.require_free_plan(scenario) {
                phase.charge(fixed_cost)
            } else if phase == Phase::Feasibility {
                1.0
            } else {
                f64::INFINITY
            }
        };
        let slack_costs: Vec<f64> = (0..problem.scenarios()).map(slack_cost).collect();
        let slack = |&cost: &f64| if cost.is_finite() { share_variable(cost) } else { Variable::continuous(0.0, 0.0) };
        let mut rows: Vec<Row> = (0..problem.scenarios()).map(|scenario| Row::equal([(scenario, 1.0)], 1.0)).collect();
        rows.push(Row::at_most([], problem.free_plans as f64));
        let lp = problem.backend.load_lp(&Model::new(slack_costs.iter().map(slack).collect(), rows))?;
        Ok(Self { problem, decisions, phase, lp, slack_costs, columns: Vec::new(), least_costs: HashMap::new() })
    }

    /// Adds the cheapest column of each set.
    pub(super) fn add(&mut self, mut columns: Vec<Group>) -> Result<(), Error> {
        columns.sort_by(|a, b| a.set.cmp(&b.set).then(a.solution.cost.total_cmp(&b.solution.cost)));
        columns.dedup_by(|next, kept| next.set == kept.set);
        let cost_of = |column: &Group| self.phase.charge(column.solution.cost);
        let counting_row = self.problem.scenarios();
        let entries_of = |column: &Group| column.set.iter().chain([counting_row]).map(|row| (row, 1.0)).collect();
        let variables: Vec<Variable> = columns.iter().map(cost_of).map(share_variable).collect();
        self.lp.add_variables(&variables, &columns.iter().map(entries_of).collect::<Vec<_>>())?;
        self.least_costs.extend(columns.iter().map(|column| (column.set.clone(), cost_of(column))));
        self.columns.extend(columns);
        Ok(())
    }

    pub(super) fn solve(&mut self) -> Result<MasterOutcome, Error> {
        let solution = self.lp.solve(&Options::default(), self.problem.control())?;
        match (solution.termination, solution.objective, solution.values, solution.duals) {
            (Termination::Optimal, Some(value), Some(values), Some(duals)) => {
                Ok(MasterOutcome::Solved(self.read_solution(value, &values, duals.rows)))
            }
            (Termination::Infeasible, ..) => Ok(MasterOutcome::Infeasible),
            (Termination::Stopped(_), ..) => Ok(MasterOutcome::Stopped),
            _ => Err(Error::Solver("it gave no duals for the master".into())),
        }
    }

    fn read_solution(&self, value: f64, values: &[f64], mut duals: Vec<f64>) -> MasterSolution {
        let problem = self.problem;
        let scenarios = problem.scenarios();
        let tolerance = PRICING_TOLERANCE_SHARE * problem.tracker.precision(value) / problem.free_plans as f64;
        let threshold = duals[scenarios].min(0.0) - tolerance;
        duals.truncate(scenarios);
        let mut support: Vec<UsedColumn> = (values[scenarios..].iter().zip(&self.columns))
            .filter(|&(&share, _)| share > NEAR_ZERO)
            .map(|(&share, column)| UsedColumn { share, group: column.clone() })
            .collect();
        support.sort_by(|a, b| b.share.total_cmp(&a.share));
        MasterSolution { phase: self.phase, value, prices: duals, threshold, support }
    }

    /// Whether a column is allowed, new, and of negative reduced cost.
    pub(super) fn wants(&self, optimum: &MasterSolution, set: &ScenarioSet, solution: &SubsetSolution) -> bool {
        solution.plan.is_some()
            && !set.is_empty()
            && optimum.net_cost(set, solution.cost) < optimum.threshold
            && self.decisions.allow(set)
            && self.least_costs.get(set).is_none_or(|&least| self.phase.charge(solution.cost) < least)
    }

    /// The bound, given that no set's net cost is below `least_net_cost`. It holds for any prices.
    pub(super) fn lagrangian_bound(&self, prices: &[f64], least_net_cost: f64) -> f64 {
        let prices = prices.iter().zip(&self.slack_costs).map(|(price, slack_cost)| price.min(*slack_cost));
        prices.sum::<f64>() + self.problem.free_plans as f64 * least_net_cost.min(0.0)
    }
}

fn share_variable(cost: f64) -> Variable {
    Variable::continuous(0.0, f64::INFINITY).with_cost(cost)
}
