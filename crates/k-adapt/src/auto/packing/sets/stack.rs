//! A set of scenarios that grows and shrinks at its end, with bounds on its surplus.

use super::SetPricer;
use super::aligned::Aligned;
use super::ascent::{Ascent, Relaxation};
use super::kernels;
use super::knapsack::{Cover, KnapsackSearch};
use super::meter::Meter;
use super::tail::Tail;
use crate::auto::collector::ColumnCollector;
use crate::auto::packing::model::PackingModel;

/// The steps on the multipliers for the sake of the larger sets that inherit them.
const TIGHTENING_STEPS: usize = 2;
/// The steps that may spare a set its LP.
const SETTLING_STEPS: usize = 12;
/// What adding a scenario and bounding the tail take, in passes over a vector of items.
const PUSH_WORK: usize = 2;
const TAIL_WORK: usize = 8;

/// One pricing, as all its tasks see it.
#[derive(Clone, Copy)]
pub(in crate::auto::packing) struct Pricing<'a> {
    pub(in crate::auto::packing) pricer: &'a SetPricer,
    pub(in crate::auto::packing) packing: &'a PackingModel,
    pub(in crate::auto::packing) prices: &'a [f64],
    pub(in crate::auto::packing) collector: &'a ColumnCollector<'a>,
}

/// The relaxation of the first members.
#[derive(Clone, Copy, Default)]
struct Level {
    /// What all items earn in them, less their prices.
    margin: f64,
    /// What their rows' demands are worth.
    worth: f64,
    least_loss: f64,
    /// Whether it has changed the multipliers, and saved those from before.
    has_own_multipliers: bool,
}

pub(super) struct SetStack<'a> {
    pricing: Pricing<'a>,
    members: Vec<usize>,
    /// By the number of members.
    levels: Vec<Level>,
    /// By the number of members, then by item.
    gains: Aligned,
    /// By row. Those of other scenarios than the members are the typical ones.
    multipliers: Vec<f64>,
    saved_multipliers: Vec<f64>,
    ascent: Ascent<'a>,
    knapsack: KnapsackSearch<'a>,
    meter: Meter<'a>,
}

impl<'a> SetStack<'a> {
    pub(super) fn new(pricing: Pricing<'a>) -> Self {
        let cover = &pricing.pricer.cover;
        Self {
            pricing,
            members: Vec::new(),
            levels: vec![Level::default(); cover.scenarios() + 1],
            gains: Aligned::zeros((cover.scenarios() + 1) * cover.width),
            multipliers: pricing.pricer.multipliers.clone(),
            saved_multipliers: Vec::new(),
            ascent: Ascent::new(cover),
            knapsack: KnapsackSearch::new(pricing.packing, cover),
            meter: Meter::new(pricing.collector, cover.width),
        }
    }

    /// The same set for another task, which may not take away the present members.
    pub(super) fn fork(&self) -> Self {
        Self {
            members: self.members.clone(),
            levels: self.levels.clone(),
            gains: Aligned::copy_of(&self.gains),
            multipliers: self.multipliers.clone(),
            ..Self::new(self.pricing)
        }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether the pricing was cut short. From then on, what [`Self::settle`] returns proves nothing.
    pub(super) fn is_stopped(&self) -> bool {
        self.meter.is_stopped()
    }

    /// Adds a scenario at its typical multipliers, and returns a bound on the surplus.
    #[inline(always)]
    pub(super) fn push(&mut self, scenario: usize) -> f64 {
        let Pricing { pricer, packing, prices, .. } = self.pricing;
        let width = pricer.cover.width;
        let addition = &pricer.additions[scenario];
        let parent = self.levels[self.len()];
        let (earlier, gains) = self.gains[self.members.len() * width..].split_at_mut(width);
        let margin = parent.margin + (packing.full.profits[scenario] - prices[scenario]);
        let worth = parent.worth + addition.worth;
        let least_loss = worth - kernels::add(&mut gains[..width], earlier, &addition.gains);
        self.members.push(scenario);
        self.levels[self.members.len()] = Level { margin, worth, least_loss, has_own_multipliers: false };
        self.meter.must_stop_after(PUSH_WORK);
        margin - least_loss
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) {
        if self.levels[self.len()].has_own_multipliers {
            let saved = self.saved_multipliers.len() - self.multipliers.len();
            self.multipliers.copy_from_slice(&self.saved_multipliers[saved..]);
            self.saved_multipliers.truncate(saved);
        }
        self.members.pop();
    }

    /// A bound on the surplus of every set that adds some of the last scenarios.
    pub(super) fn bound_with(&mut self, tail: &Tail) -> f64 {
        let width = self.pricing.pricer.cover.width;
        let Level { margin, worth, .. } = self.levels[self.len()];
        self.meter.must_stop_after(TAIL_WORK);
        margin - worth + tail.best_total(&self.gains[self.len() * width..][..width])
    }

    /// Improves the multipliers a little, and returns a bound on the surplus.
    pub(super) fn tighten(&mut self) -> f64 {
        self.improve_multipliers(TIGHTENING_STEPS, f64::NEG_INFINITY)
    }

    /// The surplus if it is above `floor`, and otherwise a bound on it that is not. The collector gets the set's best
    /// plan if it wants it.
    pub(super) fn settle(&mut self, floor: f64) -> f64 {
        let bound = self.improve_multipliers(SETTLING_STEPS, floor);
        if bound <= floor {
            return bound;
        }
        let Pricing { pricer, packing, prices, collector } = self.pricing;
        let margin = self.levels[self.len()].margin;
        let best = pricer.memo.solve(&mut self.knapsack, &self.members, margin - floor, &mut self.meter);
        let Some(Cover { left_out, loss }) = best else { return floor };
        if margin - loss > collector.threshold() {
            let column = packing.column_without(left_out);
            let margins = column.profits.iter().zip(prices).map(|(profit, price)| (profit - price).max(0.0));
            collector.accept(margins.sum(), column);
        }
        margin - loss
    }

    /// Takes up to `steps` steps, or until the bound on the surplus is down to `floor`, and returns that bound.
    fn improve_multipliers(&mut self, steps: usize, floor: f64) -> f64 {
        let width = self.pricing.pricer.cover.width;
        let level = &mut self.levels[self.members.len()];
        if !std::mem::replace(&mut level.has_own_multipliers, true) {
            self.saved_multipliers.extend(&self.multipliers);
        }
        let mut relaxation = Relaxation {
            multipliers: &mut self.multipliers,
            gains: &mut self.gains[self.members.len() * width..][..width],
            worth: level.worth,
            least_loss: level.least_loss,
        };
        self.ascent.improve(&self.members, &mut relaxation, steps, level.margin - floor);
        self.meter.must_stop_after(std::mem::take(&mut self.ascent.work));
        (level.worth, level.least_loss) = (relaxation.worth, relaxation.least_loss);
        level.margin - level.least_loss
    }
}
