//! Work on groups of scenarios, which takes turns with `auto`'s pricing because that may find no bound for long.

use planb_core::{Control, Error};

use crate::chains::Chains;
use crate::local_search::LocalSearch;
use crate::problem::Problem;

pub(crate) struct Sideline<'a> {
    scenarios: usize,
    local_search: LocalSearch<'a>,
    chains: Chains<'a>,
}

impl<'a> Sideline<'a> {
    pub(crate) fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            scenarios: problem.scenarios(),
            local_search: LocalSearch::new(problem, 1),
            chains: Chains::new(problem),
        }
    }

    /// Looks for better plans, and then spends this much of the oracle's work on a better bound.
    pub(crate) fn take_turn(&mut self, work: u64, control: &Control) -> Result<(), Error> {
        self.local_search.run_within(30 * self.scenarios, work / 2, control)?;
        self.chains.grow(work, control)
    }
}
