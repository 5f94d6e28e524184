//! What a method passes on from a solver to its tracker.

use planb_core::internal::Tracker;

use crate::{Solution, Termination, Watcher};

/// Passes a solution on, and ends the whole solve if the solver stopped.
pub fn noted<E>(solution: Solution, tracker: &Tracker<E>) -> Solution {
    if let Termination::Stopped(stop) = solution.termination {
        tracker.note_stop(stop);
    }
    solution
}

/// Reports a master's bounds as they come, and dismisses the solver once the gap is closed.
#[derive(Debug)]
pub struct MasterBounds<'a, E> {
    /// Where they go.
    pub tracker: &'a Tracker<E>,
    /// A bound on the plans that the master leaves out, as far as they may beat the best one.
    pub left_out: f64,
}

impl<E> Watcher for MasterBounds<'_, E> {
    fn bound(&mut self, bound: f64) {
        self.tracker.raise_bound(bound.min(self.left_out).min(self.tracker.objective()));
    }

    fn has_seen_enough(&self) -> bool {
        self.tracker.is_closed()
    }
}
