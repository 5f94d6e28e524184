//! A proof over a list of vertices skips most of their LPs, and must still find what one LP for each finds.

use planb_adjustable::polyhedral::{Finding, decide, evaluate};
use planb_adjustable::{Control, Model, Plan, Row, Settings, Variable};
use planb_testkit::{Random, agree};

use super::case::{Case, on_cost, on_side};
use super::random::pick;
use super::verdict::{assert_no_faults, ensure};

/// So few that no ascent goes first, which would mostly find the worst vertex by itself.
const PERIODS: usize = 6;
const MACHINES: usize = 2;

/// Machines follow a demand, but change their output only slowly. A shortfall has a penalty, or is not allowed.
fn ramping(random: &mut Random, budget: f64) -> Case {
    let unit = pick(random, &[1.0, 1.0, 1e-3, 1e5]);
    let penalty = pick(random, &[None, Some(40.0), Some(1e8)]);
    let mut model = Model::new(vec![Variable::integer(0.0, 1.0).with_cost(unit)], Vec::new());
    let mut supplies = vec![Vec::new(); PERIODS];
    for _ in 0..MACHINES {
        let (capacity, ramp) = (unit * random.whole(5, 9), unit * random.whole(1, 3));
        for (period, supply) in supplies.iter_mut().enumerate() {
            let output = model.add_variable(Variable::continuous(0.0, capacity).with_cost(random.whole(1, 9)));
            supply.push((output, 1.0));
            if period > 0 {
                model.rows.push(Row::between(-ramp, [(output, 1.0), (output - 1, -1.0)], ramp));
            }
        }
    }
    let mut effects = vec![on_cost(random.below(PERIODS), 0, unit * random.whole(-9, 9))];
    for (period, mut supply) in supplies.into_iter().enumerate() {
        if let Some(penalty) = penalty {
            supply.push((model.add_variable(Variable::continuous(0.0, f64::INFINITY).with_cost(penalty)), 1.0));
        }
        effects.push(on_side(period, model.rows.len(), unit * random.whole(-2, 4)));
        let demand = unit * random.whole(5, 8);
        model.rows.push(if random.chance(0.5) { Row::equal(supply, demand) } else { Row::at_least(supply, demand) });
    }
    let shares = (0..PERIODS).map(|period| (period, 1.0));
    let set = Model::new(vec![Variable::continuous(0.0, 1.0); PERIODS], vec![Row::at_most(shares, budget)]);
    Case { model, first_stage: 1, set, effects }
}

/// The points within a budget whose entries are 0, 1 or its fractional part. They include the vertices.
fn grid(budget: f64) -> Vec<Vec<f64>> {
    let mut levels = vec![1.0, budget.fract(), 0.0];
    levels.dedup();
    let mut points = vec![Vec::new()];
    for _ in 0..PERIODS {
        points = levels.iter().flat_map(|&level| points.iter().map(move |own| [own, &[level][..]].concat())).collect();
        points.retain(|point| point.iter().sum::<f64>() <= budget);
    }
    points
}

#[test]
fn a_worst_case_is_that_of_one_lp_for_each_vertex() {
    assert_no_faults(100, |random| {
        let budget = pick(random, &[1.5, 2.0, 3.0, 4.0]);
        let case = ramping(random, budget);
        let (instance, plan) = (case.instance(), Plan::from_items([0]));
        let (settings, control) = (Settings::default(), Control::new().threads(1));
        let cost_in = |vertex: &Vec<f64>| {
            decide(&instance, &plan, vertex, &settings, &control).unwrap().map_or(f64::INFINITY, |own| own.value)
        };
        let worst_case = grid(budget).iter().map(cost_in).fold(f64::NEG_INFINITY, f64::max);
        let cost = match evaluate(&instance, &plan, &settings, &control).unwrap().unwrap() {
            Finding::WorstCase(worst) => worst.value,
            _ => f64::INFINITY,
        };
        ensure(agree(cost, worst_case), || format!("evaluated {cost}, not {worst_case}\n{case:?}"))
    });
}
