//! The instance without a first stage that is left when the plans need only keep theirs within a region.
//!
//! For a single first stage it is exact, and otherwise a relaxation.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Weak};
use std::time::Duration;

use planb_core::internal::{Tracker, Units};
use planb_core::{Control, Error, Plan, Variable};
use planb_instances::{KAdapt, NamedModel};
use planb_oracles::internal::{Presolve, Reduction};

use super::region::Region;
use super::split_by;
use crate::problem::{Problem, weighted_costs};
use crate::set::ScenarioSet;
use crate::settings::Settings;

/// How often a long solve passes on what it has.
const REPORT_INTERVAL: Duration = Duration::from_secs(1);
/// A relaxation that cannot be cut off is left once its own gap is this share of what branching could gain.
const BRANCHING_GAP_SHARE: f64 = 0.2;

pub(super) struct Subproblem<'a> {
    parent: &'a Problem<'a>,
    instance: KAdapt,
    reduction: Option<Reduction>,
    purpose: Purpose,
}

/// What a solve is for, if it cannot cut its region off.
#[derive(Clone, Copy)]
enum Purpose {
    /// The optimum of a single first stage.
    Optimum,
    /// A bound that is close enough to branch.
    Bound,
    /// Nothing else: the region is split as soon as some plans show that it cannot be cut off.
    Pruning,
}

/// What a solve found, in the parent's variables and units.
pub(super) struct Findings {
    pub(super) bound: f64,
    /// The value of the plans, or infinity.
    pub(super) value: f64,
    pub(super) plans: Vec<Plan>,
    /// The scenarios that each serves.
    pub(super) split: Option<Vec<ScenarioSet>>,
}

/// Whether a relaxation with plans of this value and this bound has less to gain from more time than from branching.
pub(super) fn calls_for_branching(value: f64, bound: f64, cutoff: f64) -> bool {
    value < cutoff && value - bound <= BRANCHING_GAP_SHARE * (cutoff - value)
}

impl<'a> Subproblem<'a> {
    /// `prices` replace the first stage's costs, by scenario and in the parent's units.
    pub(super) fn new(parent: &'a Problem<'a>, region: &Region, prices: Option<&[Vec<f64>]>) -> Result<Self, Error> {
        let instance = untied(parent, region, prices).map_err(|cause| Error::Solver(cause.to_string()))?;
        let purpose = if region.points() > 1.0 { Purpose::Bound } else { Purpose::Optimum };
        // Presolve takes out what is fixed, which often leaves an LP or a structure that has its own oracle.
        Ok(match instance.presolved() {
            Some(smaller) => Self { parent, instance: smaller.instance, reduction: Some(smaller.reduction), purpose },
            None => Self { parent, instance, reduction: None, purpose },
        })
    }

    /// Makes a relaxation end as soon as it is clear that it cannot cut the region off.
    pub(super) fn only_to_prune(self) -> Self {
        let purpose = if matches!(self.purpose, Purpose::Bound) { Purpose::Pruning } else { self.purpose };
        Self { purpose, ..self }
    }

    /// Runs a method until more cannot help the parent. Plans are offered to it, and bounds told to `report`.
    pub(super) fn solve(
        &self,
        starts: &[Plan],
        control: &Control,
        method: impl FnOnce(&Problem<'_>) -> Result<(), Error>,
        report: impl Fn(f64) + Sync,
    ) -> Result<Findings, Error> {
        let tracker = self.tracker(control);
        let settings = Settings { backend: self.parent.backend.clone(), seed: self.parent.seed, ..Settings::default() };
        let problem =
            Problem { outer_cutoff: self.cutoff(), ..Problem::new(&self.instance, None, &settings, &tracker) };
        let projected = |plan: &Plan| self.reduction.as_ref().map_or_else(|| plan.clone(), |way| way.project(plan));
        problem.offer(&starts.iter().map(projected).collect::<Vec<Plan>>());
        let pass_on = || {
            let findings = self.findings(&problem);
            self.parent.offer(&findings.plans);
            findings
        };
        let result = beside(|| report(pass_on().bound), || method(&problem));
        let findings = pass_on();
        if let Some(stop) = tracker.limit().filter(|_| tracker.control().stop_reason().is_none()) {
            self.parent.tracker.note_stop(stop);
        }
        result.map(|()| findings)
    }

    /// What the variables that presolve took out cost.
    fn offset(&self) -> f64 {
        self.parent.tracker.units().inward(self.instance.model().model().constant)
    }

    /// The bound from which on the region is of no use to the parent.
    fn cutoff(&self) -> f64 {
        self.parent.tracker.cutoff() - self.offset()
    }

    /// The parent's units, but values are multiples only of this instance's costs.
    fn units(&self) -> Units {
        let model = self.instance.model().model();
        let is_whole = model.variables.iter().all(Variable::is_integral);
        let costs = if is_whole { weighted_costs(&self.instance) } else { Vec::new() };
        let units = self.parent.tracker.units().with_constant(self.parent.model().constant + model.constant);
        units.with_whole_multiples_of(costs.iter().flatten().copied())
    }

    /// A tracker that interrupts its method once the region is cut off, or should be split.
    fn tracker(&self, control: &Control) -> Arc<Tracker> {
        let (cutoff, purpose) = (self.cutoff(), self.purpose);
        Arc::new_cyclic(|tracker: &Weak<Tracker>| {
            let tracker = Weak::clone(tracker);
            // With a gap above 1, a dearer plan would be proved by a lower bound.
            let control = control.child().gap(control.allowed_gap().min(1.0)).on_progress(move |_| {
                let Some(tracker) = tracker.upgrade() else { return };
                let (value, bound) = (tracker.objective(), tracker.bound());
                let should_split = match purpose {
                    Purpose::Optimum => false,
                    Purpose::Bound => calls_for_branching(value, bound, cutoff),
                    Purpose::Pruning => value < cutoff,
                };
                if bound >= cutoff || should_split {
                    tracker.control().interrupt();
                }
            });
            Tracker::new(&control, self.units())
        })
    }

    fn findings(&self, problem: &Problem<'_>) -> Findings {
        let tracker = problem.tracker;
        let (bound, value) = (tracker.sound_bound() + self.offset(), tracker.objective() + self.offset());
        let plans = tracker.plans().unwrap_or_default();
        let split = split_by(problem, &plans);
        let restored = |plan: &Plan| self.reduction.as_ref().map_or_else(|| plan.clone(), |way| way.restore(plan));
        Findings { bound, value, plans: plans.iter().map(restored).collect(), split }
    }
}

/// Does the work, while another thread reports on it at intervals.
fn beside<T>(report: impl Fn() + Send, work: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        let (_working, ended) = channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(REPORT_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                report();
            }
        });
        work()
    })
}

/// The instance within a region, with no first stage and no constant.
fn untied(
    problem: &Problem<'_>,
    region: &Region,
    prices: Option<&[Vec<f64>]>,
) -> Result<KAdapt, planb_instances::Error> {
    let (instance, named) = (problem.instance, problem.instance.model());
    let is_later = |&(variable, _): &(usize, f64)| instance.first_stage().binary_search(&variable).is_err();
    let mut model = named.model().clone();
    model.constant = 0.0;
    region.impose_on(&mut model.variables);
    let mut scenarios = instance.scenarios().to_vec();
    for (position, scenario) in scenarios.iter_mut().enumerate() {
        // The region is within these bounds.
        scenario.lower.retain(is_later);
        scenario.upper.retain(is_later);
        if let Some(prices) = prices.filter(|_| instance.probability(position) > 0.0) {
            let cost = |&price: &f64| problem.tracker.units().outward(price) / instance.probability(position);
            scenario.cost.retain(is_later);
            scenario.cost.extend(instance.first_stage().iter().copied().zip(prices[position].iter().map(cost)));
        }
    }
    let named = NamedModel::new(model, named.variable_names().to_vec(), named.row_names().to_vec())?;
    let fixed_plans = instance.fixed_plans().iter().map(|plan| region.nearest(problem, plan)).collect();
    KAdapt::new(named, scenarios, instance.plans())?.with_fixed_plans(fixed_plans)
}
