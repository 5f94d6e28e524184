//! The dual and the primal simplex method on a dense tableau, with bounds on variables and rows alike.

use multiversion::multiversion;
use planb_core::Model;
use planb_core::internal::tolerance::NEGLIGIBLE;

/// How far a basic quantity may be beyond a bound.
const PRIMAL_TOLERANCE: f64 = 1e-10;
/// Added to each reduced cost in the ratio test, so that of nearly equal ratios the largest pivot wins.
const DUAL_TOLERANCE: f64 = 1e-11;
/// The same for each basic quantity's room in the primal ratio test.
const DEGENERATE_ROOM: f64 = 1e-12;
/// A smaller entry may be only rounding error.
const SMALLEST_PIVOT: f64 = 1e-8;
/// Stands in for an open bound that a reduced cost pushes against. An optimum that stays there has no certificate.
const FAR: f64 = 1e7;
/// The limit on pivots for each row and column, which only guards against cycling.
const PIVOTS_PER_QUANTITY: usize = 10;

/// A variable, or the sum of a row's terms. The rows are numbered on from the variables.
#[derive(Clone, Copy)]
struct Quantity {
    number: usize,
    value: f64,
    lower: f64,
    upper: f64,
}

impl Quantity {
    fn new(number: usize) -> Self {
        Self { number, value: 0.0, lower: 0.0, upper: 0.0 }
    }

    fn take_bounds(&mut self, model: &Model) {
        (self.lower, self.upper) = match self.number.checked_sub(model.variables.len()) {
            Some(row) => (model.rows[row].lower, model.rows[row].upper),
            None => (model.variables[self.number].lower, model.variables[self.number].upper),
        };
    }

    /// The move that brings it within its bounds.
    fn shortfall(&self) -> f64 {
        let below = self.lower - self.value;
        let above = self.upper - self.value;
        (if below > 0.0 { below } else { 0.0 }) + (if above < 0.0 { above } else { 0.0 })
    }

    /// How far it can move in the direction of a sign.
    fn room(&self, direction: f64) -> f64 {
        if direction > 0.0 { self.upper - self.value } else { self.value - self.lower }
    }

    /// Where a nonbasic quantity with this reduced cost belongs.
    fn resting_value(&self, reduced_cost: f64) -> f64 {
        let end = if reduced_cost > 0.0 { self.lower } else { self.upper };
        match reduced_cost.abs() > DUAL_TOLERANCE {
            true if end.is_finite() => end,
            true => FAR.copysign(end),
            false => self.value + self.shortfall(),
        }
    }
}

pub(super) struct Tableau {
    basic: Vec<Quantity>,
    nonbasic: Vec<Quantity>,
    /// A line for each basic quantity: how it changes with each nonbasic one. The reduced costs are the last line.
    lines: Vec<f64>,
    /// The variables' costs, as the last line has them.
    costs: Vec<f64>,
    pivots: u64,
}

pub(super) enum Ending {
    Optimal,
    /// The basic quantity of this line cannot reach its bounds.
    Infeasible(usize),
    Unfinished,
}

impl Tableau {
    pub(super) fn new(model: &Model) -> Self {
        let width = model.variables.len();
        let mut lines = vec![0.0; model.rows.len() * width];
        for (position, row) in model.rows.iter().enumerate() {
            row.terms.iter().for_each(|&(variable, coefficient)| lines[position * width + variable] = coefficient);
        }
        let costs: Vec<f64> = model.variables.iter().map(|variable| variable.cost).collect();
        lines.extend(&costs);
        let basic = (width..width + model.rows.len()).map(Quantity::new).collect();
        Self { basic, nonbasic: (0..width).map(Quantity::new).collect(), lines, costs, pivots: 0 }
    }

    /// Goes from the last basis to one that is optimal for the model's present bounds, sides and costs.
    pub(super) fn reoptimise(&mut self, model: &Model) -> Ending {
        reoptimise(self, model)
    }

    /// The pivots since this was last asked.
    pub(super) fn take_pivots(&mut self) -> u64 {
        std::mem::take(&mut self.pivots)
    }

    /// The variables' values, within their bounds.
    pub(super) fn values(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.nonbasic.len()];
        for quantity in self.basic.iter().chain(&self.nonbasic) {
            if let Some(value) = values.get_mut(quantity.number) {
                *value = quantity.value.max(quantity.lower).min(quantity.upper);
            }
        }
        values
    }

    /// The reduced cost of each quantity by its number. Those of the rows are their duals.
    pub(super) fn reduced_costs(&self) -> Vec<f64> {
        self.spread(self.line(self.basic.len()))
    }

    /// The weight of each quantity, by its number, in the equation of a line.
    pub(super) fn ray(&self, line: usize) -> Vec<f64> {
        let mut ray = self.spread(self.line(line));
        ray[self.basic[line].number] = -1.0;
        ray
    }

    /// A line's entry for each quantity by its number, without what is only rounding error.
    fn spread(&self, line: &[f64]) -> Vec<f64> {
        let mut entries = vec![0.0; self.basic.len() + self.nonbasic.len()];
        for (quantity, &entry) in self.nonbasic.iter().zip(line).filter(|(_, entry)| entry.abs() > DUAL_TOLERANCE) {
            entries[quantity.number] = entry;
        }
        entries
    }

    /// Moves each nonbasic quantity to the bound at which the tableau is dual feasible.
    #[inline(always)]
    fn take_bounds(&mut self, model: &Model) {
        self.basic.iter_mut().for_each(|quantity| quantity.take_bounds(model));
        for column in 0..self.nonbasic.len() {
            self.nonbasic[column].take_bounds(model);
            let value = self.nonbasic[column].resting_value(self.line(self.basic.len())[column]);
            if value != self.nonbasic[column].value {
                self.move_nonbasic(column, value);
            }
        }
    }

    /// Takes the model's costs, and says whether they are new.
    #[inline(always)]
    fn take_costs(&mut self, model: &Model) -> bool {
        let costs = model.variables.iter().map(|variable| variable.cost);
        if costs.clone().eq(self.costs.iter().copied()) {
            return false;
        }
        self.costs.clear();
        self.costs.extend(costs);
        let cost_of = |quantity: &Quantity| self.costs.get(quantity.number).copied().unwrap_or(0.0);
        let width = self.nonbasic.len();
        let (lines, reduced_costs) = self.lines.split_at_mut(self.basic.len() * width);
        reduced_costs.iter_mut().zip(&self.nonbasic).for_each(|(reduced, quantity)| *reduced = cost_of(quantity));
        for (cost, line) in self.basic.iter().map(cost_of).zip(lines.chunks_exact(width)) {
            if cost != 0.0 {
                reduced_costs.iter_mut().zip(line).for_each(|(reduced, slope)| *reduced += cost * slope);
            }
        }
        true
    }

    /// Removes the rounding errors that the basic values have gathered.
    pub(super) fn recompute_values(&mut self) {
        for line in 0..self.basic.len() {
            self.basic[line].value =
                self.line(line).iter().zip(&self.nonbasic).map(|(slope, own)| slope * own.value).sum();
        }
    }

    #[inline(always)]
    fn line(&self, line: usize) -> &[f64] {
        let width = self.nonbasic.len();
        &self.lines[line * width..][..width]
    }

    #[inline(always)]
    fn move_nonbasic(&mut self, column: usize, value: f64) {
        let step = value - std::mem::replace(&mut self.nonbasic[column].value, value);
        for (quantity, line) in self.basic.iter_mut().zip(self.lines.chunks_exact(self.nonbasic.len())) {
            quantity.value += step * line[column];
        }
    }

    /// The line that is furthest beyond a bound, if any is beyond one.
    #[inline(always)]
    fn leaving_line(&self) -> Option<usize> {
        let mut leaving = None;
        let mut furthest = PRIMAL_TOLERANCE;
        for (line, miss) in self.basic.iter().map(|quantity| quantity.shortfall().abs()).enumerate() {
            if miss >= furthest {
                leaving = Some(line);
                furthest = miss;
            }
        }
        leaving
    }

    /// The ratio test: the column that can move the line towards its bounds at the least cost.
    #[inline(always)]
    fn entering_column(&self, line: usize) -> Option<usize> {
        let sign = self.basic[line].shortfall().signum();
        let (mut entering, mut least_ratio) = (None, f64::INFINITY);
        for (column, (&slope, cost)) in self.line(line).iter().zip(self.line(self.basic.len())).enumerate() {
            let cost = cost.abs() + DUAL_TOLERANCE;
            if slope.abs() > SMALLEST_PIVOT && cost < least_ratio * slope.abs() {
                let own = &self.nonbasic[column];
                if if sign * slope > 0.0 { own.value < own.upper } else { own.value > own.lower } {
                    (entering, least_ratio) = (Some(column), cost / slope.abs());
                }
            }
        }
        entering
    }

    #[inline(always)]
    fn run_dual_simplex(&mut self) -> Ending {
        for _ in 0..self.most_pivots() {
            let Some(line) = self.leaving_line() else { return Ending::Optimal };
            let Some(column) = self.entering_column(line) else { return Ending::Infeasible(line) };
            let Quantity { value, lower, upper, .. } = self.basic[line];
            self.pivot(line, column, if value < lower { lower } else { upper });
        }
        Ending::Unfinished
    }

    /// The column whose move lowers the cost fastest, if any does.
    #[inline(always)]
    fn improving_column(&self) -> Option<usize> {
        let mut improving = None;
        let mut fastest = DUAL_TOLERANCE;
        for (column, (&cost, own)) in self.line(self.basic.len()).iter().zip(&self.nonbasic).enumerate() {
            if cost.abs() > fastest && own.room(-cost) > 0.0 {
                improving = Some(column);
                fastest = cost.abs();
            }
        }
        improving
    }

    /// The ratio test: the line that reaches a bound first as a column moves, unless the column itself does.
    #[inline(always)]
    fn blocking_line(&self, column: usize, direction: f64) -> Option<usize> {
        let mut blocking = None;
        let mut least_step = self.nonbasic[column].room(direction);
        for (line, (own, slopes)) in self.basic.iter().zip(self.lines.chunks_exact(self.nonbasic.len())).enumerate() {
            let slope = direction * slopes[column];
            let room = own.room(slope).max(0.0) + DEGENERATE_ROOM;
            if slope.abs() > SMALLEST_PIVOT && room < least_step * slope.abs() {
                blocking = Some(line);
                least_step = room / slope.abs();
            }
        }
        blocking
    }

    #[inline(always)]
    fn run_primal_simplex(&mut self) -> Ending {
        for _ in 0..self.most_pivots() {
            let Some(column) = self.improving_column() else { return Ending::Optimal };
            let direction = -self.line(self.basic.len())[column].signum();
            let end = |own: &Quantity, slope: f64| if slope > 0.0 { own.upper } else { own.lower };
            if let Some(line) = self.blocking_line(column, direction) {
                self.pivot(line, column, end(&self.basic[line], direction * self.line(line)[column]));
            } else if self.nonbasic[column].room(direction).is_finite() {
                self.move_nonbasic(column, end(&self.nonbasic[column], direction));
            } else {
                break;
            }
        }
        Ending::Unfinished
    }

    fn most_pivots(&self) -> usize {
        PIVOTS_PER_QUANTITY * (self.basic.len() + self.nonbasic.len())
    }

    /// Exchanges a column for a line, whose quantity comes to rest at `bound`.
    #[inline(always)]
    fn pivot(&mut self, line: usize, column: usize, bound: f64) {
        self.pivots += 1;
        let width = self.nonbasic.len();
        let leaving = self.basic[line];
        let inverse = 1.0 / self.line(line)[column];
        self.move_nonbasic(column, self.nonbasic[column].value + (bound - leaving.value) * inverse);
        self.basic[line] = std::mem::replace(&mut self.nonbasic[column], Quantity { value: bound, ..leaving });

        let (above, rest) = self.lines.split_at_mut(line * width);
        let (pivot_line, below) = rest.split_at_mut(width);
        pivot_line.iter_mut().for_each(|slope| *slope *= -inverse);
        pivot_line[column] = inverse;
        for other in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
            let factor = std::mem::take(&mut other[column]);
            if factor.abs() > NEGLIGIBLE {
                other.iter_mut().zip(&*pivot_line).for_each(|(slope, pivot)| *slope += factor * pivot);
            }
        }
    }
}

/// New bounds leave the basis dual feasible, and new costs then leave it primal feasible.
#[multiversion(targets("x86_64+avx2"))]
fn reoptimise(tableau: &mut Tableau, model: &Model) -> Ending {
    tableau.take_bounds(model);
    if tableau.nonbasic.iter().any(|quantity| quantity.value.abs() == FAR) {
        // The way back from so far leaves errors above the tolerance, which would pass for infeasibility.
        tableau.run_dual_simplex();
        tableau.recompute_values();
    }
    match tableau.run_dual_simplex() {
        Ending::Optimal if tableau.take_costs(model) => tableau.run_primal_simplex(),
        ending => ending,
    }
}
