//! The choice of a method, and its options.

use std::num::NonZero;

use planb_core::Plan;
use planb_milp::Backend;

planb_core::methods! {
    /// A way to solve a k-delete instance. All are exact; all but `Auto` are the paper's.
    pub enum Method {
        #[default]
        Auto = "auto": "a strengthened LP, reduced-cost fixing, then small MILPs",
        ScenarioCcg = "scenario-ccg": "adds the worst scenario, with its deletions, to a MILP",
        ProjectionBc = "projection-bc": "branch-and-cut with one row for a threshold and a scenario",
        ExtendedMilp = "extended-milp": "the extended formulation as one MILP",
        ExtendedCcg = "extended-ccg": "adds the extended formulation's thresholds to a MILP",
        ExtendedBc = "extended-bc": "branch-and-cut on the extended formulation",
        CompactMilp = "compact-milp": "the compact formulation as one MILP",
        CompactCcg = "compact-ccg": "adds the compact formulation's thresholds to a MILP",
        CompactBc = "compact-bc": "branch-and-cut on the compact formulation",
    }
}

/// Which of the violated thresholds a branch-and-cut method adds at a node.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CutStrategy {
    /// All of them.
    AllIn,
    /// The lowest.
    FirstIn,
    /// The first in a random order.
    #[default]
    ShuffleFirstIn,
    /// The one that is violated most.
    MaxViolation,
}

/// How to solve.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The method.
    pub method: Method,
    /// Who solves the MILPs.
    pub backend: Backend,
    /// Plans to try first, such as those of a similar instance. Any that are not feasible are passed over.
    pub starts: Vec<Plan>,
    /// For the `-bc` methods: which violated thresholds to add.
    pub cut_strategy: CutStrategy,
    /// For the `-bc` methods: whether to add them at fractional points too. The paper does not.
    pub cut_fractional_points: bool,
    /// For `extended-ccg` and `compact-ccg`: every this many iterations the worst threshold is added, and in the
    /// others the lowest violated one. The default is 1.
    pub full_evaluation_frequency: NonZero<u32>,
    /// The seed of [`CutStrategy::ShuffleFirstIn`].
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: Method::default(),
            backend: Backend::default(),
            starts: Vec::new(),
            cut_strategy: CutStrategy::default(),
            cut_fractional_points: false,
            full_evaluation_frequency: NonZero::<u32>::MIN,
            seed: 0,
        }
    }
}
