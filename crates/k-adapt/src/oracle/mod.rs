//! The best single plan for a set of scenarios, which the paper calls the solution that the set induces.

mod custom;
mod flow;
mod merged;
mod packing;
mod relaxation;
mod shared;
mod solution;
mod solver;

use planb_core::{Control, Error, Variable};

use crate::problem::Problem;
use crate::set::ScenarioSet;
pub use custom::{Answer, Guarantee, Oracle};
pub(crate) use merged::{MergedModel, Ranges};
pub(crate) use packing::has_few_rows;
use relaxation::Relaxation;
pub(crate) use relaxation::SetData;
use shared::Algorithm;
pub(crate) use shared::SharedOracle;
pub(crate) use solution::{Effort, Group, SubsetSolution};
use solver::SolverOracle;

/// The typical [work](SubsetOracle::work) of a look into the cache, of an LP and of a MILP.
const LOOK_UP_WORK: u64 = 5;
const LP_WORK: u64 = 2000;
const MILP_WORK: u64 = 500_000;
/// The work for each variable of setting up a set's problem, besides one unit for each of its scenarios.
const SET_UP_WORK: usize = 10;

/// One thread's way to the oracle.
pub(crate) struct SubsetOracle<'a> {
    problem: &'a Problem<'a>,
    solver: SolverOracle,
    /// Made when it is first needed.
    relaxation: Option<Relaxation<'a>>,
    work: u64,
}

impl<'a> SubsetOracle<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        Self { problem, solver: SolverOracle::default(), relaxation: None, work: 0 }
    }

    /// The effort so far, in about a tenth of a microsecond. Unlike the clock, it is the same in every run.
    pub(crate) fn work(&self) -> u64 {
        self.work + self.relaxation.as_ref().map_or(0, Relaxation::work)
    }

    /// Counts the caller's own effort as part of the [work](Self::work).
    pub(crate) fn count_work(&mut self, work: u64) {
        self.work += work;
    }

    /// No point within these ranges of the [merged model](SharedOracle::merged) costs less. It takes an LP at most.
    pub(crate) fn relaxed_bound(&mut self, costs: &[f64], ranges: &Ranges, control: &Control) -> Result<f64, Error> {
        self.relaxation().map_or(Ok(f64::NEG_INFINITY), |relaxation| relaxation.bound(costs, ranges, control))
    }

    /// The same with the LP's point, if it has one. No proof may rest on the point.
    pub(crate) fn relaxed_optimum(
        &mut self,
        costs: &[f64],
        ranges: &Ranges,
        control: &Control,
    ) -> Result<(f64, Option<Vec<f64>>), Error> {
        self.relaxation().map_or(Ok((f64::NEG_INFINITY, None)), |relaxation| relaxation.optimum(costs, ranges, control))
    }

    fn relaxation(&mut self) -> Option<&mut Relaxation<'a>> {
        let problem = self.problem;
        let merged = problem.oracle.merged()?;
        Some(self.relaxation.get_or_insert_with(|| Relaxation::new(problem, merged)))
    }

    /// An answer that the effort does not accept means that a limit was reached.
    pub(crate) fn best_plan(
        &mut self,
        set: &ScenarioSet,
        effort: Effort,
        control: &Control,
    ) -> Result<SubsetSolution, Error> {
        if set.is_empty() {
            return Ok(SubsetSolution::OF_EMPTY_SET);
        }
        self.work += LOOK_UP_WORK;
        let shared = &self.problem.oracle;
        let known = match shared.look_up(set) {
            Some(known) if effort.accepts(&known) => return Ok(known),
            known => known.unwrap_or(SubsetSolution::UNKNOWN),
        };
        if control.stop_reason().is_some() {
            return Ok(known);
        }
        let solution = self.compute(set, effort, control)?.merged(known);
        if effort.accepts(&solution) || solution.plan.is_some() || solution.bound.is_finite() {
            shared.remember(set, &solution);
        }
        Ok(solution)
    }

    fn compute(&mut self, set: &ScenarioSet, effort: Effort, control: &Control) -> Result<SubsetSolution, Error> {
        let problem = self.problem;
        let native = match &problem.oracle.algorithm {
            Algorithm::Custom(oracle) => {
                self.work += MILP_WORK;
                return custom::ask(*oracle, problem, set, control);
            }
            Algorithm::Packing(packing) => match self.variables_in(set) {
                Some(variables) => packing.solve(problem, set, &variables, effort, control, &mut self.work),
                None => Some(SubsetSolution::INFEASIBLE),
            },
            Algorithm::Flow(network) => match self.variables_in(set) {
                Some(variables) => network.solve(problem, set, &variables, control),
                None => Some(SubsetSolution::INFEASIBLE),
            },
            Algorithm::Solver => None,
        };
        let is_settled = |known: &SubsetSolution| effort.accepts(known) || control.stop_reason().is_some();
        let mut known = native.unwrap_or(SubsetSolution::UNKNOWN);
        if !is_settled(&known)
            && let Some(relaxation) = self.relaxation()
        {
            known = relaxation.search(set, effort).merged(known);
        }
        if is_settled(&known) {
            return Ok(known);
        }
        // What a search of planb's own cannot finish goes to the solver.
        let Some(variables) = self.variables_in(set) else { return Ok(SubsetSolution::INFEASIBLE) };
        self.work += if variables.iter().any(Variable::is_integral) { MILP_WORK } else { LP_WORK };
        Ok(self.solver.solve(problem, set, variables, &known, effort, control)?.merged(known))
    }

    /// The variables as a set has them; `None` if one is left without a value.
    fn variables_in(&mut self, set: &ScenarioSet) -> Option<Vec<Variable>> {
        let variables = self.problem.variables_in(set.iter());
        self.work += (variables.len() * (set.iter().count() + SET_UP_WORK)) as u64;
        variables.iter().all(|variable| variable.lower <= variable.upper).then_some(variables)
    }
}
