//! The state that every adversary keeps while it looks for the worst scenario of one first stage.

use planb_core::internal::locked;
use planb_core::{Error, Plan};
use planb_instances::Target;
use rayon::prelude::*;

use super::certificate::RecourseCertificate;
use super::quick_answers::QuickAnswers;
use super::screening;
use crate::finding::WorstCase;
use crate::problem::Problem;
use crate::recourse::{Recourse, RecourseSolution};
use crate::scenarios::{Scenario, active_effects, is_active};

/// Enough to keep the threads busy, and few enough that one batch's certificates spare much of the next.
const SCENARIOS_PER_THREAD: usize = 2;
/// Older answers seldom get their turn in other scenarios.
const MOST_UNTRIED_ANSWERS: usize = 16;

/// How many recourse problems to solve at once.
pub(super) fn batch_size() -> usize {
    SCENARIOS_PER_THREAD * rayon::current_num_threads()
}

/// What an adversary found out about a first stage.
#[derive(Debug, Clone)]
pub(crate) enum AdversaryResult {
    /// The scenario to add to a master, and its total cost. It is the worst one, or reaches the sufficient cost.
    Worst { scenario: Scenario, cost: f64 },
    /// There is no second stage in this scenario.
    NoRecourse(Scenario),
    /// The first stage breaks a certain row or a bound.
    InvalidFirstStage,
    /// A limit came first.
    Stopped,
}

impl AdversaryResult {
    /// The scenario to add to a master, if there is one.
    pub(crate) fn scenario(&self) -> Option<&Scenario> {
        match self {
            Self::Worst { scenario, .. } | Self::NoRecourse(scenario) => Some(scenario),
            Self::InvalidFirstStage | Self::Stopped => None,
        }
    }

    /// Whether it shows that the first stage does not beat a plan of this value.
    pub(crate) fn rules_out(&self, objective: f64) -> bool {
        match self {
            Self::Worst { cost, .. } => *cost >= objective,
            Self::NoRecourse(_) => true,
            Self::InvalidFirstStage | Self::Stopped => false,
        }
    }
}

/// Whether it is proved that no scenario is worse than the worst one so far.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Proof {
    Complete,
    Incomplete,
}

/// What is known so far about one first stage.
pub(crate) struct WorstCaseSearch<'a> {
    pub(crate) recourse: Recourse<'a>,
    pub(crate) certificates: Vec<RecourseCertificate>,
    /// The latest answers, as values of both stages, that have not been tried in other scenarios.
    pub(super) untried_answers: Vec<Vec<f64>>,
    worst: Option<SolvedScenario>,
    pub(crate) worst_cost: f64,
    /// What ended the search early.
    early_result: Option<AdversaryResult>,
    /// A scenario that costs this much ends the search.
    sufficient_cost: f64,
}

struct SolvedScenario {
    scenario: Scenario,
    /// The values of both stages.
    values: Vec<f64>,
}

impl<'a> WorstCaseSearch<'a> {
    /// `None` if the first stage breaks a certain row or a bound.
    pub(crate) fn new(problem: &'a Problem<'a>, point: &[f64], sufficient_cost: f64) -> Option<Self> {
        Some(Self {
            recourse: Recourse::new(problem, point)?,
            certificates: Vec::new(),
            untried_answers: Vec::new(),
            worst: None,
            worst_cost: f64::NEG_INFINITY,
            early_result: None,
            sufficient_cost,
        })
    }

    pub(crate) fn problem(&self) -> &'a Problem<'a> {
        self.recourse.problem
    }

    pub(super) fn worst_scenario(&self) -> Option<&Scenario> {
        self.worst.as_ref().map(|worst| &worst.scenario)
    }

    /// The values of both stages in the worst scenario.
    pub(super) fn worst_answer(&self) -> Option<&[f64]> {
        self.worst.as_ref().map(|worst| &worst.values[..])
    }

    /// Offers the first stage at a total that no scenario exceeds, with the worst scenario so far.
    pub(super) fn promise(&self, ceiling: f64) {
        let (problem, point) = (self.problem(), &self.recourse.point);
        let Some(worst) = &self.worst else { return };
        if problem.tracker.offer(ceiling, || (vec![Plan::from_values(point)], describe(problem, point, worst, ceiling)))
        {
            *locked(&problem.promise) = ceiling;
        }
    }

    /// Ends the search if the worst scenario so far costs at least `level`.
    pub(super) fn settle_for(&mut self, level: f64) {
        if self.worst_cost >= level {
            self.sufficient_cost = self.worst_cost;
        }
    }

    /// Whether a scenario had no recourse, or a limit came.
    pub(crate) fn has_ended_early(&self) -> bool {
        self.early_result.is_some()
    }

    pub(crate) fn is_over(&self) -> bool {
        self.has_ended_early() || self.worst_cost >= self.sufficient_cost
    }

    /// Whether a known recourse shows that a scenario is not worse than the worst.
    pub(super) fn is_covered(&self, scenario: &[usize]) -> bool {
        let mut is_one = vec![false; self.problem().parameter_count()];
        scenario.iter().for_each(|&parameter| is_one[parameter] = true);
        self.certificates.iter().rev().any(|certificate| certificate.covers(&is_one, self.worst_cost))
    }

    /// Gives each scenario a certificate. Only those without a quick answer that beats the worst cost are solved.
    pub(super) fn settle(&mut self, scenarios: &[Scenario]) -> Result<(), Error> {
        if self.worst.is_none() || !screening::applies(self.problem()) {
            return self.solve_recourses(scenarios);
        }
        let dive = |scenario: &Scenario| QuickAnswers::new(&self.recourse).dive(scenario, self.worst_cost);
        let answers: Vec<_> = scenarios.par_iter().map(dive).collect::<Result<_, _>>()?;
        let mut unsettled = Vec::new();
        for (scenario, answer) in scenarios.iter().zip(answers) {
            match answer {
                Some(answer) => {
                    self.certificates.push(RecourseCertificate::new(self.problem(), scenario, &answer.values));
                    self.keep_answer(answer.values);
                }
                None => unsettled.push(scenario.clone()),
            }
        }
        self.solve_recourses(&unsettled)
    }

    fn keep_answer(&mut self, values: Vec<f64>) {
        if self.untried_answers.len() == MOST_UNTRIED_ANSWERS {
            self.untried_answers.remove(0);
        }
        self.untried_answers.push(values);
    }

    /// Solves the second stage in these scenarios, on all threads.
    pub(crate) fn solve_recourses(&mut self, scenarios: &[Scenario]) -> Result<(), Error> {
        let solutions: Vec<RecourseSolution> =
            scenarios.par_iter().map(|scenario| self.recourse.solve(scenario)).collect::<Result<_, _>>()?;
        for (scenario, solution) in scenarios.iter().zip(solutions) {
            match solution {
                RecourseSolution::Optimal(values) => self.record(scenario, values),
                RecourseSolution::Infeasible => self.early_result = Some(AdversaryResult::NoRecourse(scenario.clone())),
                RecourseSolution::Stopped => self.note_stop(),
            }
        }
        if self.problem().control().stop_reason().is_some() {
            self.note_stop();
        }
        Ok(())
    }

    fn record(&mut self, scenario: &Scenario, values: Vec<f64>) {
        let certificate = RecourseCertificate::new(self.problem(), scenario, &values);
        let cost = certificate.cost_in(|parameter| is_active(scenario, parameter));
        self.keep_answer(values.clone());
        if cost > self.worst_cost {
            self.worst_cost = cost;
            self.worst = Some(SolvedScenario { scenario: scenario.clone(), values });
        }
        self.certificates.push(certificate);
    }

    /// A scenario without a recourse says more than a stop, so it is kept.
    fn note_stop(&mut self) {
        self.early_result.get_or_insert(AdversaryResult::Stopped);
    }

    /// Ends the search. With a complete proof, the first stage is offered to the tracker.
    pub(crate) fn conclude(self, proof: Proof) -> AdversaryResult {
        let problem = self.problem();
        let cost = self.worst_cost;
        let result = match (self.early_result, self.worst) {
            (Some(result), _) => result,
            (None, Some(worst)) if proof == Proof::Complete => {
                let point = &self.recourse.point;
                problem
                    .tracker
                    .offer(cost, || (vec![Plan::from_values(point)], describe(problem, point, &worst, cost)));
                AdversaryResult::Worst { scenario: worst.scenario, cost }
            }
            (None, Some(worst)) if cost >= self.sufficient_cost => {
                AdversaryResult::Worst { scenario: worst.scenario, cost }
            }
            (None, _) => AdversaryResult::Stopped,
        };
        if let Some(scenario) = result.scenario() {
            problem.pool.insert(scenario);
        }
        result
    }
}

/// The worst case of the first stage in `point`, in the user's units.
fn describe(problem: &Problem<'_>, point: &[f64], worst: &SolvedScenario, cost: f64) -> WorstCase {
    let cost_changes = active_effects(&problem.effects, &worst.scenario).map(|effect| match effect.target {
        Target::Cost { variable } => effect.by * point[variable],
        _ => 0.0,
    });
    let units = problem.tracker.units();
    WorstCase {
        value: units.total(cost),
        first_stage_value: units.total(problem.model.objective(point) + cost_changes.sum::<f64>()),
        scenario: worst.scenario.clone(),
        recourse: problem.second_stage_in(&worst.values),
    }
}
