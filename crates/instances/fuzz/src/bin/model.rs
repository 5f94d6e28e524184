//! MPS files, fixed and free, and LP files.
#![no_main]

use planb_instances::Format;
use planb_instances_fuzz::{file, read_base, read_model, read_options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let path = file("model", input);
    read_model(&path, Some(Format::Mps));
    read_model(&path, Some(Format::Lp));
    if input.len().is_multiple_of(4) {
        read_base(&path, &read_options(None, false));
    }
});
