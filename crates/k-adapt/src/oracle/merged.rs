//! One model for every set of scenarios: rows with the same terms are merged, so a set only changes its numbers.

use std::collections::HashMap;

use planb_core::internal::tolerance::{INTEGRALITY, difference, snap_sides};
use planb_core::{Model, Row, Variable};
use planb_instances::KAdapt;
use planb_milp::internal::with_first_rows_tightened;

/// Every set pays for all the merged rows. So there may be this many, or [`ROWS_PER_OWN_ROW`] for each that a
/// scenario has at most.
const FEW_ROWS: usize = 2000;
const ROWS_PER_OWN_ROW: usize = 8;

const OPEN: Range = [f64::NEG_INFINITY, f64::INFINITY];

/// A lower and an upper limit.
type Range = [f64; 2];

/// The range of each variable, and then of each row, of a [`MergedModel`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Ranges(Vec<Range>);

/// What a scenario asks of one variable or row, by its position among the [`Ranges`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    quantity: usize,
    range: Range,
}

impl Ranges {
    pub(crate) fn as_slice(&self) -> &[Range] {
        &self.0
    }

    pub(crate) fn width(&self, variable: usize) -> f64 {
        self.0[variable][1] - self.0[variable][0]
    }

    pub(crate) fn holds(&self, variable: usize, value: f64) -> bool {
        (self.0[variable][0]..=self.0[variable][1]).contains(&value)
    }

    /// The parts in which a whole variable is at most this value, and above it.
    pub(crate) fn halves(&self, variable: usize, last_below: f64) -> [Self; 2] {
        let (mut below, mut above) = (self.clone(), self.clone());
        below.0[variable][1] = last_below;
        above.0[variable][0] = last_below + 1.0;
        [below, above]
    }

    /// Becomes the same as another, in the memory that it has.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.0.clone_from(&other.0);
    }

    pub(crate) fn narrow_to(&mut self, limits: &[Limit]) {
        for &Limit { quantity, range: [lower, upper] } in limits {
            let own = &mut self.0[quantity];
            let narrowed = [own[0].max(lower), own[1].min(upper)];
            // Limits that only rounding has crossed still meet.
            let is_hair = narrowed[0] > narrowed[1] && difference(narrowed[0], narrowed[1]) == 0.0;
            *own = if is_hair { [narrowed[1], narrowed[0]] } else { narrowed };
        }
    }

    /// Whether every point within these ranges keeps the limits.
    pub(crate) fn implies(&self, limits: &[Limit]) -> bool {
        limits
            .iter()
            .all(|&Limit { quantity, range }| self.0[quantity][0] >= range[0] && self.0[quantity][1] <= range[1])
    }

    /// Whether a lower limit is above an upper one.
    pub(super) fn is_crossed(&self) -> bool {
        self.0.iter().any(|[lower, upper]| lower > upper)
    }
}

pub(crate) struct MergedModel {
    /// Within what every scenario asks.
    pub(super) model: Model,
    /// By scenario, what it asks beyond that.
    limits: Vec<Vec<Limit>>,
}

impl MergedModel {
    /// `None` if the scenarios have too many different rows.
    pub(super) fn of(instance: &KAdapt) -> Option<Self> {
        let original = instance.model().model();
        let variables = original.variables.iter().map(|variable| variable.with_cost(0.0)).collect();
        let mut model = Model::new(variables, original.rows.iter().map(|row| canonical(row, original)).collect());
        let most_own_rows = instance.scenarios().iter().map(|scenario| scenario.rows.len()).max().unwrap_or(0);
        let most_rows = FEW_ROWS.max(ROWS_PER_OWN_ROW * most_own_rows);
        let mut quantity_by_terms: HashMap<Vec<(usize, u64)>, usize> = HashMap::new();
        let mut limits = Vec::new();
        for scenario in instance.scenarios() {
            let lower = scenario.lower.iter().map(|&(quantity, lower)| Limit { quantity, range: [lower, OPEN[1]] });
            let upper = scenario.upper.iter().map(|&(quantity, upper)| Limit { quantity, range: [OPEN[0], upper] });
            let mut own: Vec<Limit> = lower.chain(upper).collect();
            for limit in &mut own {
                limit.range = whole_range(&original.variables[limit.quantity], limit.range);
            }
            for row in scenario.rows.iter().map(|row| canonical(row, original)) {
                let terms = row.terms.iter().map(|&(variable, coefficient)| (variable, coefficient.to_bits()));
                let quantity = *quantity_by_terms.entry(terms.collect()).or_insert_with(|| {
                    model.rows.push(Row::between(OPEN[0], row.terms.iter().copied(), OPEN[1]));
                    model.variables.len() + model.rows.len() - 1
                });
                own.push(Limit { quantity, range: [row.lower, row.upper] });
            }
            if quantity_by_terms.len() > most_rows {
                return None;
            }
            limits.push(own);
        }
        let mut merged = Self { model, limits };
        merged.move_common_limits_to_model();
        if let Some(tightened) = with_first_rows_tightened(&merged.model, original.rows.len()) {
            merged.model = tightened;
        }
        Some(merged)
    }

    /// The ranges of a plan that serves any scenario.
    pub(crate) fn widest_ranges(&self) -> Ranges {
        let bounds = self.model.variables.iter().map(|own| whole_range(own, [own.lower, own.upper]));
        Ranges(bounds.chain(self.model.rows.iter().map(|row| [row.lower, row.upper])).collect())
    }

    pub(crate) fn limits_of(&self, scenario: usize) -> &[Limit] {
        &self.limits[scenario]
    }

    /// Whether the scenarios differ in more than their costs.
    pub(crate) fn has_limits(&self) -> bool {
        self.limits.iter().any(|limits| !limits.is_empty())
    }

    fn move_common_limits_to_model(&mut self) {
        let unlimited = self.widest_ranges();
        let mut own = Ranges::default();
        let mut widest = Ranges(vec![[OPEN[1], OPEN[0]]; unlimited.0.len()]);
        for limits in &self.limits {
            own.copy_from(&unlimited);
            own.narrow_to(limits);
            for (widest, own) in widest.0.iter_mut().zip(&own.0) {
                *widest = [widest[0].min(own[0]), widest[1].max(own[1])];
            }
        }
        let (bounds, sides) = widest.0.split_at(self.model.variables.len());
        self.model.variables.iter_mut().zip(bounds).for_each(|(own, &range)| [own.lower, own.upper] = range);
        self.model.rows.iter_mut().zip(sides).for_each(|(row, &range)| [row.lower, row.upper] = range);
        for limits in &mut self.limits {
            limits.retain(|limit| !widest.implies(&[*limit]));
        }
    }
}

/// The row with its terms in order, and with the sides that a whole sum meets within the tolerance.
fn canonical(row: &Row, model: &Model) -> Row {
    let mut row = row.clone();
    row.merge_repeats();
    snap_sides(&mut row, &model.variables);
    row
}

fn whole_range(variable: &Variable, [lower, upper]: Range) -> Range {
    if variable.is_integral() { [(lower - INTEGRALITY).ceil(), (upper + INTEGRALITY).floor()] } else { [lower, upper] }
}
