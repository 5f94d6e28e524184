//! The rows that the branch-and-cut methods add at a node (Algorithm 3).

use planb_core::Error;
use planb_core::internal::Tracker;
use planb_milp::internal::{Capacities, Extension, Separator};

use super::formulation::Formulation;
use super::separation::ThresholdSeparator;
use crate::k_delete::problem::Problem;
use crate::k_delete::settings::Settings;

pub(super) struct Cuts<'a> {
    problem: &'a Problem<'a>,
    formulation: Formulation,
    settings: &'a Settings,
    tracker: &'a Tracker,
    separator: ThresholdSeparator,
    capacities: Capacities,
}

impl<'a> Cuts<'a> {
    pub(super) fn new(
        problem: &'a Problem<'a>,
        formulation: Formulation,
        settings: &'a Settings,
        tracker: &'a Tracker,
    ) -> Self {
        let mut separator = ThresholdSeparator::new(problem, settings.seed);
        if formulation.has_one_block_per_threshold() {
            separator.mark_added(0.0);
        }
        Self { problem, formulation, settings, tracker, separator, capacities: Capacities::find(&problem.base) }
    }

    /// Lines 10 to 13. A block's variables enter with its rows; until then nothing would hold them.
    fn violated_blocks(&mut self, point: &[f64]) -> Extension {
        let problem = self.problem;
        let epigraph = point[problem.epigraph()];
        let allowed = epigraph + self.tracker.precision(epigraph);
        let violated =
            self.separator.violated(&problem.support(point), allowed, self.settings.cut_strategy, self.tracker);
        let mut all = Extension::default();
        let mut bytes = 0.0;
        for threshold in violated {
            let block = self.formulation.block(problem, threshold, point);
            bytes += block.bytes(problem);
            let is_over_limit = bytes > self.tracker.control().allowed_memory() as f64 || self.tracker.is_done();
            if is_over_limit && !all.rows.is_empty() {
                break;
            }
            let extension = block.build(problem, point.len() + all.variables.len());
            all.variables.extend(extension.variables);
            all.rows.extend(extension.rows);
            if self.formulation.has_one_block_per_threshold() {
                self.separator.mark_added(threshold);
            }
        }
        all
    }
}

impl Separator for Cuts<'_> {
    fn lazy_rows(&mut self, point: &[f64]) -> Result<Extension, Error> {
        self.tracker.count_iteration();
        self.problem.offer(point, self.tracker);
        Ok(self.violated_blocks(point))
    }

    /// Line 9: covers stand in for the cuts that a commercial solver would add by itself.
    fn cuts(&mut self, point: &[f64]) -> Result<Extension, Error> {
        let mut extension =
            if self.settings.cut_fractional_points { self.violated_blocks(point) } else { Extension::default() };
        extension.rows.extend(self.capacities.separate(point));
        Ok(extension)
    }
}
