//! The pricing problem: to find plans of large reduced profit.

use super::collector::ColumnCollector;
use super::columns::{Column, PlanDecoder};

/// Makes the columns of one kind of model.
pub(super) trait Pricer: PlanDecoder {
    /// The encoding of a plan that is feasible in every scenario.
    fn start_for_all(&self) -> Vec<u32>;

    /// An encoding to start from for a plan that is good for this scenario.
    fn start_for(&self, scenario: usize) -> Vec<u32>;

    /// Heuristic pricing: a local search for a large reduced profit.
    fn improve(&self, encoding: &[u32], prices: &[f64]) -> Column;

    /// Heuristic pricing of a dearer kind, if there is one: it collects columns for sets of scenarios like these.
    fn search_near(&self, _sets: &[Vec<usize>], _prices: &[f64], _collector: &ColumnCollector<'_>) {}

    /// Whether exact pricing takes little longer for a somewhat lower threshold.
    fn lists_cheaply(&self) -> bool {
        false
    }

    /// Exact pricing. For every plan and set of scenarios that it can serve, whose profits less those scenarios' prices
    /// add up to more than the collector's threshold, it collects a column that earns at least as much in that set.
    fn enumerate(&self, prices: &[f64], collector: &ColumnCollector<'_>);
}
