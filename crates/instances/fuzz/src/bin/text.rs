//! Encodings, line endings and gzip, around an LP file.
#![no_main]

use planb_instances::Format;
use planb_instances_fuzz::{file, read_model};

libfuzzer_sys::fuzz_target!(|input: &[u8]| read_model(&file("text", input), Some(Format::Lp)));
