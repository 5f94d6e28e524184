//! The cheapest items, in linear time.

use planb_core::Plan;

pub(crate) struct Selection {
    choose: usize,
    order: Vec<usize>,
}

impl Selection {
    pub(crate) fn new(choose: usize) -> Self {
        Self { choose, order: Vec::new() }
    }

    pub(crate) fn cheapest(&mut self, costs: &[f64]) -> Option<Plan> {
        self.order.clear();
        self.order.extend(0..costs.len());
        if self.choose < costs.len() {
            self.order.select_nth_unstable_by(self.choose, |&a, &b| costs[a].total_cmp(&costs[b]).then(a.cmp(&b)));
        }
        self.order.get(..self.choose).map(|chosen| Plan::from_items(chosen.iter().copied()))
    }
}
