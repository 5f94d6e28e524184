//! A result folder. It holds the work of one binary, under one pair of limits for each experiment.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::experiment::Experiment;
use super::files;
use super::planb::{AUTO, Build};
use super::record::{Limits, Record, Run};

const MANIFEST: &str = "benchmark.json";
const ELSEWHERE: &str = "choose another --out, or delete that folder";

pub(super) struct Folder(PathBuf);

/// What every record must agree with, and what a report needs besides the records.
#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub checksum: String,
    pub experiments: IndexMap<String, (Experiment, Limits)>,
}

impl Folder {
    pub(super) fn at(path: &Path) -> Result<Self> {
        Ok(Self(std::path::absolute(path).with_context(|| format!("cannot use `{}` as a folder", path.display()))?))
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// The folder's own copy of planb, which a new build cannot change under a benchmark.
    pub(super) fn planb(&self) -> PathBuf {
        self.0.join("bin/planb")
    }

    pub(super) fn record_path(&self, run: &Run) -> PathBuf {
        self.0.join("records").join(run.id() + ".json")
    }

    pub(super) fn has(&self, run: &Run) -> bool {
        self.record_path(run).exists()
    }

    /// Keeps other benchmarks out while the file is open, on file systems that have locks.
    pub(super) fn lock(&self) -> Result<File> {
        let file = fs::create_dir_all(self.0.join("records")).and_then(|()| File::create(self.0.join(".lock")));
        let file = file.with_context(|| format!("cannot write in {}", self.0.display()))?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            bail!("another benchmark is at work in {}", self.0.display());
        }
        Ok(file)
    }

    /// Prepares for the runs, unless their records could not be compared with those that are here.
    pub(super) fn admit(&self, binary: &Path, build: &Build, experiments: &[Experiment], runs: &[Run]) -> Result<()> {
        let (place, checksum) = (self.0.display(), &build.checksum);
        let (mut manifest, records) = match self.0.join(MANIFEST).exists() {
            true => self.read()?,
            false => (Manifest { checksum: checksum.clone(), experiments: IndexMap::new() }, Vec::new()),
        };
        ensure!(manifest.checksum == *checksum, "{place} holds the results of another planb binary; {ELSEWHERE}");
        for experiment in experiments {
            let name = &experiment.design.name;
            let Some(run) = runs.iter().find(|run| run.experiment == *name) else { continue };
            if let Some((_, old)) = manifest.experiments.insert(name.clone(), (experiment.clone(), run.limits)) {
                ensure!(
                    old == run.limits,
                    "{place} holds {name} with limits of {old}, not {}; {ELSEWHERE}",
                    run.limits
                );
            }
        }
        let recorded: HashMap<String, &Run> = records.iter().map(|record| (record.run.id(), &record.run)).collect();
        for run in runs {
            let is_same = recorded.get(&run.id()).is_none_or(|old| old.case == run.case && old.flags == run.flags);
            ensure!(is_same, "{place} holds {} from another command; {ELSEWHERE}", run.id());
        }
        files::copy_program(binary, &self.planb())?;
        files::write(&self.0.join(MANIFEST), &serde_json::to_string_pretty(&manifest)?)
    }

    /// The manifest and the records, by experiment and case. `auto` leads, so it has one colour in all charts.
    pub(super) fn read(&self) -> Result<(Manifest, Vec<Record>)> {
        let path = self.0.join(MANIFEST);
        ensure!(path.exists(), "{} is not a result folder: it has no {MANIFEST}", self.0.display());
        let manifest: Manifest = files::read_json(&path)?;
        let mut records = Vec::new();
        for folder in files::list(&self.0.join("records"))?.iter().filter(|path| path.is_dir()) {
            for path in files::list(folder)?.iter().filter(|path| path.extension().is_some_and(|end| end == "json")) {
                let record: Record = files::read_json(path)?;
                let limits = manifest.experiments.get(&record.run.experiment).map(|entry| entry.1);
                let belongs = record.build.checksum == manifest.checksum && limits == Some(record.run.limits);
                ensure!(belongs, "{} was made by another binary or under other limits than its folder", path.display());
                records.push(record);
            }
        }
        let experiment = |record: &Record| manifest.experiments.get_index_of(&record.run.experiment);
        records.sort_by(|a, b| {
            let by_axes = a.run.case.axes.values().partial_cmp(b.run.case.axes.values());
            let auto_first = (a.run.method != AUTO).cmp(&(b.run.method != AUTO));
            experiment(a).cmp(&experiment(b)).then(by_axes.unwrap_or(std::cmp::Ordering::Equal)).then(auto_first)
        });
        Ok((manifest, records))
    }
}
