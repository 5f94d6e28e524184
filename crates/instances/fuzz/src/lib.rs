//! What the fuzz targets share: files to read from, and what must hold of whatever was read.

use std::path::{Path, PathBuf};

use planb_instances::{
    BaseFile, CostRules, Decimal, Error, Format, Instance, KDelete, ReadOptions, Scenario, TableOptions,
};
use planb_uncertainty::DiscreteBudget;

/// The line between the files of one input.
const DIVIDER: &[u8] = b"\n====\n";
const LONGEST_MESSAGE: usize = 2000;

/// Writes a file in a folder of this process, since the readers take paths.
pub fn file(name: &str, content: impl AsRef<[u8]>) -> PathBuf {
    let folder = std::env::temp_dir().join(format!("planb-fuzz-{}", std::process::id()));
    let path = folder.join(name);
    if std::fs::write(&path, &content).is_err() {
        std::fs::create_dir_all(folder).unwrap();
        std::fs::write(&path, content).unwrap();
    }
    path
}

/// The files of an input. Those that it lacks are empty.
pub fn parts<const N: usize>(mut input: &[u8]) -> [&[u8]; N] {
    std::array::from_fn(|_| {
        let end = input.windows(DIVIDER.len()).position(|window| window == DIVIDER).unwrap_or(input.len());
        let part = &input[..end];
        input = input.get(end + DIVIDER.len()..).unwrap_or_default();
        part
    })
}

/// What was read. A refusal must name the file, and be short and safe to print.
pub fn accepted<T>(read: Result<T, Error>) -> Option<T> {
    let check = |error: Error| {
        let message = error.to_string();
        assert!(error.file.is_some(), "no file in: {message}");
        assert!(message.chars().count() <= LONGEST_MESSAGE && !message.contains(char::is_control), "{message:?}");
    };
    read.map_err(check).ok()
}

/// An instance must read back equal from `planb/1`.
pub fn round_trip(instance: impl Into<Instance>) {
    let instance = instance.into();
    assert_eq!(Instance::from_json(&instance.to_json()), Ok(instance));
}

/// The length of the input picks the decimal mark, so that seeds can be plain files.
pub fn table_options(input: &[u8]) -> TableOptions {
    let mut options = TableOptions::default();
    options.decimal = [None, None, Some(Decimal::Point), Some(Decimal::Comma)][input.len() % 4];
    options
}

/// Options for a base. Paths lead from node `1` to node `2`.
pub fn read_options(format: Option<Format>, has_ends: bool) -> ReadOptions {
    let mut options = ReadOptions::default();
    options.format = format;
    (options.source, options.target) = (has_ends.then(|| "1".into()), has_ends.then(|| "2".into()));
    options
}

/// Reads a base, and checks the k-delete instance on it.
pub fn read_base(path: &Path, options: &ReadOptions) {
    if let Some(file) = accepted(BaseFile::read(path, options)) {
        check_base(&file, CostRules::default());
    }
}

/// Checks the k-delete instance on a base, unless its costs make none.
pub fn check_base(file: &BaseFile, mut rules: CostRules) {
    (rules.deviation_percent, rules.first_stage_percent) = (Some(50.0), 10.0);
    let Some(costs) = accepted(file.costs(&rules)) else { return };
    let Ok(set) = DiscreteBudget::new(costs.nominal, costs.deviation, 1) else { return };
    let Ok(problem) = KDelete::new(file.base().clone(), costs.first_stage, set, 1) else { return };
    // Locking every variable shows that each has a name of its own.
    let names: Vec<String> = (0..file.base().variables()).map(|at| file.base().name(at)).collect();
    round_trip(problem.with_locked(&names).unwrap());
}

/// Reads an MPS or LP file, and checks the k-adapt instance on it.
pub fn read_model(path: &Path, format: Option<Format>) {
    if let Some(model) = accepted(planb_instances::NamedModel::read(path, format)) {
        round_trip(planb_instances::KAdapt::new(model, vec![Scenario::default()], 1).unwrap());
    }
}
