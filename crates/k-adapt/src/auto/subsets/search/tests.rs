//! Ties each strategy's list to all sets and all plans, at prices that no master would choose.

use planb_core::internal::{Random, Tracker};
use planb_core::{Control, Model, Row, Variable};
use planb_instances::{KAdapt, NamedModel, Scenario};

use super::*;
use crate::settings::Settings;

const SCENARIOS: usize = 8;
const VARIABLES: usize = 4;
const NOISE: f64 = 1e-6;

/// Covering rows, whose sides or costs or both differ by scenario.
fn random_instance(random: &mut Random) -> KAdapt {
    let terms = |random: &mut Random, low, high| -> Vec<(usize, f64)> {
        (0..VARIABLES).map(|variable| (variable, random.whole(low, high))).collect()
    };
    let [has_own_costs, has_own_sides] = [[true, false], [false, true], [true, true]][random.below(3)];
    let rows: Vec<_> = (0..3).map(|_| terms(random, 1, 5)).collect();
    let variables = terms(random, 2, 9).iter().map(|term| Variable::integer(0.0, 3.0).with_cost(term.1)).collect();
    let model = Model::new(variables, vec![Row::at_least(terms(random, 1, 4), 7.0)]);
    let weights: Vec<f64> = (0..SCENARIOS).map(|scenario| random.whole(i32::from(scenario == 0), 4)).collect();
    let scenario = |weight: &f64| {
        let mut scenario = Scenario::default();
        scenario.probability = Some(weight / weights.iter().sum::<f64>());
        if has_own_costs {
            scenario.cost = terms(random, -1, 9);
        }
        if has_own_sides {
            scenario.rows = rows.iter().map(|terms| Row::at_least(terms.clone(), random.whole(3, 12))).collect();
            scenario.upper = vec![(random.below(VARIABLES), random.whole(2, 3))];
        }
        scenario
    };
    let scenarios = weights.iter().map(scenario).collect();
    let names = (0..VARIABLES).map(|variable| format!("v{variable}")).collect();
    KAdapt::new(NamedModel::new(model, names, Vec::new()).unwrap(), scenarios, 2).unwrap()
}

/// By plan and then by scenario, the profit less the price; minus infinity where the plan is not feasible.
fn gains_of_all_plans(problem: &Problem<'_>, prices: &[f64]) -> Vec<Vec<f64>> {
    let gains = |code: usize| {
        let values: Vec<f64> = (0..VARIABLES).map(|variable| (code >> (2 * variable) & 3) as f64).collect();
        let gain = |scenario| -problem.cost_in(scenario, &values).unwrap_or(f64::INFINITY) - prices[scenario];
        (0..SCENARIOS).map(gain).collect()
    };
    (0..1 << (2 * VARIABLES)).map(gains).collect()
}

/// Returns the number of sets that had to be on the list.
fn assert_lists_all(search: SetSearch<'_, '_>, strategy: &Strategy, gains: &[Vec<f64>], seed: u64) -> usize {
    let threshold = search.shortlist.threshold();
    let listed = search.shortlist.into_best_first();
    let mut needed = 0;
    for bits in 1..1 << SCENARIOS {
        let set = ScenarioSet::of(SCENARIOS, (0..SCENARIOS).filter(|scenario| bits >> scenario & 1 == 1));
        let best = gains.iter().max_by(|a, b| set.sum(a).total_cmp(&set.sum(b))).unwrap();
        let losses: f64 = set.iter().map(|member| (NOISE - best[member]).max(0.0)).sum();
        if set.sum(best) <= threshold + NOISE || losses > search.slack {
            continue;
        }
        let has_same_plans =
            |other: &ScenarioSet| gains.iter().all(|plan| set.sum(plan).is_finite() == other.sum(plan).is_finite());
        let stands_for_it = |other: &ScenarioSet| match strategy.lists_closures() {
            true => set.iter().all(|member| other.contains(member)) && has_same_plans(other),
            false => *other == set,
        };
        let is_listed = listed.iter().any(|own| own.surplus >= set.sum(best) - NOISE && stands_for_it(&own.set));
        assert!(is_listed, "seed {seed}: {set:?}");
        needed += 1;
    }
    needed
}

#[test]
fn every_strategy_lists_every_set_above_the_threshold() {
    let mut needed_by_strategy = [0; 4];
    for seed in 0..200 {
        let random = &mut Random::new(seed);
        let instance = random_instance(random);
        let settings = Settings::default();
        let tracker = Tracker::new(&Control::new(), crate::problem::units(&instance));
        let problem = &Problem::new(&instance, None, &settings, &tracker);
        let profits = gains_of_all_plans(problem, &[0.0; SCENARIOS]);
        let best_profit = |scenario: usize| profits.iter().map(|plan| plan[scenario]).fold(f64::MIN, f64::max);
        let scale = (0..SCENARIOS).map(|scenario| best_profit(scenario).abs()).sum::<f64>() / SCENARIOS as f64;
        let prices: Vec<f64> = (0..SCENARIOS).map(|own| best_profit(own) - scale * random.uniform(-0.1, 0.6)).collect();
        let gains = gains_of_all_plans(problem, &prices);
        let best_surplus = gains.iter().map(|plan| plan.iter().map(|gain| gain.max(0.0)).sum()).fold(0.0, f64::max);
        for mut strategy in Strategy::all_for(problem) {
            let mut search = SetSearch {
                problem,
                merged: problem.oracle.merged().unwrap(),
                oracle: &mut SubsetOracle::new(problem),
                prices: &prices,
                shortlist: Shortlist::new(best_surplus * random.uniform(0.5, 1.0), [4, 1000][random.below(2)]),
                slack: if random.chance(0.5) { 0.0 } else { scale * random.uniform(0.0, 0.5) },
                solves_milps: random.chance(0.5),
                work_limit: u64::MAX,
                next_look: 0,
                nodes: 0,
            };
            assert!(strategy.run(&mut search).unwrap(), "seed {seed}");
            needed_by_strategy[strategy.kind() as usize] += assert_lists_all(search, &strategy, &gains, seed);
        }
    }
    assert!(needed_by_strategy.iter().all(|&needed| needed > 100), "{needed_by_strategy:?}");
}
