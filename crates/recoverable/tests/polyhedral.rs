//! Ties the recoverable methods, and each of the paper's bounds, to brute force.

use planb_core::{Method as _, Model, Row, Sense, Variable};
use planb_instances::{BaseKind, NamedModel, Neighbourhood, NeighbourhoodKind, Reach};
use planb_milp::{Backend, Options};
use planb_recoverable::polyhedral::{self, Base, Control, Error, Method, Plan, Polyhedron, Recoverable, Settings};
use planb_testkit::{Fault, Random, agree, assert_brackets, assert_proves, faulty_backend, for_seeds};
use planb_testkit::{random_base, random_costs, solutions};

/// An instance with all of its base's solutions.
#[derive(Debug)]
struct Case {
    instance: Recoverable,
    solutions: Vec<Plan>,
    /// The variables before this one are binary, and the others auxiliary.
    items: usize,
    scale: f64,
}

impl Case {
    fn random(random: &mut Random) -> Self {
        let base = random_base(random);
        Self::on(random, solutions(&base), base.variables(), base)
    }

    /// Five items, of which those taken weigh an even amount, at least 4. A continuous variable takes up the surplus.
    fn with_auxiliaries(random: &mut Random) -> Self {
        let weights: Vec<f64> = (0..5).map(|_| random.whole(1, 4)).collect();
        let mut variables = vec![Variable::binary(); 5];
        variables.extend([Variable::integer(0.0, 10.0), Variable::continuous(0.0, 20.0)]);
        let even = Row::equal(weights.iter().copied().enumerate().chain([(5, -2.0)]), 0.0);
        let model = Model::new(variables, vec![even, Row::equal([(5, 1.0), (6, -1.0)], 2.0)]);
        let named = NamedModel::new(model, (0..7).map(|at| format!("v{at}")).collect(), Vec::new());
        let base = named.and_then(Base::model).expect("a valid model");
        let completed = |mask: u32| {
            let mut values: Vec<f64> = (0..5).map(|at| f64::from(mask >> at & 1)).collect();
            let half = Plan::from_values(&values).cost(&weights) / 2.0;
            values.extend([half, half - 2.0]);
            (half.fract() == 0.0 && half >= 2.0).then(|| Plan::from_values(&values))
        };
        Self::on(random, (0..32).filter_map(completed).collect(), 5, base)
    }

    fn on(random: &mut Random, solutions: Vec<Plan>, items: usize, base: Base) -> Self {
        use NeighbourhoodKind::{Exclusion, Inclusion, SymmetricDifference};
        let scale = [1.0, 1.0, 1e-4, 1e6][random.below(4)];
        let is_path = matches!(base.kind(), BaseKind::ShortestPath(_));
        let sense = if !is_path && random.chance(0.3) { Sense::Max } else { Sense::Min };
        let mut costs = |high, signed| -> Vec<f64> {
            let costs = random_costs(random, &base, high, signed).into_iter().enumerate();
            costs.map(|(at, cost)| if at < items { cost * scale } else { 0.0 }).collect()
        };
        let (first_stage, nominal, deviation) = (costs(8.0, true), costs(20.0, true), costs(20.0, false));
        let budget = [0.0, 0.05, 0.1, 0.2, 0.4, 1.5][random.below(6)] * deviation.iter().sum::<f64>();
        let count = if random.chance(0.35) { 1 + random.below(2) } else { 0 };
        let rows = (0..count).map(|_| random_row(random, items, scale)).collect();
        let set = Polyhedron::new(nominal, deviation, budget).and_then(|set| set.with_rows(rows)).expect("a valid set");
        let share = Reach::Share([0.0, 0.25, 1.0 / 3.0, 0.5, 0.7, 1.0][random.below(6)]);
        let reach = if random.chance(0.5) { share } else { Reach::Changes(random.below(5)) };
        let near = Neighbourhood::new([Exclusion, Inclusion, SymmetricDifference][random.below(3)], reach);
        let instance = Recoverable::new(base, first_stage, set, near.expect("a valid reach"));
        let instance = instance.and_then(|instance| instance.with_sense(sense)).expect("a valid instance");
        Self { instance, solutions, items, scale }
    }

    fn sign(&self) -> f64 {
        self.instance.sense().sign()
    }

    fn best(&self, values: impl Iterator<Item = f64>) -> Option<f64> {
        values.min_by(|a, b| (self.sign() * a).total_cmp(&(self.sign() * b)))
    }

    fn near(&self, plan: &Plan) -> impl Iterator<Item = &Plan> {
        let only_in = |a: &Plan, b: &Plan| (0..self.items).filter(|&at| a.value(at) > b.value(at)).count();
        let neighbourhood = self.instance.neighbourhood();
        let allowed = match neighbourhood.reach() {
            Reach::Share(share) => share * only_in(plan, &Plan::default()) as f64 + 1e-9,
            Reach::Changes(changes) => changes as f64,
            other => unreachable!("{other:?}"),
        };
        self.solutions.iter().filter(move |other| {
            let changes = match neighbourhood.kind() {
                NeighbourhoodKind::Exclusion => only_in(plan, other),
                NeighbourhoodKind::Inclusion => only_in(other, plan),
                NeighbourhoodKind::SymmetricDifference => only_in(plan, other) + only_in(other, plan),
                kind => unreachable!("{kind:?}"),
            };
            changes as f64 <= allowed
        })
    }

    fn first_stage_value(&self, plan: &Plan) -> f64 {
        let constant =
            if let BaseKind::Model(named) = self.instance.base().kind() { named.model().constant } else { 0.0 };
        constant + plan.cost(self.instance.first_stage_cost())
    }

    /// One LP: the worst, over the polyhedron, of the best of some totals that are each a constant and a solution.
    fn worst_of_best<'a>(&self, choices: impl Iterator<Item = (f64, &'a Plan)>) -> f64 {
        let (set, unit) = (self.instance.uncertainty(), self.sign() * self.scale);
        let variables = set.deviation().iter().map(|most| Variable::continuous(0.0, most / self.scale)).collect();
        let scaled = |row: &Row| Row::between(row.lower / self.scale, row.terms.clone(), row.upper / self.scale);
        let mut model = Model::new(variables, set.rows().iter().map(scaled).collect());
        model.rows.push(Row::at_most((0..self.items).map(|at| (at, 1.0)), set.budget() / self.scale));
        let least = model.add_variable(Variable::continuous(f64::NEG_INFINITY, f64::INFINITY).with_cost(-1.0));
        for (fixed, plan) in choices {
            let terms = plan.support().filter(|&at| at < self.items).map(|at| (at, -1.0)).chain([(least, 1.0)]);
            model.rows.push(Row::at_most(terms, (fixed + plan.cost(set.nominal())) / unit));
        }
        let solution = Backend::default().load(&model).and_then(|mut lp| lp.solve(&Options::default(), &exact()));
        -unit * solution.expect("a working solver").objective.expect("a bounded LP")
    }

    fn worst_case(&self, plan: &Plan) -> f64 {
        self.first_stage_value(plan) + self.worst_of_best(self.near(plan).map(|other| (0.0, other)))
    }

    fn optimum(&self) -> Option<f64> {
        self.best(self.solutions.iter().map(|plan| self.worst_case(plan)))
    }

    fn assert_exact_methods_prove_it(&self) {
        let optimum = self.optimum();
        for method in [Method::Auto, Method::Ccg] {
            for backend in Backend::available() {
                let context = format!("{method:?} on {backend:?}: {:?}", self.instance);
                let outcome = polyhedral::solve(&self.instance, &settings(method, backend), &exact()).expect(&context);
                assert_proves(&outcome, self.instance.sense(), optimum, &context);
                assert!(outcome.plans.iter().zip(optimum).all(|(plan, best)| agree(self.worst_case(plan), best)));
            }
        }
    }
}

fn random_row(random: &mut Random, items: usize, scale: f64) -> Row {
    let (members, side) = (random.subset(items, 3), random.whole(0, 8) * scale);
    match random.below(4) {
        0 => Row::at_most(members.into_iter().map(|at| (at, 1.0)), side),
        1 => Row::equal(members.into_iter().zip([1.0, -1.0]), 0.0),
        2 => Row::at_least(members.into_iter().zip([1.0, -2.0]), -side),
        _ => Row::between(-side, members.into_iter().zip([1.0, -1.0, 0.5]), side),
    }
}

fn settings(method: Method, backend: Backend) -> Settings {
    let mut settings = Settings::default();
    (settings.method, settings.backend) = (method, backend);
    settings
}

fn exact() -> Control {
    Control::new().gap(0.0).threads(1)
}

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
fn the_exact_methods_prove_the_optimum_on_every_backend_at_any_scale() {
    for_seeds(150, |random| Case::random(random).assert_exact_methods_prove_it());
}

#[test]
fn a_master_that_cbc_can_mistake_for_unbounded_is_solved() {
    Case::random(&mut Random::new(10355163786743546324)).assert_exact_methods_prove_it();
}

#[test]
fn auxiliary_variables_are_no_part_of_the_neighbourhood() {
    for_seeds(20, |random| Case::with_auxiliaries(random).assert_exact_methods_prove_it());
}

#[test]
fn a_solver_that_gives_out_never_causes_a_false_claim() {
    for_seeds(120, |random| {
        let case = Case::random(random);
        let optimum = case.optimum();
        for &method in Method::ALL {
            let fault = [Fault::TimesOutOnce, Fault::TimesOut, Fault::Fails][random.below(3)];
            let settings = settings(method, faulty_backend(random.below(12), fault));
            let context = format!("{method:?} {fault:?} {:?}", case.instance);
            match polyhedral::solve(&case.instance, &settings, &exact()) {
                Ok(outcome) => assert_brackets(&outcome, case.instance.sense(), optimum, &context),
                Err(error) => assert!(matches!((&error, fault), (Error::Solver(_), Fault::Fails)), "{error}"),
            }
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
            _ => assert!(matches!(lagrangian, Err(Error::NotApplicable(_)))),
        }
    });
}

/// The example of docs/recoverable.md.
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
