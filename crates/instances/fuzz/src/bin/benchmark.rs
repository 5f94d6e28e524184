//! OR-Library, TNTP, `hkw-paths`, `disruption` and `multiple-knapsack` files. A second part places TNTP nodes.
#![no_main]

use planb_instances::{Adjustable, Format};
use planb_instances_fuzz::{accepted, file, parts, read_base, read_options, round_trip};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [content, nodes] = parts(input);
    let path = file("a_net.tntp", content);
    file("a_node.tntp", nodes);
    for format in [Format::Assign, Format::Cap, Format::HkwPaths, Format::Tntp] {
        read_base(&path, &read_options(Some(format), format == Format::Tntp));
    }
    for (format, levels) in [(None, None), (Some(Format::Disruption), Some(2)), (Some(Format::MultipleKnapsack), None)]
    {
        if let Some(problem) = accepted(Adjustable::read(&path, format, 1.0, levels)) {
            round_trip(problem);
        }
    }
});
