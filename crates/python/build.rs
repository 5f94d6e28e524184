//! On Linux, sends HiGHS's count of the processor's cores to the same stand-in as the command's.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => println!("cargo::rustc-link-arg-cdylib=-Wl,--wrap=_ZN5highs8parallel20available_core_countEv"),
        // Python's own symbols are found when it loads the module.
        Ok("macos") => println!("cargo::rustc-link-arg-cdylib=-Wl,-undefined,dynamic_lookup"),
        _ => {}
    }
}
