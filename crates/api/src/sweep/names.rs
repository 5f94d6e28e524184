//! The names of a sweep's table and chart. A name that the user did not choose never costs them a file.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::files::{is_free, is_stream, numbered};

/// The second line of a sweep's chart, by which a later sweep knows it.
const SIGNATURE: &str = "<!-- Drawn by planb sweep, which may replace this file. -->";
/// The first two lines of a chart fit in this many bytes.
const HEAD: u64 = 1024;

/// A name for the table under which neither it nor the chart replaces a file.
pub fn default_table(instance: &Path) -> PathBuf {
    let stem = instance.file_stem().unwrap_or_default().to_string_lossy();
    let is_unused = |table: &PathBuf| is_free(table) && is_free(&table.with_extension("svg"));
    numbered(Path::new(&format!("{stem}-sweep.csv"))).find(is_unused).unwrap_or_default()
}

/// A name for the chart under which it replaces nothing but the chart of an earlier sweep.
pub fn default_chart(instance: &Path, table: &Path) -> PathBuf {
    // Beside a device or a log is no place for a chart.
    if is_stream(table) {
        return default_table(instance).with_extension("svg");
    }
    numbered(&table.with_extension("svg")).find(|chart| is_free(chart) || is_signed(chart)).unwrap_or_default()
}

/// The SVG document with the signature after its opening tag.
pub fn signed(svg: &str) -> String {
    svg.replacen('>', &format!(">\n{SIGNATURE}"), 1)
}

fn is_signed(chart: &Path) -> bool {
    let second_line = || BufReader::new(File::open(chart).ok()?.take(HEAD)).lines().nth(1)?.ok();
    !is_stream(chart) && second_line().is_some_and(|line| line == SIGNATURE)
}
