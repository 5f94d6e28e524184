//! One interface to mixed-integer solvers, with HiGHS and CBC behind it.
//!
//! A [`Backend`] loads a model into a [`Solver`], which is then changed in place and solved as often as needed.
//!
//! ```
//! use planb_core::{Control, Model, Row, Variable};
//! use planb_milp::{Backend, Options, Termination};
//!
//! let items = vec![Variable::binary().with_cost(3.0), Variable::binary().with_cost(2.0)];
//! let model = Model::new(items, vec![Row::at_least([(0, 1.0), (1, 1.0)], 1.0)]);
//! let mut solver = Backend::default().load(&model)?;
//! assert_eq!(solver.solve(&Options::default(), &Control::new())?.objective, Some(2.0));
//!
//! solver.set_bounds(&[(1, 0.0, 0.0)])?;
//! let solution = solver.solve(&Options::default(), &Control::new())?;
//! assert_eq!((solution.termination, solution.objective), (Termination::Optimal, Some(3.0)));
//! # Ok::<(), planb_core::Error>(())
//! ```

#[cfg(not(any(feature = "highs", feature = "cbc")))]
compile_error!("planb needs a solver: enable the feature `highs` or `cbc`");

mod backend;
mod branch_and_cut;
#[cfg(feature = "cbc")]
mod cbc;
mod covers;
mod groups;
#[cfg(feature = "highs")]
mod highs;
mod restriction;
mod sifting;
mod solver;

pub use planb_core;

pub use backend::Backend;
pub use solver::{Basis, Duals, Options, Solution, Solver, Termination, Watcher};

/// The workings that planb's crates share. They are not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::branch_and_cut::{Branching, Extension, Pseudocosts, Separator, branch_and_cut};
    pub use crate::covers::Capacities;
    pub use crate::groups::at_most_one_groups;
    pub use crate::restriction::Restriction;
    pub use crate::sifting::{LpOutcome, Relaxation, SiftedLp};
}
