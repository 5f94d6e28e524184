//! A table of scenarios and an observed one, for a model with awkward names.
#![no_main]

use std::sync::LazyLock;

use planb_instances::{KAdapt, NamedModel};
use planb_instances_fuzz::{accepted, file, parts, round_trip, table_options};

const MPS: &str = "ROWS\n N cost\n L a\n G a:x\n E b\n L r\nCOLUMNS\n x cost 1 a 2\n x a:x 1 r 1\n X cost 2 b 1\n \
                   x:y a 1 b 1\n n cost -1 a 3\nRHS\n a 9 b 1\nRANGES\n r 2\nBOUNDS\n BV x\n UI n 5\n FR x:y\nENDATA\n";

static MODEL: LazyLock<NamedModel> = LazyLock::new(|| NamedModel::read(file("model", MPS), None).unwrap());

/// The same instance as a JSON file might give it, with rows that only its scenarios have.
fn without_nominal(problem: &KAdapt) -> KAdapt {
    KAdapt::new(problem.model().clone(), problem.scenarios().to_vec(), 1).unwrap()
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let ([scenarios, observed], options) = (parts(input), table_options(input));
    let Some(problem) = accepted(KAdapt::from_table(&MODEL, file("scenarios", scenarios), &options, 2)) else { return };
    let observed = file("observed", observed);
    accepted(problem.read_observed(&observed, &options));
    accepted(without_nominal(&problem).read_observed(&observed, &options));
    round_trip(problem);
});
