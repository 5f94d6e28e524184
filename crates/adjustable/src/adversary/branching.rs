//! The worst scenario of a large set, by branch-and-bound over the parameters.
//!
//! With an answer's whole values fixed, the total is convex in parameters that move sides. A scenario with at most `k`
//! further parameters is a mixture of the points at which one of them is `k`. So one LP for each parameter bounds them
//! all. Compare Birge and Wets, "Sublinear upper bounds for stochastic programs with recourse".

use planb_core::Error;
use planb_instances::Target;

use super::budget::Budget;
use super::quick_answers::QuickAnswers;
use super::screening;
use super::search::{Proof, WorstCaseSearch};
use crate::problem::Problem;
use crate::recourse::Recourse;
use crate::scenarios::{Scenario, is_active, with_parameter};

/// The answers that are tried in a scenario before it gets one of its own, which takes about as long as so many LPs.
const MOST_ANSWERS: usize = 48;
/// The LPs for each parameter that count as little work.
pub(super) const BRIEF_LPS: usize = 50;
/// The bounds are strong if little work proves a level this share above the worst scenario found.
const TRIAL_SHARE: f64 = 0.02;
/// The LPs for each parameter after which a trial gives way to another method.
const TRIAL_LPS: usize = 2000;

/// Whether the total under fixed whole values is convex, and continuous variables can follow the parameters.
pub(super) fn applies(problem: &Problem<'_>) -> bool {
    let is_continuous = |variable: usize| !problem.model.variables[variable].is_integral();
    let keeps_convexity = |target: Target| match target {
        Target::Bounds { .. } => true,
        Target::Coefficient { variable, .. } => !problem.is_second_stage(variable),
        Target::Cost { variable } => !problem.is_second_stage(variable) || !is_continuous(variable),
    };
    screening::applies(problem)
        && problem.second_stage.iter().any(|&variable| is_continuous(variable))
        && problem.effects.iter().all(|effect| keeps_convexity(effect.target))
        && Budget::of(problem.instance.uncertainty()).is_some()
}

/// Shows that no scenario costs more than `level` or the worst one found, unless that takes more than `most_lps`.
pub(super) fn prove_level(search: &mut WorstCaseSearch<'_>, level: f64, most_lps: usize) -> Result<Proof, Error> {
    let ceiling = with_tree(search, level, |tree, root| {
        let mut open = vec![root];
        while let Some(part) = open.pop() {
            if tree.must_stop() || tree.lps > most_lps {
                return Ok(f64::INFINITY);
            }
            if part.ceiling > tree.level() {
                open.extend(tree.split(part)?.into_iter().rev());
            }
        }
        tracing::debug!(tree.lps, level = tree.level(), "branched on the parameters");
        Ok(tree.level())
    })?;
    Ok(if ceiling.is_finite() { Proof::Complete } else { Proof::Incomplete })
}

/// Tries for the exact worst case with limited work, if a rough level shows that the bounds are strong here.
pub(super) fn try_to_prove_worst(search: &mut WorstCaseSearch<'_>) -> Result<Proof, Error> {
    let parameters = search.problem().parameter_count();
    let rough = search.worst_cost + TRIAL_SHARE * search.worst_cost.abs();
    match prove_level(search, rough, BRIEF_LPS * parameters)? {
        Proof::Complete => prove_level(search, f64::NEG_INFINITY, TRIAL_LPS * parameters),
        Proof::Incomplete => Ok(Proof::Incomplete),
    }
}

/// What no scenario exceeds, by the root's bound alone. It may be infinite.
pub(super) fn first_ceiling(search: &mut WorstCaseSearch<'_>) -> Result<f64, Error> {
    with_tree(search, f64::NEG_INFINITY, |tree, root| {
        let parts = tree.split(root)?;
        Ok(parts.iter().map(|part| part.ceiling).fold(tree.level(), f64::max))
    })
}

/// Moves to the scenario whose parameters each do most harm under the worst one's answer, as long as that is worse.
/// It takes far fewer MILPs than trying every neighbour.
pub(super) fn ascend(search: &mut WorstCaseSearch<'_>) -> Result<(), Error> {
    let explore = |tree: &mut Tree<'_, '_>, root: Part| {
        while let Some(centre) = tree.search.worst_scenario().cloned().filter(|_| !tree.must_stop()) {
            let mut harms = Vec::new();
            let at_centre = tree.cost_under(0, &centre, None)?;
            for &parameter in &root.free {
                let step = if is_active(&centre, parameter) { -1.0 } else { 1.0 };
                harms.push((parameter, step * (tree.cost_under(0, &centre, Some((parameter, step)))? - at_centre)));
            }
            harms.retain(|harm| harm.1 > 0.0);
            harms.sort_by(|a, b| b.1.total_cmp(&a.1));
            tree.settle(&tree.budget.filled(&[], &Vec::from_iter(harms.iter().map(|harm| harm.0))))?;
            if tree.search.worst_scenario() == Some(&centre) {
                break;
            }
        }
        Ok(f64::INFINITY)
    };
    with_tree(search, f64::NEG_INFINITY, explore).map(drop)
}

/// The ceiling that `explore` finds from the root, or infinity if the search has ended meanwhile.
fn with_tree(
    search: &mut WorstCaseSearch<'_>,
    least_level: f64,
    explore: impl FnOnce(&mut Tree<'_, '_>, Part) -> Result<f64, Error>,
) -> Result<f64, Error> {
    let problem = search.problem();
    // The search changes while the LP lives, so the LP has a recourse problem of its own.
    let recourse = Recourse::new(problem, &search.recourse.point);
    let (Some(recourse), Some(budget)) = (recourse, Budget::of(problem.instance.uncertainty())) else {
        return Ok(f64::INFINITY);
    };
    let answers = Vec::from_iter(search.worst_answer().map(<[f64]>::to_vec));
    let mut tree = Tree { search, quick: QuickAnswers::new(&recourse), budget, answers, least_level, lps: 0 };
    let root = Part { chosen: Vec::new(), free: (0..problem.parameter_count()).collect(), ceiling: f64::INFINITY };
    let ceiling = explore(&mut tree, root)?;
    Ok(if tree.must_stop() { f64::INFINITY } else { ceiling })
}

/// The scenarios that have the chosen parameters, and any of the free ones.
struct Part {
    chosen: Scenario,
    /// Those that seem most harmful come first.
    free: Vec<usize>,
    /// None of them costs more.
    ceiling: f64,
}

struct Tree<'t, 'a> {
    search: &'t mut WorstCaseSearch<'a>,
    quick: QuickAnswers<'t>,
    budget: Budget,
    /// Values of both stages. The last to have served comes first.
    answers: Vec<Vec<f64>>,
    least_level: f64,
    lps: usize,
}

impl Tree<'_, '_> {
    /// A scenario that costs no more than this is settled.
    fn level(&self) -> f64 {
        self.least_level.max(self.search.worst_cost)
    }

    fn must_stop(&self) -> bool {
        self.search.is_over() || self.search.problem().control().stop_reason().is_some()
    }

    /// Settles what it can of a part, and divides the rest by the first free parameter that a scenario has.
    fn split(&mut self, Part { chosen, mut free, ceiling }: Part) -> Result<Vec<Part>, Error> {
        let further = self.budget.narrow(&chosen, &mut free);
        if further <= 1 {
            free.iter().try_for_each(|&parameter| self.settle(&with_parameter(&chosen, parameter)))?;
            self.settle(&chosen)?;
            return Ok(Vec::new());
        }

        // The answer to a scenario that looks bad gives the bound.
        self.settle(&self.budget.filled(&chosen, &free))?;
        let base = self.cost_under(0, &chosen, None)?;
        let mut slopes = Vec::new();
        for parameter in free {
            let times = further as f64;
            let far = if base.is_finite() { self.cost_under(0, &chosen, Some((parameter, times)))? } else { base };
            slopes.push((parameter, if far.is_finite() { (far - base) / times } else { far }));
        }
        slopes.sort_by(|a, b| b.1.total_cmp(&a.1));
        if base > self.level() {
            self.settle(&chosen)?;
        }

        let level = self.level();
        let rise = |slopes: &[(usize, f64)], count| slopes.iter().take(count).map(|own| own.1.max(0.0)).sum::<f64>();
        let part_from = |(position, &(first, slope)): (usize, &(usize, f64))| {
            let later = &slopes[position + 1..];
            let without_one = base + slope + rise(later, further - 2);
            Part {
                chosen: with_parameter(&chosen, first),
                free: later.iter().filter(|own| without_one + own.1 > level).map(|own| own.0).collect(),
                ceiling: ceiling.min(base + slope + rise(later, further - 1)),
            }
        };
        Ok(slopes.iter().enumerate().map(part_from).filter(|part| part.ceiling > level).collect())
    }

    /// Finds a member of the set an answer within the level, or raises the level. That answer then comes first.
    fn settle(&mut self, scenario: &Scenario) -> Result<(), Error> {
        if !self.search.problem().instance.uncertainty().contains(scenario) {
            return Ok(());
        }
        for answer in 0..self.answers.len() {
            if self.cost_under(answer, scenario, None)? <= self.level() {
                self.answers[..=answer].rotate_right(1);
                return Ok(());
            }
        }
        if !self.must_stop() {
            self.lps += MOST_ANSWERS;
            let answer = match self.quick.dive(scenario, self.level())? {
                Some(answer) => Some(answer.values),
                None => {
                    self.search.solve_recourses(std::slice::from_ref(scenario))?;
                    self.search.untried_answers.pop()
                }
            };
            self.answers.splice(..0, answer);
            self.answers.truncate(MOST_ANSWERS);
        }
        Ok(())
    }

    /// The total under an answer's whole values, perhaps with one parameter moved by some amount. It may be infinite.
    fn cost_under(&mut self, answer: usize, scenario: &[usize], beyond: Option<(usize, f64)>) -> Result<f64, Error> {
        self.lps += 1;
        let Some(answer) = self.answers.get(answer) else { return Ok(f64::INFINITY) };
        let completed = self.quick.complete_beyond(scenario, beyond, answer)?;
        Ok(completed.map_or(f64::INFINITY, |completed| completed.cost))
    }
}
