//! An instance as the methods see it, with the tracker that they report to.

use std::sync::OnceLock;
use std::time::Duration;

use planb_core::internal::tolerance::INTEGRALITY;
use planb_core::internal::{Tracker, Units};
use planb_core::{Control, Model, Plan, Row, Variable};
use planb_instances::KAdapt;
use planb_milp::Backend;
use planb_milp::internal::propagate_bounds;

use crate::evaluation::{admits, feasible_point, scenario_costs};
use crate::linear::min_term;
use crate::oracle::{Oracle, SharedOracle};
use crate::settings::Settings;

/// What a problem holds for each pair of a scenario and a variable: its cost, and the copies made on the way.
const BYTES_PER_COST: f64 = 24.0;
/// The most time for a step that the result can do without.
const SIDE_STEP_TIME: Duration = Duration::from_secs(2);

/// About how much a [`Problem`] holds.
pub(crate) fn bytes(instance: &KAdapt) -> f64 {
    BYTES_PER_COST * instance.scenarios().len() as f64 * instance.model().model().variables.len() as f64
}

/// The units of a first pass.
pub(crate) fn units(instance: &KAdapt) -> Units {
    let model = instance.model().model();
    let by_scenario = weighted_costs(instance);
    let costs = by_scenario.iter().flatten().copied();
    let entries = by_scenario.iter().flat_map(|costs| costs.iter().copied().zip(&model.variables));
    let forbidding = entries.filter(|(_, variable)| may_be_capped(variable)).map(|(cost, _)| cost);
    let units = Units::new(instance.sense(), costs.clone())
        .with_constant(model.constant)
        .with_forbidding(forbidding, best_total_of_gains(instance, &by_scenario));
    if model.variables.iter().all(Variable::is_integral) { units.with_whole_multiples_of(costs) } else { units }
}

/// A value that no sum of some of the objective's terms beats: each term that can gain does its utmost.
fn best_total_of_gains(instance: &KAdapt, costs_by_scenario: &[Vec<f64>]) -> f64 {
    let model = instance.model().model();
    let sign = instance.sense().sign();
    let mut variables = model.variables.clone();
    // Where the rows cannot hold, any bounds do.
    _ = propagate_bounds(&mut variables, &model.rows);
    let terms = costs_by_scenario.iter().flat_map(|costs| costs.iter().zip(&variables));
    let nonzero = terms.filter(|&(&cost, _)| cost != 0.0);
    sign * nonzero.map(|(cost, variable)| min_term(variable, sign * cost).min(0.0)).sum::<f64>()
}

/// Whether a plan that uses the variable at all pays its cost in full.
fn may_be_capped(variable: &Variable) -> bool {
    variable.is_integral() && variable.lower >= 0.0
}

pub(crate) fn weighted_costs(instance: &KAdapt) -> Vec<Vec<f64>> {
    let weighted = |(position, scenario)| {
        let probability = instance.probability(position);
        scenario_costs(instance.model().model(), scenario).into_iter().map(|cost| cost * probability).collect()
    };
    instance.scenarios().iter().enumerate().map(weighted).collect()
}

/// All costs are in the tracker's units, and a scenario's are weighted by its probability.
pub(crate) struct Problem<'a> {
    pub(crate) instance: &'a KAdapt,
    pub(crate) backend: &'a Backend,
    pub(crate) tracker: &'a Tracker,
    pub(crate) seed: u64,
    /// The plans less the fixed ones, and no more than the scenarios.
    pub(crate) free_plans: usize,
    /// By scenario, then by variable.
    pub(crate) costs: Vec<Vec<f64>>,
    /// Each scenario's best cost under the fixed plans, or infinity.
    pub(crate) fixed_costs: Vec<f64>,
    pub(crate) oracle: SharedOracle<'a>,
    /// The caller ends the solve once the bound reaches this. It is infinity unless this is a subproblem.
    pub(crate) outer_cutoff: f64,
    /// See [`Self::wait_and_see_bound`].
    pub(crate) wait_and_see_bounds: OnceLock<Vec<f64>>,
}

impl<'a> Problem<'a> {
    pub(crate) fn new(
        instance: &'a KAdapt,
        oracle: Option<&'a dyn Oracle>,
        settings: &'a Settings,
        tracker: &'a Tracker,
    ) -> Self {
        let units = tracker.units();
        let scenarios = instance.scenarios().len();
        let mut costs = weighted_costs(instance);
        for scenario_costs in &mut costs {
            for (cost, variable) in scenario_costs.iter_mut().zip(&instance.model().model().variables) {
                *cost = units.inward(*cost);
                if may_be_capped(variable) {
                    *cost = units.capped(*cost);
                }
            }
        }
        let mut problem = Self {
            instance,
            backend: &settings.backend,
            tracker,
            seed: settings.seed,
            free_plans: instance.plans().saturating_sub(instance.fixed_plans().len()).min(scenarios),
            costs,
            fixed_costs: vec![f64::INFINITY; scenarios],
            oracle: SharedOracle::new(instance, oracle, tracker.control()),
            outer_cutoff: f64::INFINITY,
            wait_and_see_bounds: OnceLock::new(),
        };
        for plan in instance.fixed_plans() {
            let costs = problem.costs_of(plan);
            problem.fixed_costs.iter_mut().zip(costs).for_each(|(best, cost)| *best = best.min(cost));
        }
        problem
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.instance.model().model()
    }

    pub(crate) fn scenarios(&self) -> usize {
        self.costs.len()
    }

    pub(crate) fn is_pure_integer(&self) -> bool {
        self.model().variables.iter().all(Variable::is_integral)
    }

    /// Whether one plan must serve every scenario.
    pub(crate) fn is_single_plan(&self) -> bool {
        self.free_plans == 1 && self.fixed_costs.iter().all(|cost| cost.is_infinite())
    }

    /// Whether the plans are tied by a first stage. The oracle knows nothing of that, so it then gives only bounds.
    pub(crate) fn has_first_stage(&self) -> bool {
        !self.instance.first_stage().is_empty()
    }

    pub(crate) fn control(&self) -> &Control {
        self.tracker.control()
    }

    pub(crate) fn side_control(&self) -> Control {
        self.control().for_side_step(SIDE_STEP_TIME)
    }

    /// A cost below which no plan serves a scenario; minus infinity if none is known.
    pub(crate) fn wait_and_see_bound(&self, scenario: usize) -> f64 {
        self.wait_and_see_bounds.get().map_or(f64::NEG_INFINITY, |bounds| bounds[scenario])
    }

    /// The model's variables within the bounds of all these scenarios, at their total cost.
    pub(crate) fn variables_in(&self, scenarios: impl IntoIterator<Item = usize>) -> Vec<Variable> {
        let mut variables: Vec<Variable> = self.model().variables.iter().map(|own| own.with_cost(0.0)).collect();
        for scenario in scenarios {
            for (variable, cost) in variables.iter_mut().zip(&self.costs[scenario]) {
                variable.cost += cost;
            }
            let scenario = &self.instance.scenarios()[scenario];
            for &(variable, lower) in &scenario.lower {
                variables[variable].lower = variables[variable].lower.max(lower);
            }
            for &(variable, upper) in &scenario.upper {
                variables[variable].upper = variables[variable].upper.min(upper);
            }
        }
        for variable in variables.iter_mut().filter(|variable| variable.is_integral()) {
            variable.lower = (variable.lower - INTEGRALITY).ceil();
            variable.upper = (variable.upper + INTEGRALITY).floor();
        }
        variables
    }

    /// The rows that a scenario adds to the model's.
    pub(crate) fn rows_of(&self, scenario: usize) -> &'a [Row] {
        &self.instance.scenarios()[scenario].rows
    }

    /// The same, with the scenario's bounds as rows too.
    pub(crate) fn constraints_of(&self, scenario: usize) -> Vec<Row> {
        let scenario = &self.instance.scenarios()[scenario];
        let lower = scenario.lower.iter().map(|&(variable, lower)| Row::at_least([(variable, 1.0)], lower));
        let upper = scenario.upper.iter().map(|&(variable, upper)| Row::at_most([(variable, 1.0)], upper));
        scenario.rows.iter().cloned().chain(lower).chain(upper).collect()
    }

    /// The cost of a point in a scenario; `None` if it is not feasible there.
    pub(crate) fn cost_in(&self, scenario: usize, values: &[f64]) -> Option<f64> {
        self.cost_of_solution(scenario, values).filter(|_| self.model().is_feasible(values))
    }

    /// A plan's cost in each scenario; infinity where it is not feasible.
    pub(crate) fn costs_of(&self, plan: &Plan) -> Vec<f64> {
        let Some(values) = feasible_point(self.model(), plan) else { return vec![f64::INFINITY; self.scenarios()] };
        let cost_in = |scenario| self.cost_of_solution(scenario, &values).unwrap_or(f64::INFINITY);
        (0..self.scenarios()).map(cost_in).collect()
    }

    /// As [`Self::cost_in`], for a point that is known to be a solution of the model.
    pub(crate) fn cost_of_solution(&self, scenario: usize, values: &[f64]) -> Option<f64> {
        admits(self.model(), &self.instance.scenarios()[scenario], values)
            .then(|| self.costs[scenario].iter().zip(values).map(|(cost, value)| cost * value).sum())
    }

    /// Whether these plans and the fixed ones have the same first stage. There is no tolerance, since a penalty would
    /// make the least difference pay.
    fn share_first_stage<'p>(&'p self, free_plans: impl Iterator<Item = &'p Plan>) -> bool {
        let mut plans = self.instance.fixed_plans().first().into_iter().chain(free_plans);
        let Some(first) = plans.next() else { return true };
        plans.all(|plan| self.instance.first_stage().iter().all(|&at| plan.value(at) == first.value(at)))
    }

    /// The value of these plans with the fixed ones, or infinity if they are no solution. Those
    /// that serve a scenario are kept if they are the best so far.
    pub(crate) fn offer(&self, free_plans: &[Plan]) -> f64 {
        let mut least_costs = self.fixed_costs.clone();
        let mut served_by = vec![None; self.scenarios()];
        for (position, plan) in free_plans.iter().enumerate() {
            for (scenario, cost) in self.costs_of(plan).into_iter().enumerate() {
                if cost < least_costs[scenario] {
                    least_costs[scenario] = cost;
                    served_by[scenario] = Some(position);
                }
            }
        }
        let mut used: Vec<usize> = served_by.into_iter().flatten().collect();
        used.sort_unstable();
        used.dedup();
        if used.len() > self.free_plans || !self.share_first_stage(used.iter().map(|&position| &free_plans[position])) {
            return f64::INFINITY;
        }
        let value = least_costs.iter().sum::<f64>();
        let plans = self.instance.fixed_plans().iter().chain(used.iter().map(|&position| &free_plans[position]));
        self.tracker.offer(value, || (plans.cloned().collect(), ()));
        value
    }
}
