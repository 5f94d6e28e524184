//! The worst right-hand sides for a mixed-integer second stage, where the worst case may lie inside the set.
//!
//! With its whole variables fixed, an answer is good enough on a convex part of the set. The search covers the set with
//! such parts: where an answer fails, its Benders cut splits the region into a part that keeps it and one that needs
//! another. Compare Zhao and Zeng, "An exact algorithm for two-stage robust optimization with mixed integer recourse
//! problems", whose inner master needs a bound on the duals.

use planb_core::internal::TYPICAL_COST;
use planb_core::{Model, Row, Variable};
use planb_milp::internal::{AffineCost, MaximinLp};

use super::borders::{self, Borders};
use super::convex;
use super::search::{Goal, Search};
use super::shared_answer;
use crate::polyhedral::recourse::{BORDER_VIOLATION, Loss, Recourse, Trial};
use crate::polyhedral::region::Region;
use crate::polyhedral::set::Scenario;
use crate::polyhedral::solvers::{Attempt, Halt, Solvers};
use crate::polyhedral::subproblem::Subproblem;

/// The shares of the way from a border to the inside of a part at which to look for another answer.
const INWARD_SHARES: [f64; 4] = [1.0 / 32768.0, 1.0 / 1024.0, 1.0 / 32.0, 0.5];
/// A scenario ends the search if it costs this share more than is sufficient.
const CLEAR_EXCESS: f64 = 0.01;

/// A part of the set that is not yet covered.
#[derive(Clone)]
struct Part<'a> {
    /// The whole set's rows, and then the borders.
    set: Model,
    whole_set: &'a Model,
    /// The answers that are too dear here, each with a lower bound on its cost.
    dear: Vec<(Vec<f64>, AffineCost)>,
    /// The answers that are infeasible here, each with the row of the set that shows it.
    infeasible: Vec<(Vec<f64>, usize)>,
    /// Whether it borders on where an answer turns infeasible. There the usual tolerances mislead a solver.
    needs_precision: bool,
    /// The answer to try, if one is known to serve some of it.
    answer: Option<Vec<f64>>,
}

/// Searches a set without whole parameters, and says whether the search's level is proved.
pub(super) fn search(search: &mut Search<'_>, subproblem: &Subproblem, region: &Region) -> Attempt<bool> {
    if region.vertices.is_none() && shared_answer::serves_all(search, subproblem, region)? {
        return Ok(true);
    }
    // The points that are tried lie on the level's own cuts. Stopping at the first above it would gain only a hair.
    let sufficient = search.goal.sufficient;
    if sufficient.is_finite() {
        search.goal.sufficient += CLEAR_EXCESS * sufficient.abs().max(TYPICAL_COST);
    }
    let is_proved = cover(search, subproblem, &region.set);
    search.goal.sufficient = sufficient;
    is_proved
}

fn cover(search: &mut Search<'_>, subproblem: &Subproblem, set: &Model) -> Attempt<bool> {
    let solvers = search.solvers;
    let precise = solvers.control.clone().precise();
    let [mut usual_recourse, mut precise_recourse] =
        [solvers, solvers.under(&precise)].map(|solvers| Recourse::new(subproblem, solvers));
    let mut open = vec![Part {
        set: set.clone(),
        whole_set: set,
        dear: Vec::new(),
        infeasible: Vec::new(),
        needs_precision: false,
        answer: None,
    }];
    while let Some(mut part) = open.pop().filter(|_| !search.is_over()) {
        let Some(probe) = part.most_promising_point(solvers.under(&precise))? else { continue };
        let recourse = if part.needs_precision { &mut precise_recourse } else { &mut usual_recourse };
        let answer = match part.answer.take() {
            Some(answer) => answer,
            None => part.new_answer(search, recourse, &probe)?,
        };
        if search.is_over() {
            break;
        }

        // The cut lies between the level and what counts as a failure, so that neither part meets it again.
        let cut_level = search.level() + 0.25 * solvers.tracker.precision(search.level());
        let lp = subproblem.with_whole_fixed(&answer);
        let mut test = Search::new(solvers, Goal::at(cut_level + 0.25 * solvers.tracker.precision(cut_level)));
        let is_proved = convex::search(&mut test, &lp, &Region::new(part.set.clone(), solvers.control), &[probe])?;
        match test.worst {
            Some(failure) if failure.loss.cost() > test.goal.tolerated => {
                part.record(search, &recourse.answer(&failure.scenario)?)?;
                open.extend(part.split(answer, &failure, &lp, cut_level.max(search.level()), &mut search.goal)?);
            }
            _ if is_proved => {}
            _ => return Err(Halt::Unsettled),
        }
    }
    Ok(!search.is_over())
}

impl Part<'_> {
    /// Where the cheapest of the dear answers costs most; `None` if the part is empty.
    fn most_promising_point(&self, solvers: Solvers<'_>) -> Attempt<Option<Scenario>> {
        let solution = if self.dear.is_empty() {
            solvers.solve(&self.set)?
        } else {
            let mut maximin = MaximinLp::new(&self.set, solvers.backend)?;
            maximin.add_plans(self.dear.iter().map(|(_, cut)| cut.clone()))?;
            solvers.unless_stopped(maximin.solve(solvers.control)?)?
        };
        Ok(solution.values.map(|values| self.set.rounded(&values[..self.set.variables.len()])))
    }

    /// The whole values of the best answer at a point, or near it.
    fn new_answer(&self, search: &mut Search<'_>, recourse: &mut Recourse<'_>, point: &[f64]) -> Attempt<Vec<f64>> {
        let mut try_at = |search: &mut Search<'_>, point: &[f64]| -> Attempt<Option<Vec<f64>>> {
            let trial = recourse.answer(point)?;
            self.record(search, &trial)?;
            let answer = whole_values(&trial, recourse.subproblem);
            Ok(self.infeasible.iter().all(|known| known.0 != answer).then_some(answer))
        };
        if let Some(answer) = try_at(search, point)? {
            return Ok(answer);
        }

        // Even a precise solver may take an answer just beyond its border, so it is asked further inside.
        let inside = self.borders().inside(&self.set, search.solvers)?.ok_or(Halt::Unsettled)?.scenario;
        for share in INWARD_SHARES {
            let nearby: Scenario = point.iter().zip(&inside).map(|(from, to)| from + share * (to - from)).collect();
            if let Some(answer) = try_at(search, &nearby)? {
                return Ok(answer);
            }
        }

        // The part is too thin for that. A dear answer serves it at a slightly higher level.
        let at_point = |cut: &AffineCost| cut.slopes.iter().fold(cut.constant, |sum, &(at, by)| sum + by * point[at]);
        let costs = self.dear.iter().map(|(answer, cut)| (answer, at_point(cut)));
        let (answer, cost) = costs.min_by(|a, b| a.1.total_cmp(&b.1)).ok_or(Halt::Unsettled)?;
        search.goal.tolerated = search.goal.tolerated.max(cost);
        Ok(answer.clone())
    }

    /// Records a trial, with a point that is clear of the borders that it may lie on.
    fn record(&self, search: &mut Search<'_>, trial: &Trial) -> Attempt<()> {
        if search.record(trial) && !self.infeasible.is_empty() {
            let borders = self.borders();
            search.inside = borders.inside(self.whole_set, search.solvers)?;
            if let (Some(inside), Loss::Violation(_)) = (&mut search.inside, trial.loss) {
                inside.ends = borders.ends(self.whole_set, inside.depth, search.solvers)?;
            }
        }
        Ok(())
    }

    fn borders(&self) -> Borders<'_> {
        Borders(self.infeasible.iter().map(|&(_, row)| &self.set.rows[row]).collect())
    }

    /// The part in which an answer may still serve, and the part in which its cut at `failure` shows that it does not.
    fn split(
        self,
        answer: Vec<f64>,
        failure: &Trial,
        lp: &Subproblem,
        level: f64,
        goal: &mut Goal,
    ) -> Attempt<Vec<Self>> {
        let (Loss::Cost(loss) | Loss::Violation(loss)) = failure.loss;
        let slopes = failure.slopes(lp);
        let rise: f64 = slopes.iter().zip(&failure.scenario).map(|(slope, value)| slope * value).sum();
        let slopes = slopes.into_iter().enumerate().filter(|&(_, slope)| slope != 0.0).collect();
        let cut = AffineCost { constant: loss - rise, slopes };
        let mut kept = Self { answer: Some(answer.clone()), ..self.clone() };
        let mut rest = self;
        let limit = match failure.loss {
            Loss::Cost(cost) if cost <= level => return Ok(vec![kept]),
            Loss::Cost(_) => {
                rest.dear.push((answer, cut.clone()));
                level
            }
            Loss::Violation(f64::INFINITY) => return Err(Halt::Unsettled),
            Loss::Violation(_) => {
                (kept.needs_precision, rest.needs_precision) = (true, true);
                rest.infeasible.push((answer, rest.set.rows.len()));
                BORDER_VIOLATION
            }
        };
        let border = borders::at(cut, limit);
        // Only rounding brings the same cut back, and it would do so for ever. A cost can be allowed for instead.
        if kept.set.rows.iter().any(|row| borders::is_same(row, &border)) {
            let Loss::Cost(cost) = failure.loss else { return Err(Halt::Unsettled) };
            goal.tolerated = goal.tolerated.max(cost);
            return Ok(vec![kept]);
        }
        rest.set.rows.push(Row::at_least(border.terms.clone(), border.upper));
        kept.set.rows.push(border);
        Ok(vec![kept, rest])
    }
}

/// The values of an answer, with 0 for those that are continuous.
fn whole_values(trial: &Trial, subproblem: &Subproblem) -> Vec<f64> {
    let whole = |(variable, value): (&Variable, &f64)| if variable.is_integral() { value.round() } else { 0.0 };
    subproblem.model.variables.iter().zip(&trial.values).map(whole).collect()
}
