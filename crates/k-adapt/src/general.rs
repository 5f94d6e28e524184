//! The route for any instance: a local search, then a search tree with the local search beside it.

use std::time::Duration;

use planb_core::Error;

use crate::local_search::LocalSearch;
use crate::oracle::{Effort, Inducer};
use crate::paper::{branch_and_price, partitions};
use crate::set::ScenarioSet;
use crate::{Method, Problem, start};

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    let (control, scenarios) = (problem.control(), problem.scenarios());
    if start::is_single(problem) {
        let all = ScenarioSet::of(scenarios, 0..scenarios);
        start::offer_single(problem, &Inducer::new(problem).induce(&all, Effort::Full, control)?);
        return Ok(());
    }
    let threads = control.allowed_threads();
    // On one thread this is all the time that the local search gets.
    let time = control.time_left().map_or(Duration::MAX, |left| left / if threads > 1 { 10 } else { 2 });
    let patience = scenarios * if problem.oracle.is_native() { 50 } else { 5 };
    LocalSearch::new(problem, 0).run(patience, &control.child().time_limit(time))?;
    if problem.tracker.is_done() {
        return Ok(());
    } else if Method::BranchAndPrice.obstacle(problem).is_some() {
        return partitions::solve(problem);
    } else if threads == 1 {
        return branch_and_price::solve(problem, 1);
    }
    let beside = control.child();
    std::thread::scope(|scope| {
        let search = scope.spawn(|| LocalSearch::new(problem, 1).run(usize::MAX, &beside));
        let proof = {
            let _ending = Ending(&beside);
            branch_and_price::solve(problem, threads - 1)
        };
        proof.and(search.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Ends the local search however the tree ends, a panic included.
struct Ending<'a>(&'a planb_core::Control);

impl Drop for Ending<'_> {
    fn drop(&mut self) {
        self.0.interrupt();
    }
}
