//! The best plan and the best bound of a running solve. Every status that planb reports is decided here.

mod passes;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, OnceLock};

use crate::lock::locked;
use crate::tolerance::{LEAST_RELATIVE_GAP, SOLVER_RESOLUTION};
use crate::units::Units;
use crate::{Control, Milestone, Outcome, Plan, Status, Stop};
pub use passes::{Evaluator, Passes};

/// Values in working units that are this close differ only by a solver's tolerances.
const SOLVER_NOISE: f64 = 4.0 * SOLVER_RESOLUTION;
/// A bound this far beyond a plan's value, relative to its size, is not rounding: a solver was wrong.
const CONTRADICTION: f64 = 1e-5;
/// The gap up to which a search that gains little from it closes it altogether, and how closely it then does.
const SMALL_GAP: f64 = 1e-4;
const TIGHT_GAP: f64 = 1e-9;
/// The relative difference that methods look for, unless the gap needs a smaller one.
const RELATIVE_PRECISION: f64 = 1e-8;

/// Keeps both bounds of a minimisation, for any number of threads. All values are in the method's [`Units`].
#[derive(Debug)]
pub struct Tracker<E = ()> {
    control: Control,
    units: Units,
    /// Set where this tracks one of several [`Passes`], which ends as soon as its units turn out not to fit.
    pass: Option<passes::Pass>,
    // Copies of what `state` holds, so that searches can read them without a lock.
    objective: AtomicU64,
    cutoff: AtomicU64,
    bound: AtomicU64,
    iterations: AtomicU64,
    nodes: AtomicU64,
    stop: OnceLock<Stop>,
    state: Mutex<State<E>>,
}

#[derive(Debug)]
struct State<E> {
    best: Option<(Vec<Plan>, E)>,
    history: Vec<Milestone>,
    route: Option<&'static str>,
    statistics: Vec<(&'static str, f64)>,
}

impl<E> Tracker<E> {
    /// A tracker with no plan and no bound.
    pub fn new(control: &Control, units: Units) -> Self {
        Self {
            control: control.clone(),
            units,
            pass: None,
            objective: f64::INFINITY.to_bits().into(),
            cutoff: f64::INFINITY.to_bits().into(),
            bound: f64::NEG_INFINITY.to_bits().into(),
            iterations: 0.into(),
            nodes: 0.into(),
            state: Mutex::new(State { best: None, history: Vec::new(), route: None, statistics: Vec::new() }),
            stop: OnceLock::new(),
        }
    }

    /// The limits of this solve.
    pub fn control(&self) -> &Control {
        &self.control
    }

    /// The units of this solve.
    pub fn units(&self) -> &Units {
        &self.units
    }

    /// The value of the best plans, or infinity.
    pub fn objective(&self) -> f64 {
        f64::from_bits(self.objective.load(Relaxed))
    }

    /// The best lower bound, or minus infinity.
    pub fn bound(&self) -> f64 {
        f64::from_bits(self.bound.load(Relaxed))
    }

    /// The same as far as it can be passed on: no more than the objective, and minus infinity if a plan refutes it.
    pub fn sound_bound(&self) -> f64 {
        self.safe_bounds().1
    }

    /// The bound that would close the gap. What is proved to cost at least this needs no search, but it is then
    /// this value, and not the objective, that has been proved.
    pub fn cutoff(&self) -> f64 {
        f64::from_bits(self.cutoff.load(Relaxed))
    }

    /// The cutoff for a search that gains next to nothing from a small gap, and so might as well close it altogether.
    pub fn tight_cutoff(&self) -> f64 {
        let objective = self.objective();
        if self.control.allowed_gap() > SMALL_GAP || objective.is_infinite() {
            return self.cutoff();
        }
        let distance = self.units.allowed_distance(objective, 0.0).max(TIGHT_GAP * objective.abs());
        objective - 0.9 * distance.min(self.allowed_distance(objective))
    }

    /// The best plans so far.
    pub fn plans(&self) -> Option<Vec<Plan>> {
        self.state().best.as_ref().map(|best| best.0.clone())
    }

    /// The account of the best plans so far.
    pub fn evaluation(&self) -> Option<E>
    where
        E: Clone,
    {
        self.state().best.as_ref().map(|best| best.1.clone())
    }

    /// Records plans that are proved to achieve `value`, if that is the best so far, and says whether it is.
    pub fn offer(&self, value: f64, plans: impl FnOnce() -> (Vec<Plan>, E)) -> bool {
        if value.is_nan() || value >= self.objective() {
            return false;
        }
        let best = plans();
        let mut state = self.state();
        if value >= self.objective() {
            return false;
        }
        // A hair inside the gap, so that rounding cannot leave a finished search just outside it.
        let allowed = 0.99 * self.allowed_distance(value);
        let cutoff = self.units.least_bound_reaching(value - allowed);
        self.objective.store(value.to_bits(), Relaxed);
        self.cutoff.store(cutoff.min(self.cutoff()).to_bits(), Relaxed);
        self.record(&mut state, Some(&best.0));
        state.best = Some(best);
        true
    }

    /// Gives the best plans another account.
    pub fn set_evaluation(&self, evaluation: E) {
        if let Some(best) = &mut self.state().best {
            best.1 = evaluation;
        }
    }

    /// Records that no plan costs less than `bound`. Infinity says that there is no plan at all.
    pub fn raise_bound(&self, bound: f64) {
        let bound = self.units.round_up(bound);
        if bound > self.bound() {
            let mut state = self.state();
            self.bound.store(bound.max(self.bound()).to_bits(), Relaxed);
            self.record(&mut state, None);
        }
    }

    /// The value of an exactly solved subproblem, or the objective if only a solver's tolerances lie between them.
    pub fn without_noise(&self, value: f64) -> f64 {
        let objective = self.objective();
        let is_noise = objective.is_finite() && objective - value <= noise(objective);
        if is_noise { value.max(objective) } else { value }
    }

    /// Whether the gap is closed, or infeasibility proved.
    pub fn is_closed(&self) -> bool {
        self.closes(self.objective(), self.bound())
    }

    /// Whether the method should return now, for any reason.
    pub fn is_done(&self) -> bool {
        self.is_closed() || self.stop.get().is_some() || self.control.stop_reason().is_some()
    }

    /// Ends the solve for a reason that the [`Control`] cannot know.
    pub fn note_stop(&self, stop: Stop) {
        // A solver may only be passing on what the control told it.
        if self.control.stop_reason().is_none() {
            _ = self.stop.set(stop);
        }
    }

    /// Notes, for the log and the result, that `auto` takes a route from here on.
    pub fn note_route(&self, route: &'static str) {
        tracing::info!("auto takes the route `{route}`");
        self.state().route = Some(route);
    }

    /// Counts a round of the main loop.
    pub fn count_iteration(&self) {
        self.iterations.fetch_add(1, Relaxed);
    }

    /// Adds to a count or a time that the result lists under `name`. It takes a lock, so hot loops sum up first.
    pub fn add_to_statistic(&self, name: &'static str, amount: f64) {
        self.change_statistic(name, |earlier| earlier + amount);
    }

    /// The same for a figure of which only the last value counts.
    pub fn set_statistic(&self, name: &'static str, value: f64) {
        self.change_statistic(name, |_| value);
    }

    fn change_statistic(&self, name: &'static str, change: impl FnOnce(f64) -> f64) {
        let statistics = &mut self.state().statistics;
        match statistics.iter_mut().find(|statistic| statistic.0 == name) {
            Some(statistic) => statistic.1 = change(statistic.1),
            None => statistics.push((name, change(0.0))),
        }
    }

    /// Counts nodes of a search tree.
    pub fn count_nodes(&self, nodes: u64) {
        self.nodes.fetch_add(nodes, Relaxed);
    }

    /// How far a bound may be from a plan of this value for the plan to count as optimal.
    pub fn allowed_distance(&self, objective: f64) -> f64 {
        self.units.allowed_distance(objective, self.control.allowed_gap())
    }

    /// The difference between values near this one that a method may pass over: well within the allowed gap.
    pub fn precision(&self, value: f64) -> f64 {
        SOLVER_RESOLUTION + (RELATIVE_PRECISION * value.abs()).min(0.1 * self.allowed_distance(value))
    }

    /// The outcome, in the user's units. `reason` is why the gap is open if no limit was reached.
    pub fn finish(self, reason: Stop) -> Outcome<E> {
        let (objective, bound) = self.safe_bounds();
        let mut state = self.state();
        if self.is_contradicted() {
            state.history.iter_mut().for_each(|milestone| milestone.bound = None);
        }
        let status = match (state.best.is_some(), self.closes(objective, bound)) {
            (true, true) => Status::Optimal,
            (true, false) => Status::Feasible,
            (false, true) => Status::Infeasible,
            (false, false) => Status::NoPlan,
        };
        let last = self.milestone();
        let (plans, evaluation) = state.best.take().unzip();
        Outcome {
            status,
            stopped: matches!(status, Status::Feasible | Status::NoPlan).then(|| self.limit().unwrap_or(reason)),
            objective: last.objective,
            bound: last.bound,
            plans: plans.unwrap_or_default(),
            evaluation,
            history: std::mem::take(&mut state.history),
            iterations: self.iterations.load(Relaxed),
            nodes: self.nodes.load(Relaxed),
            warnings: Vec::new(),
            route: state.route,
            statistics: state.statistics.clone(),
            presolve: None,
        }
    }

    /// The user's control, which hears of progress.
    fn outer_control(&self) -> &Control {
        self.pass.as_ref().map_or(&self.control, |pass| &pass.outer)
    }

    /// The limit that has ended the whole solve, if one has.
    pub fn limit(&self) -> Option<Stop> {
        self.outer_control().stop_reason().or(self.stop.get().copied())
    }

    fn closes(&self, objective: f64, bound: f64) -> bool {
        let is_within = objective.is_finite() && objective - bound <= self.allowed_distance(objective);
        bound == f64::INFINITY || is_within
    }

    /// Whether the bound is beyond a known plan by more than rounding.
    fn is_contradicted(&self) -> bool {
        let objective = self.objective();
        self.bound() > objective + CONTRADICTION * objective.abs().max(16.0)
    }

    /// The objective and the bound as far as they hold for the user's numbers.
    fn safe_bounds(&self) -> (f64, f64) {
        let objective = self.objective();
        let bound = if self.is_contradicted() { f64::NEG_INFINITY } else { self.bound().min(objective) };
        let Some(pass) = &self.pass else { return (objective, bound) };
        let doubt = |value: f64| if self.is_too_coarse_for(value) { 2.0 * SOLVER_NOISE } else { 0.0 };
        (objective + if pass.evaluator == Evaluator::Solver { doubt(objective) } else { 0.0 }, bound - doubt(bound))
    }

    fn is_too_coarse_for(&self, value: f64) -> bool {
        value.is_finite() && !self.units.resolve(value, self.control.allowed_gap())
    }

    fn milestone(&self) -> Milestone {
        let (objective, bound) = self.safe_bounds();
        let agree = objective.is_finite() && objective - bound <= LEAST_RELATIVE_GAP * objective.abs();
        let bound = if agree { objective } else { bound };
        let total = |value: f64| value.is_finite().then(|| self.units.total(value));
        Milestone { seconds: self.control.elapsed().as_secs_f64(), objective: total(objective), bound: total(bound) }
    }

    fn record(&self, state: &mut State<E>, plans: Option<&[Plan]>) {
        let milestone = self.milestone();
        // Entries at least 2% apart in time keep the history short however long the solve runs.
        if matches!(state.history[..], [.., before, last] if last.seconds < 1.02 * before.seconds) {
            state.history.pop();
        }
        state.history.push(milestone);
        self.outer_control().report(milestone, plans);
        self.end_pass_if_units_do_not_fit();
    }

    fn state(&self) -> MutexGuard<'_, State<E>> {
        locked(&self.state)
    }
}

/// How far a solver's value can be from the true one.
fn noise(value: f64) -> f64 {
    SOLVER_NOISE + 0.25 * LEAST_RELATIVE_GAP * value.abs()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Sense;

    fn outcome(units: Units, objective: f64, bound: f64) -> Outcome<()> {
        let tracker = Tracker::new(&Control::new(), units);
        tracker.raise_bound(bound);
        tracker.offer(objective, || (vec![Plan::default()], ()));
        tracker.finish(Stop::Numerics)
    }

    #[test]
    fn the_status_follows_from_the_bounds() {
        let status = |objective, bound| outcome(Units::plain(), objective, bound).status;
        assert_eq!(status(100.0, 99.995), Status::Optimal);
        assert_eq!(status(100.0, 99.9), Status::Feasible);
        assert_eq!(status(f64::INFINITY, 5.0), Status::NoPlan);
        assert_eq!(status(f64::INFINITY, f64::INFINITY), Status::Infeasible);
    }

    #[test]
    fn a_bound_that_a_plan_beats_proves_nothing() {
        for bound in [101.0, f64::INFINITY] {
            let outcome = outcome(Units::plain(), 100.0, bound);
            assert_eq!((outcome.status, outcome.bound), (Status::Feasible, None));
        }
    }

    #[test]
    fn a_profit_is_bounded_from_above() {
        let units = Units::new(Sense::Max, [1000.0]);
        let outcome = outcome(units, units.inward(900.0), units.inward(1000.0));
        assert_eq!((outcome.objective, outcome.bound), (Some(900.0), Some(1000.0)));
    }

    #[test]
    fn reaching_the_cutoff_closes_the_gap() {
        for (gap, value) in [(0.0, 0.0), (0.0, 3e12), (1e-4, -7.0), (0.5, 41.0)] {
            for units in [Units::plain(), Units::plain().with_whole_multiples_of([1.0].into_iter())] {
                let tracker = Tracker::new(&Control::new().gap(gap), units);
                tracker.offer(value, || (Vec::new(), ()));
                assert!(!tracker.is_closed());
                tracker.raise_bound(tracker.cutoff());
                assert!(tracker.is_closed(), "gap {gap}, value {value}");
            }
        }
    }
}
