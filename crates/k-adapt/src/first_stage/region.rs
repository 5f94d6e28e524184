//! Boxes of first stages.

use planb_core::{Plan, Variable};

use crate::problem::Problem;

/// The values that one variable of the first stage may take.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Range {
    pub(super) variable: usize,
    pub(super) is_integral: bool,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Range {
    pub(super) fn width(&self) -> f64 {
        self.upper - self.lower
    }

    pub(super) fn nearest(&self, value: f64) -> f64 {
        value.max(self.lower).min(self.upper)
    }
}

/// A range for each variable of the first stage, in their order.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Region {
    pub(super) ranges: Vec<Range>,
}

impl Region {
    /// Every first stage that a solution can have. It meets the bounds of all scenarios, since each gets a plan with it.
    pub(crate) fn root(problem: &Problem<'_>) -> Self {
        let mut root = Self::within_all_bounds(problem);
        if let Some(fixed) = problem.instance.fixed_plans().first() {
            let variables = problem.variables_in(0..problem.scenarios());
            if root.ranges.iter().all(|range| variables[range.variable].admits(fixed.value(range.variable))) {
                return Self::at(problem, fixed);
            }
            root.ranges.iter_mut().for_each(|range| (range.lower, range.upper) = (1.0, 0.0));
        }
        root
    }

    /// The same if no plan were fixed.
    pub(super) fn within_all_bounds(problem: &Problem<'_>) -> Self {
        let variables = problem.variables_in(0..problem.scenarios());
        Self::of(problem, |variable| (variables[variable].lower, variables[variable].upper))
    }

    /// Only the first stage of this plan.
    pub(crate) fn at(problem: &Problem<'_>, plan: &Plan) -> Self {
        Self::of(problem, |variable| (plan.value(variable), plan.value(variable)))
    }

    fn of(problem: &Problem<'_>, bounds: impl Fn(usize) -> (f64, f64)) -> Self {
        let range = |&variable: &usize| {
            let (lower, upper) = bounds(variable);
            Range { variable, is_integral: problem.model().variables[variable].is_integral(), lower, upper }
        };
        Self { ranges: problem.instance.first_stage().iter().map(range).collect() }
    }

    /// How many first stages it holds.
    pub(super) fn points(&self) -> f64 {
        if self.ranges.iter().any(|range| range.width() < 0.0) {
            return 0.0;
        }
        let free = self.ranges.iter().filter(|range| range.width() > 0.0);
        free.map(|range| if range.is_integral { range.width() + 1.0 } else { f64::INFINITY }).product()
    }

    /// Replaces the bounds of the first stage among a model's variables.
    pub(crate) fn impose_on(&self, variables: &mut [Variable]) {
        for range in &self.ranges {
            (variables[range.variable].lower, variables[range.variable].upper) = (range.lower, range.upper);
        }
    }

    /// The plan with its first stage moved into the region.
    pub(super) fn nearest(&self, problem: &Problem<'_>, plan: &Plan) -> Plan {
        let mut values = plan.to_values(problem.model().variables.len());
        self.ranges.iter().for_each(|range| values[range.variable] = range.nearest(values[range.variable]));
        Plan::from_values(&values)
    }

    /// The parts up to a value of the range at this position, and beyond it.
    pub(super) fn halves(&self, position: usize, cut: f64) -> [Self; 2] {
        let (mut below, mut above) = (self.clone(), self.clone());
        let is_integral = self.ranges[position].is_integral;
        below.ranges[position].upper = if is_integral { cut.floor() } else { cut };
        above.ranges[position].lower = if is_integral { cut.floor() + 1.0 } else { cut };
        [below, above]
    }
}
