//! Runs a method again until its proof is safe.
//!
//! Which costs matter is known only once there is a plan. A first pass therefore works in units that make no cost
//! huge, and ends as soon as a plan shows that those are too coarse or that some costs only forbid. The next pass
//! goes on from its plan and its bound. An exact method that still leaves its gap open gets one more pass, with the
//! most precise answers that solvers can give.

use std::sync::atomic::Ordering::Relaxed;

use super::Tracker;
use crate::units::Units;
use crate::{Control, Error, Outcome, Plan, Stop};

/// How a family finds what its plans achieve.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Evaluator {
    /// By arithmetic, which is as precise in any units.
    Formula,
    /// With a solver, so a value from coarse units may be a little too good.
    Solver,
}

/// What the tracker of a pass knows of the whole solve.
#[derive(Debug)]
pub(super) struct Pass {
    pub(super) outer: Control,
    pub(super) evaluator: Evaluator,
}

/// A solve in as many passes as its numbers need.
pub struct Passes<'a> {
    /// The limits of the whole solve.
    pub control: &'a Control,
    /// The units of the first pass.
    pub units: Units,
    /// How plans get their values.
    pub evaluator: Evaluator,
    /// Whether the method proves its result, given time and precision.
    pub is_exact: bool,
    /// Names the row or the costs whose numbers are furthest apart.
    pub widest_numbers: &'a dyn Fn() -> String,
}

impl Passes<'_> {
    /// Calls `method` for each pass, on the allowed threads, with a tracker and the best plans of the pass before.
    /// A solver's failure is no error: it ends the solve with what is known.
    pub fn run<E: Send>(
        &self,
        mut method: impl FnMut(&Tracker<E>, &[Plan]) -> Result<(), Error> + Send,
    ) -> Result<Outcome<E>, Error> {
        let mut tracker = self.tracker(self.units.for_gap(self.control.allowed_gap()), false);
        let mut plans = Vec::new();
        loop {
            let failure = match self.control.in_pool(|| method(&tracker, &plans)) {
                Err(Error::Solver(cause)) => Some(cause),
                other => other.map(|()| None)?,
            };
            let (objective, bound) = tracker.safe_bounds();
            let is_proved = tracker.closes(objective, bound) && !tracker.is_too_coarse_for(objective);
            let is_precise = tracker.control.is_precise();
            let next = match tracker.better_units() {
                _ if is_proved || tracker.limit().is_some() => return Ok(self.finish(tracker, failure)),
                Some(units) => self.tracker(units, is_precise),
                None if !is_precise && (self.is_exact || failure.is_some()) => self.tracker(tracker.units, true),
                None => return Ok(self.finish(tracker, failure)),
            };
            tracing::debug!(units = ?next.units, is_precise = next.control.is_precise(), failure, "starting another pass");
            plans = tracker.plans().unwrap_or(plans);
            tracker = next.continuing(tracker);
        }
    }

    fn tracker<E>(&self, units: Units, is_precise: bool) -> Tracker<E> {
        let control = if is_precise { self.control.child().precise() } else { self.control.child() };
        let pass = Pass { outer: self.control.clone(), evaluator: self.evaluator };
        Tracker { pass: Some(pass), ..Tracker::new(&control, units) }
    }

    fn finish<E>(&self, tracker: Tracker<E>, failure: Option<String>) -> Outcome<E> {
        let cause = match failure {
            Some(cause) => Some(format!("the solver failed ({cause})")),
            None if tracker.is_contradicted() => Some("the solver claimed a bound that a known plan beats".into()),
            None => None,
        };
        let is_numerical = self.is_exact || cause.is_some();
        let mut outcome = tracker.finish(if is_numerical { Stop::Numerics } else { Stop::InexactMethod });
        if outcome.stopped == Some(Stop::Numerics) || (outcome.stopped.is_some() && cause.is_some()) {
            let cause = cause.unwrap_or_else(|| "the solver's precision gave out".into());
            let warning = format!("there is no proof, because {cause}; {}", (self.widest_numbers)());
            tracing::warn!("{warning}");
            outcome.warnings.push(warning);
        }
        outcome
    }
}

impl<E> Tracker<E> {
    /// Units that suit the best plan better than the present ones, if there are any.
    fn better_units(&self) -> Option<Units> {
        let objective = Some(self.objective()).filter(|objective| objective.is_finite())?;
        let gap = self.control.allowed_gap();
        let capped = self.units.with_ceiling_from(self.safe_bounds().0);
        capped.or_else(|| self.is_too_coarse_for(objective).then(|| self.units.resolving(objective, gap)))
    }

    /// A plan alone does not show that the units are too coarse, since doing nothing is often worth 0.
    pub(super) fn end_pass_if_units_do_not_fit(&self) {
        if self.pass.is_some() && self.objective().is_finite() {
            let are_too_coarse = self.is_too_coarse_for(self.objective()) && self.is_too_coarse_for(self.bound());
            if are_too_coarse || self.units.with_ceiling_from(self.safe_bounds().0).is_some() {
                self.control.interrupt();
            }
        }
    }

    /// Takes over what an earlier pass has found, as far as it is safe.
    fn continuing(self, earlier: Self) -> Self {
        let (objective, bound) = earlier.safe_bounds();
        let converted = |value: f64| self.units.converted(value, &earlier.units);
        // Of a contradiction it is not known which side was wrong, if both came from a solver.
        let is_by_solver = self.pass.as_ref().is_some_and(|pass| pass.evaluator == Evaluator::Solver);
        let is_plan_in_doubt = is_by_solver && earlier.is_contradicted();
        let mut state = earlier.state();
        if earlier.is_contradicted() {
            state.history.iter_mut().for_each(|milestone| milestone.bound = None);
        }
        self.state().history = std::mem::take(&mut state.history);
        self.state().route = state.route;
        self.state().statistics.clone_from(&state.statistics);
        self.iterations.store(earlier.iterations.load(Relaxed), Relaxed);
        self.nodes.store(earlier.nodes.load(Relaxed), Relaxed);
        self.bound.store(self.units.round_up(converted(bound)).to_bits(), Relaxed);
        if let Some(best) = state.best.take().filter(|_| !is_plan_in_doubt) {
            self.offer(converted(objective), || best);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Sense, Status};

    fn run(is_exact: bool, method: impl FnMut(&Tracker, &[Plan]) -> Result<(), Error> + Send) -> Outcome<()> {
        let units = Units::new(Sense::Min, [3.5, 1e9]);
        let widest_numbers = &|| "see row `r`".into();
        let passes =
            Passes { control: &Control::new(), units, evaluator: Evaluator::Formula, is_exact, widest_numbers };
        passes.run(method).unwrap()
    }

    fn offer(tracker: &Tracker, cost: f64) {
        tracker.offer(tracker.units().inward(cost), || (vec![Plan::default()], ()));
    }

    #[test]
    fn a_proof_in_coarse_units_is_not_taken() {
        // A method that cannot tell two plans apart unless they differ by a solver's resolution.
        let outcome = run(true, |tracker, _| {
            let sees_the_better_plan = tracker.units().inward(0.05) > 1e-6;
            offer(tracker, if sees_the_better_plan { 3.45 } else { 3.5 });
            tracker.raise_bound(tracker.objective());
            Ok(())
        });
        assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(3.45)));
        assert!(outcome.history.iter().all(|milestone| milestone.bound <= Some(3.45)));
    }

    #[test]
    fn an_open_gap_gets_a_precise_pass_and_then_a_warning() {
        let mut precisions = Vec::new();
        let outcome = run(true, |tracker, _| {
            precisions.push(tracker.control().is_precise());
            offer(tracker, 1e9);
            Ok(())
        });
        assert_eq!(precisions, [false, true]);
        assert_eq!((outcome.status, outcome.stopped), (Status::Feasible, Some(Stop::Numerics)));
        assert!(outcome.warnings[0].contains("`r`"));
    }

    #[test]
    fn a_heuristic_ends_without_a_warning() {
        let outcome = run(false, |_, _| Ok(()));
        assert_eq!((outcome.stopped, outcome.warnings.len()), (Some(Stop::InexactMethod), 0));
    }
}
