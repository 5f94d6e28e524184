#![doc = include_str!("../README.md")]

#[cfg(not(any(feature = "highs", feature = "cbc")))]
compile_error!("planb needs a solver: enable the feature `highs` or `cbc`");

mod backend;
mod branch_and_cut;
#[cfg(feature = "cbc")]
mod cbc;
mod covers;
mod generation;
mod groups;
mod guard;
#[cfg(feature = "highs")]
mod highs;
mod last_basis;
mod maximin;
mod memory;
mod propagation;
mod ray;
mod reporting;
mod restriction;
mod sifting;
mod solver;

pub use planb_core;

pub use backend::Backend;
pub use solver::{Basis, Duals, Options, Solution, Solver, Termination, Watcher};

/// The workings that planb's crates share. They are not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::branch_and_cut::{
        Branching, Extension, Pseudocosts, Separator, branch_and_cut, branch_and_cut_on_all_threads,
    };
    pub use crate::covers::Capacities;
    pub use crate::generation::{Accuracy, Decomposition, MasterSolution, Separation, generate};
    pub use crate::groups::at_most_one_groups;
    pub use crate::guard::{RepeatedModel, TreeResult, with_first_rows_tightened, without_big_ms};
    pub use crate::last_basis::LastBasis;
    pub use crate::maximin::{AffineCost, MaximinLp, WorstScenario};
    pub use crate::memory::{fits_in_memory, milp_bytes};
    pub use crate::propagation::propagate_bounds;
    pub use crate::ray::{improving_ray, recession_cone};
    pub use crate::reporting::{MasterBounds, noted};
    pub use crate::restriction::Restriction;
    pub use crate::sifting::{LpOutcome, Relaxation, SiftedLp};
}
