//! The part of the oracle that threads share: the choice of an algorithm, and the cache of its answers.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};

use planb_core::Control;
use planb_core::internal::locked;
use planb_instances::KAdapt;

use super::custom::{Guarantee, Oracle};
use super::flow::FlowOracle;
use super::merged::MergedModel;
use super::packing::PackingOracle;
use super::solution::{Group, SubsetSolution};
use crate::set::ScenarioSet;

/// The cache takes at most this, and a quarter of the memory limit. Branch-and-price scans all of it in each round.
const MOST_CACHE_BYTES: u64 = 128 << 20;
/// What an answer takes besides the bits of its set and the entries of its plan.
const ANSWER_OVERHEAD_BYTES: usize = 256;

pub(super) enum Algorithm<'a> {
    Custom(&'a dyn Oracle),
    Packing(PackingOracle),
    Flow(FlowOracle),
    Solver,
}

pub(crate) struct SharedOracle<'a> {
    pub(super) algorithm: Algorithm<'a>,
    instance: &'a KAdapt,
    merged: OnceLock<Option<MergedModel>>,
    cache: Mutex<Cache>,
}

struct Cache {
    answers: HashMap<ScenarioSet, SubsetSolution>,
    bytes_left: u64,
}

impl<'a> SharedOracle<'a> {
    pub(crate) fn new(instance: &'a KAdapt, custom: Option<&'a dyn Oracle>, control: &Control) -> Self {
        let algorithm = if let Some(custom) = custom {
            Algorithm::Custom(custom)
        } else if let Some(packing) = PackingOracle::recognise(instance, control) {
            Algorithm::Packing(packing)
        } else if let Some(network) = FlowOracle::recognise(instance) {
            Algorithm::Flow(network)
        } else {
            Algorithm::Solver
        };
        let cache = Cache { answers: HashMap::new(), bytes_left: MOST_CACHE_BYTES.min(control.allowed_memory() / 4) };
        Self { algorithm, instance, merged: OnceLock::new(), cache: Mutex::new(cache) }
    }

    /// One model for all sets, unless it would be too large.
    pub(crate) fn merged(&self) -> Option<&MergedModel> {
        self.merged.get_or_init(|| MergedModel::of(self.instance)).as_ref()
    }

    pub(crate) fn is_exact(&self) -> bool {
        !matches!(self.algorithm, Algorithm::Custom(oracle) if oracle.guarantee() != Guarantee::Exact)
    }

    pub(crate) fn is_built_in(&self) -> bool {
        !matches!(self.algorithm, Algorithm::Custom(_))
    }

    /// Whether an answer takes microseconds rather than milliseconds.
    pub(crate) fn is_native(&self) -> bool {
        matches!(self.algorithm, Algorithm::Packing(_) | Algorithm::Flow(_))
    }

    /// The cached answers that pass a test, in no fixed order.
    pub(crate) fn cached(&self, test: impl Fn(&ScenarioSet, &SubsetSolution) -> bool) -> Vec<Group> {
        let cache = locked(&self.cache);
        let passed = cache.answers.iter().filter(|(set, solution)| test(set, solution));
        passed.map(|(set, solution)| Group { set: set.clone(), solution: solution.clone() }).collect()
    }

    pub(super) fn look_up(&self, set: &ScenarioSet) -> Option<SubsetSolution> {
        locked(&self.cache).answers.get(set).cloned()
    }

    /// Adds to what is known of a set, if there is room. Another thread may have answered for it meanwhile.
    pub(super) fn remember(&self, set: &ScenarioSet, solution: &SubsetSolution) {
        let mut cache = locked(&self.cache);
        let kept = cache.answers.get(set);
        let merged = kept.map_or_else(|| solution.clone(), |kept| kept.clone().merged(solution.clone()));
        let freed = kept.map_or(0, |kept| self.bytes_of(kept));
        if let Some(bytes_left) = (cache.bytes_left + freed).checked_sub(self.bytes_of(&merged)) {
            cache.bytes_left = bytes_left;
            cache.answers.insert(set.clone(), merged);
        }
    }

    fn bytes_of(&self, solution: &SubsetSolution) -> u64 {
        let plan_bytes = solution.plan.as_ref().map_or(0, |plan| size_of_val(plan.entries()));
        (ANSWER_OVERHEAD_BYTES + self.instance.scenarios().len() / 8 + 2 * plan_bytes) as u64
    }
}
