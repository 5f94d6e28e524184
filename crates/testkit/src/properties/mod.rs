//! What must hold in every family, for every method on every backend.
//!
//! A family's tests implement [`Family`], and [`property_tests!`](crate::property_tests) makes a test of each property.

mod answers;
mod course;
mod family;
mod run;
mod truth;

pub use answers::*;
pub use course::*;
pub use family::Family;

/// Makes a test of each property for a [`Family`].
#[macro_export]
macro_rules! property_tests {
    ($family:ty) => {
        $crate::property_tests!(@each $family:
            every_method_agrees_with_brute_force,
            maximising_is_minimising_the_negation,
            no_uncertainty_gives_the_nominal_optimum,
            more_budget_never_helps,
            more_flexibility_never_hurts,
            reordering_variables_changes_nothing,
            scaling_costs_scales_the_value,
            one_thread_gives_the_same_result_twice,
            a_stopped_run_brackets_the_optimum,
            a_faulty_backend_causes_no_false_claim
        );
    };
    (@each $family:ty: $($property:ident),+) => {
        $(#[test]
        fn $property() {
            $crate::properties::$property::<$family>();
        })+
    };
}
