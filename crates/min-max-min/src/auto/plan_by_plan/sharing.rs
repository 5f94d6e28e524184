//! Spends part of the spare budget where it hurts all the plans to come at once.
//!
//! Cheap plans share their bottlenecks. A unit spent there raises every one of them, while a unit kept back is split
//! among them. The more of this is found, the fewer plans pass a level's test.

use super::children::Level;
use super::{Searcher, lifting_level};
use crate::costs::{Items, Scenario};
use crate::space::{Next, Visitor, Walker};

/// The floor under all plans is raised in steps of this share of what the spare budget could do to one.
const STEP: f64 = 1.0 / 12.0;
/// The cheap plans that the LP may hold, for each plan to come after the next.
const ROWS_PER_PLAN: usize = 12;

impl<W: Walker> Searcher<'_, W> {
    /// The test for the next plan. The adversary has just lifted the chosen plans, and has `spare` left.
    pub(super) fn next_level(&mut self, mut spare: f64) -> Level {
        let problem = self.problem;
        let (chosen, to_come) = (self.chosen.len(), (problem.plans - self.chosen.len()) as f64);
        let mut scenario: Scenario = self.adversary.scenario().collect();
        let (level, rate) = (lifting_level(problem), self.typical_rise);
        let step = rate * spare * STEP;
        let most_rows = chosen + ROWS_PER_PLAN * (problem.plans - chosen - 1);
        let mut floor = level - rate * spare;
        'raising: while step > 0.0 && floor + step < level {
            floor += step;
            let (mut raised, mut left) = (scenario.clone(), spare);
            while let Some(cheap) = self.plan_below(&raised, floor - 0.1 * step) {
                self.chosen.push(cheap);
                let needed = self.adversary.lift_each(&self.chosen, |row| if row < chosen { level } else { floor });
                left = needed.map_or(-1.0, |needed| problem.costs.gamma - needed);
                if left < 0.0 || rate * (spare - left) / to_come > step || self.chosen.len() > most_rows {
                    break 'raising;
                }
                raised = self.adversary.scenario().collect();
            }
            (scenario, spare) = (raised, left);
        }
        self.chosen.truncate(chosen);
        Level::new(problem, scenario, spare / to_come)
    }

    fn plan_below(&mut self, scenario: &Scenario, limit: f64) -> Option<Items> {
        let mut first = First { limit, plan: None, problem: self.problem };
        self.walker.walk(scenario, &mut first);
        first.plan
    }
}

struct First<'a> {
    problem: &'a crate::Problem<'a>,
    limit: f64,
    plan: Option<Items>,
}

impl Visitor for First<'_> {
    fn limit(&self) -> f64 {
        self.limit
    }

    fn must_stop(&self) -> bool {
        self.problem.tracker.is_done()
    }

    fn visit(&mut self, plan: &[u32], _: &mut Scenario) -> Next {
        self.plan = Some(plan.to_vec());
        Next::Stop
    }
}
