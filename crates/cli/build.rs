//! On Linux, sends HiGHS's count of the processor's cores to `src/core_count.rs`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        // A HiGHS that has no such function is left as it is.
        println!("cargo::rustc-link-arg-bins=-Wl,--wrap=_ZN5highs8parallel20available_core_countEv");
    }
}
