//! Checks an LP's answer against the model, whatever tolerances produced it.
//!
//! Any duals prove a bound. See Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming".

use planb_core::internal::tolerance::{self, ROUNDING, SOLVER_RESOLUTION};
use planb_core::{Model, Row};

/// The share of a row's tolerance that a point may use up and still pass for exact.
const EXACT_SHARE: f64 = 1e-3;

/// The least difference between objective values near `value` that a guarded solver tells apart.
pub(super) fn resolution(value: f64) -> f64 {
    0.25 * (SOLVER_RESOLUTION + tolerance::LEAST_RELATIVE_GAP * value.abs())
}

/// Whether a point meets the rows without help from the tolerance, which would flatter its cost.
pub(super) fn is_exact(model: &Model, values: &[f64]) -> bool {
    let is_whole = |row: &Row| row.terms.iter().all(|term| model.variables[term.0].is_integral());
    model.rows.iter().all(|row| {
        let violation = row.violation(values);
        if violation <= 0.0 {
            return true;
        }
        let share = if is_whole(row) { 1.0 } else { EXACT_SHARE };
        violation <= share * model.allowed_violation(row, values)
    })
}

/// Whether `values`, which are within their bounds, are feasible, and `duals` prove that nothing costs less.
pub(super) fn proves_optimum(model: &Model, values: &[f64], duals: &[f64]) -> bool {
    let objective = model.objective(values);
    let bound = LagrangianBound::at(model, duals, values);
    (objective - bound.value).abs() <= resolution(objective) && is_exact(model, values)
}

/// Whether a combination of the rows with these weights, or their negatives, cannot hold within the bounds.
pub(super) fn proves_infeasibility(model: &Model, ray: &[f64]) -> bool {
    let turned: Vec<f64> = ray.iter().map(|weight| -weight).collect();
    [ray, &turned].into_iter().any(|weights| {
        let (bound, _) = dual_bound(model, weights, None);
        bound.value > ROUNDING * bound.size
    })
}

/// The bound that some duals prove, and the reduced costs by which it rises as variables leave their bounds.
pub(super) struct LagrangianBound {
    pub(super) value: f64,
    reduced_costs: Vec<Sum>,
}

impl LagrangianBound {
    /// `optimum` is the point that the duals belong to.
    pub(super) fn at(model: &Model, duals: &[f64], optimum: &[f64]) -> Self {
        let (bound, reduced_costs) = dual_bound(model, duals, Some(optimum));
        Self { value: bound.value, reduced_costs }
    }

    /// By variable. One that is only rounding error is 0.
    pub(super) fn reduced_costs(&self) -> impl Iterator<Item = f64> {
        self.reduced_costs.iter().map(|reduced| if reduced.is_noise() { 0.0 } else { reduced.value })
    }
}

/// A sum, and the total size of its terms.
#[derive(Clone, Copy, Default)]
struct Sum {
    value: f64,
    size: f64,
}

impl Sum {
    fn is_noise(self) -> bool {
        self.value.abs() <= 10.0 * ROUNDING * self.size
    }

    fn add(&mut self, term: f64) {
        self.value += term;
        self.size += term.abs();
    }
}

/// The Lagrangian bound at these duals, and the reduced costs. Without an `optimum` the costs are left out, as in
/// Farkas's lemma.
///
/// A reduced cost that is only rounding error would be multiplied by an open bound. It counts at the optimum's own
/// value instead, which makes the bound exact for costs that differ in their last digits.
fn dual_bound(model: &Model, duals: &[f64], optimum: Option<&[f64]>) -> (Sum, Vec<Sum>) {
    let mut bound = Sum::default();
    let mut reduced_costs = vec![Sum::default(); model.variables.len()];
    if optimum.is_some() {
        bound.add(model.constant);
        reduced_costs.iter_mut().zip(&model.variables).for_each(|(reduced, variable)| reduced.add(variable.cost));
    }
    for (row, &dual) in model.rows.iter().zip(duals) {
        let side = if dual > 0.0 { row.lower } else { row.upper };
        if dual != 0.0 && side.is_finite() {
            bound.add(dual * side);
            row.terms.iter().for_each(|&(variable, coefficient)| reduced_costs[variable].add(-dual * coefficient));
        }
    }
    for (position, (variable, reduced)) in model.variables.iter().zip(&reduced_costs).enumerate() {
        let value = if reduced.is_noise() {
            optimum.map_or(0.0_f64.max(variable.lower).min(variable.upper), |values| values[position])
        } else if reduced.value > 0.0 {
            variable.lower
        } else {
            variable.upper
        };
        bound.value += reduced.value * value;
        bound.size += reduced.size * value.abs();
    }
    (bound, reduced_costs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use planb_core::Variable;

    /// Two sources for a demand of 3. The cheap one gives at most 2.
    fn sources(dear_upper: f64) -> Model {
        let variables =
            vec![Variable::continuous(0.0, 2.0).with_cost(1.0), Variable::continuous(0.0, dear_upper).with_cost(1e9)];
        Model::new(variables, vec![Row::at_least([(0, 1.0), (1, 1.0)], 3.0)])
    }

    #[test]
    fn only_the_optimum_with_its_duals_passes() {
        let model = sources(f64::INFINITY);
        assert!(proves_optimum(&model, &[2.0, 1.0], &[1e9]));
        assert!(!proves_optimum(&model, &[1.0, 2.0], &[1e9]));
        assert!(!proves_optimum(&model, &[2.0, 1.0], &[1.0]));
        assert!(!proves_optimum(&model, &[2.0, 1.0 - 1e-8], &[1e9]));
    }

    #[test]
    fn a_ray_proves_only_what_is_so() {
        assert!(proves_infeasibility(&sources(0.5), &[-1.0]));
        assert!(!proves_infeasibility(&sources(1.0), &[1.0]));
        assert!(!proves_infeasibility(&sources(f64::INFINITY), &[1.0]));
    }
}
