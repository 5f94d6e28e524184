//! The properties that all families share.

use planb_core::{Sense, Variable};
use planb_k_adapt::{
    Control, Error, Evaluation, KAdapt, Method, NamedModel, Outcome, Plan, Scenario, Settings, evaluate,
    infeasible_scenarios, solve,
};
use planb_milp::Backend;
use planb_testkit::properties::Family;
use planb_testkit::{Order, Random, agree, model_times, property_tests};

use crate::brute_force::{best_for, brute_force, optimum, value};
use crate::cases::{Kind, flows, knapsacks, random_instance, with_first_stage};
use crate::{control, settings};

property_tests!(KAdaptFamily);

/// `AS_LARGE` sends instances down the routes of large ones.
pub(crate) struct KAdaptFamily<const HAS_FIRST_STAGE: bool = false, const AS_LARGE: bool = false>;

fn rebuilt(old: &KAdapt, model: NamedModel, scenarios: Vec<Scenario>, fixed: &[Plan]) -> KAdapt {
    let is_decided_now = |name: &String| old.first_stage().iter().any(|&at| old.model().variable_names()[at] == *name);
    let names = model.variable_names();
    let first_stage: Vec<usize> = (0..names.len()).filter(|&at| is_decided_now(&names[at])).collect();
    KAdapt::new(model, scenarios, old.plans())
        .unwrap()
        .with_first_stage(first_stage)
        .unwrap()
        .with_fixed_plans(fixed.to_vec())
        .unwrap()
}

impl<const HAS_FIRST_STAGE: bool, const AS_LARGE: bool> Family for KAdaptFamily<HAS_FIRST_STAGE, AS_LARGE> {
    type Instance = KAdapt;
    type Method = Method;
    type Evaluation = Evaluation;

    const CASES: u32 = if HAS_FIRST_STAGE { 7 } else { 10 };

    fn random(random: &mut Random) -> KAdapt {
        use Kind::{Binary, Continuous, Flow, Integer, Mixed, Packing};
        if HAS_FIRST_STAGE {
            return with_first_stage(random);
        }
        match [Binary, Integer, Continuous, Mixed, Packing, Flow].get(random.below(8)) {
            Some(&kind) => random_instance(random, kind),
            // The others seldom have the shape that `auto` has routes of its own for.
            None if random.chance(0.5) => knapsacks(random, 7, 5),
            None => flows(random, 3, 5),
        }
    }

    fn sense(instance: &KAdapt) -> Sense {
        instance.sense()
    }

    fn applies(method: Method, instance: &KAdapt) -> bool {
        if HAS_FIRST_STAGE {
            return method == Method::Auto || !AS_LARGE && [Method::Compact, Method::Heuristic].contains(&method);
        }
        method != Method::AssignmentFormulation || instance.model().model().variables.iter().all(Variable::is_integral)
    }

    fn solve(
        instance: &KAdapt,
        method: Method,
        backend: Backend,
        control: &Control,
    ) -> Result<Outcome<Evaluation>, Error> {
        let mut settings = settings(method);
        settings.backend = backend;
        solve(instance, &settings, &if AS_LARGE { control.clone().treating_all_as_large() } else { control.clone() })
    }

    fn optimum(instance: &KAdapt) -> Option<f64> {
        optimum(instance)
    }

    fn value(instance: &KAdapt, plans: &[Plan]) -> Option<f64> {
        value(instance, plans).filter(|_| plans.len() <= instance.plans() && plans.starts_with(instance.fixed_plans()))
    }

    fn assert_explained(instance: &KAdapt, outcomes: &[Outcome<Evaluation>]) {
        let scenarios = instance.scenarios().len();
        let truths = [1, scenarios].map(|plans| brute_force(instance, &[], plans));
        for outcome in outcomes {
            let Some(evaluation) = &outcome.evaluation else { continue };
            assert_eq!(Some(evaluate(instance, &outcome.plans).unwrap().value), outcome.objective);
            for (said, truth) in [evaluation.one_plan, evaluation.perfect_foresight].into_iter().zip(truths) {
                assert!(
                    said.zip(truth).map_or(said == truth, |(a, b)| agree(a, b)),
                    "{said:?}, {truth:?}: {instance:?}"
                );
            }
        }
        let hopeless: Vec<usize> = (0..scenarios).filter(|&at| best_for(instance, &[at]).is_none()).collect();
        assert_eq!(infeasible_scenarios(instance, &Settings::default(), &control()).unwrap(), hopeless);
    }

    fn without_uncertainty(instance: &KAdapt, random: &mut Random) -> (KAdapt, Option<f64>) {
        let mut only = instance.scenarios()[random.below(instance.scenarios().len())].clone();
        only.probability = None;
        let (certain, model) = (rebuilt(instance, instance.model().clone(), vec![only], &[]), instance.model().model());
        let nominal_optimum = best_for(&certain, &[0]).map(|best| model.constant + model.sense.sign() * best.0);
        (certain, nominal_optimum)
    }

    /// This family has no budget. A further scenario with no probability must be served too, and changes no cost.
    fn with_more_budget(instance: &KAdapt, random: &mut Random) -> KAdapt {
        let (variables, mut scenarios) = (&instance.model().model().variables, instance.scenarios().to_vec());
        scenarios.iter_mut().enumerate().for_each(|(at, own)| own.probability = Some(instance.probability(at)));
        let (mut further, at) = (scenarios[random.below(scenarios.len())].clone(), random.below(variables.len()));
        further.probability = Some(0.0);
        further.upper.retain(|bound| bound.0 != at);
        further.upper.push((at, variables[at].lower));
        scenarios.push(further);
        rebuilt(instance, instance.model().clone(), scenarios, instance.fixed_plans())
    }

    fn with_more_flexibility(instance: &KAdapt, random: &mut Random) -> KAdapt {
        match !instance.fixed_plans().is_empty() && random.chance(0.5) {
            true => instance.clone().with_fixed_plans(Vec::new()).unwrap(),
            false => instance.clone().with_plans(instance.plans() + 1).unwrap(),
        }
    }

    /// The scenarios change places too.
    fn reordered(instance: &KAdapt, random: &mut Random) -> KAdapt {
        let order = Order::random(random, instance.model().variable_names().len());
        let mut scenarios = instance.scenarios().to_vec();
        random.shuffle(&mut scenarios);
        for own in &mut scenarios {
            (own.lower, own.upper) = (order.entries(&own.lower), order.entries(&own.upper));
            (own.cost, own.rows) = (order.entries(&own.cost), order.rows(&own.rows));
        }
        let fixed: Vec<Plan> = instance.fixed_plans().iter().map(|plan| order.plan(plan)).collect();
        rebuilt(instance, order.model(instance.model()), scenarios, &fixed)
    }

    fn times(instance: &KAdapt, factor: f64) -> Option<KAdapt> {
        let mut scenarios = instance.scenarios().to_vec();
        scenarios.iter_mut().flat_map(|scenario| &mut scenario.cost).for_each(|cost| cost.1 *= factor);
        Some(rebuilt(instance, model_times(instance.model(), factor), scenarios, instance.fixed_plans()))
    }
}
