//! Tables as people save them.

mod edges;
mod matrix;
mod observed;
mod workbook;

use std::fmt::Debug;
use std::path::Path;

use planb_instances::{BaseFile, Error, ReadOptions};

fn with_file<T>(content: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table");
    std::fs::write(&path, content).unwrap();
    read(&path)
}

fn read(content: impl AsRef<[u8]>, options: &ReadOptions) -> Result<BaseFile, Error> {
    with_file(content, |path| BaseFile::read(path, options))
}

fn between(source: &str, target: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    (options.source, options.target) = (Some(source.into()), Some(target.into()));
    options
}

#[track_caller]
fn assert_refused(result: Result<impl Debug, Error>, message: &str) {
    let error = result.unwrap_err().to_string();
    assert!(error.contains("table: ") && error.contains(message), "{error}");
}
