//! Formulation (NL) with a variable for each product of a weight and an item (section 2.1).

use planb_core::{Error, Row, Stop, Variable};
use planb_milp::Termination;

use crate::Problem;
use crate::copies::{Copies, Purpose};

/// About what a solver needs for each entry of the model.
const BYTES_PER_ENTRY: f64 = 300.0;

/// With `multiply_rows`, each row of the base is also multiplied by each weight. The paper does not do that; it makes
/// the LP as strong as allowing any number of plans.
pub(crate) fn solve(problem: &Problem<'_>, multiply_rows: bool) -> Result<(), Error> {
    let base = problem.instance.base().formulation();
    let entries = 2 * base.rows.iter().map(|row| row.terms.len()).sum::<usize>() + 8 * base.variables.len();
    if BYTES_PER_ENTRY * entries as f64 * problem.plans as f64 > problem.control().allowed_memory() as f64 {
        problem.tracker.note_stop(Stop::MemoryLimit);
        return Ok(());
    }
    let solution = build(problem, multiply_rows).solve(Purpose::Whole)?;
    if solution.termination == Termination::Optimal {
        problem.tracker.raise_bound(problem.tracker.without_noise(problem.tracker.bound()));
    }
    Ok(())
}

fn build<'a>(problem: &'a Problem<'a>, multiply_rows: bool) -> Copies<'a> {
    let (costs, plans) = (&problem.costs, problem.plans);
    let mut copies = Copies::new(problem, plans);
    // The weights fall from plan to plan, which breaks the symmetry and caps each one.
    let cap = |plan: usize| 1.0 / (plan + 1) as f64;
    let weights: Vec<usize> =
        (0..plans).map(|plan| copies.model.add_variable(Variable::continuous(0.0, cap(plan)))).collect();
    copies.model.rows.push(Row::equal(weights.iter().map(|&weight| (weight, 1.0)), 1.0));
    copies.model.rows.extend(weights.windows(2).map(|pair| Row::at_least([(pair[0], 1.0), (pair[1], -1.0)], 0.0)));

    let mut products = vec![vec![None; copies.base.variables.len()]; plans];
    for (plan, &weight) in weights.iter().enumerate() {
        for item in costs.all_items() {
            let used = copies.at(plan, item);
            let product =
                copies.model.add_variable(Variable::continuous(0.0, cap(plan)).with_cost(costs.nominal[item]));
            products[plan][item] = Some(product);
            copies.model.rows.push(Row::at_least([(product, 1.0), (weight, -1.0), (used, -cap(plan))], -cap(plan)));
            // A product is only held from above where something pushes it up.
            if multiply_rows || costs.nominal[item] < 0.0 {
                copies.model.rows.push(Row::at_most([(product, 1.0), (weight, -1.0)], 0.0));
                copies.model.rows.push(Row::at_most([(product, 1.0), (used, -cap(plan))], 0.0));
            }
        }
        for row in copies.base.rows.iter().filter(|_| multiply_rows) {
            let terms: Option<Vec<_>> = row.terms.iter().map(|&(at, a)| Some((products[plan][at]?, a))).collect();
            let Some(terms) = terms else { continue };
            let less = |side: f64| terms.iter().copied().chain([(weight, -side)]);
            copies.model.rows.extend(row.lower.is_finite().then(|| Row::at_least(less(row.lower), 0.0)));
            copies.model.rows.extend(row.upper.is_finite().then(|| Row::at_most(less(row.upper), 0.0)));
        }
    }
    copies.charge_rises(|_, item| products.iter().filter_map(|products| Some((products[item]?, 1.0))).collect());
    copies
}
