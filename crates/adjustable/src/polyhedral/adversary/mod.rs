//! The adversarial problem: the worst scenario of a first stage. Every objective comes from here or from a decision
//! rule.

mod ascent;
mod borders;
pub(super) mod concave;
mod convex;
mod cover;
mod extrapolation;
mod search;
mod shared_answer;

use planb_instances::Target;

use super::kinds::is_continuous;
use super::problem::Problem;
use super::recourse::{Recourse, Trial};
use super::region::{Region, for_each_assignment};
use super::set::Scenario;
use super::solvers::{Attempt, Halt, Solvers};
use super::subproblem::Subproblem;
use ascent::Ascent;
pub(super) use search::Goal;
use search::{END_SHARE, Inside, Search};

/// After this many halvings, a distance in the set is within a solver's tolerance.
const MOST_HALVINGS: usize = 24;
/// A scenario that is nearer than this to a border is left to a precise pass. At their usual tolerances, solvers take
/// an answer there for feasible and then for infeasible, and drop the others with it.
const LEAST_DEPTH: f64 = 1e-5;
/// The share of the allowed gap that a scenario may fall short of the worst one by, and still let the gap close.
const GAP_SHARE: f64 = 0.25;

/// What an adversary found out about a first stage.
#[derive(Debug, Clone)]
pub(super) struct Assessment {
    /// The first stage, with the second at 0.
    pub(super) point: Vec<f64>,
    /// The worst scenario that was found.
    pub(super) worst: Trial,
    /// Whether no scenario is worse than that, or than what the goal tolerates.
    pub(super) is_proved: bool,
    /// Whether the search ended early, at a scenario that was bad enough.
    pub(super) is_cut_short: bool,
    /// The worst scenario found that has a second stage, and its cost.
    pub(super) dearest: Option<(Scenario, f64)>,
    inside: Option<Inside>,
}

impl Assessment {
    pub(super) fn cost(&self) -> f64 {
        self.worst.loss.cost()
    }

    /// Whether the worst scenario may lie a hair beyond what a cheaper answer can serve.
    pub(super) fn is_on_border(&self) -> bool {
        self.inside.is_some()
    }

    /// More scenarios of the gap between answers that defeats the first stage. From its middle alone, a continuous
    /// first stage would close only half of it in each round.
    pub(super) fn ends_of_gap(&self, problem: &Problem<'_>) -> &[Scenario] {
        let is_clear = |own: &&Inside| END_SHARE * own.depth >= LEAST_DEPTH || problem.solvers.control.is_precise();
        let inside = self.inside.as_ref().filter(|_| problem.stages.has_continuous_first_stage_variables());
        inside.filter(is_clear).map_or(&[], |inside| &inside.ends)
    }

    /// The scenario to tell a master of that had `promised` less than the worst one costs.
    ///
    /// The worst scenario of a mixed-integer second stage may lie a hair beyond what a cheaper answer can serve. A
    /// master would get round it by that hair. So this gives up half of the excess to move away from the border. If
    /// the master has come back to this first stage, it gives up no more than the gap allows.
    pub(super) fn scenario_against(&self, promised: f64, is_back: bool, problem: &Problem<'_>) -> Attempt<Scenario> {
        let worst = &self.worst.scenario;
        let Some(Inside { mut scenario, mut depth, .. }) = self.inside.clone() else { return Ok(worst.clone()) };
        let second_stage = problem.second_stage_for(&self.point);
        let mut recourse = Recourse::new(&second_stage, problem.solvers);
        let mut enough = promised.midpoint(self.cost());
        if is_back && enough.is_finite() {
            enough = enough.max(self.cost() - GAP_SHARE * problem.tracker().allowed_distance(self.cost()));
        }
        for _ in 0..MOST_HALVINGS {
            if depth < LEAST_DEPTH && !problem.solvers.control.is_precise() {
                return Err(Halt::Unsettled);
            }
            let cost = recourse.answer(&scenario)?.loss.cost();
            if cost >= enough {
                return Ok(scenario);
            }
            // Near the border the cost is linear, so this step is mostly the last.
            let share = (0.5 * (self.cost() - enough) / (self.cost() - cost)).min(0.5);
            scenario.iter_mut().zip(worst).for_each(|(value, worst)| *value = worst + share * (*value - worst));
            depth *= share;
        }
        Ok(worst.clone())
    }
}

/// Looks for the worst scenario of a valid first stage, beginning with the `known` ones. With a proof, the first stage
/// is offered to the tracker.
pub(super) fn assess(
    problem: &Problem<'_>,
    solvers: Solvers<'_>,
    point: &[f64],
    goal: Goal,
    known: &[Scenario],
) -> Attempt<Assessment> {
    let second_stage = problem.second_stage_for(point);
    let mut search = Search::new(solvers, goal);
    let is_proved = if problem.stages.has_continuous_recourse() && !problem.has_cost_parameters {
        convex::search(&mut search, &second_stage, &problem.region, known)?
    } else {
        search_mixed_integer(&mut search, &second_stage, &problem.region, known)?
    };
    let (level, is_cut_short) = (search.level(), search.is_over() && !is_proved);
    let worst = search.worst.ok_or(Halt::Unsettled)?;
    if is_proved {
        problem.offer(level, &second_stage, &worst)?;
    }
    Ok(Assessment {
        point: point.to_vec(),
        worst,
        is_proved,
        is_cut_short,
        dearest: search.dearest,
        inside: search.inside,
    })
}

/// Tries each choice of the whole parameters that an exact method for the continuous ones cannot take.
fn search_mixed_integer(
    search: &mut Search<'_>,
    subproblem: &Subproblem,
    region: &Region,
    known: &[Scenario],
) -> Attempt<bool> {
    let (set, solvers) = (&region.set, search.solvers);
    let mut moves_rows = vec![false; region.parameter_count()];
    for effect in subproblem.effects.iter().filter(|effect| !matches!(effect.target, Target::Cost { .. })) {
        moves_rows[effect.parameter] = true;
    }
    let parameters = 0..region.parameter_count();
    let has_continuous_sides =
        parameters.clone().any(|parameter| moves_rows[parameter] && is_continuous(set, parameter));
    let is_enumerated =
        |&parameter: &usize| set.variables[parameter].is_integral() && (has_continuous_sides || moves_rows[parameter]);
    let enumerated: Vec<usize> = parameters.filter(is_enumerated).collect();

    if !has_continuous_sides && enumerated.is_empty() {
        let start = known.last().cloned().ok_or(Halt::Unsettled)?;
        return concave::search(search, subproblem, set, start);
    }
    Ascent::new(subproblem, region, search).explore(search, known)?;
    if search.is_over() || !search.goal.needs_proof {
        return Ok(false);
    }
    let mut is_proved = true;
    for_each_assignment(set, &enumerated, solvers, &mut |part, member| {
        is_proved = if has_continuous_sides {
            cover::search(search, subproblem, &Region::new(part, solvers.control))?
        } else {
            concave::search(search, subproblem, &part, member)?
        };
        Ok(is_proved)
    })?;
    Ok(is_proved)
}
