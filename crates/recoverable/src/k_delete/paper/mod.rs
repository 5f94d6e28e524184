//! The eight methods of section 4: a formulation, solved whole, by generation or by branch-and-cut.

mod adversary;
mod cuts;
mod formulation;
mod memory;
mod parallel_time;
mod separation;

use planb_core::Error;
use planb_core::internal::Tracker;
use planb_milp::internal::branch_and_cut;

use super::blocks::Block;
use super::generation::generate;
use super::master::{Master, Scope};
use super::problem::Problem;
use super::settings::{CutStrategy, Settings};
use cuts::Cuts;
pub(super) use formulation::Formulation;
use memory::{refuse_above_limit, refuse_unless_all_blocks_fit, refuse_unless_one_block_fits};
pub(super) use parallel_time::add_ideal_parallel_time;
use separation::ThresholdSeparator;

/// Section 4.1.
pub(super) fn whole_milp(
    problem: &Problem<'_>,
    formulation: Formulation,
    settings: &Settings,
    tracker: &Tracker,
) -> Result<(), Error> {
    let thresholds = problem.thresholds();
    refuse_unless_all_blocks_fit(problem, formulation, &thresholds, settings, tracker)?;
    let mut master = Master::new(problem);
    for threshold in thresholds.into_iter().take_while(|_| !tracker.is_done()) {
        master.add(formulation.first_block(problem, threshold));
    }
    generate(master, tracker, Scope::everything, |_, _| Ok(None))
}

/// Algorithm 1.
pub(super) fn scenario_generation(problem: &Problem<'_>, settings: &Settings, tracker: &Tracker) -> Result<(), Error> {
    let nominal = Block::Scenario(Vec::new());
    refuse_above_limit(nominal.bytes(problem), "one scenario", problem, settings, tracker)?;
    let mut master = Master::new(problem);
    master.add(nominal);
    generate(master, tracker, Scope::everything_lean, |point, _| {
        adversary::worst_scenario(problem, point, tracker).map(Some)
    })
}

/// Algorithm 2. Between full evaluations it adds the first threshold that is violated, not the worst.
pub(super) fn threshold_generation(
    problem: &Problem<'_>,
    formulation: Formulation,
    settings: &Settings,
    tracker: &Tracker,
) -> Result<(), Error> {
    refuse_unless_one_block_fits(problem, formulation, settings, tracker)?;
    let mut master = Master::new(problem);
    master.add(formulation.first_block(problem, 0.0));
    let mut separator = ThresholdSeparator::new(problem, settings.seed);
    separator.mark_added(0.0);
    let mut iteration = 0;
    generate(master, tracker, Scope::everything_lean, |point, epigraph| {
        iteration += 1;
        let is_full = iteration % settings.full_evaluation_frequency.get() == 0;
        let strategy = if is_full { CutStrategy::MaxViolation } else { CutStrategy::FirstIn };
        let allowed = epigraph + tracker.precision(epigraph);
        let violated = separator.violated(&problem.support(point), allowed, strategy, tracker);
        let Some(&threshold) = violated.last() else { return Ok(None) };
        separator.mark_added(threshold);
        Ok(Some(formulation.block(problem, threshold, point)))
    })
}

/// Algorithm 3.
pub(super) fn cut_generation(
    problem: &Problem<'_>,
    formulation: Formulation,
    settings: &Settings,
    tracker: &Tracker,
) -> Result<(), Error> {
    refuse_unless_one_block_fits(problem, formulation, settings, tracker)?;
    // The paper's epigraph variable is not negative; ours is free, and the threshold 0 takes that place.
    let mut master = Master::new(problem);
    master.add(formulation.first_block(problem, 0.0));
    let cuts = Cuts::new(problem, formulation, settings, tracker);
    branch_and_cut(master.model(), cuts, u64::MAX, problem.backend, tracker)
}
