//! A local search over the ways to split the scenarios among the plans.

use std::sync::Arc;

use planb_core::internal::Random;
use planb_core::{Control, Error, Plan};

use crate::oracle::{Effort, Inducer};
use crate::problem::Problem;
use crate::set::ScenarioSet;

/// Lower is better: first the scenarios that no plan serves, then the cost of the others.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Score(usize, f64);

impl Score {
    pub(crate) fn of(costs: impl Iterator<Item = f64>) -> Self {
        costs.fold(
            Self(0, 0.0),
            |sum, cost| if cost.is_finite() { Self(sum.0, sum.1 + cost) } else { Self(sum.0 + 1, sum.1) },
        )
    }

    fn clearly_beats(self, other: Self) -> bool {
        Self(self.0, self.1 + 1e-9 * self.1.abs().max(1.0)) < other
    }
}

/// A plan with its cost in each scenario.
struct Priced {
    plan: Plan,
    costs: Vec<f64>,
}

/// Free plans, and the scenarios that each serves best. The fixed plans serve the rest, or nothing does.
#[derive(Clone)]
struct State {
    plans: Vec<Option<Arc<Priced>>>,
    groups: Vec<ScenarioSet>,
    unserved: Vec<usize>,
    score: Score,
}

pub(crate) struct LocalSearch<'a> {
    problem: &'a Problem<'a>,
    inducer: Inducer<'a>,
    random: Random,
}

impl<'a> LocalSearch<'a> {
    /// Searches with different `stream`s make different moves.
    pub(crate) fn new(problem: &'a Problem<'a>, stream: u64) -> Self {
        Self { problem, inducer: Inducer::new(problem), random: Random::new(problem.seed ^ stream << 32) }
    }

    /// Starts from the best plans so far, and ends after `patience` moves in a row that do not improve on them.
    pub(crate) fn run(&mut self, patience: usize, control: &Control) -> Result<(), Error> {
        self.run_within(patience, u64::MAX, control)
    }

    /// The same, and ends too once the oracle has done this much more [`Inducer::work`].
    pub(crate) fn run_within(&mut self, patience: usize, work: u64, control: &Control) -> Result<(), Error> {
        let (problem, work_limit) = (self.problem, self.inducer.work().saturating_add(work));
        let known = problem.tracker.plans().unwrap_or_default().into_iter().skip(problem.instance.fixed_plans().len());
        let mut plans: Vec<_> = known.map(|plan| Some(self.priced(plan))).collect();
        plans.resize(problem.free_plans, None);
        let mut current = self.settle(self.assign(plans), control)?;
        let (mut best, mut idle, mut stuck) = (current.score, 0, 0);
        self.offer(&current);
        let is_stopped = || problem.tracker.is_done() || control.stop_reason().is_some();
        while idle < patience && self.inducer.work() < work_limit && !is_stopped() {
            let moved = self.shake(&current, control)?;
            let next = self.settle(moved, control)?;
            (idle, stuck) = (idle + 1, if next.score.clearly_beats(current.score) { 0 } else { stuck + 1 });
            if next.score.clearly_beats(best) {
                (best, idle) = (next.score, 0);
                self.offer(&next);
            }
            if next.score <= current.score {
                current = next;
            } else if stuck > 4 * problem.scenarios() && next.score.0 <= current.score.0 {
                // A worse state is the only way out of a local optimum.
                (current, stuck) = (next, 0);
            }
        }
        Ok(())
    }

    fn offer(&self, state: &State) {
        self.problem.offer(&state.plans.iter().flatten().map(|priced| priced.plan.clone()).collect::<Vec<_>>());
    }

    fn priced(&self, plan: Plan) -> Arc<Priced> {
        Arc::new(Priced { costs: self.problem.costs_of(&plan), plan })
    }

    fn assign(&self, plans: Vec<Option<Arc<Priced>>>) -> State {
        let scenarios = self.problem.scenarios();
        let (mut costs, mut groups) =
            (self.problem.fixed_costs.clone(), vec![ScenarioSet::of(scenarios, []); plans.len()]);
        for (scenario, cost) in costs.iter_mut().enumerate() {
            let offers = plans.iter().enumerate().filter_map(|(at, plan)| Some((at, plan.as_ref()?.costs[scenario])));
            if let Some((at, least)) = offers.min_by(|a, b| a.1.total_cmp(&b.1)).filter(|best| best.1 < *cost) {
                groups[at].put(scenario, true);
                *cost = least;
            }
        }
        let unserved = (0..scenarios).filter(|&scenario| costs[scenario].is_infinite()).collect();
        State { plans, groups, unserved, score: Score::of(costs.into_iter()) }
    }

    /// Gives a group its best plan, and says whether one was found.
    fn replan(
        &mut self,
        plan: &mut Option<Arc<Priced>>,
        group: &ScenarioSet,
        control: &Control,
    ) -> Result<bool, Error> {
        let Some(found) = self.inducer.induce(group, Effort::Quick, control)?.plan else { return Ok(false) };
        if plan.as_ref().is_none_or(|old| old.plan != *found) {
            *plan = Some(self.priced(Plan::clone(&found)));
        }
        Ok(true)
    }

    /// Alternates between the best plan for each group and the best group for each scenario.
    fn settle(&mut self, mut state: State, control: &Control) -> Result<State, Error> {
        loop {
            let mut plans = state.plans.clone();
            for (plan, group) in plans.iter_mut().zip(&state.groups) {
                self.replan(plan, group, control)?;
            }
            let next = self.assign(plans);
            if !next.score.clearly_beats(state.score) {
                return Ok(state);
            }
            state = next;
        }
    }

    /// Forces some scenarios into a group, which drops others if it must.
    fn shake(&mut self, state: &State, control: &Control) -> Result<State, Error> {
        let (scenarios, mut plans) = (self.problem.scenarios(), state.plans.clone());
        let (target, movers) = (self.random.below(plans.len()), self.movers(state));
        let mut stayers: Vec<usize> = state.groups[target].iter().collect();
        self.random.shuffle(&mut stayers);
        match self.random.below(10) {
            0 => stayers.clear(),
            // The only way from a free plan to a fixed one.
            1 => stayers.truncate(stayers.len().saturating_sub(self.few(stayers.len()))),
            _ => {}
        }
        loop {
            let group = ScenarioSet::of(scenarios, stayers.iter().chain(&movers).copied());
            if self.replan(&mut plans[target], &group, control)? || stayers.is_empty() {
                break;
            }
            stayers.truncate(stayers.len() * 3 / 4);
        }
        for (at, group) in state.groups.iter().enumerate() {
            if at != target && movers.iter().any(|&mover| group.contains(mover)) {
                let mut rest = group.clone();
                movers.iter().for_each(|&mover| rest.put(mover, false));
                self.replan(&mut plans[at], &rest, control)?;
            }
        }
        Ok(self.assign(plans))
    }

    /// A scenario that nothing serves, the ones that hold a plan back most, or a few at random.
    fn movers(&mut self, state: &State) -> Vec<usize> {
        if !state.unserved.is_empty() {
            return vec![state.unserved[self.random.below(state.unserved.len())]];
        }
        let source = self.random.below(state.plans.len());
        let Some(priced) = state.plans[source].as_ref().filter(|_| self.random.chance(0.4)) else {
            return (0..self.few(3)).map(|_| self.random.below(self.problem.scenarios())).collect();
        };
        let values = priced.plan.to_values(self.problem.model().variables.len());
        let tightness = |scenario: usize| {
            let scenario = &self.problem.instance.scenarios()[scenario];
            let rows = scenario.rows.iter().map(|row| row.violation(&values));
            let bounds = scenario.upper.iter().map(|&(at, upper)| values[at] - upper);
            rows.chain(bounds).fold(f64::NEG_INFINITY, f64::max)
        };
        let mut members: Vec<(f64, usize)> = state.groups[source].iter().map(|at| (tightness(at), at)).collect();
        members.sort_by(|a, b| b.0.total_cmp(&a.0));
        members.iter().take(self.few(members.len())).map(|member| member.1).collect()
    }

    /// From 1 to `most`, with each order of magnitude as likely.
    fn few(&mut self, most: usize) -> usize {
        (most as f64 + 1.0).powf(self.random.uniform(0.0, 1.0)) as usize
    }
}
