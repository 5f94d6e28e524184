//! Counts a search's work, so that it asks only now and then whether to stop.

use crate::auto::collector::ColumnCollector;

/// About as long as the search over items takes between two looks, in numbers passed over.
const WORK_PER_LOOK: usize = 1_000_000;

pub(super) struct Meter<'a> {
    collector: &'a ColumnCollector<'a>,
    passes_per_look: usize,
    passes: usize,
    is_stopped: bool,
}

impl<'a> Meter<'a> {
    /// `width` is the length of a vector of items.
    pub(super) fn new(collector: &'a ColumnCollector<'a>, width: usize) -> Self {
        let work_per_look = collector.problem.control().size_threshold(WORK_PER_LOOK);
        Self { collector, passes_per_look: work_per_look / width.max(1), passes: 0, is_stopped: false }
    }

    pub(super) fn is_stopped(&self) -> bool {
        self.is_stopped
    }

    /// Counts passes over a vector of items.
    pub(super) fn must_stop_after(&mut self, passes: usize) -> bool {
        self.passes += passes;
        if self.passes >= self.passes_per_look {
            self.passes = 0;
            self.is_stopped = self.collector.must_stop();
        }
        self.is_stopped
    }
}
