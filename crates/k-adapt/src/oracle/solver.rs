//! The oracle for any model: an LP that is changed in place, or a MILP.

use planb_core::{Control, Error, Model, Variable};
use planb_milp::{Options, Solver, Termination};

use super::{Effort, Induced};
use crate::bounds::most;
use crate::problem::Problem;
use crate::set::ScenarioSet;

const QUICK_NODES: u32 = 200;

#[derive(Default)]
pub(super) struct SolverOracle {
    lp: Option<Box<dyn Solver>>,
    /// The scenario of each row that the LP has after the model's.
    owners: Vec<usize>,
}

impl SolverOracle {
    pub(super) fn solve(
        &mut self,
        problem: &Problem<'_>,
        set: &ScenarioSet,
        variables: Vec<Variable>,
        effort: Effort,
        control: &Control,
    ) -> Result<Induced, Error> {
        let (mut model, mut options) = (Model::new(variables, Vec::new()), Options::default());
        let solution = if model.variables.iter().any(Variable::is_integral) {
            let own_rows = set.iter().flat_map(|at| &problem.instance.scenarios()[at].rows);
            model.rows = problem.model().rows.iter().chain(own_rows).cloned().collect();
            options.node_limit = (effort == Effort::Quick).then_some(QUICK_NODES);
            options.lean = model.variables.len() <= 30;
            problem.backend.load(&model)?.solve(&options, control)?
        } else {
            self.lp_for(problem, set, &model.variables)?.solve(&options, control)?
        };
        let found = solution.values.as_ref().and_then(|values| Induced::optimal(problem, set, &model.rounded(values)));
        match (solution.termination, found) {
            (Termination::Infeasible, _) => Ok(Induced::INFEASIBLE),
            (Termination::Unbounded, _) => {
                let gains: Vec<_> = model.variables.iter().map(|variable| -variable.cost).enumerate().collect();
                Err(most(problem, &model.variables, &gains).err().unwrap_or(Error::Unbounded))
            }
            (Termination::Optimal, Some(found)) => {
                let bound = solution.bound.filter(|bound| found.cost - bound > 1e-6 * found.cost.abs().max(16.0));
                Ok(Induced { bound: bound.unwrap_or(found.cost), ..found })
            }
            (Termination::Optimal, None) if effort != Effort::Quick => {
                Err(Error::Solver("its plan for a set of scenarios is not feasible in all of them".into()))
            }
            (_, found) => {
                Ok(Induced { bound: solution.lower_bound(), is_final: false, ..found.unwrap_or(Induced::UNKNOWN) })
            }
        }
    }

    /// Changes only what differs from the last set, so that the basis stays of use.
    fn lp_for(
        &mut self,
        problem: &Problem<'_>,
        set: &ScenarioSet,
        variables: &[Variable],
    ) -> Result<&mut dyn Solver, Error> {
        let (backend, shared) = (problem.backend, &problem.model().rows);
        let lp = match self.lp.take() {
            Some(lp) => lp,
            None if backend.has_duals() => backend.load_lp(&Model::new(variables.to_vec(), shared.clone()))?,
            None => backend.load(&Model::new(variables.to_vec(), shared.clone()))?,
        };
        let lp = self.lp.insert(lp);
        let stale = (0..self.owners.len()).filter(|&row| !set.contains(self.owners[row]));
        let stale: Vec<usize> = stale.map(|row| shared.len() + row).collect();
        if !stale.is_empty() {
            lp.remove_rows(&stale)?;
            self.owners.retain(|&owner| set.contains(owner));
        }
        let (present, mut rows) = (ScenarioSet::of(problem.scenarios(), self.owners.iter().copied()), Vec::new());
        for scenario in set.iter().filter(|&scenario| !present.contains(scenario)) {
            let own = &problem.instance.scenarios()[scenario].rows;
            rows.extend_from_slice(own);
            self.owners.extend(own.iter().map(|_| scenario));
        }
        if !rows.is_empty() {
            lp.add_rows(&rows)?;
        }
        let numbered = || variables.iter().enumerate();
        lp.set_bounds(&numbered().map(|(at, variable)| (at, variable.lower, variable.upper)).collect::<Vec<_>>())?;
        lp.set_costs(&numbered().map(|(at, variable)| (at, variable.cost)).collect::<Vec<_>>())?;
        Ok(lp.as_mut())
    }
}
