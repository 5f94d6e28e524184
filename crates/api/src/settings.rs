//! How to solve, in terms that every family understands.

#[cfg(feature = "k-delete")]
use std::num::NonZero;

use planb_core::Plan;
use planb_milp::Backend;
#[cfg(feature = "k-delete")]
use planb_recoverable::k_delete::CutStrategy;

/// The most threads that a front end starts.
pub const MOST_THREADS: u16 = 4096;

/// How to solve an instance of any family. The limits are in the [`Control`](crate::Control).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The name of one of the family's [`methods`](crate::methods). The default is `auto`.
    pub method: String,
    /// The MILP solver.
    pub backend: Backend,
    /// The seed of the methods that make random choices.
    pub seed: u64,
    /// Plans to start from, such as [`Solved::plans_by_position`](crate::Solved::plans_by_position) gives. Those that
    /// are not feasible are ignored.
    pub starts: Vec<Plan>,
    /// What only k-delete has.
    #[cfg(feature = "k-delete")]
    pub k_delete: KDeleteSettings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: "auto".into(),
            backend: Backend::default(),
            seed: 0,
            starts: Vec::new(),
            #[cfg(feature = "k-delete")]
            k_delete: KDeleteSettings::default(),
        }
    }
}

impl Settings {
    /// The default, on this backend.
    pub(crate) fn on(backend: &Backend) -> Self {
        Self { backend: backend.clone(), ..Self::default() }
    }
}

/// The settings that only k-delete has.
#[cfg(feature = "k-delete")]
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct KDeleteSettings {
    /// Whether to compare with the best plans that ignore the deletions or the rises, which takes two more solves.
    pub measures: bool,
    /// Which violated thresholds the branch-and-cut methods add, if not the usual ones.
    pub cut_strategy: Option<CutStrategy>,
    /// Whether those methods add thresholds at fractional points too.
    pub cut_fractional_points: bool,
    /// `extended-ccg` and `compact-ccg` add the worst threshold once in this many iterations, and else the first.
    pub full_evaluation_frequency: Option<NonZero<u32>>,
}
