//! Tables of costs, of coordinates, and of observed costs or parameters.
#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use planb_instances::{Adjustable, BaseFile, CostRules, Format};
use planb_instances_fuzz::{accepted, check_base, file, read_base, read_options, table_options};

static EDGES: LazyLock<PathBuf> = LazyLock::new(|| file("edges", "from,to,cost\n1,a b,4\na b,2,3\n1,2,9\n1,2,8\n"));
static BASE: LazyLock<BaseFile> = LazyLock::new(|| BaseFile::read(&*EDGES, &read_options(None, true)).unwrap());
static KNAPSACK: LazyLock<Adjustable> = LazyLock::new(|| {
    let path = file("knapsack", "2 1\n9\n5 4 6\n3 2 3\n");
    Adjustable::read(path, Some(Format::MultipleKnapsack), 1.0, None).unwrap()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (path, table) = (file("table", input), table_options(input));
    accepted(BASE.base().read_observed(BASE.cost(), &path, &table));
    accepted(KNAPSACK.read_observed(&path, &table));

    let mut rules = CostRules::default();
    (rules.table, rules.table_options) = (Some(path.clone()), table.clone());
    rules.is_single_stage = input.len().is_multiple_of(3);
    check_base(&BASE, rules);

    let mut options = read_options(Some(Format::Edges), true);
    (options.coordinates, options.table) = (Some(path), table);
    read_base(&EDGES, &options);
});
