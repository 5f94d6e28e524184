//! Scenarios, a pool of the useful ones, and the enumeration of a small uncertainty set.

use std::cmp::Reverse;
use std::sync::Mutex;

use planb_core::internal::locked;
use planb_core::internal::tolerance::membership_slack;
use planb_instances::Effect;
use planb_uncertainty::BinarySet;

/// The scenarios that the pool keeps. Each costs a recourse problem for every first stage that is evaluated.
const POOL_SIZE: usize = 40;
/// The steps after which backtracking gives up, since a set with few members may still have many dead ends.
const MOST_STEPS: usize = 5_000_000;
/// How many times a member's slack the running sums may be off by.
const DRIFT: f64 = 1000.0;

/// The parameters that are 1, in order.
pub(crate) type Scenario = Vec<usize>;

/// Whether a parameter is 1 in a scenario.
pub(crate) fn is_active(scenario: &[usize], parameter: usize) -> bool {
    scenario.binary_search(&parameter).is_ok()
}

/// A scenario with one more parameter at 1.
pub(crate) fn with_parameter(scenario: &[usize], parameter: usize) -> Scenario {
    let (before, after) = scenario.split_at(scenario.partition_point(|&other| other < parameter));
    [before, &[parameter], after].concat()
}

pub(crate) fn active_effects<'a>(effects: &'a [Effect], scenario: &[usize]) -> impl Iterator<Item = &'a Effect> {
    effects.iter().filter(|effect| is_active(scenario, effect.parameter))
}

/// The scenario that is nearest to a solver's values of the parameters. It may be outside the set.
pub(crate) fn rounded(values: &[f64]) -> Scenario {
    (0..values.len()).filter(|&parameter| values[parameter] > 0.5).collect()
}

/// The scenarios that were worst for earlier first stages, and so are likely to be bad for the next.
#[derive(Default)]
pub(crate) struct ScenarioPool {
    oldest_first: Mutex<Vec<Scenario>>,
}

impl ScenarioPool {
    pub(crate) fn insert(&self, scenario: &Scenario) {
        let mut scenarios = locked(&self.oldest_first);
        scenarios.retain(|other| other != scenario);
        scenarios.push(scenario.clone());
        let surplus = scenarios.len().saturating_sub(POOL_SIZE);
        scenarios.drain(..surplus);
    }

    /// Up to `count` scenarios, the latest first.
    pub(crate) fn latest(&self, count: usize) -> Vec<Scenario> {
        locked(&self.oldest_first).iter().rev().take(count).cloned().collect()
    }

    /// Every scenario, the latest first.
    pub(crate) fn all(&self) -> Vec<Scenario> {
        self.latest(POOL_SIZE)
    }
}

/// Every member, those with the most parameters first; `None` if there are more than `most`.
pub(crate) fn enumerate(set: &BinarySet, most: usize) -> Option<Vec<Scenario>> {
    let mut slacks = RowSlacks::new(set);
    let mut scenarios: Vec<Scenario> = Vec::new();
    // The values of the first parameters. Each is tried at 1 and then at 0.
    let mut values: Vec<bool> = Vec::new();
    let mut can_hold = true;
    for _ in 0..MOST_STEPS {
        if can_hold && values.len() < set.parameters() {
            can_hold = slacks.fix(values.len(), true);
            values.push(true);
            continue;
        }
        if can_hold {
            scenarios.push((0..values.len()).filter(|&parameter| values[parameter]).collect());
        }

        // Backtrack to the last parameter at 1, and set it to 0.
        while values.pop_if(|is_one| !*is_one).is_some() {
            slacks.release(values.len(), false);
        }
        let Some(last) = values.len().checked_sub(1) else {
            scenarios.retain(|scenario| set.contains(scenario));
            scenarios.sort_by_key(|scenario| Reverse(scenario.len()));
            return Some(scenarios);
        };
        slacks.release(last, true);
        can_hold = slacks.fix(last, false);
        values[last] = false;
        if scenarios.len() > most {
            return None;
        }
    }
    None
}

/// The slack of the set's rows while some parameters are fixed.
///
/// These sums drift as parameters come and go, so they are generous and the set has the last word.
struct RowSlacks {
    /// For each parameter, its rows and its coefficients there.
    columns: Vec<Vec<(usize, f64)>>,
    rows: Vec<Slack>,
}

/// How far a row's least sum is below its upper side, and its greatest sum above its lower side.
struct Slack {
    below_upper: f64,
    above_lower: f64,
}

impl Slack {
    /// The side that a parameter with this coefficient and value uses up.
    fn side(&mut self, coefficient: f64, is_one: bool) -> &mut f64 {
        if (coefficient > 0.0) == is_one { &mut self.below_upper } else { &mut self.above_lower }
    }
}

impl RowSlacks {
    fn new(set: &BinarySet) -> Self {
        let mut columns = vec![Vec::new(); set.parameters()];
        let mut rows = Vec::new();
        for (position, row) in set.rows().iter().enumerate() {
            let margin = DRIFT * membership_slack(row);
            let mut slack = Slack { below_upper: row.upper + margin, above_lower: margin - row.lower };
            for &(parameter, coefficient) in &row.terms {
                columns[parameter].push((position, coefficient));
                slack.below_upper -= coefficient.min(0.0);
                slack.above_lower += coefficient.max(0.0);
            }
            rows.push(slack);
        }
        Self { columns, rows }
    }

    /// Fixes a parameter, and says whether its rows can still hold.
    fn fix(&mut self, parameter: usize, is_one: bool) -> bool {
        let mut can_hold = true;
        for &(row, coefficient) in &self.columns[parameter] {
            let slack = &mut self.rows[row];
            *slack.side(coefficient, is_one) -= coefficient.abs();
            can_hold &= slack.below_upper >= 0.0 && slack.above_lower >= 0.0;
        }
        can_hold
    }

    /// Undoes [`Self::fix`].
    fn release(&mut self, parameter: usize, is_one: bool) {
        for &(row, coefficient) in &self.columns[parameter] {
            *self.rows[row].side(coefficient, is_one) += coefficient.abs();
        }
    }
}
