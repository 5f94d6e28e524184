//! A box of first stages, and how it is split (section 4.1).

use std::sync::Arc;

use super::reformulation::Cut;
use crate::problem::Problem;

/// Continuous values this close, relative to their size, are not told apart by branching.
const RESOLUTION: f64 = 1e-9;

/// A node of the tree.
#[derive(Debug, Clone)]
pub(super) struct Node {
    /// Each first-stage variable's position, lower bound and upper bound.
    pub(super) ranges: Vec<(usize, f64, f64)>,
    /// The cuts whose first stage is in the box. Each is the best answer in the box to its scenario.
    pub(super) cuts: Vec<Arc<Cut>>,
    /// The scenario that gave the bound, here or in an ancestor.
    pub(super) scenario: Vec<usize>,
}

impl Node {
    /// The cut that answers a scenario.
    pub(super) fn answer_to(&self, scenario: &[usize]) -> Option<Arc<Cut>> {
        self.cuts.iter().find(|cut| cut.scenario == scenario).cloned()
    }

    /// Splits a variable on which the cuts disagree, whole-numbered ones first, so that each half loses a cut. The
    /// half with more of the cuts comes first. `None` if they agree.
    pub(super) fn split(&self, problem: &Problem<'_>, cuts: &[Arc<Cut>]) -> Option<[Self; 2]> {
        let mean = mean(cuts);
        let candidates = self.ranges.iter().enumerate().filter_map(|(at, &(variable, ..))| {
            let values = || cuts.iter().map(|cut| cut.point[variable]);
            let (least, most) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
            let (mean, spread) = (mean[variable], most - least);
            let deviation: f64 = values().map(|value| (value - mean).abs()).sum();
            if problem.model.variables[variable].is_integral() {
                let below = mean.floor().min(most - 1.0).max(least);
                (spread > 0.5).then_some(((true, deviation), at, below, below + 1.0))
            } else {
                // Staying away from the ends makes the boxes shrink at a steady rate.
                let middle = mean.max(least + 0.25 * spread).min(most - 0.25 * spread);
                (spread > RESOLUTION * mean.abs().max(1.0)).then_some(((false, deviation), at, middle, middle))
            }
        });
        let (_, at, below, above) = candidates.max_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)))?;
        let (variable, lower, upper) = self.ranges[at];
        let mut halves = [self.narrowed(at, lower, below), self.narrowed(at, above, upper)];
        if 2 * cuts.iter().filter(|cut| cut.point[variable] >= above).count() > cuts.len() {
            halves.reverse();
        }
        Some(halves)
    }

    fn narrowed(&self, at: usize, lower: f64, upper: f64) -> Self {
        let mut node = self.clone();
        let variable = node.ranges[at].0;
        node.ranges[at] = (variable, lower, upper);
        node.cuts.retain(|cut| (lower..=upper).contains(&cut.point[variable]));
        node
    }
}

/// The average point of some cuts: formula (58).
pub(super) fn mean(cuts: &[Arc<Cut>]) -> Vec<f64> {
    let Some(first) = cuts.first() else { return Vec::new() };
    // Averaging the differences leaves a value that all the cuts share exactly as it is.
    let average = |(at, &value): (usize, &f64)| {
        value + cuts.iter().map(|cut| cut.point[at] - value).sum::<f64>() / cuts.len() as f64
    };
    first.point.iter().enumerate().map(average).collect()
}
