//! Everyday kinds of model with a mixed-integer second stage, on each route that they may take.

use std::sync::{Arc, Mutex};

use planb_adjustable::internal::prove_binary_promise;
use planb_adjustable::{Adjustable, Control, Settings, solve};
use planb_core::{Model, Row, Variable};
use planb_instances::{Effect, Target};
use planb_testkit::properties::Family;
use planb_testkit::{Random, assert_proves, for_seeds};

use crate::brute_force::{best_among, brute_force, scenarios};
use crate::cases::build;
use crate::properties::AdjustableFamily;

const PARAMETERS: usize = 4;

fn with_budget(model: Model, effects: Vec<Effect>, random: &mut Random) -> Adjustable {
    let budget = Row::at_most((0..PARAMETERS).map(|parameter| (parameter, 1.0)), random.whole(1, 2));
    build(model, PARAMETERS, vec![budget], effects)
}

/// Lots are bought now for the first two periods. Production needs a set-up, and its demand or its yield may move.
fn lot_sizing(random: &mut Random) -> Adjustable {
    let lots = (0..2).map(|_| Variable::integer(0.0, 2.0).with_cost(random.whole(8, 16))).collect();
    let (mut model, mut effects) = (Model::new(lots, Vec::new()), Vec::new());
    let (penalty, big_m) = ([9.0, 1e7][random.below(2)], [9.0, 1e8][random.below(2)]);
    let mut earlier_stock = None;
    for period in 0..PARAMETERS {
        let make = model.add_variable(Variable::continuous(0.0, 9.0).with_cost(2.0));
        let set_up = model.add_variable(Variable::binary().with_cost(random.whole(5, 20)));
        let stock = model.add_variable(Variable::continuous(0.0, 12.0).with_cost(1.0));
        let short = model.add_variable(Variable::continuous(0.0, 3.0).with_cost(penalty));
        model.rows.push(Row::at_most([(make, 1.0), (set_up, -big_m)], 0.0));
        let flows = [(make, 1.0), (stock, -1.0), (short, 1.0)].into_iter().chain(earlier_stock);
        let row = model.rows.len();
        model.rows.push(Row::equal(flows.chain((period < 2).then_some((period, 3.0))), random.whole(2, 8)));
        effects.push(match random.below(6) {
            0 => Effect::new(period, Target::Coefficient { row, variable: make }, -0.5),
            1 => Effect::new(period, Target::Cost { variable: make }, 3.0),
            _ => Effect::new(period, Target::Bounds { row }, random.whole(-2, 6)),
        });
        earlier_stock = Some((stock, 1.0));
    }
    with_budget(model, effects, random)
}

/// Two teams are hired now, and others at short notice, to cover needs that may rise.
fn covering(random: &mut Random) -> Adjustable {
    let team = |at| if at < 2 { Variable::binary() } else { Variable::integer(0.0, 3.0) };
    let teams = (0..7).map(|at| team(at).with_cost(random.whole(3, 12))).collect();
    let (mut model, mut effects) = (Model::new(teams, Vec::new()), Vec::new());
    for row in 0..PARAMETERS {
        let terms: Vec<_> = random.subset(7, 4).into_iter().map(|team| (team, random.whole(1, 3))).collect();
        model.rows.push(Row::at_least(terms, random.whole(1, 4)));
        effects.push(Effect::new(row, Target::Bounds { row }, random.whole(1, 5)));
    }
    with_budget(model, effects, random)
}

/// A line and a first lot are chosen now. Six demands may move either way, within a budget that may have weights and
/// a second row.
fn line_sizing(random: &mut Random) -> Adjustable {
    const PERIODS: usize = 6;
    let (line, lot) = (Variable::integer(1.0, 3.0), Variable::binary());
    let mut model = Model::new(vec![line.with_cost(random.whole(4, 30)), lot.with_cost(8.0)], Vec::new());
    let (price, big_m) = ([9.0, 9.0, 1e7][random.below(3)], [20.0, 1e8][random.below(2)]);
    let most_bought = [4.0, f64::INFINITY][random.below(2)];
    let (mut effects, mut earlier_stock) = (Vec::new(), Some((1, 4.0)));
    for period in 0..PERIODS {
        let make = model.add_variable(Variable::continuous(0.0, 20.0).with_cost(random.whole(1, 3)));
        let set_up = model.add_variable(Variable::binary().with_cost(random.whole(5, 20)));
        let stock = model.add_variable(Variable::continuous(0.0, 12.0).with_cost(1.0));
        let buy = model.add_variable(Variable::continuous(0.0, most_bought).with_cost(price));
        model.rows.push(Row::at_most([(make, 1.0), (set_up, -big_m)], 0.0));
        model.rows.push(Row::at_most([(make, 1.0), (0, -5.0)], 0.0));
        let row = model.rows.len();
        let flows = [(make, 1.0), (stock, -1.0), (buy, 1.0)].into_iter().chain(earlier_stock);
        model.rows.push(Row::equal(flows, random.whole(3, 8)));
        effects.push(Effect::new(period, Target::Bounds { row }, random.whole(-2, 4) + 0.5));
        match random.below(8) {
            0 => effects.push(Effect::new(period, Target::Cost { variable: set_up }, random.whole(-4, 6))),
            1 => effects.push(Effect::new(period, Target::Cost { variable: 0 }, random.whole(-4, 6))),
            2 => effects.push(Effect::new(period, Target::Coefficient { row: row - 1, variable: 0 }, 1.0)),
            _ => {}
        }
        earlier_stock = Some((stock, 1.0));
    }
    let has_weights = random.chance(0.5);
    let weights: Vec<_> =
        (0..PERIODS).map(|period| (period, if has_weights { random.whole(1, 2) } else { 1.0 })).collect();
    let mut rows = vec![Row::at_most(weights, random.whole(2, 4))];
    rows.extend(random.chance(0.3).then(|| Row::equal([(0, 1.0), (1, 1.0)], 1.0)));
    build(model, PERIODS, rows, effects)
}

/// Holds each plan on the way to its total, and says how many of those were above the plan's worst case.
fn assert_promises_hold(instance: &Adjustable) -> usize {
    let offers = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&offers);
    let control = || Control::new().threads(1).treating_all_as_large();
    let listening = control().on_progress(move |progress| {
        heard.lock().unwrap().extend(progress.plans.map(<[_]>::to_vec).zip(progress.milestone.objective));
    });
    solve(instance, &Settings::default(), &listening).unwrap();

    let mut offers = offers.lock().unwrap().clone();
    offers.dedup();
    let is_promise = |(plans, total): &&(Vec<_>, f64)| {
        let worst = best_among(instance, plans, &scenarios(instance)).unwrap();
        assert!(worst <= total + 1e-6 * total.abs(), "{worst} {total} {instance:?}");
        let too_good = worst - 0.01 * worst.abs();
        assert!(!prove_binary_promise(instance, &plans[0], too_good, &Settings::default(), &control()).unwrap());
        *total > worst + 1e-4 * worst.abs()
    };
    offers.iter().filter(is_promise).count()
}

fn assert_every_route_agrees(instance: &Adjustable) {
    let optimum = brute_force(instance);
    let exact = || Control::new().gap(0.0);
    for control in [exact().threads(1), exact().threads(2), exact().threads(1).treating_all_as_large()] {
        let outcome = solve(instance, &Settings::default(), &control).unwrap();
        assert_proves(&outcome, instance.sense(), optimum, &format!("{instance:?}"));
        AdjustableFamily::assert_explained(instance, &[outcome]);
    }
}

#[test]
fn lot_sizing_agrees_with_brute_force() {
    for_seeds(20, |random| assert_every_route_agrees(&lot_sizing(random)));
}

#[test]
fn line_sizing_agrees_with_brute_force() {
    for_seeds(20, |random| assert_every_route_agrees(&line_sizing(random)));
}

#[test]
fn early_plans_achieve_what_they_promise() {
    for kind in [line_sizing, lot_sizing, covering] {
        let promises: usize = (0..10).map(|seed| assert_promises_hold(&kind(&mut Random::new(seed)))).sum();
        assert!(promises > 0);
    }
}

#[test]
fn covering_agrees_with_brute_force() {
    for_seeds(40, |random| assert_every_route_agrees(&covering(random)));
}
