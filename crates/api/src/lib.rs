#![doc = include_str!("../README.md")]
// What the families share is unused in a build without some of them.
#![cfg_attr(not(feature = "all-families"), allow(dead_code, unused_imports, unused_variables))]

#[cfg(not(any(
    feature = "k-delete",
    feature = "min-max-min",
    feature = "k-adapt",
    feature = "adjustable",
    feature = "recoverable"
)))]
compile_error!("planb-api needs a family: enable the feature `all-families`, or that of one family");

mod advice;
mod check;
mod decide;
mod error;
mod families;
mod files;
mod infeasibility;
mod job;
mod memory;
mod parse;
mod plan_table;
mod reading;
mod report;
mod result;
mod saved;
mod schema;
mod settings;
mod sources;
mod sweep;
mod task;
mod variation;
mod words;

#[cfg(feature = "adjustable")]
pub use planb_adjustable;
#[cfg(feature = "k-adapt")]
pub use planb_k_adapt;
#[cfg(feature = "min-max-min")]
pub use planb_min_max_min;
#[cfg(any(feature = "k-delete", feature = "recoverable"))]
pub use planb_recoverable;
pub use {planb_core, planb_instances, planb_milp, planb_report, planb_uncertainty};

pub use planb_core::{Control, Milestone, Model, ModelSize, Plan, PresolveSummary, Row, Sense, Status, Stop, Variable};
pub use planb_instances::{
    Cell, Decimal, Error as InputError, Format, Input, Instance, NamedModel, NeighbourhoodKind, Problem, Reach,
    TableOptions, generate,
};
pub use planb_milp::Backend;

pub use advice::{Action, Advice, Observation};
pub use check::{Confirmation, Verdict};
pub use error::Error;
pub use families::{FamilyMethods, MethodEntry, methods};
pub use job::{Job, solve};
pub use memory::machine_control;
pub use result::{
    AdjustableDetails, Details, KAdaptDetails, KDeleteDetails, Measured, Measures, MinMaxMinDetails,
    RecoverableDetails, Solved, Values,
};
pub use saved::SavedSource;
pub use schema::{Schema, schema};
#[cfg(feature = "k-delete")]
pub use settings::KDeleteSettings;
pub use settings::Settings;
pub use sources::{
    AdjustableSource, BaseSource, Budget, KAdaptSource, KDeleteSource, MinMaxMinSource, RecoverableSource, Source,
};
pub use sweep::{Axis, Point, Sweep};
pub use variation::Parameter;

/// What planb's own front ends need. It is not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use planb_report::{number, plain};

    pub use crate::families::{check_method, check_problem};
    pub use crate::files::{check_all_writable, is_free, is_stream, keep_result_with_plan, numbered, save};
    pub use crate::memory::address_space::limit as address_space_limit;
    pub use crate::plan_table::check_output_names;
    pub use crate::reading::phrases::listed;
    pub use crate::report::COMPARISON_TIME;
    pub use crate::settings::MOST_THREADS;
    pub use crate::sweep::names::{default_chart, default_table, signed};
    pub use crate::task::{GRACE, Task};
    pub use crate::words::{progress_line, summary_html};

    /// The values of options, as people write them.
    pub mod parse {
        pub use crate::parse::*;
    }
}
