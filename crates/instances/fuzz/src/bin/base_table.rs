//! Cost matrices and edge lists, and telling them from the other layouts.
#![no_main]

use planb_instances::Format;
use planb_instances_fuzz::{file, read_base, read_options, table_options};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let path = file("table", input);
    let is_odd = input.len() % 2 == 1;
    for (format, has_ends) in [(None, is_odd), (Some(Format::Matrix), false), (Some(Format::Edges), true)] {
        let mut options = read_options(format, has_ends);
        (options.table, options.is_undirected) = (table_options(input), has_ends && is_odd);
        read_base(&path, &options);
    }
});
