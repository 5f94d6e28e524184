//! The incremental problem: the cheapest solution near a given one, for known costs.

use planb_core::internal::{Tracker, Units};
use planb_core::{Error, Plan, Row};
use planb_instances::BaseKind;
use planb_milp::Options;
use planb_milp::internal::{Extension, Separator, branch_and_cut};
use planb_oracles::Oracle;

use super::Problem;

const TREE_NODES: u64 = 1000;
const PRICE_ROUNDS: usize = 12;

pub(super) struct Incremental<'a> {
    problem: &'a Problem<'a>,
    plan: &'a Plan,
    nearness: Row,
    oracle: Option<Oracle<'a>>,
}

impl<'a> Incremental<'a> {
    pub(super) fn new(problem: &'a Problem<'a>, plan: &'a Plan) -> Result<Self, Error> {
        let has_native = !matches!(problem.instance.base().kind(), BaseKind::Model(_) | BaseKind::FacilityLocation(_));
        let oracle = has_native.then(|| Oracle::new(problem.instance.base(), problem.backend)).transpose()?;
        Ok(Self { problem, plan, nearness: problem.nearness(plan), oracle })
    }

    /// A good solution and a bound without a MILP: puts a price on changes, and asks the base's own solver.
    pub(super) fn guess(&mut self, costs: &[f64]) -> Result<(Plan, f64), Error> {
        let (mut best, mut bound) = (self.plan.clone(), f64::NEG_INFINITY);
        let Some(oracle) = &mut self.oracle else { return Ok((best, bound)) };
        // A path's costs cannot be lowered below zero.
        let rounds =
            if matches!(self.problem.instance.base().kind(), BaseKind::ShortestPath(_)) { 1 } else { PRICE_ROUNDS };
        let excess = |plan: &Plan| self.nearness.violation(&plan.to_values(costs.len()));
        // The cost and the excess of the last solution on each side of the row; the next price is where they tie.
        let (mut near, mut price) = ((best.cost(costs), excess(&best)), 0.0);
        let mut far = near;
        for _ in 0..rounds {
            let mut priced = costs.to_vec();
            self.nearness.terms.iter().for_each(|&(item, changes)| priced[item] += price * changes);
            let answer = oracle.cheapest(&priced, self.problem.control())?;
            bound = bound.max(answer.bound - price * self.nearness.upper);
            let Some(plan) = answer.plan else { break };
            let (line, is_new) = (
                (plan.cost(costs), excess(&plan)),
                price == 0.0 || bound < near.0 + price * near.1 - 1e-9 * bound.abs(),
            );
            *(if line.1 > 0.5 { &mut far } else { &mut near }) = line;
            if line.1 <= 0.5 && line.0 < best.cost(costs) {
                best = plan;
            }
            if !is_new || far.1 <= 0.5 || far.0 >= near.0 {
                break;
            }
            price = (near.0 - far.0) / (far.1 - near.1);
        }
        Ok((best, bound))
    }

    /// The best solution found, and a bound that is within `tolerance` of it unless the solve was stopped.
    pub(super) fn solve(&mut self, costs: &[f64], tolerance: f64) -> Result<(Plan, f64), Error> {
        let (guess, bound) = self.guess(costs)?;
        if guess.cost(costs) - bound <= tolerance {
            return Ok((guess, bound));
        }
        let (problem, mut model) = (self.problem, self.problem.base.clone());
        model.variables.iter_mut().zip(costs).for_each(|(variable, &cost)| variable.cost = cost);
        model.rows.push(self.nearness.clone());
        let control =
            problem.control().child().gap(tolerance / guess.cost(costs).abs().max(bound.abs().min(1e300)).max(1e-9));
        let best = Best { problem, nearness: &self.nearness, costs, tracker: &Tracker::new(&control, Units::plain()) };
        best.tracker.offer(guess.cost(costs), || (vec![guess.clone()], ()));
        best.tracker.raise_bound(bound);
        // One row on top of the base mostly takes a few nodes, and far less time than starting a MILP solver.
        if problem.backend.has_duals() {
            branch_and_cut(&model, best, TREE_NODES, problem.backend, best.tracker)?;
        }
        if best.tracker.objective() - best.tracker.bound() > tolerance {
            let mut options = Options::default();
            (options.absolute_gap, options.lean) = (tolerance, problem.items.len() <= 1000);
            let solution = problem.run(&model, &options)?;
            solution.values.iter().for_each(|values| best.offer(values));
            best.tracker.raise_bound(solution.lower_bound());
        }
        let plan = best.tracker.plans().and_then(|mut plans| plans.pop()).unwrap_or(guess);
        Ok((plan, best.tracker.bound().min(best.tracker.objective())))
    }
}

/// Keeps the best of a solver's points that is a nearby solution once rounded.
#[derive(Clone, Copy)]
struct Best<'a> {
    problem: &'a Problem<'a>,
    nearness: &'a Row,
    costs: &'a [f64],
    tracker: &'a Tracker,
}

impl Best<'_> {
    fn offer(&self, point: &[f64]) {
        let is_near = |plan: &Plan| self.nearness.violation(&plan.to_values(self.costs.len())) <= 0.5;
        if let Some(plan) = self.problem.plan_in(point).filter(is_near) {
            self.tracker.offer(plan.cost(self.costs), || (vec![plan], ()));
        }
    }
}

impl Separator for Best<'_> {
    fn lazy_rows(&mut self, point: &[f64]) -> Result<Extension, Error> {
        self.offer(point);
        Ok(Extension::default())
    }
}
