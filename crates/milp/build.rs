//! Compiles the few lines of C++ that let a running CBC be stopped.

fn main() {
    println!("cargo::rerun-if-changed=src/cbc/stop.cpp");
    #[cfg(feature = "cbc")]
    {
        let probe = || pkg_config::Config::new().env_metadata(true).clone();
        let cbc = probe().cargo_metadata(false).probe("cbc").unwrap_or_else(|cause| {
            panic!("the `cbc` feature needs CBC 2.10 (coinor-libcbc-dev on Debian and Ubuntu): {cause}")
        });
        let mut build = cc::Build::new();
        build.cpp(true).warnings(false).includes(&cbc.include_paths).file("src/cbc/stop.cpp").compile("planb_cbc_stop");
        // The libraries must follow our object file on the linker's command line.
        probe().probe("cbc").expect("CBC was found a moment ago");
    }
}
