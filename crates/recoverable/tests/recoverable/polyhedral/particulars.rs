//! What only this family has: its evaluation, decisions, and each of the paper's bounds and subproblems.

use planb_core::Row;
use planb_instances::{BaseKind, Neighbourhood, NeighbourhoodKind, Reach};
use planb_milp::Backend;
use planb_recoverable::polyhedral::{self, Base, Error, Method, Plan, Polyhedron, Recoverable, Settings};
use planb_testkit::{agree, assert_brackets, assert_proves, for_seeds, in_order, random_costs};

use super::cases::Case;
use super::settings;
use crate::exact;

#[test]
fn evaluation_matches_the_definition() {
    for_seeds(200, |random| {
        let case = if random.chance(0.1) { Case::with_auxiliaries(random) } else { Case::random(random) };
        for plan in case.solutions.iter().step_by(1 + case.solutions.len() / 4) {
            let worst = polyhedral::evaluate(&case.instance, plan, &Settings::default(), &exact()).unwrap();
            assert!(agree(worst.value, case.worst_case(plan)), "{worst:?} {plan:?} {:?}", case.instance);
            assert!(agree(worst.first_stage_value, case.first_stage_value(plan)));
            assert!(case.near(plan).any(|near| (0..case.items).all(|at| near.value(at) == worst.recovery.value(at))));
        }
    });
}

#[test]
fn every_bound_of_the_paper_is_on_its_side_of_the_optimum() {
    let seen = std::cell::RefCell::new(std::collections::BTreeMap::new());
    for_seeds(200, |random| {
        let case = if random.chance(0.1) { Case::with_auxiliaries(random) } else { Case::random(random) };
        let (instance, optimum) = (&case.instance, case.optimum());
        let outcome =
            polyhedral::solve(instance, &settings(Method::Approximation, Backend::default()), &exact()).unwrap();
        assert_brackets(&outcome, instance.sense(), optimum, &format!("{instance:?}"));
        let Some(optimum) = optimum else { return };
        let worst = outcome.evaluation.unwrap();
        let named = |name| worst.named_bounds.iter().find(|bound| bound.0 == name).unwrap().1;
        let in_order = |low: f64, high: f64| case.sign() * low <= case.sign() * high || agree(low, high);
        assert!(in_order(case.worst_case(&outcome.plans[0]), worst.value), "{instance:?}");
        for &(name, value) in &worst.named_bounds {
            let holds = match name {
                "upper_bound" => in_order(worst.value, value),
                "ratio" if case.sign() < 0.0 => in_order(value * worst.value, optimum),
                "ratio" => in_order(worst.value, value * optimum),
                _ if name.starts_with("lemma") => in_order(named("upper_bound"), value * named("adversarial_bound")),
                _ => in_order(value, optimum) && in_order(value, outcome.bound.unwrap()),
            };
            assert!(holds, "{name} is {value}, the optimum {optimum}: {worst:?} {instance:?}");
            *seen.borrow_mut().entry(name).or_insert(0) += 1;
        }
    });
    let seen = seen.into_inner();
    assert!(seen.len() == 10 && seen.values().all(|&count| count >= 20), "{seen:?}");
}

#[test]
fn the_papers_subproblems_match_their_definitions() {
    for_seeds(100, |random| {
        let (case, settings) = (Case::random(random), Settings::default());
        let (instance, set, context) = (&case.instance, case.instance.uncertainty(), format!("{:?}", case.instance));
        let costs = polyhedral::starting_scenario(instance, &settings, &exact()).unwrap();
        let rises: Vec<f64> = costs.iter().zip(set.nominal()).map(|(a, b)| case.sign() * (a - b)).collect();
        let slack = 1e-7 * case.scale;
        assert!(rises.iter().zip(set.deviation()).all(|(rise, most)| (-slack..=most + slack).contains(rise)));
        assert!(rises.iter().sum::<f64>() <= set.budget() + slack);
        assert!(set.rows().iter().all(|row| row.violation(&rises) <= slack), "{context}");

        let pairs = || case.solutions.iter().flat_map(|x| case.near(x).map(|y| (case.first_stage_value(x), y)));
        let outcome = polyhedral::recoverable(instance, &costs, &settings, &exact()).unwrap();
        assert_proves(&outcome, instance.sense(), case.best(pairs().map(|(x, y)| x + y.cost(&costs))), &context);
        let Some(plan) = case.solutions.last() else { return };
        let outcome = polyhedral::incremental(instance, plan, &costs, &settings, &exact()).unwrap();
        assert_proves(&outcome, instance.sense(), case.best(case.near(plan).map(|y| y.cost(&costs))), &context);

        let adversarial = polyhedral::adversarial_bound(instance, &settings, &exact()).unwrap();
        assert!(agree(adversarial, case.worst_of_best(pairs())), "{adversarial} {context}");
        let worst_rise = |y: &Plan| case.sign() * y.cost(set.deviation()).min(set.budget());
        let expected = case.best(pairs().map(|(x, y)| x + y.cost(set.nominal()) + worst_rise(y))).unwrap();
        assert!(agree(polyhedral::upper_bound(instance, &settings, &exact()).unwrap(), expected), "{context}");

        // Relaxing the recovery of a selection loses nothing.
        let lagrangian = polyhedral::lagrangian_bound(instance, &settings, &exact());
        match instance.base().kind() {
            BaseKind::Selection { .. } => {
                let selection = polyhedral::selection_bound(instance, &settings, &exact()).unwrap();
                assert!(agree(selection, case.optimum().unwrap()), "{selection} {context}");
            }
            BaseKind::Assignment(_) => assert!(lagrangian.unwrap().is_finite()),
            // Other bases have the bound if their rows happen to suit it.
            _ => match lagrangian {
                Ok(bound) => assert!(in_order(instance.sense(), bound, case.optimum().unwrap()), "{bound} {context}"),
                Err(error) => assert!(matches!(error, Error::NotApplicable(_))),
            },
        }
    });
}

/// The rooms of docs/recoverable.md, reserved for 1 and 2.
fn rooms(changes: usize, rows: Vec<Row>) -> Recoverable {
    let prices = Polyhedron::new(vec![10.0, 12.0], vec![8.0, 8.0], 6.0).and_then(|set| set.with_rows(rows));
    let near = Neighbourhood::new(NeighbourhoodKind::Exclusion, Reach::Changes(changes)).expect("a valid reach");
    Recoverable::new(Base::selection(2, 1), vec![1.0, 2.0], prices.expect("valid prices"), near).expect("valid")
}

#[test]
fn the_parts_give_the_values_worked_out_by_hand() {
    let (instance, settings, control) = (rooms(1, Vec::new()), Settings::default(), exact());
    assert!(agree(polyhedral::ratio(&instance, &settings, &control).unwrap().unwrap(), 17.0 / 15.0));
    let factors = polyhedral::guarantees(&instance, &settings, &control).unwrap();
    assert!(factors.len() == 4 && factors.iter().zip([1.8, 1.4, 16.0 / 6.0, 3.0]).all(|(a, b)| agree(a.1, b)));
    assert!(agree(polyhedral::lagrangian_bound(&rooms(0, Vec::new()), &settings, &control).unwrap(), 17.0));

    let tied = rooms(1, vec![Row::equal([(0, 1.0), (1, -1.0)], 0.0)]);
    let costs = polyhedral::starting_scenario(&tied, &settings, &control).unwrap();
    assert!(agree(costs[0], 13.0) && agree(costs[1], 15.0), "{costs:?}");
    assert_eq!(polyhedral::guarantees(&tied, &settings, &control).unwrap().len(), 2);
}

#[test]
fn costs_and_plans_that_do_not_suit_the_base_are_refused() {
    let (instance, settings) = (rooms(1, Vec::new()), Settings::default());
    for costs in [&[1.0][..], &[1.0, f64::NAN]] {
        assert!(matches!(polyhedral::recoverable(&instance, costs, &settings, &exact()), Err(Error::Invalid(_))));
    }
    let both = polyhedral::incremental(&instance, &Plan::from_items([0, 1]), &[1.0, 1.0], &settings, &exact());
    assert!(matches!(both, Err(Error::Invalid(_))));
}

#[test]
fn a_decision_is_the_best_nearby_solution_and_a_start_changes_no_optimum() {
    for_seeds(80, |random| {
        let (case, mut settings) = (Case::random(random), Settings::default());
        let costs: Vec<f64> =
            random_costs(random, case.instance.base(), 30.0, true).iter().map(|c| c * case.scale).collect();
        let Some(plan) = case.solutions.last() else { return };
        let decision = polyhedral::decide(&case.instance, plan, &costs, &settings, &exact()).unwrap();
        let best = case.best(case.near(plan).map(|near| near.cost(&costs))).unwrap();
        assert!(
            agree(decision.value, case.first_stage_value(plan) + best)
                && case.near(plan).any(|near| *near == decision.plan)
        );

        settings.starts = vec![Plan::from_items([99]), plan.clone()];
        assert_proves(
            &polyhedral::solve(&case.instance, &settings, &exact()).unwrap(),
            case.instance.sense(),
            case.optimum(),
            "",
        );
    });
}
