//! A good first stage for when the budget is ample: the best pair of solutions if every cost rises in full.

use planb_core::{Error, Model, Plan, Row, Variable};
use planb_milp::Options;
use planb_milp::internal::{LpOutcome, Restriction, SiftedLp};

use crate::polyhedral::{Problem, master};

/// The columns of least reduced cost that the MILP gets, for each item of a solution.
const COLUMNS_PER_ITEM: usize = 15;
const NODES: u32 = 300;

/// For a base whose solutions are equally large. An item has three columns: in the first stage alone, in the recovery
/// alone, and in both.
pub(super) fn find(problem: &Problem<'_>) -> Result<Option<Plan>, Error> {
    let Some(size) = problem.fixed_size() else { return Ok(None) };
    let (len, second) = (problem.items.len(), problem.costs_in(&problem.deviation));
    let both = problem.first.iter().zip(&second).map(|(first, second)| first + second);
    let costs: Vec<f64> = problem.first.iter().chain(&second).copied().chain(both).collect();
    let mut model = Model::new(costs.iter().map(|&cost| Variable::binary().with_cost(cost)).collect(), Vec::new());
    for (row, alone) in problem.base.rows.iter().flat_map(|row| [(row, 0), (row, len)]) {
        model.rows.push(Row::between(
            row.lower,
            row.terms.iter().flat_map(|&(at, a)| [(alone + at, a), (2 * len + at, a)]),
            row.upper,
        ));
    }
    let changes = (0..len).flat_map(|at| [(at, problem.dropping), (len + at, problem.adding)]);
    model.rows.push(Row::at_most(changes, master::allowance(problem).1));

    let mut lp = SiftedLp::new(problem.backend, model, costs)?;
    let LpOutcome::Solved(relaxation) = lp.solve(problem.control())? else { return Ok(None) };
    let mut sorted = relaxation.reduced_costs.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    let most = sorted.get(COLUMNS_PER_ITEM * size).copied().unwrap_or(f64::INFINITY);
    let core =
        Restriction::new(relaxation.reduced_costs.iter().map(|&reduced| (reduced > most.max(1e-6)).then_some(0.0)));
    let mut options = Options::default();
    (options.node_limit, options.relative_gap) = (Some(NODES), problem.control().allowed_gap());
    let Some(values) = problem.run(&core.model(lp.model()), &options)?.values.map(|values| core.expand(&values)) else {
        return Ok(None);
    };
    Ok(problem.plan_in(&(0..len).map(|at| values[at] + values[2 * len + at]).collect::<Vec<f64>>()))
}
