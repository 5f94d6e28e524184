//! The oracle for any model: an LP that is changed in place, or a MILP.

use planb_core::{Control, Error, Model, Row, Variable};
use planb_milp::internal::improving_ray;
use planb_milp::{Options, Solver, Termination};

use super::solution::{Effort, SubsetSolution};
use crate::bounds::missing_bound_message;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// A quick answer is for a heuristic, and a solver's first nodes find most of what it will find.
const QUICK_NODES: u32 = 200;
/// Up to this many variables, a solver's extras cost more time than they save.
const MOST_LEAN_VARIABLES: usize = 30;

#[derive(Default)]
pub(super) struct SolverOracle {
    lp: Option<Box<dyn Solver>>,
    /// The scenario of each row that the LP has after the model's.
    row_scenarios: Vec<usize>,
}

impl SolverOracle {
    pub(super) fn solve(
        &mut self,
        problem: &Problem<'_>,
        set: &ScenarioSet,
        variables: Vec<Variable>,
        known: &SubsetSolution,
        effort: Effort,
        control: &Control,
    ) -> Result<SubsetSolution, Error> {
        let mut model = Model::new(variables, Vec::new());
        let is_mixed_integer = model.variables.iter().any(Variable::is_integral);
        let cutoff = effort.cutoff().filter(|&cutoff| is_mixed_integer && cutoff < known.cost);
        let solution = if is_mixed_integer {
            model.rows = rows_in(problem, set);
            let mut options = Options::lean_if(model.variables.len() <= MOST_LEAN_VARIABLES);
            options.node_limit = (effort == Effort::Quick).then_some(QUICK_NODES);
            options.cutoff = cutoff;
            let mut solver = problem.backend.load(&model)?;
            if let Some(plan) = &known.plan {
                solver.set_start(&plan.to_values(model.variables.len()))?;
            }
            solver.solve(&options, control)?
        } else {
            self.lp_for(problem, set, &model.variables)?.solve(&Options::default(), control)?
        };
        let found =
            solution.values.as_ref().and_then(|values| SubsetSolution::optimal(problem, set, &model.rounded(values)));
        // What the solver has passed over may cost as little as the cutoff.
        if let Some(cutoff) = cutoff
            && found.as_ref().is_none_or(|found| found.cost >= cutoff)
            && solution.termination != Termination::Unbounded
        {
            let has_ended = solution.termination == Termination::Infeasible
                || (solution.termination == Termination::Optimal && found.is_some());
            let bound = if has_ended { cutoff } else { solution.lower_bound().min(cutoff) };
            return Ok(SubsetSolution { bound, is_final: false, ..found.unwrap_or(SubsetSolution::UNKNOWN) });
        }
        match (solution.termination, found) {
            (Termination::Infeasible, _) => Ok(SubsetSolution::INFEASIBLE),
            (Termination::Unbounded, _) => Err(why_unbounded(problem, set, model.variables, control)?),
            (Termination::Optimal, Some(found)) => {
                // A gap within the tracker's precision counts as closed.
                let bound = solution.bound.filter(|bound| found.cost - bound > problem.tracker.precision(found.cost));
                Ok(SubsetSolution { bound: bound.unwrap_or(found.cost), ..found })
            }
            (Termination::Optimal, None) if effort != Effort::Quick => {
                Err(Error::Solver("its plan for a set of scenarios is not feasible in all of them".into()))
            }
            (_, found) => Ok(SubsetSolution {
                bound: solution.lower_bound(),
                is_final: false,
                ..found.unwrap_or(SubsetSolution::UNKNOWN)
            }),
        }
    }

    /// Changes only what differs from the last set, so that the basis stays of use.
    fn lp_for(
        &mut self,
        problem: &Problem<'_>,
        set: &ScenarioSet,
        variables: &[Variable],
    ) -> Result<&mut dyn Solver, Error> {
        let backend = problem.backend;
        let shared = &problem.model().rows;
        let lp = match self.lp.take() {
            Some(lp) => lp,
            None if backend.has_duals() => backend.load_lp(&Model::new(variables.to_vec(), shared.clone()))?,
            None => backend.load(&Model::new(variables.to_vec(), shared.clone()))?,
        };
        let lp = self.lp.insert(lp);
        let stale = (0..self.row_scenarios.len()).filter(|&row| !set.contains(self.row_scenarios[row]));
        let stale: Vec<usize> = stale.map(|row| shared.len() + row).collect();
        if !stale.is_empty() {
            lp.remove_rows(&stale)?;
            self.row_scenarios.retain(|&scenario| set.contains(scenario));
        }
        let present = ScenarioSet::of(problem.scenarios(), self.row_scenarios.iter().copied());
        let mut rows = Vec::new();
        for scenario in set.iter().filter(|&scenario| !present.contains(scenario)) {
            let own = problem.rows_of(scenario);
            rows.extend_from_slice(own);
            self.row_scenarios.extend(own.iter().map(|_| scenario));
        }
        if !rows.is_empty() {
            lp.add_rows(&rows)?;
        }
        let numbered = variables.iter().enumerate();
        let bounds: Vec<_> = numbered.map(|(variable, own)| (variable, own.lower, own.upper)).collect();
        let costs: Vec<_> = variables.iter().map(|variable| variable.cost).enumerate().collect();
        lp.set_bounds(&bounds)?;
        lp.set_costs(&costs)?;
        Ok(lp.as_mut())
    }
}

/// The model's rows and the set's own. Those with the same terms in the same place are one.
fn rows_in(problem: &Problem<'_>, set: &ScenarioSet) -> Vec<Row> {
    let mut own: Vec<Row> = Vec::new();
    for scenario in set.iter() {
        for (position, row) in problem.rows_of(scenario).iter().enumerate() {
            match own.get_mut(position).filter(|kept| kept.terms == row.terms) {
                Some(kept) if kept.lower.max(row.lower) <= kept.upper.min(row.upper) => {
                    kept.lower = kept.lower.max(row.lower);
                    kept.upper = kept.upper.min(row.upper);
                }
                _ => own.push(row.clone()),
            }
        }
    }
    problem.model().rows.iter().cloned().chain(own).collect()
}

/// The error that names the variable which gains most along a ray.
fn why_unbounded(
    problem: &Problem<'_>,
    set: &ScenarioSet,
    variables: Vec<Variable>,
    control: &Control,
) -> Result<Error, Error> {
    let model = Model::new(variables, rows_in(problem, set));
    let ray = improving_ray(&model, problem.backend, control)?.unwrap_or_default();
    let cost = |variable: &usize| model.variables[*variable].cost * ray[*variable];
    let Some(variable) = (0..ray.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))) else { return Ok(Error::Unbounded) };
    let place = match set.iter().next() {
        Some(first) if set.iter().count() < problem.scenarios() => {
            format!(" in `{}`", problem.instance.scenario_name(first))
        }
        _ => String::new(),
    };
    let cause = missing_bound_message(problem, variable, ray[variable]);
    Ok(Error::Invalid(format!("the objective is unbounded{place}: {cause}")))
}
