//! Small random instances, and their values by brute force.

use planb_core::Sense;
use planb_instances::BaseKind;
use planb_recoverable::k_delete::{DiscreteBudget, KDelete, Plan};
use planb_testkit::{Random, random_base, random_costs, solutions};

pub(crate) fn random_instance(random: &mut Random) -> KDelete {
    let base = random_base(random);
    let mut costs = |high, signed| random_costs(random, &base, high, signed);
    let (first_stage, nominal, deviation) = (costs(8.0, true), costs(20.0, true), costs(20.0, false));
    let set = DiscreteBudget::new(nominal, deviation, random.below(5)).expect("valid costs");
    let locked: Vec<String> = (0..base.variables()).filter(|_| random.chance(0.15)).map(|at| base.name(at)).collect();
    let can_maximise = !matches!(base.kind(), BaseKind::ShortestPath(_));
    let sense = if can_maximise && random.chance(0.4) { Sense::Max } else { Sense::Min };
    KDelete::new(base, first_stage, set, random.below(4))
        .and_then(|instance| instance.with_locked(&locked)?.with_sense(sense))
        .expect("a valid instance")
}

/// The definition: every scenario against every set of deletions.
pub(crate) fn brute_force_cost(instance: &KDelete, plan: &Plan) -> f64 {
    let (set, items) = (instance.uncertainty(), plan.support().collect::<Vec<_>>());
    let sign = instance.sense().sign();
    let subsets = |most: usize| (0..1u32 << items.len()).filter(move |mask| mask.count_ones() as usize <= most);
    let members =
        |mask: u32| items.iter().enumerate().filter(move |(at, _)| mask >> at & 1 == 1).map(|(_, &item)| item);
    let cost_left = |rising: u32, deleted: u32| {
        let nominal = members(!deleted).map(|i| sign * set.nominal()[i]);
        nominal.chain(members(rising & !deleted).map(|i| set.deviation()[i])).sum()
    };
    let may_delete = |&deleted: &u32| members(deleted).all(|item| !instance.locked().contains(&item));
    let recovered = |rising| {
        subsets(instance.deletions()).filter(may_delete).map(|d| cost_left(rising, d)).fold(f64::MAX, f64::min)
    };
    let constant = if let BaseKind::Model(named) = instance.base().kind() { named.model().constant } else { 0.0 };
    let worst = subsets(set.gamma()).map(recovered).fold(f64::MIN, f64::max);
    constant + plan.cost(instance.first_stage_cost()) + sign * worst
}

pub(crate) fn brute_force(instance: &KDelete) -> Option<f64> {
    best(instance, solutions(instance.base()).iter().map(|plan| brute_force_cost(instance, plan)))
}

pub(crate) fn best(instance: &KDelete, values: impl Iterator<Item = f64>) -> Option<f64> {
    values.reduce(if instance.sense() == Sense::Min { f64::min } else { f64::max })
}
