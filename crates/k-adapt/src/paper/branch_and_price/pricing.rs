//! Three ways to find columns of negative reduced cost, from the cheapest to the one that proves there are none.

use planb_core::internal::Random;
use planb_core::{Error, Model, Plan};
use planb_milp::{Options, Termination};

use super::Column;
use super::master::{Goal, Master, Point};
use crate::oracle::{Effort, Inducer};
use crate::paper::milp::{PlanBlock, exclusion};
use crate::problem::Problem;
use crate::set::ScenarioSet;

const COLUMNS_PER_ROUND: usize = 30;
/// The paper's `p2`: how many sampled sets go to a native oracle, and how many to any other.
const TRIES: (usize, usize) = (500, 30);
/// The paper's `p1` over its `p2`.
const SAMPLES_PER_TRY: usize = 10;

pub(super) struct Pricer<'a> {
    pub(super) problem: &'a Problem<'a>,
    pub(super) inducer: Inducer<'a>,
    pub(super) random: Random,
    /// One plan that may serve any scenarios.
    pub(super) model: &'a Model,
    pub(super) block: &'a PlanBlock,
}

pub(super) struct Exact {
    pub(super) columns: Vec<Column>,
    /// No allowed set's cost less its prices is below this.
    pub(super) least: f64,
    pub(super) is_finished: bool,
}

impl Pricer<'_> {
    pub(super) fn cached(&self, master: &Master<'_>, point: &Point) -> Vec<Column> {
        let wanted = self.problem.oracle.cached(|set, induced| master.wants(point, set, induced));
        let mut ranked: Vec<_> = wanted.into_iter().map(|own| (point.net_cost(&own.0, own.1.cost), own)).collect();
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.0.cmp(&b.1.0)));
        ranked.into_iter().take(COLUMNS_PER_ROUND).map(|ranked| ranked.1).collect()
    }

    /// Samples sets, and asks the oracle about those that the scenarios' own optima do not rule out.
    pub(super) fn heuristic(&mut self, master: &Master<'_>, point: &Point) -> Result<Vec<Column>, Error> {
        let problem = self.problem;
        let mut tries = if problem.oracle.is_native() { TRIES.0 } else { TRIES.1 };
        let mut columns: Vec<Column> = Vec::new();
        for _ in 0..SAMPLES_PER_TRY * tries {
            if tries == 0 || columns.len() >= COLUMNS_PER_ROUND || problem.tracker.is_done() {
                break;
            }
            let mut set = self.sample(point);
            master.rules.trim(&mut set);
            if point.net_cost(&set, set.iter().map(|scenario| problem.floor(scenario)).sum()) >= point.threshold {
                continue;
            }
            tries -= 1;
            // Alternates between the best plan for the set and the best set for the plan.
            let mut last = f64::INFINITY;
            loop {
                let induced = self.inducer.induce(&set, Effort::Quick, problem.control())?;
                let net_cost = point.net_cost(&set, induced.cost);
                let Some(plan) = induced.plan.clone().filter(|_| net_cost < last) else { break };
                if master.wants(point, &set, &induced) && columns.iter().all(|column| column.0 != set) {
                    columns.push((set, induced));
                }
                (set, last) = (self.best_set(master, point, &plan), net_cost);
            }
        }
        Ok(columns)
    }

    /// Mostly a set in use with a few scenarios changed, and sometimes any set.
    fn sample(&mut self, point: &Point) -> ScenarioSet {
        let (scenarios, random) = (self.problem.scenarios(), &mut self.random);
        if point.support.is_empty() || random.chance(0.2) {
            let density = random.uniform(0.0, 1.0);
            return ScenarioSet::of(scenarios, (0..scenarios).filter(|_| random.chance(density)));
        }
        let mut set = point.support[random.below(point.support.len())].1.0.clone();
        for _ in 0..=random.below(3) {
            let scenario = random.below(scenarios);
            set.put(scenario, !set.contains(scenario));
        }
        set
    }

    fn best_set(&self, master: &Master<'_>, point: &Point, plan: &Plan) -> ScenarioSet {
        let costs = self.problem.costs_of(plan);
        let gainful = (0..costs.len()).filter(|&scenario| point.goal.charge(costs[scenario]) < point.prices[scenario]);
        let mut set = ScenarioSet::of(costs.len(), gainful);
        master.rules.trim(&mut set);
        set
    }

    /// The paper's problem (10). The oracle checks the set that it gives, since a big-M can flatter one.
    pub(super) fn exact(&mut self, master: &Master<'_>, point: &Point) -> Result<Exact, Error> {
        let (problem, serves, mut model) = (self.problem, &self.block.serves, self.model.clone());
        if point.goal == Goal::Feasibility {
            model.variables.iter_mut().for_each(|variable| variable.cost = 0.0);
        }
        serves.iter().zip(&point.prices).for_each(|(&switch, price)| model.variables[switch].cost -= price);
        model.rows.extend(master.rules.rows(serves));
        let (mut solver, mut options, mut excluded) =
            (problem.backend.load(&model)?, Options::default(), f64::INFINITY);
        options.lean = model.variables.len() <= 100;
        loop {
            let solution = solver.solve(&options, problem.control())?;
            let is_finished = matches!(solution.termination, Termination::Optimal | Termination::Infeasible);
            let mut exact = Exact { columns: Vec::new(), least: solution.lower_bound().min(excluded), is_finished };
            let may_improve = is_finished && solution.lower_bound() < point.threshold;
            let Some(values) = solution.values.filter(|_| may_improve) else { return Ok(exact) };
            let set = ScenarioSet::of(serves.len(), (0..serves.len()).filter(|&at| values[serves[at]] > 0.5));
            let induced = self.inducer.induce(&set, Effort::Full, problem.control())?;
            if !induced.is_final {
                return Ok(Exact { is_finished: false, ..exact });
            } else if master.wants(point, &set, &induced) {
                exact.columns.push((set, induced));
                return Ok(exact);
            }
            excluded = excluded.min(point.net_cost(&set, induced.bound));
            solver.add_rows(&[exclusion(serves.iter().copied(), &values)])?;
        }
    }
}
