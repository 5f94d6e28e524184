//! The way between a model and its presolved form.

use planb_core::internal::tolerance::difference;
use planb_core::{Plan, Row, Variable};

/// What presolve has taken out of a model, and how to put it back.
#[derive(Debug, Clone)]
pub struct Reduction {
    /// By original variable.
    pub(super) places: Vec<Place>,
    /// The original position of each variable that is left.
    pub(super) kept: Vec<usize>,
    /// In the order of their removal.
    pub(super) definitions: Vec<Definition>,
    /// By original variable: whether it is decided later, and so is no part of a plan.
    pub(super) is_second_stage: Vec<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Place {
    Kept(usize),
    Fixed(f64),
    Defined,
}

/// A variable that only one row held, so that the others in that row settle its value.
#[derive(Debug, Clone)]
pub(super) struct Definition {
    pub(super) position: usize,
    pub(super) variable: Variable,
    pub(super) coefficient: f64,
    /// The row without the variable.
    pub(super) rest: Row,
}

impl Definition {
    /// The value nearest to 0 that meets the row, as far as the bounds allow.
    fn value(&self, values: &[f64]) -> f64 {
        let activity = self.rest.activity(values);
        let ends = [self.rest.lower, self.rest.upper].map(|side| difference(side, activity) / self.coefficient);
        let value = 0.0_f64.max(ends[0].min(ends[1])).min(ends[0].max(ends[1]));
        let value = if self.variable.is_integral() { value.round() } else { value };
        value.max(self.variable.lower).min(self.variable.upper)
    }
}

/// Costs of the variables that are left, with what the others cost in any case.
#[derive(Debug)]
pub(super) struct ReducedCosts {
    pub(super) costs: Vec<f64>,
    pub(super) constant: f64,
}

impl Reduction {
    /// The original position of a variable that is left.
    pub fn original(&self, variable: usize) -> usize {
        self.kept[variable]
    }

    /// A whole solution of the presolved model as one of the original.
    pub fn restore(&self, solution: &Plan) -> Plan {
        let value = |place: &Place| match *place {
            Place::Fixed(value) => value,
            Place::Kept(_) | Place::Defined => 0.0,
        };
        let mut values: Vec<f64> = self.places.iter().map(value).collect();
        solution.entries().iter().for_each(|&(variable, value)| values[self.kept[variable]] = value);
        for definition in self.definitions.iter().rev() {
            values[definition.position] = definition.value(&values);
        }
        Plan::from_values(&values)
    }

    /// The same for a plan, which leaves out the second stage where there is one.
    pub(super) fn restore_plan(&self, plan: &Plan) -> Plan {
        let restored = self.restore(plan);
        Plan::from_entries(restored.entries().iter().copied().filter(|&(variable, _)| !self.is_second_stage[variable]))
    }

    /// A plan's values of the variables that are left.
    pub fn project(&self, plan: &Plan) -> Plan {
        Plan::from_entries(self.kept_entries(plan.entries()))
    }

    /// The new position of a variable, if it is left.
    pub(super) fn position(&self, variable: usize) -> Option<usize> {
        if let Some(&Place::Kept(position)) = self.places.get(variable) { Some(position) } else { None }
    }

    /// The entries of the variables that are left, by their new positions.
    pub(super) fn kept_entries(&self, entries: &[(usize, f64)]) -> Vec<(usize, f64)> {
        entries.iter().filter_map(|&(variable, value)| Some((self.position(variable)?, value))).collect()
    }

    /// The numbers of the variables that are left.
    pub(super) fn select(&self, numbers: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&variable| numbers[variable]).collect()
    }

    /// Costs under which every solution costs what its restored form does under `costs`.
    pub(super) fn costs(&self, mut costs: Vec<f64>) -> ReducedCosts {
        let mut constant = 0.0;
        for Definition { position, coefficient, rest, .. } in &self.definitions {
            // Only an equation defines a variable that has a cost.
            let rate = costs[*position] / coefficient;
            if rate != 0.0 {
                constant += rate * rest.lower;
                rest.terms.iter().for_each(|&(other, factor)| costs[other] = difference(costs[other], rate * factor));
            }
        }
        for (place, cost) in self.places.iter().zip(&costs) {
            if let Place::Fixed(value) = place {
                constant += cost * value;
            }
        }
        ReducedCosts { costs: self.select(&costs), constant }
    }

    /// A further row, which holds no defined variable, on the variables that are left.
    pub(super) fn row(&self, row: &Row) -> Row {
        let fixed_part = |&(variable, coefficient): &(usize, f64)| match self.places[variable] {
            Place::Fixed(value) => coefficient * value,
            Place::Kept(_) | Place::Defined => 0.0,
        };
        let taken: f64 = row.terms.iter().map(fixed_part).sum();
        Row::between(difference(row.lower, taken), self.kept_entries(&row.terms), difference(row.upper, taken))
    }

    /// The same with the variables that are left in another order: `order` holds their present positions.
    pub(super) fn reordered(mut self, order: &[usize]) -> Self {
        self.kept = order.iter().map(|&position| self.kept[position]).collect();
        for (position, &variable) in self.kept.iter().enumerate() {
            self.places[variable] = Place::Kept(position);
        }
        self
    }
}
