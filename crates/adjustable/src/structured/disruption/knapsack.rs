//! Small 0-1 knapsacks with real weights, solved depth first.

use std::cmp::Reverse;

#[derive(Debug, Clone, Copy)]
struct Item {
    ratio: f64,
    value: f64,
    weight: f64,
    id: u32,
}

/// The totals of the items before a position, and the least weight from it on.
#[derive(Debug, Clone, Copy, Default)]
struct Mark {
    value: f64,
    weight: f64,
    lightest: f64,
}

/// Keeps its buffers between solves.
#[derive(Clone, Default)]
pub(super) struct Knapsack {
    items: Vec<Item>,
    /// One for each item, and one for the end.
    marks: Vec<Mark>,
    taken: Vec<u32>,
    /// The ids in the best packing found.
    pub(super) packing: Vec<u32>,
    best: f64,
    nodes_left: u32,
}

impl Knapsack {
    /// Returns a limit on the value, which `packing` reaches unless the nodes ran out. Items are `(id, value, weight)`.
    pub(super) fn solve(&mut self, items: impl Iterator<Item = (usize, f64, f64)>, room: f64, nodes: u32) -> f64 {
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
        self.set_marks();
        (self.best, self.nodes_left) = (0.0, nodes);
        self.explore(0, 0, 0.0, room);
        if self.nodes_left == 0 { self.relaxation(0, &mut 0, room) } else { self.best }
    }

    fn set_marks(&mut self) {
        let mut mark = Mark { lightest: f64::INFINITY, ..Mark::default() };
        self.marks.clear();
        self.marks.push(mark);
        for item in &self.items {
            (mark.value, mark.weight) = (mark.value + item.value, mark.weight + item.weight);
            self.marks.push(mark);
        }
        for (mark_at, item) in self.marks.iter_mut().zip(&self.items).rev() {
            mark.lightest = if item.weight < mark.lightest { item.weight } else { mark.lightest };
            mark_at.lightest = mark.lightest;
        }
    }

    /// The LP's value from `first` on. Moves `critical` up to the item that it takes a part of.
    fn relaxation(&self, first: usize, critical: &mut usize, room: f64) -> f64 {
        let (start, reach) = (self.marks[first], self.marks[first].weight + room);
        while self.marks.get(*critical + 1).is_some_and(|mark| mark.weight <= reach) {
            *critical += 1;
        }
        let (end, ratio) = (self.marks[*critical], self.items.get(*critical).map_or(0.0, |item| item.ratio));
        end.value - start.value + ratio * (reach - end.weight)
    }

    /// The critical item only moves on as items are passed over, so each branch continues from its parent's.
    fn explore(&mut self, first: usize, mut critical: usize, value: f64, room: f64) {
        let mut at = first;
        if value > self.best && (self.marks[at].lightest > room || self.nodes_left == 0) {
            self.best = value;
            self.packing.clone_from(&self.taken);
        }
        while self.marks[at].lightest <= room {
            let item = self.items[at];
            if item.weight <= room {
                if self.nodes_left == 0 || value + self.relaxation(at, &mut critical, room) <= self.best {
                    break;
                }
                self.nodes_left -= 1;
                self.taken.push(item.id);
                self.explore(at + 1, critical, value + item.value, room - item.weight);
                self.taken.pop();
            }
            at += 1;
        }
    }
}
