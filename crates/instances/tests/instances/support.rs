//! Files to read, and checks on refusals.

use std::fmt::Debug;
use std::path::Path;

use planb_instances::{BaseFile, Error, ReadOptions};

pub(crate) fn with_file<T>(content: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, content).unwrap();
    read(&path)
}

pub(crate) fn read(content: impl AsRef<[u8]>, options: &ReadOptions) -> Result<BaseFile, Error> {
    with_file(content, |path| BaseFile::read(path, options))
}

pub(crate) fn between(source: &str, target: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.source, options.target) = (Some(source.into()), Some(target.into()));
    options
}

#[track_caller]
pub(crate) fn assert_refused(result: Result<impl Debug, Error>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains("input: ") && error.contains(message), "{error}");
}

/// What `work` gives, and the warnings that it raises.
pub(crate) fn warnings_of<T>(work: impl FnOnce() -> T) -> (T, Vec<String>) {
    let warnings = planb_core::internal::Warnings::default();
    (warnings.collect(work), warnings.to_vec())
}

#[track_caller]
pub(crate) fn assert_warned(warnings: &[String], words: &str) {
    assert!(warnings.iter().any(|warning| warning.contains(words)), "{words}: {warnings:?}");
}
