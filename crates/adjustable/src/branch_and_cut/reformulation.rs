//! The Lagrangian reformulation (Theorem 1), which moves all uncertainty into the objective.
//!
//! Each row is read as one or two `<=` sides. An effect on a side is a product of a parameter and an amount `y`, and a
//! variable `0 <= z <= y` stands for it. Where the parameter takes its harmful value, `y - z` is charged at the
//! product's multiplier. A product that helps its side is harmful at 0, and an effect on a bound has the amount 1.

use std::collections::BTreeMap;

use planb_instances::Target;

use crate::problem::Problem;

/// Larger multipliers would drown the costs in the solver's tolerances. Stopping short only weakens bounds.
const LARGEST_FACTOR: f64 = 4096.0;

/// A point of both stages and its penalised cost, which is linear in the parameters: constraint (34).
#[derive(Debug)]
pub(super) struct Cut {
    /// The scenario that the point answers best.
    pub(super) scenario: Vec<usize>,
    /// A value for each variable of the model.
    pub(super) point: Vec<f64>,
    cost: Linear,
    /// The charges at the first multipliers.
    penalty: Linear,
}

/// A linear function of the parameters.
#[derive(Debug)]
pub(super) struct Linear {
    pub(super) constant: f64,
    pub(super) slopes: Vec<f64>,
}

impl Linear {
    pub(super) fn at(&self, scenario: &[usize]) -> f64 {
        self.constant + scenario.iter().map(|&parameter| self.slopes[parameter]).sum::<f64>()
    }
}

/// `parameter * by * variable` on the left of a row, or `parameter * by` if there is no variable.
struct Product {
    parameter: usize,
    variable: Option<usize>,
    by: f64,
    multiplier: f64,
}

/// The products of every uncertain row, and their multipliers.
pub(super) struct Reformulation<'a> {
    problem: &'a Problem<'a>,
    products: BTreeMap<usize, Vec<Product>>,
    /// Whether Lemma 1 vouches for the multipliers.
    is_exact: bool,
    /// What doubling has multiplied them by.
    factor: f64,
}

impl<'a> Reformulation<'a> {
    pub(super) fn new(problem: &'a Problem<'a>) -> Self {
        let mut products = BTreeMap::<usize, Vec<Product>>::new();
        let mut least_costs: Vec<f64> = problem.model.variables.iter().map(|variable| variable.cost).collect();
        for effect in problem.effects.iter().filter(|effect| effect.by != 0.0) {
            let product = |variable, by| Product { parameter: effect.parameter, variable, by, multiplier: 0.0 };
            match effect.target {
                Target::Coefficient { row, variable } => {
                    products.entry(row).or_default().push(product(Some(variable), effect.by));
                }
                Target::Bounds { row } => products.entry(row).or_default().push(product(None, -effect.by)),
                Target::Cost { variable } => least_costs[variable] += effect.by.min(0.0),
            }
        }
        let is_exact = meets_lemma_1(problem, &products);
        let guess = least_costs.iter().fold(1.0, |largest, cost| cost.abs().max(largest));
        for product in products.values_mut().flatten() {
            product.multiplier = match product.variable {
                Some(variable) if is_exact => (-least_costs[variable]).max(0.0),
                _ => guess,
            };
        }
        Self { problem, products, is_exact, factor: 1.0 }
    }

    /// Doubles the multipliers, unless they are known to be large enough.
    pub(super) fn double(&mut self) {
        if !self.is_exact && self.factor < LARGEST_FACTOR {
            self.factor *= 2.0;
            tracing::debug!(factor = self.factor, "doubled the multipliers");
        }
    }

    /// The right-hand side of a cut at the present multipliers.
    pub(super) fn penalised_cost(&self, cut: &Cut) -> Linear {
        let total = |(cost, penalty): (&f64, &f64)| cost + self.factor * penalty;
        Linear {
            constant: total((&cut.cost.constant, &cut.penalty.constant)),
            slopes: cut.cost.slopes.iter().zip(&cut.penalty.slopes).map(total).collect(),
        }
    }

    /// The cut of a point that is feasible in `scenario`, where it pays no penalty (Remark 2).
    pub(super) fn cut(&self, scenario: Vec<usize>, point: Vec<f64>) -> Cut {
        let (model, parameters) = (&self.problem.model, self.problem.set.variables.len());
        let mut cost = Linear { constant: model.objective(&point), slopes: vec![0.0; parameters] };
        for effect in &self.problem.effects {
            if let Target::Cost { variable } = effect.target {
                cost.slopes[effect.parameter] += effect.by * point[variable];
            }
        }
        let mut penalty = Linear { constant: 0.0, slopes: vec![0.0; parameters] };
        let is_active = |product: &Product| scenario.binary_search(&product.parameter).is_ok();
        let value = |product: &Product| product.variable.map_or(1.0, |variable| point[variable]);
        for (&row, products) in &self.products {
            let row = &model.rows[row];
            let shift: f64 = products.iter().filter(|p| is_active(p)).map(|p| p.by * value(p)).sum();
            let activity = row.activity(&point) + shift;
            for (sign, room) in [(1.0, row.upper - activity), (-1.0, activity - row.lower)] {
                let mut room = room.max(0.0);
                for product in products {
                    let harm = sign * product.by * value(product);
                    if room.is_infinite() || harm == 0.0 || (harm > 0.0) == is_active(product) {
                        continue;
                    }
                    // Room to spare goes to `z`: the same point is then charged less in other scenarios.
                    let amount = value(product).abs();
                    let mut covered = amount.min(room / product.by.abs());
                    if product.variable.is_none_or(|variable| model.variables[variable].is_integral()) {
                        covered = covered.floor();
                    }
                    room = (room - covered * product.by.abs()).max(0.0);
                    let charge = product.multiplier * (amount - covered);
                    penalty.slopes[product.parameter] += charge.copysign(harm);
                    penalty.constant += if harm < 0.0 { charge } else { 0.0 };
                }
            }
        }
        Cut { scenario, point, cost, penalty }
    }
}

/// Whether every product only tightens its row, on a second-stage variable that can always fall to 0. Lowering such a
/// variable by `y - z` repairs the row, and loses no more than its profit.
fn meets_lemma_1(problem: &Problem<'_>, products: &BTreeMap<usize, Vec<Product>>) -> bool {
    let model = &problem.model;
    let tightens = |row: usize, coefficient: f64| {
        let row = &model.rows[row];
        (coefficient >= 0.0 || row.upper.is_infinite()) && (coefficient <= 0.0 || row.lower.is_infinite())
    };
    let mut can_fall = vec![false; model.variables.len()];
    for &variable in &problem.second {
        can_fall[variable] = model.variables[variable].lower == 0.0;
    }
    for (at, row) in model.rows.iter().enumerate() {
        for &(variable, coefficient) in &row.terms {
            can_fall[variable] &= tightens(at, coefficient);
        }
    }
    products.iter().all(|(&row, products)| {
        products.iter().all(|product| tightens(row, product.by) && product.variable.is_some_and(|at| can_fall[at]))
    })
}
