//! The properties that all families share.

use planb_core::Sense;
use planb_milp::Backend;
use planb_recoverable::k_delete::{self, Control, DiscreteBudget, Error, KDelete, Method, Outcome, Plan, WorstCase};
use planb_testkit::properties::Family;
use planb_testkit::{Random, base_times, property_tests, reordered_base, solutions, times};

use super::cases::{best, brute_force, brute_force_cost, random_instance};
use super::settings;

property_tests!(KDeleteFamily);

pub(crate) struct KDeleteFamily;

impl Family for KDeleteFamily {
    type Instance = KDelete;
    type Method = Method;
    type Evaluation = WorstCase;

    const CASES: u32 = 16;

    fn random(random: &mut Random) -> KDelete {
        random_instance(random)
    }

    fn sense(instance: &KDelete) -> Sense {
        instance.sense()
    }

    fn solve(
        instance: &KDelete,
        method: Method,
        backend: Backend,
        control: &Control,
    ) -> Result<Outcome<WorstCase>, Error> {
        k_delete::solve(instance, &settings(method, backend), control)
    }

    fn optimum(instance: &KDelete) -> Option<f64> {
        brute_force(instance)
    }

    fn value(instance: &KDelete, plans: &[Plan]) -> Option<f64> {
        let [plan] = plans else { return None };
        instance.base().check(plan).is_ok().then(|| brute_force_cost(instance, plan))
    }

    fn assert_explained(_: &KDelete, outcomes: &[Outcome<WorstCase>]) {
        for outcome in outcomes {
            assert_eq!(outcome.evaluation.as_ref().map(|worst| worst.cost), outcome.objective);
        }
    }

    fn without_uncertainty(instance: &KDelete, _: &mut Random) -> (KDelete, Option<f64>) {
        let (base, nominal) = (instance.base(), instance.uncertainty().nominal());
        let sign = instance.sense().sign();
        // At known costs, the dearest items are the ones to delete.
        let cost = |plan: &Plan| {
            let unlocked = plan.support().filter(|item| !instance.locked().contains(item));
            let mut savings: Vec<f64> = unlocked.map(|item| (sign * nominal[item]).max(0.0)).collect();
            savings.sort_by(|a, b| b.total_cmp(a));
            let saved: f64 = savings.iter().take(instance.deletions()).sum();
            base.constant() + plan.cost(instance.first_stage_cost()) + plan.cost(nominal) - sign * saved
        };
        (instance.clone().with_gamma(0), best(instance, solutions(base).iter().map(cost)))
    }

    fn with_more_budget(instance: &KDelete, random: &mut Random) -> KDelete {
        instance.clone().with_gamma(instance.uncertainty().gamma() + [1, 1, 2, 50][random.below(4)])
    }

    fn with_more_flexibility(instance: &KDelete, random: &mut Random) -> KDelete {
        match !instance.locked().is_empty() && random.chance(0.5) {
            true => instance.clone().with_locked(&[""; 0]).unwrap(),
            false => instance.clone().with_deletions(instance.deletions() + [1, 1, 2, 50][random.below(4)]),
        }
    }

    fn reordered(instance: &KDelete, random: &mut Random) -> KDelete {
        let ((base, order), set) = (reordered_base(random, instance.base()), instance.uncertainty());
        let set = DiscreteBudget::new(order.list(set.nominal()), order.list(set.deviation()), set.gamma()).unwrap();
        let locked: Vec<String> = instance.locked().iter().map(|&at| base.name(order.position(at))).collect();
        let reordered = KDelete::new(base, order.list(instance.first_stage_cost()), set, instance.deletions());
        reordered.unwrap().with_locked(&locked).unwrap().with_sense(instance.sense()).unwrap()
    }

    fn times(instance: &KDelete, factor: f64) -> Option<KDelete> {
        let (base, set) = (base_times(instance.base(), factor)?, instance.uncertainty());
        let set = DiscreteBudget::new(times(set.nominal(), factor), times(set.deviation(), factor.abs()), set.gamma());
        let locked: Vec<String> = instance.locked().iter().map(|&at| base.name(at)).collect();
        let scaled = KDelete::new(base, times(instance.first_stage_cost(), factor), set.unwrap(), instance.deletions());
        let sense = if factor * instance.sense().sign() > 0.0 { Sense::Min } else { Sense::Max };
        Some(scaled.unwrap().with_locked(&locked).unwrap().with_sense(sense).unwrap())
    }
}
