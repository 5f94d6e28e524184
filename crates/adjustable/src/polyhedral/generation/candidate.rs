//! The first stage that looks best while it has no proof, and when to spend time on a safeguard for it.

use std::time::{Duration, Instant};

use planb_core::Error;

use super::add;
use crate::polyhedral::adversary::Assessment;
use crate::polyhedral::problem::Problem;
use crate::polyhedral::safeguard::Safeguard;
use crate::polyhedral::set::Scenario;
use crate::polyhedral::solvers::{Attempt, Halt, Solvers};

/// A solve that is younger than this is likely to end soon, and does without a safeguard.
const YOUTH: Duration = Duration::from_millis(500);
/// How long a step of a young solve may take before a safeguard goes first after all.
const PATIENCE: Duration = Duration::from_secs(2);
/// The most of a solve's time that safeguards between short steps may take.
const SAFEGUARD_SHARE: f64 = 0.3;

pub(super) struct Candidate<'a, 'p> {
    problem: &'a Problem<'p>,
    best: Option<Assessment>,
    /// The best first stage that was proved at first sight. Masters start from it unless another looks better.
    proved: Option<Vec<f64>>,
    /// The first stage that the next safeguard is for.
    unsecured: Option<Vec<f64>>,
    safeguard_time: Duration,
}

impl<'a, 'p> Candidate<'a, 'p> {
    pub(super) fn new(problem: &'a Problem<'p>) -> Self {
        Self { problem, best: None, proved: None, unsecured: None, safeguard_time: Duration::ZERO }
    }

    pub(super) fn point(&self) -> Option<&[f64]> {
        self.best.as_ref().map(|best| &best.point[..]).or(self.proved.as_deref())
    }

    /// The cost of the best first stage, proved or not.
    pub(super) fn best_cost(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, Assessment::cost).min(self.problem.tracker().objective())
    }

    /// Gives up the candidate for a proof, if it seems to cost no more than `level`.
    pub(super) fn take_within(&mut self, level: f64) -> Option<Vec<f64>> {
        let point = self.best.take_if(|best| best.cost() <= level)?.point;
        self.unsecured = Some(point.clone());
        Some(point)
    }

    /// Makes a first stage the candidate, if the search for its worst case was thorough and it looks best.
    pub(super) fn consider(&mut self, assessment: Assessment) {
        self.best.take_if(|best| best.point == assessment.point);
        self.unsecured.take_if(|point| *point == assessment.point);
        if assessment.is_proved {
            return;
        }
        let stages = &self.problem.stages;
        if !assessment.is_cut_short && assessment.cost() < self.best_cost() {
            self.unsecured = Some(assessment.point.clone());
            self.best = Some(assessment);
        } else if self.best_cost().is_infinite()
            && (assessment.cost().is_finite() || stages.has_continuous_first_stage_variables())
        {
            self.unsecured = Some(assessment.point);
        }
    }

    pub(super) fn secure_if_grown_up(&mut self, scenarios: &mut Vec<Scenario>) -> Result<(), Error> {
        if self.problem.solvers.control.elapsed() >= YOUTH { self.secure(scenarios) } else { Ok(()) }
    }

    pub(super) fn secure_if_due(&mut self, scenarios: &mut Vec<Scenario>) -> Result<(), Error> {
        let elapsed = self.problem.solvers.control.elapsed();
        let is_due = elapsed >= YOUTH && self.safeguard_time <= elapsed.mul_f64(SAFEGUARD_SHARE);
        if is_due { self.secure(scenarios) } else { Ok(()) }
    }

    pub(super) fn secure(&mut self, scenarios: &mut Vec<Scenario>) -> Result<(), Error> {
        let Some(point) = self.unsecured.take() else { return Ok(()) };
        let estimate = self.run_safeguard(&point, scenarios)?;
        self.revise(estimate, scenarios);
        Ok(())
    }

    /// A safeguard's search for the worst case of any first stage, if the vertices are listed and there is time for it.
    pub(super) fn try_vertices(&mut self, point: &[f64], known: &[Scenario]) -> Result<Option<Assessment>, Error> {
        let allowance = self.problem.solvers.control.elapsed().max(YOUTH).mul_f64(SAFEGUARD_SHARE);
        if self.problem.region.vertices.is_none() || self.safeguard_time > allowance {
            return Ok(None);
        }
        let cost_to_beat = self.best_cost();
        let estimate = self.run_safeguard(point, known)?;
        if estimate.as_ref().is_some_and(|estimate| estimate.is_proved && estimate.cost() < cost_to_beat) {
            (self.best, self.unsecured) = (None, None);
            self.proved = Some(point.to_vec());
        }
        Ok(estimate)
    }

    fn run_safeguard(&mut self, point: &[f64], known: &[Scenario]) -> Result<Option<Assessment>, Error> {
        let start = Instant::now();
        let mut safeguard = Safeguard::new(self.problem, point, known);
        safeguard.secure(self.problem.solvers)?;
        self.safeguard_time += start.elapsed();
        Ok(safeguard.estimate)
    }

    /// Takes in a worse scenario that a safeguard has found for the candidate.
    fn revise(&mut self, estimate: Option<Assessment>, scenarios: &mut Vec<Scenario>) {
        let (Some(estimate), Some(best)) = (estimate, &mut self.best) else { return };
        if best.point == estimate.point && estimate.cost() > self.problem.solvers.just_above(best.cost()) {
            if !estimate.is_on_border() {
                add(scenarios, estimate.worst.scenario.clone());
            }
            self.best = Some(estimate).filter(|estimate| estimate.cost().is_finite());
        }
    }

    /// Runs a step that may take all the time that is left, with a safeguard beside or before it.
    pub(super) fn with_safeguard<T: Send>(
        &mut self,
        scenarios: &mut Vec<Scenario>,
        step: impl Fn(Solvers<'_>) -> Attempt<T> + Sync,
    ) -> Attempt<T> {
        let solvers = self.problem.solvers;
        if rayon::current_num_threads() > 1 {
            return self.with_safeguard_beside(scenarios, step);
        }
        if self.unsecured.is_some() && solvers.control.elapsed() < YOUTH {
            let patience = solvers.control.time_left().map_or(PATIENCE, |left| PATIENCE.min(left / 2));
            match step(solvers.under(&solvers.control.child().time_limit(patience))) {
                Err(Halt::Stopped) if !solvers.tracker.is_done() => {}
                result => return result,
            }
        }
        self.secure(scenarios)?;
        step(solvers)
    }

    /// The safeguard refines its bound until the step ends. In a young solve it ends with the step altogether.
    fn with_safeguard_beside<T: Send>(
        &mut self,
        scenarios: &mut Vec<Scenario>,
        step: impl Fn(Solvers<'_>) -> Attempt<T> + Sync,
    ) -> Attempt<T> {
        let solvers = self.problem.solvers;
        let point = self.unsecured.as_deref().or(self.best.as_ref().map(|best| &best.point[..]));
        let Some(point) = point.map(<[f64]>::to_vec) else { return step(solvers) };
        let (securing, refining) = (solvers.control.child(), solvers.control.child());
        let has_plan = || solvers.tracker.objective().is_finite();
        let main = || {
            let result = step(solvers);
            refining.interrupt();
            if solvers.tracker.is_done()
                || solvers.control.elapsed() < YOUTH
                || (self.unsecured.is_none() && has_plan())
            {
                securing.interrupt();
            }
            result
        };
        let mut safeguard = Safeguard::new(self.problem, &point, scenarios);
        let side =
            || safeguard.secure(solvers.under(&securing)).and_then(|()| safeguard.refine(solvers.under(&refining)));
        let (result, secured) = rayon::join(main, side);
        secured?;
        self.unsecured.take_if(|_| securing.stop_reason().is_none());
        self.revise(safeguard.estimate, scenarios);
        result
    }
}
