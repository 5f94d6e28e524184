//! The subsets formulation of the paper's section 3.2.

use planb_core::{Error, Row, Variable};

use super::milp::{BYTES_PER_TERM, serving_once, solve_reporting};
use crate::oracle::{Effort, Inducer};
use crate::problem::Problem;
use crate::set::ScenarioSet;

const MOST_SCENARIOS: usize = 20;

pub(crate) fn fits(problem: &Problem<'_>) -> bool {
    let scenarios = problem.scenarios() as f64;
    let per_set = BYTES_PER_TERM * (scenarios / 2.0 + 1.0) + 16.0 * problem.model().variables.len() as f64;
    problem.scenarios() <= MOST_SCENARIOS && scenarios.exp2() * per_set <= problem.control().allowed_memory() as f64
}

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let (mut model, mut inducer, mut columns) = (serving_once(problem), Inducer::new(problem), Vec::new());
    // Only a feasible set can grow into another.
    let mut pending = vec![(ScenarioSet::of(problem.scenarios(), []), 0)];
    while let Some((smaller, first)) = pending.pop() {
        for added in first..problem.scenarios() {
            let mut set = smaller.clone();
            set.put(added, true);
            let induced = inducer.induce(&set, Effort::Full, problem.control())?;
            if !induced.is_final {
                return Ok(());
            } else if induced.plan.is_some() {
                // The bound is the cost, unless the oracle is approximate.
                let chosen = model.add_variable(Variable::binary().with_cost(induced.bound));
                set.iter().for_each(|scenario| model.rows[scenario].terms.push((chosen, 1.0)));
                columns.push((chosen, induced));
                pending.push((set, added + 1));
            }
        }
    }
    model.rows.push(Row::at_most(columns.iter().map(|column| (column.0, 1.0)), problem.free_plans as f64));
    let plans = |values: &[f64]| {
        columns.iter().filter(|column| values[column.0] > 0.5).filter_map(|column| column.1.to_plan()).collect()
    };
    solve_reporting(problem, problem.backend.load(&model)?.as_mut(), f64::INFINITY, &plans).map(drop)
}
