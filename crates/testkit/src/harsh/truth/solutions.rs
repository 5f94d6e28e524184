//! The solutions of a draft's base.

use planb_core::{Model, Plan, Row};
use planb_instances::Base;

use crate::exact::least_cost;
use crate::harsh::draft::{Column, Draft, Role};

/// Brute force tries tuples of solutions, or solves an LP for each.
const MOST_SOLUTIONS: usize = 64;

/// The items of a solution, and what its other variables cost.
#[derive(Clone)]
pub(super) struct Solution {
    pub(super) items: Vec<usize>,
    pub(super) auxiliary_cost: f64,
}

impl Solution {
    /// The solution that a plan is, if it is one. No bound may be missed, since a penalty would make that pay.
    pub(super) fn of(plan: &Plan, base: &Base, draft: &Draft) -> Option<Self> {
        let values = draft.shared_model().rounded(&plan.to_values(draft.columns.len()));
        base.check(plan).and(base.check(&Plan::from_values(&values))).ok()?;
        let items = draft.positions(Column::is_binary).into_iter().filter(|&at| values[at] == 1.0).collect();
        let auxiliary_cost = base.auxiliaries().map(|at| draft.columns[at].variable.cost * values[at]).sum();
        Some(Self { items, auxiliary_cost })
    }

    pub(super) fn total(&self, draft: &Draft, field: impl Fn(&Column) -> f64) -> f64 {
        self.items.iter().map(|&at| field(&draft.columns[at])).sum()
    }

    pub(super) fn nominal_cost(&self, draft: &Draft) -> f64 {
        self.total(draft, |column| column.variable.cost)
    }
}

/// Every solution without forbidden items, unless there are too many.
pub(super) fn solutions(base: &Base, draft: &Draft) -> Option<Vec<Solution>> {
    let open = draft.positions(|column| column.is_binary() && column.role != Role::Forbidden);
    let found: Vec<Solution> = if draft.is_on_graph() {
        let valid = super::subsets(&open).filter(|items| base.check(&Plan::from_items(items.clone())).is_ok());
        valid.map(|items| Solution { items, auxiliary_cost: 0.0 }).collect()
    } else {
        let mut model = draft.without_forbidden(base.formulation());
        model.constant = 0.0;
        model.variables.iter_mut().for_each(|variable| variable.cost *= draft.sense.sign());
        completions(&mut model, &open, &[])
    };
    (found.len() <= MOST_SOLUTIONS).then_some(found)
}

/// The solutions that have the `taken` items and some of the `open` ones.
fn completions(model: &mut Model, open: &[usize], taken: &[usize]) -> Vec<Solution> {
    if model.rows.iter().any(|row| is_out_of_reach(row, model)) {
        return Vec::new();
    }
    let Some((&item, rest)) = open.split_first() else {
        let solution = Solution { items: taken.to_vec(), auxiliary_cost: least_cost(model) };
        return Vec::from_iter(solution.auxiliary_cost.is_finite().then_some(solution));
    };
    let (before, mut found) = (model.variables[item], Vec::new());
    for (value, taken) in [(0.0, taken), (1.0, &[taken, &[item]].concat())] {
        (model.variables[item].lower, model.variables[item].upper) = (value, value);
        found.extend(completions(model, rest, taken));
    }
    model.variables[item] = before;
    found
}

/// Whether the bounds keep a row from holding, by far more than rounding could.
fn is_out_of_reach(row: &Row, model: &Model) -> bool {
    let (mut least, mut most) = (0.0, 0.0);
    for &(at, coefficient) in &row.terms {
        let (a, b) = (coefficient * model.variables[at].lower, coefficient * model.variables[at].upper);
        let margin = 1e-9 * a.abs().max(b.abs());
        least += a.min(b) - margin;
        most += a.max(b) + margin;
    }
    least > row.upper || most < row.lower
}
