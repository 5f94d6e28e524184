//! Heuristic pricing over sets of scenarios: the best plans of the sets that differ little from good ones.

use rayon::prelude::*;

use super::stack::{Pricing, SetStack};

/// Tries each of these sets with up to one scenario taken away and up to one added.
pub(in crate::auto::packing) fn search_near(pricing: Pricing<'_>, sets: &[Vec<usize>]) {
    sets.par_iter().for_each(|members| {
        let mut set = SetStack::new(pricing);
        let others: Vec<usize> = (0..pricing.packing.scenarios()).filter(|other| !members.contains(other)).collect();
        for dropped in std::iter::once(None).chain(members.iter().map(Some)) {
            if pricing.collector.is_cut_short() {
                return;
            }
            members.iter().filter(|&member| Some(member) != dropped).for_each(|&member| _ = set.push(member));
            if set.len() > 0 {
                set.settle(pricing.collector.threshold());
            }
            for &added in &others {
                let threshold = pricing.collector.threshold();
                if set.push(added) > threshold && !set.is_stopped() {
                    set.settle(threshold);
                }
                set.pop();
            }
            (0..set.len()).for_each(|_| set.pop());
        }
    });
}
