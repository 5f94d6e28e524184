//! Decisions on days with closed items, against brute force.

use planb_api::planb_core::internal::Random;
use planb_api::planb_instances::{
    Assignment, Base, Graph, KDelete, Matching, MinMaxMin, Neighbourhood, Network, Recoverable,
};
use planb_api::planb_uncertainty::{ContinuousBudget, DiscreteBudget, Polyhedron};
use planb_api::{
    Backend, Control, Instance, Model, NamedModel, NeighbourhoodKind, Observation, Plan, Reach, Row, Sense, Solved,
    Status, Variable,
};

use crate::solved;

const SEEDS: u64 = 210;

/// A base with all its solutions and its costs, and a day with other costs.
struct Case {
    base: Base,
    sense: Sense,
    solutions: Vec<Plan>,
    first_stage: Vec<f64>,
    nominal: Vec<f64>,
    /// `None` for a closed item.
    today: Vec<Option<f64>>,
}

fn base(kind: u64, random: &mut Random) -> Base {
    let mut edges = |count: usize| (0..count).map(|_| (random.below(5), random.below(5))).collect::<Vec<_>>();
    match kind {
        0 => Base::assignment(Assignment::new(3).unwrap()),
        1 => Base::matching(Matching::new(2, 4).unwrap()),
        2 => Base::selection(7, 3),
        3 => Base::spanning_tree(Graph::new(5, edges(10)).unwrap()),
        4 => Base::shortest_path(Network::new(5, edges(11), 0, 4).unwrap()),
        5 => Base::shortest_path(Network::new(5, edges(9), 0, 4).unwrap().undirected()),
        _ => {
            let weights = (0..7).map(|item| (item, 1.0 + random.below(5) as f64));
            let mut model = Model::new(vec![Variable::binary(); 7], vec![Row::between(6.0, weights, 12.0)]);
            model.constant = 5.0;
            let names = (0..7).map(|item| format!("item{item}")).collect();
            Base::model(NamedModel::new(model, names, vec![None]).unwrap()).unwrap()
        }
    }
}

impl Case {
    fn new(seed: u64) -> Self {
        let (mut random, kind) = (Random::new(seed), seed % 7);
        let base = base(kind, &mut random);
        let count = base.variables();
        let sense = if matches!(kind, 4 | 5) || seed.is_multiple_of(2) { Sense::Min } else { Sense::Max };
        let subset = |bits: usize| Plan::from_items((0..count).filter(|item| bits >> item & 1 == 1));
        let solutions = (0..1 << count).map(subset).filter(|plan| base.check(plan).is_ok()).collect();
        let [first_stage, nominal] = [(); 2].map(|()| (0..count).map(|_| random.below(9) as f64).collect());
        // Some open items cost more than any number that might have stood in for a closed one.
        let least = if matches!(kind, 4 | 5) { 0.0 } else { -5.0 };
        let mut cost = |_| match random.below(10) {
            0 | 1 => None,
            2 => Some(sense.sign() * (1e11 + random.below(9) as f64)),
            _ => Some(least + random.below(20) as f64),
        };
        Self { today: (0..count).map(&mut cost).collect(), base, sense, solutions, first_stage, nominal }
    }

    /// The result for a problem, unless it is infeasible.
    fn result(problem: impl Into<Instance>) -> Option<(Solved, Vec<Plan>)> {
        let result = Some(solved(&problem.into())).filter(|result| result.status == Status::Optimal)?;
        let plans = result.plans_by_position().unwrap();
        Some((result, plans))
    }

    /// Holds the decision to the best of the `choices`, and says whether there is one.
    #[track_caller]
    fn check<'a>(&self, result: &Solved, paid: f64, choices: impl Iterator<Item = &'a Plan>, seed: u64) -> bool {
        let value = |plan: &Plan| plan.support().map(|item| self.today[item]).sum::<Option<f64>>();
        let open: Vec<(&Plan, f64)> = choices.filter_map(|plan| Some((plan, value(plan)?))).collect();
        let best = open.iter().map(|choice| self.sense.sign() * choice.1).reduce(f64::min);
        let expected = best.map(|best| self.base.constant() + paid + self.sense.sign() * best);

        let cell = |item: usize| (self.base.name(item), self.today[item].unwrap_or(self.sense.sign() * f64::INFINITY));
        let observation = Observation::values((0..self.today.len()).map(cell));
        let advice = result.decide(&observation, &Backend::default(), &Control::new()).unwrap();
        assert_eq!(advice.value, expected, "seed {seed}: {advice}");
        match &advice.plan {
            Some(plan) => {
                let chosen = Plan::from_items(self.base.positions(&plan.names().collect::<Vec<_>>()).unwrap());
                assert!(open.iter().any(|choice| *choice.0 == chosen), "seed {seed}: {advice}");
            }
            None => assert!(advice.to_string().contains("No plan survives"), "seed {seed}: {advice}"),
        }
        expected.is_some()
    }
}

/// Runs a test on every seed, and makes sure that both days with a plan and days without one are met.
fn on_all_seeds(test: impl Fn(&Case, u64) -> Option<bool>) {
    let outcomes: Vec<bool> = (0..SEEDS).filter_map(|seed| test(&Case::new(seed), seed)).collect();
    assert!([true, false].iter().all(|kind| outcomes.iter().filter(|&outcome| outcome == kind).count() >= 10));
}

#[test]
fn a_recovery_is_the_best_without_closed_items() {
    on_all_seeds(|case, seed| {
        let kinds =
            [NeighbourhoodKind::Exclusion, NeighbourhoodKind::Inclusion, NeighbourhoodKind::SymmetricDifference];
        let (kind, allowed) = (seed as usize % 3, seed as usize % 5);
        let set = Polyhedron::new(case.nominal.clone(), vec![0.0; case.nominal.len()], 0.0).unwrap();
        let neighbourhood = Neighbourhood::new(kinds[kind], Reach::Changes(allowed)).unwrap();
        let problem = Recoverable::new(case.base.clone(), case.first_stage.clone(), set, neighbourhood).unwrap();
        let (result, plans) = Case::result(problem.with_sense(case.sense).unwrap())?;
        let lacking = |one: &Plan, other: &Plan| one.support().filter(|&item| other.value(item) == 0.0).count();
        let is_near = |other: &&Plan| {
            let (dropped, added) = (lacking(&plans[0], other), lacking(other, &plans[0]));
            [dropped, added, dropped + added][kind] <= allowed
        };
        Some(case.check(&result, plans[0].cost(&case.first_stage), case.solutions.iter().filter(is_near), seed))
    });
}

#[test]
fn closed_items_use_up_deletions() {
    on_all_seeds(|case, seed| {
        let deletions = seed as usize % 3;
        let set = DiscreteBudget::new(case.nominal.clone(), vec![2.0; case.nominal.len()], 1).unwrap();
        let problem = KDelete::new(case.base.clone(), case.first_stage.clone(), set, deletions).unwrap();
        let problem = problem.with_locked(&[case.base.name(0)]).unwrap().with_sense(case.sense).unwrap();
        let (result, plans) = Case::result(problem)?;
        let items: Vec<usize> = plans[0].support().collect();
        let rest =
            |bits: usize| Plan::from_items((0..items.len()).filter(|at| bits >> at & 1 == 1).map(|at| items[at]));
        let is_allowed =
            |rest: &Plan| rest.entries().len() + deletions >= items.len() && rest.value(0) == plans[0].value(0);
        let rests: Vec<Plan> = (0..1 << items.len()).map(rest).filter(is_allowed).collect();
        Some(case.check(&result, plans[0].cost(&case.first_stage), rests.iter(), seed))
    });
}

#[test]
fn a_plan_with_a_closed_item_is_never_chosen() {
    on_all_seeds(|case, seed| {
        let set = ContinuousBudget::new(case.nominal.clone(), vec![9.0; case.nominal.len()], 1.0).unwrap();
        let problem = MinMaxMin::new(case.base.clone(), set, 2).unwrap();
        let (result, plans) = Case::result(problem.with_sense(case.sense).unwrap())?;
        Some(case.check(&result, 0.0, plans.iter(), seed))
    });
}
