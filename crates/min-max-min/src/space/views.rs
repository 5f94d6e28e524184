//! A graph in several scenarios at once. Their numbers lie side by side, so that one step looks at all without a branch.

use super::graph::{Graph, NO_ARC};

/// The most scenarios kept. Each slows every step.
pub(super) const SLOTS: usize = 16;

/// A number for each slot.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; SLOTS]);

/// As the cost so far, this keeps a slot from pruning anything.
pub(super) const UNUSED: Lanes = Lanes([f64::NEG_INFINITY; SLOTS]);

impl Lanes {
    #[inline(always)]
    pub(super) fn plus(&self, other: &Self) -> Self {
        Self(std::array::from_fn(|slot| self.0[slot] + other.0[slot]))
    }

    #[inline(always)]
    pub(super) fn largest(&self) -> f64 {
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let half: [f64; SLOTS / 2] = std::array::from_fn(|at| larger(self.0[at], self.0[at + SLOTS / 2]));
        let quarter: [f64; SLOTS / 4] = std::array::from_fn(|at| larger(half[at], half[at + SLOTS / 4]));
        larger(larger(quarter[0], quarter[2]), larger(quarter[1], quarter[3]))
    }

    #[inline(always)]
    pub(super) fn first_reaching(&self, limit: f64) -> Option<usize> {
        let mask = (0..SLOTS).fold(0u16, |mask, slot| mask | u16::from(self.0[slot] >= limit) << slot);
        (mask != 0).then(|| mask.trailing_zeros() as usize)
    }
}

pub(super) struct Views {
    /// By arc.
    pub(super) length: Vec<Lanes>,
    /// By node, a lower limit on the way to the target.
    pub(super) distance: Vec<Lanes>,
    /// For each slot, the arcs that are not at their nominal cost.
    changed: [Vec<u32>; SLOTS],
}

impl Views {
    pub(super) fn new(graph: &Graph<'_>) -> Self {
        Self {
            length: graph.arcs.iter().map(|arc| Lanes([graph.costs.nominal[arc.item as usize]; SLOTS])).collect(),
            distance: graph.distance.iter().map(|&distance| Lanes([distance; SLOTS])).collect(),
            changed: Default::default(),
        }
    }

    pub(super) fn set(&mut self, slot: usize, graph: &Graph<'_>, scenario: &[(u32, f64)]) {
        for arc in self.changed[slot].drain(..) {
            self.length[arc as usize].0[slot] = graph.costs.nominal[graph.arcs[arc as usize].item as usize];
        }
        for &(item, share) in scenario {
            for arc in graph.arcs_of_item[item as usize].into_iter().filter(|&arc| arc != NO_ARC) {
                self.length[arc as usize].0[slot] += share * graph.costs.deviation[item as usize];
                self.changed[slot].push(arc);
            }
        }
        // Costs only rise, so one sweep from the nominal distances stays below the true ones. In their order it is
        // nearly exact, and far quicker than Dijkstra.
        self.distance.iter_mut().zip(&graph.distance).for_each(|(lanes, &nominal)| lanes.0[slot] = nominal);
        for (node, ends) in graph.first_arc.windows(2).enumerate().skip(1) {
            let (range, mut least) = (ends[0] as usize..ends[1] as usize, f64::INFINITY);
            for (arc, length) in graph.arcs[range.clone()].iter().zip(&self.length[range]) {
                if arc.to_go >= least {
                    break;
                }
                let through = length.0[slot] + self.distance[arc.head as usize].0[slot];
                least = if through < least { through } else { least };
            }
            self.distance[node].0[slot] = least;
        }
    }
}
