//! Moves the cost of the first stage to the scenarios that need it. That changes nothing for plans that agree, and leaves
//! less to gain for those that do not. See Carøe and Schultz, "Dual Decomposition in Stochastic Integer Programming".

use planb_core::{Control, Error};
use planb_milp::Options;

use super::joint::JointModel;
use super::region::Region;
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// The most cost that is moved between scenarios, as a multiple of the best value. More would cancel its digits.
const MOST_MOVED_COST: f64 = 8.0;

/// What each scenario pays for each variable of the first stage: its share of what that is worth to its group, by the
/// duals of the split's LP. Together they pay the variable's cost. `None` if the LP gives no prices that are safe.
pub(super) fn shadow_prices(
    problem: &Problem<'_>,
    region: &Region,
    split: &[ScenarioSet],
    control: &Control,
) -> Result<Option<Vec<Vec<f64>>>, Error> {
    let joint = JointModel::new(problem, region, split);
    if !problem.backend.has_duals() || joint.has_empty_domain() {
        return Ok(None);
    }
    let solution = problem.backend.load_lp(&joint.model.clone().relaxed())?.solve(&Options::default(), control)?;
    let Some((duals, value)) = solution.duals.zip(solution.objective) else { return Ok(None) };
    let probabilities: Vec<f64> = (0..problem.scenarios()).map(|at| problem.instance.probability(at)).collect();
    let mut prices = vec![vec![0.0; region.ranges.len()]; problem.scenarios()];
    for (group, copy) in split.iter().zip(&joint.copies).filter(|(group, _)| group.sum(&probabilities) > 0.0) {
        let mut worths = vec![0.0; region.ranges.len()];
        for row in copy.rows.clone() {
            let terms = joint.model.rows[row].terms.iter().filter(|term| term.0 < region.ranges.len());
            terms.for_each(|&(at, coefficient)| worths[at] += duals.rows[row] * coefficient);
        }
        let total = group.sum(&probabilities);
        for scenario in group.iter() {
            prices[scenario] = worths.iter().map(|worth| worth * probabilities[scenario] / total).collect();
        }
    }
    let (total, mut moved) = (probabilities.iter().sum::<f64>(), 0.0);
    for (at, range) in region.ranges.iter().enumerate() {
        let unpaid = joint.model.variables[at].cost - prices.iter().map(|prices| prices[at]).sum::<f64>();
        for (scenario, prices) in prices.iter_mut().enumerate() {
            let own = problem.costs[scenario][range.variable];
            let is_priced = range.width() > 0.0 && range.width().is_finite();
            prices[at] = if is_priced { prices[at] + unpaid * probabilities[scenario] / total } else { own };
            moved += if is_priced { (prices[at] - own).abs() * range.lower.abs().max(range.upper.abs()) } else { 0.0 };
        }
    }
    let size = value.abs().min(problem.tracker.objective().abs());
    Ok(Some(prices).filter(|_| moved <= MOST_MOVED_COST * size))
}
