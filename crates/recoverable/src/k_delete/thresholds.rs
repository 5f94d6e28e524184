//! The cost of a point as a maximum over thresholds (Proposition 2).
//!
//! Cancelling the k dearest items is worth what clipping every cost at a threshold `v` saves, plus `k v`, at the
//! best `v`. So the cost left is the maximum over `v` of: the clipped nominal costs, plus the gamma largest clipped
//! rises, less `k v`.

/// An item that a point uses, at least in part.
#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    pub(super) variable: usize,
    pub(super) share: f64,
    pub(super) nominal: f64,
    pub(super) deviation: f64,
    pub(super) is_locked: bool,
    /// A solution has at most one item of a group, so a group's rises count as one.
    pub(super) group: usize,
}

impl Item {
    /// The nominal cost and the rise when costs are clipped at `threshold`.
    pub(super) fn clipped(&self, threshold: f64) -> (f64, f64) {
        match self.is_locked {
            true => (self.nominal, self.deviation),
            false => (self.nominal.min(threshold), self.deviation.min(threshold - self.nominal).max(0.0)),
        }
    }
}

/// The items of one point, whole or fractional.
#[derive(Debug)]
pub(super) struct Support {
    items: Vec<Item>,
    gamma: usize,
    deletions: f64,
}

impl Support {
    pub(super) fn new(mut items: Vec<Item>, gamma: usize, deletions: usize) -> Self {
        items.sort_by_key(|item| item.group);
        Self { items, gamma, deletions: deletions as f64 }
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    /// The value of problem (14): the worst cost at one threshold.
    pub(super) fn cost_at(&self, threshold: f64) -> f64 {
        let mut cost = -self.deletions * threshold;
        let mut rises = Vec::with_capacity(self.items.len());
        for group in self.items.chunk_by(|a, b| a.group == b.group) {
            let mut group_rise = 0.0;
            for item in group {
                let (nominal, rise) = item.clipped(threshold);
                cost += item.share * nominal;
                group_rise += item.share * rise;
            }
            rises.push(group_rise);
        }
        if self.gamma < rises.len() {
            rises.select_nth_unstable_by(self.gamma, |a, b| b.total_cmp(a));
        }
        cost + rises.iter().take(self.gamma).sum::<f64>()
    }

    /// The variables whose costs rise in the worst case at one threshold, in order.
    pub(super) fn rising_at(&self, threshold: f64) -> Vec<usize> {
        let rise = |item: &Item| (item.share * item.clipped(threshold).1, item.variable);
        let mut rises: Vec<(f64, usize)> = self.items.iter().map(rise).filter(|rise| rise.0 > 0.0).collect();
        rises.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut rising: Vec<usize> = rises.into_iter().take(self.gamma).map(|rise| rise.1).collect();
        rising.sort_unstable();
        rising
    }

    /// The worst threshold and the cost there.
    ///
    /// Only 0 and the items' own costs can be worst. The clipped costs never fall as the threshold grows, which
    /// bounds the cost on a whole range of thresholds from its ends, so most are never tried.
    pub(super) fn worst(&self) -> (f64, f64) {
        let thresholds = candidates(self.items.iter().copied());
        let last = thresholds.len() - 1;
        let (first_cost, last_cost) = (self.cost_at(0.0), self.cost_at(thresholds[last]));
        let mut worst = if first_cost > last_cost { (0.0, first_cost) } else { (thresholds[last], last_cost) };
        let mut ranges = std::collections::VecDeque::from([(0, last, last_cost)]);
        while let Some((low, high, cost_at_high)) = ranges.pop_front() {
            if high - low < 2 || cost_at_high + self.deletions * (thresholds[high] - thresholds[low + 1]) <= worst.1 {
                continue;
            }
            let middle = low.midpoint(high);
            let cost = self.cost_at(thresholds[middle]);
            if cost > worst.1 {
                worst = (thresholds[middle], cost);
            }
            ranges.extend([(low, middle, cost), (middle, high, cost_at_high)]);
        }
        worst
    }
}

/// The paper's set V for these items, in rising order. It starts with 0.
pub(super) fn candidates(items: impl Iterator<Item = Item>) -> Vec<f64> {
    let ends = items.filter(|item| !item.is_locked).flat_map(|item| [item.nominal, item.nominal + item.deviation]);
    let mut thresholds: Vec<f64> = ends.filter(|&end| end > 0.0).chain([0.0]).collect();
    thresholds.sort_unstable_by(f64::total_cmp);
    thresholds.dedup();
    thresholds
}
