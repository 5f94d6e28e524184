//! The cheapest pair of solutions of any base, as a MILP with a variable for each item that both use.

use planb_core::{Error, Row, Variable};

use super::PairCosts;
use crate::Problem;
use crate::copies::{Copies, Purpose};

/// Offers the pairs that it meets, and returns a bound on `charge` plus the cheapest.
pub(super) fn cheapest(problem: &Problem<'_>, costs: &[PairCosts], charge: f64) -> Result<f64, Error> {
    let mut copies = Copies::new(problem, 2);
    copies.model.constant = charge;
    for item in problem.costs.all_items() {
        let ([_, lighter, heavier, both], uses) = (costs[item], [copies.at(0, item), copies.at(1, item)]);
        (copies.model.variables[uses[0]].cost, copies.model.variables[uses[1]].cost) = (lighter, heavier);
        let clash = both - lighter - heavier;
        if clash.abs() > 1e-14 * both.abs() {
            let shared = copies.model.add_variable(Variable::continuous(0.0, 1.0).with_cost(clash));
            match clash > 0.0 {
                true => copies.model.rows.push(Row::at_most([(uses[0], 1.0), (uses[1], 1.0), (shared, -1.0)], 1.0)),
                false => copies.model.rows.extend(uses.map(|used| Row::at_least([(used, 1.0), (shared, -1.0)], 0.0))),
            }
        }
    }
    Ok(copies.solve(Purpose::Bound)?.lower_bound())
}
