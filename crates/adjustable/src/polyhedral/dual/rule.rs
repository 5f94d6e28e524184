//! A bound on the worst case from an affine decision rule. It is one LP, and needs no bound on the duals.

use std::ops::Range;

use planb_core::{Model, Row, Variable};
use planb_milp::{Options, Termination};

use super::inequalities::System;
use super::relaxation::Relaxation;
use crate::polyhedral::rounding::{solve_briefly, solve_near_relaxation};
use crate::polyhedral::solvers::{Attempt, Solvers};
use crate::polyhedral::subproblem::Subproblem;

/// The most coefficients that the variables of a rule may have in all.
const MOST_COEFFICIENTS: usize = 30_000;
/// The relative gap to which whole values are chosen for a rule. It is only for a first plan.
const ROUGH_GAP: f64 = 0.02;

pub(in crate::polyhedral) struct Rule {
    /// No scenario costs more under it.
    pub(in crate::polyhedral) worst_cost: f64,
    /// Each variable's value with every parameter at 0.
    pub(in crate::polyhedral) intercepts: Vec<f64>,
}

/// The best rule in which each variable that `may_adapt` follows the parameters that move its rows, and those that
/// `reactions` pairs it with. `None` if none is feasible, or its LP would be too large.
pub(in crate::polyhedral) fn best(
    lp: &Subproblem,
    set: &Model,
    reactions: &[(usize, usize)],
    may_adapt: impl Fn(usize) -> bool,
    solvers: Solvers<'_>,
) -> Attempt<Option<Rule>> {
    let Some(Dual { model, intercept_rows }) = Dual::new(lp, set, reactions, may_adapt) else { return Ok(None) };
    let solution = solvers.unless_stopped(solvers.load(&model)?.solve(&Options::default(), solvers.control)?)?;
    tracing::debug!(rows = model.rows.len(), solution.bound, "solved for a decision rule");
    let (Termination::Optimal, Some(bound), Some(duals)) = (solution.termination, solution.bound, solution.duals)
    else {
        return Ok(None);
    };
    Ok(Some(Rule { worst_cost: -bound, intercepts: duals.rows[intercept_rows].iter().map(|dual| -dual).collect() }))
}

/// The intercepts of a good rule in which the whole variables, none of which may adapt, have whole values.
pub(in crate::polyhedral) fn with_whole_values(
    milp: &Subproblem,
    set: &Model,
    may_adapt: impl Fn(usize) -> bool,
    solvers: Solvers<'_>,
) -> Attempt<Option<Vec<f64>>> {
    let Some(dual) = Dual::new(milp, set, &[], may_adapt) else { return Ok(None) };
    let mut primal = dual.primal();
    let intercepts = primal.variables[dual.intercept_rows.clone()].iter_mut();
    for (intercept, variable) in intercepts.zip(&milp.model.variables).filter(|(_, variable)| variable.is_integral()) {
        *intercept = variable.with_cost(intercept.cost);
    }
    let mut solution = solve_near_relaxation(&primal, ROUGH_GAP, solvers)?;
    if solution.values.is_none() && solution.bound.is_some() {
        // The relaxation has a solution, but no rounding of it is one.
        solution = solve_briefly(&primal, ROUGH_GAP, solvers)?;
    }
    tracing::debug!(solution.nodes, solution.objective, solution.bound, "rounded a decision rule");
    Ok(solution.values.map(|values| values[dual.intercept_rows].to_vec()))
}

/// The dual of a rule's LP.
struct Dual {
    model: Model,
    /// The rows whose duals, with the other sign, are the intercepts.
    intercept_rows: Range<usize>,
}

impl Dual {
    /// `None` if it would be too large.
    fn new(
        lp: &Subproblem,
        set: &Model,
        reactions: &[(usize, usize)],
        may_adapt: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let mut system = System::new(&lp.within(set), 0.0);
        system
            .is_adaptive
            .iter_mut()
            .enumerate()
            .for_each(|(variable, is_adaptive)| *is_adaptive &= may_adapt(variable));
        let mut neighbourhoods = system.neighbourhoods(set.variables.len(), 1, MOST_COEFFICIENTS)?;
        system.add_reactions(&mut neighbourhoods, lp, reactions);
        let mut relaxation = Relaxation::new(&system, set, &neighbourhoods);
        relaxation.weigh_cost([1.0, 1.0]);
        let first = relaxation.first_column_row;
        Some(Self { model: relaxation.model, intercept_rows: first..first + system.columns.len() })
    }

    /// The rule's own LP. Its first variables stand for the rows, in their order.
    fn primal(&self) -> Model {
        let mut rows = self.model.rows.clone();
        // A lower bound of 0 makes a column an inequality, and any other bound is a row.
        for (position, variable) in self.model.variables.iter().enumerate() {
            let lower = if variable.lower == 0.0 { f64::NEG_INFINITY } else { variable.lower };
            if lower.is_finite() || variable.upper.is_finite() {
                rows.push(Row::between(lower, [(position, 1.0)], variable.upper));
            }
        }
        let is_range = |row: &Row| row.lower.is_finite() && row.upper.is_finite() && row.lower < row.upper;
        let lower_sides: Vec<Row> =
            rows.iter().filter(|row| is_range(row)).map(|row| Row::at_least(row.terms.clone(), row.lower)).collect();

        let column = |variable: &Variable| match variable.lower {
            0.0 => Row::at_least([], -variable.cost),
            _ => Row::equal([], -variable.cost),
        };
        let mut primal = Model::new(Vec::new(), self.model.variables.iter().map(column).collect());
        for row in rows.iter().chain(&lower_sides) {
            let price = primal.add_variable(match (row.lower.is_finite(), row.upper.is_finite()) {
                _ if row.lower == row.upper => {
                    Variable::continuous(f64::NEG_INFINITY, f64::INFINITY).with_cost(row.upper)
                }
                (_, true) => Variable::continuous(0.0, f64::INFINITY).with_cost(row.upper),
                (true, false) => Variable::continuous(f64::NEG_INFINITY, 0.0).with_cost(row.lower),
                (false, false) => Variable::continuous(0.0, 0.0),
            });
            row.terms.iter().for_each(|&(column, coefficient)| primal.rows[column].terms.push((price, coefficient)));
        }
        primal
    }
}
