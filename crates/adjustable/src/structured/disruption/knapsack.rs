//! Small 0-1 knapsacks with real weights, solved depth first.

use std::cmp::Reverse;

#[derive(Debug, Clone, Copy)]
struct Item {
    ratio: f64,
    value: f64,
    weight: f64,
    id: u32,
}

/// Keeps its buffers between solves.
#[derive(Clone, Default)]
pub(super) struct Knapsack {
    items: Vec<Item>,
    taken: Vec<u32>,
    /// The ids in the best packing found.
    pub(super) packing: Vec<u32>,
    best: f64,
    nodes_left: u32,
}

impl Knapsack {
    /// Returns a limit on the value, which `packing` reaches unless the nodes ran out. Items are `(id, value, weight)`.
    pub(super) fn solve(&mut self, items: impl Iterator<Item = (usize, f64, f64)>, room: f64, nodes: u32) -> f64 {
        self.solve_from(&[], items, room, nodes)
    }

    /// The same, to beat what is left of the packing `start`.
    pub(super) fn solve_from(
        &mut self,
        start: &[u32],
        items: impl Iterator<Item = (usize, f64, f64)>,
        room: f64,
        nodes: u32,
    ) -> f64 {
        self.items.clear();
        let useful = items.filter(|&(_, value, weight)| value > 0.0 && weight <= room);
        self.items.extend(useful.map(|(id, value, weight)| Item {
            ratio: value / weight,
            value,
            weight,
            id: id as u32,
        }));
        self.packing.clear();
        if self.items.iter().map(|item| item.weight).sum::<f64>() <= room {
            self.packing.extend(self.items.iter().map(|item| item.id));
            return self.items.iter().map(|item| item.value).sum();
        }
        // Ratios are positive, so their bits sort as they do.
        self.items.sort_unstable_by_key(|item| Reverse(item.ratio.to_bits()));
        (self.best, self.nodes_left) = (0.0, nodes);
        let mut left = room;
        for item in self.items.iter().filter(|item| start.contains(&item.id)) {
            if item.weight <= left {
                (self.best, left) = (self.best + item.value, left - item.weight);
                self.packing.push(item.id);
            }
        }
        self.explore(0, 0.0, room);
        if self.nodes_left == 0 { self.relaxation(0, room) } else { self.best }
    }

    fn relaxation(&self, first: usize, mut room: f64) -> f64 {
        let mut value = 0.0;
        for item in &self.items[first..] {
            if item.weight > room {
                return value + item.ratio * room;
            }
            (value, room) = (value + item.value, room - item.weight);
        }
        value
    }

    fn explore(&mut self, first: usize, value: f64, room: f64) {
        let mut is_full = true;
        for at in first..self.items.len() {
            let item = self.items[at];
            if item.weight > room {
                continue;
            }
            // Taking the very next item leaves the relaxation as the caller found it.
            if self.nodes_left == 0 || (at > first && value + self.relaxation(at, room) <= self.best) {
                break;
            }
            (self.nodes_left, is_full) = (self.nodes_left - 1, false);
            self.taken.push(item.id);
            self.explore(at + 1, value + item.value, room - item.weight);
            self.taken.pop();
        }
        if is_full && value > self.best {
            self.best = value;
            self.packing.clone_from(&self.taken);
        }
    }
}
