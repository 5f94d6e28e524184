//! Stands in for `highs::parallel::available_core_count`, by way of `build.rs`.
//!
//! HiGHS 1.16 opens two files for each core before every solve, which takes as long as a small LP on two cores and far
//! longer on many. With its threads set to 1, the answer only goes to its log.

// The name is the linker's for the wrapper of that function, which takes nothing and returns an unsigned int.
#[allow(unsafe_code)]
#[unsafe(export_name = "__wrap__ZN5highs8parallel20available_core_countEv")]
extern "C" fn available_core_count() -> std::ffi::c_uint {
    1
}
