//! Means, groups and cells, for every table.

use std::hash::Hash;

use indexmap::IndexMap;
use planb_report::Cell;

use super::record::{Record, Status};

/// Seconds added to each time before a geometric mean and taken off after it, so that tiny times do not rule it.
pub(super) const SHIFT: f64 = 1.0;

/// The items by key, in the order in which the keys first occur.
pub(super) fn grouped<'a, T, K: Hash + Eq>(
    items: impl IntoIterator<Item = &'a T>,
    key: impl Fn(&'a T) -> K,
) -> IndexMap<K, Vec<&'a T>> {
    let mut groups: IndexMap<K, Vec<&T>> = IndexMap::new();
    for item in items {
        groups.entry(key(item)).or_default().push(item);
    }
    groups
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

pub(super) fn geometric_mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    mean(values.map(f64::ln)).map(f64::exp)
}

/// The shifted geometric mean time of the runs that were not refused.
pub(super) fn mean_time(records: &[&Record]) -> Option<f64> {
    let tried = records.iter().filter(|record| !record.is(Status::Refused));
    geometric_mean(tried.map(|record| record.charged() + SHIFT)).map(|time| time - SHIFT)
}

/// Two runs of one case: the one to beat, and its rival.
pub(super) type Pair<'a> = (&'a Record, &'a Record);

/// Whether both times say something about speed.
pub(super) fn is_race(pair: &Pair) -> bool {
    [pair.0, pair.1].iter().all(|record| !record.is(Status::Refused) && !record.is(Status::Crashed))
}

/// How many times faster the rivals are. A case that neither run finished says nothing about that.
///
/// A time-out counts as its limit, so the figure is only a bound, and says which.
pub(super) fn speed_up(pairs: &[&Pair]) -> Cell {
    let decided = || pairs.iter().filter(|pair| is_race(pair) && (pair.0.is_finished() || pair.1.is_finished()));
    let Some(ratio) = geometric_mean(decided().map(|(base, rival)| base.charged() / rival.charged())) else {
        return Cell::Empty;
    };
    let words = match (decided().all(|pair| pair.0.is_finished()), decided().all(|pair| pair.1.is_finished())) {
        (true, true) => return Cell::Rough(ratio),
        (false, true) => "more than",
        (true, false) => "less than",
        (false, false) => "about",
    };
    let digits = if ratio < 10.0 { 2 } else { usize::from(ratio < 100.0) };
    text(format!("{words} {ratio:.digits$}"))
}

pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    Some(f64::midpoint(values[last / 2], values[last.div_ceil(2)]))
}

pub(super) fn solved(records: &[&Record]) -> Cell {
    count(records.iter().filter(|record| record.is_solved()).count())
}

pub(super) fn peak_megabytes(records: &[&Record]) -> Cell {
    rough(records.iter().map(|record| record.peak_bytes).max().map(|bytes| bytes as f64 / 1e6))
}

pub(super) fn variant_cells((method, backend, threads): (&str, &str, usize)) -> [Cell; 3] {
    [text(method), text(backend), count(threads)]
}

pub(super) fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string())
}

pub(super) fn count(count: usize) -> Cell {
    Cell::Number(count as f64)
}

pub(super) fn rough(value: Option<f64>) -> Cell {
    value.map_or(Cell::Empty, Cell::Rough)
}
