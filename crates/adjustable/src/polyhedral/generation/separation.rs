//! What becomes of a master's first stage: scenarios that it does worse in, or a proof.

use planb_core::Variable;

use super::{Generation, Mode, add};
use crate::master::fits;
use crate::polyhedral::adversary::{Assessment, Goal, assess};
use crate::polyhedral::master::RestrictedMaster;
use crate::polyhedral::solvers::Attempt;

/// A candidate is proved once it is this far inside the allowed gap, which leaves room for rounding.
const INSIDE_GAP: f64 = 0.9;

impl Generation<'_, '_> {
    /// Adds scenarios in which a first stage does worse than the master `promised`, or proves that there are none.
    pub(super) fn separate_point(&mut self, point: &[f64], promised: f64) -> Attempt<()> {
        let (problem, tracker) = (self.problem, self.problem.tracker());
        if self.mode == Mode::Plain {
            let assessment = assess(problem, problem.solvers, point, Goal::EXACT, self.scenarios)?;
            return self.learn(assessment, promised);
        }
        let known = self.scenarios.len();
        self.explore(point, promised)?;
        let closing_level = || tracker.bound() + INSIDE_GAP * tracker.allowed_distance(tracker.bound());
        while !tracker.is_done()
            && let Some(candidate) = self.candidate.take_within(closing_level())
        {
            self.prove(&candidate, closing_level())?;
        }
        if self.scenarios.len() == known && !self.was_heuristic && !tracker.is_done() {
            self.prove(point, promised)?;
        }
        Ok(())
    }

    /// Looks for scenarios by ascent, or in a list of the vertices.
    fn explore(&mut self, point: &[f64], promised: f64) -> Attempt<()> {
        let problem = self.problem;
        if self.can_restrict() {
            return self.generate_with_whole_fixed(point);
        }
        // Each scenario makes a large master much dearer, so there it pays to find the very worst.
        if self.has_large_first_stage()
            && let Some(assessment) = self.candidate.try_vertices(point, self.scenarios)?
        {
            return self.learn(assessment, promised);
        }
        let goal = Goal { sufficient: promised.max(self.candidate.best_cost()), needs_proof: false, ..Goal::EXACT };
        let assessment = assess(problem, problem.solvers, point, goal, self.scenarios)?;
        self.learn(assessment, promised)
    }

    fn can_restrict(&self) -> bool {
        let stages = &self.problem.stages;
        stages.has_continuous_recourse() && stages.has_continuous_first_stage_variables()
    }

    /// Scenarios are cheap in an LP and dear in a MILP. So the continuous first-stage variables settle in an LP, and
    /// only the scenarios that bind there go on to the master.
    fn generate_with_whole_fixed(&mut self, point: &[f64]) -> Attempt<()> {
        let problem = self.problem;
        let (stages, solvers) = (&problem.stages, problem.solvers);
        let is_whole_master = !stages.model.variables.iter().any(Variable::is_integral);
        let mut restricted = RestrictedMaster::new(problem, point, self.scenarios)?;
        let last = loop {
            let solution = restricted.solve()?;
            let promised = solution.lower_bound();
            if is_whole_master {
                solvers.tracker.raise_bound(promised);
            }
            let point =
                solution.values.as_ref().and_then(|values| stages.first_stage_in(&values[..stages.variable_count()]));
            let Some(point) = point.filter(|_| promised < self.candidate.best_cost()) else { break solution };
            let goal = Goal { sufficient: promised, needs_proof: false, ..Goal::EXACT };
            let assessment = assess(problem, solvers, &point, goal, &restricted.scenarios)?;
            let scenario = assessment.worst.scenario.clone();
            let is_missing =
                assessment.cost() > solvers.just_above(promised) && !restricted.scenarios.contains(&scenario);
            self.candidate.consider(assessment);
            if !is_missing || !fits(stages, restricted.scenarios.len(), solvers.control) {
                break solution;
            }
            restricted.add(scenario)?;
            self.candidate.secure_if_due(self.scenarios)?;
        };
        tracing::debug!(
            scenarios = restricted.scenarios.len(),
            last.objective,
            "solved a master with whole values fixed"
        );
        for scenario in restricted.binding(&last) {
            add(self.scenarios, scenario);
        }
        Ok(())
    }

    /// Proves a first stage's worst case, or finds a scenario that costs more than `sufficient`.
    fn prove(&mut self, point: &[f64], sufficient: f64) -> Attempt<()> {
        let (problem, known) = (self.problem, self.scenarios.clone());
        let goal = Goal { sufficient, ..Goal::EXACT };
        let assessment =
            self.candidate.with_safeguard(self.scenarios, |solvers| assess(problem, solvers, point, goal, &known))?;
        tracing::debug!(cost = assessment.cost(), assessment.is_proved, "asked the exact adversary");
        self.learn(assessment, problem.tracker().bound())?;
        if self.scenarios.len() > known.len() && self.can_restrict() && !problem.tracker().is_done() {
            self.generate_with_whole_fixed(point)?;
        }
        Ok(())
    }

    /// Adds an assessment's scenario to the master if it costs more than `promised`.
    fn learn(&mut self, assessment: Assessment, promised: f64) -> Attempt<()> {
        let exceeds = |cost: f64| cost > self.problem.solvers.just_above(promised);
        if exceeds(assessment.cost()) {
            let is_back = self.refuted.contains(&assessment.point);
            add(self.scenarios, assessment.scenario_against(promised, is_back, self.problem)?);
            for end in assessment.ends_of_gap(self.problem) {
                add(self.scenarios, end.clone());
            }
            self.refuted.push(assessment.point.clone());
        }
        // A scenario without a second stage says little about the cost.
        if let Some((scenario, cost)) = &assessment.dearest
            && assessment.cost().is_infinite()
            && !assessment.is_on_border()
            && self.masters == 1
            && exceeds(*cost)
        {
            add(self.scenarios, scenario.clone());
        }
        self.candidate.consider(assessment);
        Ok(())
    }
}
