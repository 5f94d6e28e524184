//! What only this family has: its evaluation, decisions, options and measures.

use planb_core::{Method as _, Model, Row, Sense, Status, Variable};
use planb_instances::{NamedModel, generate};
use planb_milp::Backend;
use planb_recoverable::k_delete::{
    self, Base, Control, CutStrategy, DiscreteBudget, Error, KDelete, Method, Plan, Settings,
};
use planb_testkit::{agree, assert_proves, for_seeds, random_costs, solutions};

use super::cases::{brute_force, brute_force_cost, random_instance};
use super::settings;
use crate::exact;

#[test]
fn evaluation_matches_the_definition_and_explains_its_cost() {
    for_seeds(300, |random| {
        let instance = random_instance(random);
        for plan in solutions(instance.base()).iter().take(12) {
            let (worst, set) = (k_delete::evaluate(&instance, plan).unwrap(), instance.uncertainty());
            assert!(agree(worst.cost, brute_force_cost(&instance, plan)), "{instance:?} {plan:?}");
            assert!(worst.rising.len() <= set.gamma() && worst.deleted.len() <= instance.deletions());
            let change = |item: usize| instance.sense().sign() * f64::from(worst.rising.contains(&item));
            let paid = |item: usize| set.nominal()[item] + change(item) * set.deviation()[item];
            let kept: f64 = plan.support().filter(|item| !worst.deleted.contains(item)).map(paid).sum();
            assert!(agree(worst.cost, worst.first_stage_cost + kept));
        }
    });
}

#[test]
fn the_papers_options_change_the_way_but_not_the_optimum() {
    use CutStrategy::{AllIn, FirstIn, MaxViolation, ShuffleFirstIn};
    for_seeds(200, |random| {
        let instance = random_instance(random);
        let optimum = brute_force(&instance);
        for method in
            [Method::ProjectionBc, Method::ExtendedBc, Method::CompactBc, Method::ExtendedCcg, Method::CompactCcg]
        {
            let mut settings = settings(method, Backend::default());
            settings.cut_strategy = [AllIn, FirstIn, ShuffleFirstIn, MaxViolation][random.below(4)];
            (settings.cut_fractional_points, settings.seed) = (random.chance(0.5), random.below(9) as u64);
            settings.full_evaluation_frequency = [1, 2, 10][random.below(3)].try_into().unwrap();
            let outcome = k_delete::solve(&instance, &settings, &exact().threads(2)).unwrap();
            assert_proves(&outcome, instance.sense(), optimum, &format!("{settings:?} {instance:?}"));
        }
    });
}

#[test]
fn a_formulation_too_large_for_memory_is_refused_with_its_size_and_a_way_out() {
    let instance = generate::k_delete_assignment(20, &generate::KDeleteRecipe::new(0.25, 0.1, 0)).unwrap();
    let solve =
        |method| k_delete::solve(&instance, &settings(method, Backend::default()), &exact().memory_limit(8_000_000));
    for method in [Method::ExtendedMilp, Method::CompactMilp] {
        let Err(Error::NotApplicable(message)) = solve(method) else { panic!("{method:?} was not refused") };
        assert!(message.contains("MB for its") && message.ends_with("use auto or extended-ccg"), "{message}");
    }
    assert_eq!(solve(Method::ExtendedCcg).unwrap().objective, solve(Method::Auto).unwrap().objective);
}

#[test]
fn the_measures_compare_with_the_plans_that_ignore_rises_or_deletions() {
    // Of three items two are taken, and only the third can be deleted.
    let set = DiscreteBudget::new(vec![1.0, 4.0, 9.0], vec![9.0, 1.0, 9.0], 1).unwrap();
    let instance =
        KDelete::new(Base::selection(3, 2), vec![0.0; 3], set, 1).unwrap().with_locked(&["x[0]", "x[1]"]).unwrap();
    let best = k_delete::solve(&instance, &Settings::default(), &exact()).unwrap();
    assert_eq!((best.objective, &best.plans[0]), (Some(5.0), &Plan::from_items([1, 2])));
    let measures = k_delete::measures(&instance, &best.plans[0], &Settings::default(), &exact()).unwrap().unwrap();
    // Without deletions the first two are best, at 14 against this plan's 22. Without rises the first and third are.
    assert_eq!((measures.gain_of_recovery, measures.price_of_recovery), (Some(9.0 / 14.0), Some(8.0 / 14.0)));
    assert_eq!((measures.nominal_plan_worst_case, measures.gain_of_robustness), (10.0, Some(0.5)));
}

/// Large enough that the LP starts from a part of its columns and reduced costs fix most of the rest.
#[test]
fn auto_agrees_with_the_papers_methods_on_larger_instances_and_repeats_itself() {
    for seed in 0..4 {
        let recipe = generate::KDeleteRecipe::new(0.25, 0.1, seed);
        let instance = if seed < 2 {
            generate::k_delete_assignment(26, &recipe)
        } else {
            generate::k_delete_facility(4, 10, &recipe)
        }
        .unwrap();
        let solve = |control: Control| k_delete::solve(&instance, &Settings::default(), &control).unwrap();
        let proved = solve(exact());
        assert_eq!((proved.status, &proved.plans), (Status::Optimal, &solve(exact()).plans));
        for method in [Method::ExtendedCcg, Method::ExtendedBc] {
            let outcome = k_delete::solve(&instance, &settings(method, Backend::default()), &exact()).unwrap();
            assert_proves(&outcome, Sense::Min, proved.objective, method.name());
        }
        let rough = solve(exact().gap(0.2));
        assert!(rough.bound <= proved.objective && proved.objective <= rough.objective && rough.gap() <= Some(0.2));
    }
}

/// Two plants, each of which can make 4 once built; 6 are needed, and buying one costs 3.
fn plants(bought: Variable) -> KDelete {
    let rows = vec![Row::at_least([(0, 4.0), (1, 4.0), (2, 1.0)], 6.0)];
    let model = Model::new(vec![Variable::binary(), Variable::binary(), bought], rows);
    let named = NamedModel::new(model, ["a", "b", "bought"].map(String::from).to_vec(), Vec::new());
    let set = DiscreteBudget::new(vec![5.0, 9.0, 0.0], vec![4.0, 4.0, 0.0], 1).expect("valid costs");
    named
        .and_then(Base::model)
        .and_then(|base| KDelete::new(base, vec![2.0, 2.0, 0.0], set, 1))
        .expect("a valid instance")
}

#[test]
fn auxiliary_variables_are_paid_for_and_never_cancelled() {
    for &method in Method::ALL {
        let solve = |bought| k_delete::solve(&plants(bought), &settings(method, Backend::default()), &exact());
        let outcome = solve(Variable::continuous(0.0, f64::INFINITY).with_cost(3.0)).unwrap();
        assert_proves(&outcome, Sense::Min, Some(8.0), method.name());
        assert_eq!(outcome.plans[0].value(2), 2.0);
        assert_eq!(solve(Variable::continuous(0.0, f64::INFINITY).with_cost(-1.0)), Err(Error::Unbounded));
    }
}

#[test]
fn an_infeasible_plan_is_refused_with_its_row() {
    let refusal = k_delete::evaluate(&plants(Variable::integer(0.0, 9.0)), &Plan::from_items([0])).unwrap_err();
    assert!(refusal.to_string().contains("comes to 4, outside 6"), "{refusal}");
}

#[test]
fn a_decision_is_the_best_at_the_observed_costs() {
    for_seeds(200, |random| {
        let instance = random_instance(random);
        let (base, costs) = (instance.base(), random_costs(random, instance.base(), 30.0, true));
        let certain = DiscreteBudget::new(costs.clone(), vec![0.0; costs.len()], 0).unwrap();
        let certain = KDelete::new(base.clone(), instance.first_stage_cost().to_vec(), certain, instance.deletions());
        let locked: Vec<String> = instance.locked().iter().map(|&at| base.name(at)).collect();
        let certain = certain.unwrap().with_locked(&locked).unwrap().with_sense(instance.sense()).unwrap();
        for plan in solutions(base).iter().take(8) {
            let decision = k_delete::decide(&instance, plan, &costs).unwrap();
            assert!(agree(decision.value, brute_force_cost(&certain, plan)));
            assert!(plan.entries().len() - decision.plan.entries().len() <= instance.deletions());
        }
    });
}

#[test]
fn a_start_is_kept_if_it_is_feasible_and_changes_no_optimum() {
    for_seeds(100, |random| {
        let (instance, mut settings) = (random_instance(random), Settings::default());
        let start = solutions(instance.base()).pop();
        settings.starts = [Plan::from_items([99])].into_iter().chain(start.clone()).collect();
        assert_proves(
            &k_delete::solve(&instance, &settings, &exact()).unwrap(),
            instance.sense(),
            brute_force(&instance),
            "",
        );
        let at_once = k_delete::solve(&instance, &settings, &exact().time_limit(Default::default())).unwrap();
        let sign = instance.sense().sign();
        let of_start = start.map(|plan| sign * brute_force_cost(&instance, &plan) + 1e-9);
        assert!(at_once.objective.map(|value| sign * value) <= of_start);
        assert_eq!(at_once.plans.len(), settings.starts.len() - 1);
    });
}
