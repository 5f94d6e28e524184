//! Takes the harsh numbers out of a MILP where the rest of the model shows that they are not needed.
//!
//! The steps are those of Achterberg, Bixby, Gu, Rothberg and Weninger, "Presolve Reductions in Mixed Integer
//! Programming". Solvers have them too, but apply them with the tolerances that these numbers defeat.

use planb_core::internal::tolerance::ROUNDING;
use planb_core::{Model, Row, Variable, VariableKind};
use qd::Quad;

use super::conditioning::{RowSizes, is_wide_bound};
use crate::propagation::{self, Side};

/// The passes over the rows. Each step feeds the others, but a big-M seldom needs more than two.
const PASSES: usize = 4;
/// A coefficient is a big-M if it is this many times what it needs to be. The rest are left to the solver.
const OVERSIZE: f64 = 16.0;
/// A term that can change its row by less than this, relative to the row's reference, is dropped from a relaxation.
const FAINT: f64 = 1e-5;

/// A model on the same variables that keeps an optimal solution, if one costs at most `cutoff`, and adds none.
/// `None` if it is clear that there is no such solution.
pub(super) fn tightened(model: &Model, cutoff: f64) -> Option<Model> {
    let mut model = model.clone();
    let costs = model.variables.iter().map(|variable| variable.cost).enumerate();
    let within_cutoff = Row::at_most(costs, cutoff - model.constant);
    for _ in 0..PASSES {
        let rows = model.rows.iter().chain([&within_cutoff]);
        propagation::tighten_bounds(&mut model.variables, rows)?;
        limit_to_what_is_of_use(&mut model, |_| true);
        model.rows.iter_mut().for_each(|row| shrink_big_ms(&model.variables, row));
    }
    Some(model)
}

/// The model with its big-Ms shrunk, for a method that searches on its LP relaxation; `None` if it has none.
///
/// The binary variables keep all their solutions, each with a cheapest completion, so their costs may change later.
/// Rows must not repeat a variable.
pub fn without_big_ms(original: &Model) -> Option<Model> {
    if !original.rows.iter().any(has_oversized_coefficient) {
        return None;
    }
    let mut model = original.clone();
    for _ in 0..PASSES {
        propagation::tighten_bounds(&mut model.variables, &model.rows)?;
        limit_to_what_is_of_use(&mut model, |variable| variable.kind != VariableKind::Binary);
        model.rows.iter_mut().for_each(|row| shrink_big_ms(&model.variables, row));
    }
    let has_shrunk = model.rows.iter().zip(&original.rows).any(|(row, before)| row.terms != before.terms);
    has_shrunk.then_some(model)
}

/// The model with the big-Ms of its first `rows` shrunk; `None` if they have none. It has the same solutions, whatever
/// the costs are and however its bounds and the other rows are tightened later. Rows must not repeat a variable.
pub fn with_first_rows_tightened(original: &Model, rows: usize) -> Option<Model> {
    if !original.rows[..rows].iter().any(has_oversized_coefficient) {
        return None;
    }
    let mut model = original.clone();
    propagation::tighten_bounds(&mut model.variables, &model.rows)?;
    model.rows[..rows].iter_mut().for_each(|row| shrink_big_ms(&model.variables, row));
    let has_shrunk = model.rows.iter().zip(&original.rows).any(|(row, before)| row.terms != before.terms);
    has_shrunk.then_some(model)
}

fn has_oversized_coefficient(row: &Row) -> bool {
    let sizes = || row.terms.iter().map(|term| term.1.abs());
    sizes().fold(0.0, f64::max) > OVERSIZE * sizes().fold(f64::INFINITY, f64::min)
}

/// A relaxation of a tightened model that is easier on a solver: without fixed variables in its rows and objective,
/// faint terms or wide bounds. Its solutions must be checked against the model.
pub(super) fn eased(mut model: Model) -> Model {
    for row in &mut model.rows {
        take_out(row, &model.variables, |variable, _| variable.lower == variable.upper);
        let faint = FAINT * RowSizes::of(&model.variables, row).reference_coefficient();
        take_out(row, &model.variables, |variable, coefficient| {
            coefficient.abs() <= faint && coefficient.abs() * (variable.upper - variable.lower) <= faint
        });
    }
    // Propagation has found that these hold.
    model.rows.retain(|row| !row.terms.is_empty() && (row.lower.is_finite() || row.upper.is_finite()));
    for variable in &mut model.variables {
        if variable.lower == variable.upper {
            model.constant += variable.cost * variable.lower;
            variable.cost = 0.0;
            continue;
        }
        if is_wide_bound(variable.lower) && variable.lower < 0.0 {
            variable.lower = f64::NEG_INFINITY;
        }
        if is_wide_bound(variable.upper) && variable.upper > 0.0 {
            variable.upper = f64::INFINITY;
        }
    }
    model
}

/// Removes terms from a row, and moves each side by the most that they could have helped it.
fn take_out(row: &mut Row, variables: &[Variable], is_removed: impl Fn(&Variable, f64) -> bool) {
    let (mut least, mut most, mut size) = (Quad::ZERO, Quad::ZERO, 0.0);
    row.terms.retain(|&(position, coefficient)| {
        let variable = &variables[position];
        if !is_removed(variable, coefficient) {
            return true;
        }
        let ends = [variable.lower, variable.upper].map(|bound| Quad::from(coefficient) * Quad::from(bound));
        least += ends[usize::from(coefficient < 0.0)];
        most += ends[usize::from(coefficient > 0.0)];
        size += ends[0].0.abs();
        false
    });
    // What is left of a side that the terms cancel is the rounding of their decimals.
    let less = |side: f64, taken: Quad| match (Quad::from(side) - taken).0 {
        _ if side.is_infinite() => side,
        rest if rest.abs() <= 0.01 * ROUNDING * size => 0.0,
        rest => rest,
    };
    row.lower = less(row.lower, most);
    row.upper = less(row.upper, least);
}

/// Dual bound strengthening: a variable that costs something need not rise beyond the value at which every row that
/// it helps holds whatever the others are. The same goes for falling.
fn limit_to_what_is_of_use(model: &mut Model, has_final_cost: impl Fn(&Variable) -> bool) {
    for direction in [1.0, -1.0] {
        let mut of_use = vec![f64::NEG_INFINITY; model.variables.len()];
        for side in model.rows.iter().flat_map(Side::of) {
            let most = side.most(&model.variables);
            for (variable, coefficient) in side.terms().filter(|term| direction * term.1 < 0.0) {
                let others = most.without(&model.variables[variable], coefficient);
                let needed = others.map_or(f64::INFINITY, |others| (others - Quad::from(side.limit)).0);
                of_use[variable] = of_use[variable].max(needed / coefficient.abs());
            }
        }
        for (variable, of_use) in model.variables.iter_mut().zip(of_use) {
            if !has_final_cost(variable) || direction * variable.cost < 0.0 || of_use == f64::INFINITY {
                continue;
            }
            let of_use = if variable.is_integral() { of_use.ceil() } else { of_use };
            let limit = (direction * of_use).max(variable.lower).min(variable.upper);
            if limit.is_finite() {
                *(if direction > 0.0 { &mut variable.upper } else { &mut variable.lower }) = limit;
            }
        }
    }
}

/// Coefficient strengthening: a whole variable that frees its row in one step needs a coefficient no larger than the
/// most by which the row can be missed.
fn shrink_big_ms(variables: &[Variable], row: &mut Row) {
    let mut excesses = [None; 2];
    for side in Side::of(row) {
        let excess = side.most(variables).total().map_or(f64::INFINITY, |most| (most - Quad::from(side.limit)).0);
        excesses[usize::from(side.sign > 0.0)] = Some(excess).filter(|&excess| excess > 0.0);
    }
    if excesses[0].is_none() {
        row.lower = f64::NEG_INFINITY;
    }
    if excesses[1].is_none() {
        row.upper = f64::INFINITY;
    }
    let (sign, excess, side) = match excesses {
        [Some(excess), None] => (-1.0, excess, &mut row.lower),
        [None, Some(excess)] => (1.0, excess, &mut row.upper),
        _ => return,
    };
    let smallest = row.terms.iter().map(|term| term.1.abs()).fold(f64::INFINITY, f64::min);
    let enough = excess.max(smallest);
    // A round number keeps whole coefficients whole, and the sums exact.
    let enough = if enough >= 1.0 { enough.ceil() } else { enough.log2().ceil().exp2() };
    let mut new_side = Quad::from(*side);
    for (position, coefficient) in &mut row.terms {
        let variable = &variables[*position];
        if variable.is_integral() && variable.lower < variable.upper && coefficient.abs() > OVERSIZE * enough {
            let tightest = if sign * *coefficient > 0.0 { variable.upper } else { variable.lower };
            let shrunk = enough.copysign(*coefficient);
            new_side -= (Quad::from(*coefficient) - Quad::from(shrunk)) * Quad::from(tightest);
            *coefficient = shrunk;
        }
    }
    *side = new_side.0;
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A demand of 6, from a truck that must be hired or from a courier.
    fn hire_a_truck() -> Model {
        let amount = Variable::continuous(0.0, f64::INFINITY);
        let variables = vec![Variable::binary().with_cost(9.0), amount, amount.with_cost(6.0)];
        Model::new(variables, vec![Row::at_most([(0, -1e9), (1, 1.0)], 0.0), Row::at_least([(1, 1.0), (2, 1.0)], 6.0)])
    }

    #[test]
    fn a_big_m_shrinks_to_the_demand() {
        let model = tightened(&hire_a_truck(), f64::INFINITY).unwrap();
        assert_eq!(model.rows[0], Row::at_most([(0, -6.0), (1, 1.0)], 0.0));
    }

    #[test]
    fn without_its_big_ms_a_model_keeps_every_binary_choice() {
        let mut model = hire_a_truck();
        model.variables.push(Variable::binary().with_cost(1.0));
        let shrunk = without_big_ms(&model).unwrap();
        assert_eq!(shrunk.rows[0], Row::at_most([(0, -6.0), (1, 1.0)], 0.0));
        assert_eq!(shrunk.variables[3].upper, 1.0);
        assert_eq!(without_big_ms(&shrunk), None);
    }

    #[test]
    fn a_known_plan_rules_out_a_forbidding_cost() {
        let mut model = hire_a_truck();
        model.variables[0].cost = 1e9;
        let hire = eased(tightened(&model, 36.0).unwrap()).variables[0];
        assert_eq!((hire.upper, hire.cost), (0.0, 0.0));
        assert_eq!(tightened(&model, 35.0), None);
    }
}
