//! A plan within a MILP, with big-M rows for the scenarios that it is switched on for.

use planb_core::{Error, Model, Plan, Row, Variable};

use super::milp::{BYTES_PER_TERM, is_one};
use crate::bounds::max_activity;
use crate::linear::{Inequality, inequalities};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// For each scenario: its cost row, the switch and the surcharge in that, and the switch in its partitioning row.
const LINKING_TERMS_PER_SCENARIO: usize = 4;

/// Where a plan is among the variables of a model.
pub(super) struct PlanBlock {
    offset: usize,
    /// For each scenario, its switch: the binary variable that says that this plan serves it.
    pub(super) switches: Vec<usize>,
}

impl PlanBlock {
    /// About what a solver holds for one.
    pub(super) fn bytes(problem: &Problem<'_>) -> f64 {
        let terms_of = |rows: &[Row]| rows.iter().map(|row| row.terms.len() + 1).sum::<usize>();
        let mut terms = terms_of(&problem.model().rows);
        for scenario in problem.instance.scenarios() {
            // A bound becomes a row of the variable and the switch.
            let bounds = scenario.lower.len() + scenario.upper.len();
            terms += terms_of(&scenario.rows) + 2 * bounds + LINKING_TERMS_PER_SCENARIO;
        }
        terms += problem.costs.iter().flatten().filter(|&&cost| cost != 0.0).count();
        BYTES_PER_TERM * terms as f64
    }

    /// Adds a plan, with its cost in the scenarios that it serves. Each big-M ranges over `variable_box`.
    pub(super) fn add(model: &mut Model, problem: &Problem<'_>, variable_box: &[Variable]) -> Result<Self, Error> {
        let offset = model.add_copy(variable_box, &problem.model().rows);
        let switches = (0..problem.scenarios()).map(|_| model.add_variable(Variable::binary())).collect();
        let block = Self { offset, switches };
        for (scenario, &switch) in block.switches.iter().enumerate() {
            for Inequality { terms, limit } in problem.constraints_of(scenario).iter().flat_map(inequalities) {
                let most = max_activity(problem, variable_box, &terms)?;
                if most > limit {
                    model.rows.push(Row::at_most(block.shifted(&terms).chain([(switch, most - limit)]), most));
                }
            }
            block.add_cost(model, problem, variable_box, scenario)?;
        }
        Ok(block)
    }

    /// The cost in a scenario is the least that it can be and a surcharge, both only if the plan serves it.
    fn add_cost(
        &self,
        model: &mut Model,
        problem: &Problem<'_>,
        variable_box: &[Variable],
        scenario: usize,
    ) -> Result<(), Error> {
        let costs: Vec<(usize, f64)> = problem.costs[scenario].iter().copied().enumerate().collect();
        let most_cost = max_activity(problem, variable_box, &costs)?;
        let mut least_cost = problem.wait_and_see_bound(scenario);
        if !least_cost.is_finite() {
            let profits: Vec<(usize, f64)> = costs.iter().map(|&(variable, cost)| (variable, -cost)).collect();
            least_cost = -max_activity(problem, variable_box, &profits)?;
        }
        let switch = self.switches[scenario];
        model.variables[switch].cost = least_cost;
        let surcharge = model.add_variable(Variable::continuous(0.0, f64::INFINITY).with_cost(1.0));
        let links = [(surcharge, -1.0), (switch, most_cost - least_cost)];
        model.rows.push(Row::at_most(self.shifted(&costs).chain(links), most_cost));
        Ok(())
    }

    fn shifted(&self, terms: &[(usize, f64)]) -> impl Iterator<Item = (usize, f64)> {
        terms.iter().map(|&(variable, coefficient)| (self.offset + variable, coefficient))
    }

    /// The rows that give this plan the first stage of another.
    pub(super) fn links_to(&self, other: &Self, problem: &Problem<'_>) -> Vec<Row> {
        let link =
            |&variable: &usize| Row::equal([(self.offset + variable, 1.0), (other.offset + variable, -1.0)], 0.0);
        problem.instance.first_stage().iter().map(link).collect()
    }

    pub(super) fn plan(&self, problem: &Problem<'_>, values: &[f64]) -> Plan {
        Plan::from_values(&problem.model().rounded(&values[self.offset..]))
    }

    /// The scenarios that the plan serves in a solution.
    pub(super) fn served(&self, values: &[f64]) -> ScenarioSet {
        let scenarios = self.switches.len();
        ScenarioSet::of(scenarios, (0..scenarios).filter(|&scenario| is_one(values[self.switches[scenario]])))
    }

    /// Each switch with its state in a solution, for a [no-good cut](Row::no_good).
    pub(super) fn switch_states(&self, values: &[f64]) -> impl Iterator<Item = (usize, bool)> {
        self.switches.iter().map(|&switch| (switch, is_one(values[switch])))
    }
}
