//! Looking things up by the names that users give them.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use crate::limits;

/// Positions by name.
#[derive(Debug, Clone)]
pub(crate) struct Index {
    what: &'static str,
    positions: HashMap<String, usize>,
}

impl Index {
    /// Fails with the position of the first name that repeats, and the cause.
    pub(crate) fn new(what: &'static str, names: impl IntoIterator<Item = String>) -> Result<Self, (usize, String)> {
        let mut positions = HashMap::new();
        for (at, name) in names.into_iter().enumerate() {
            match positions.entry(name) {
                Entry::Vacant(entry) => _ = entry.insert(at),
                Entry::Occupied(entry) => return Err((at, named_twice(what, entry.key()))),
            }
        }
        Ok(Self { what, positions })
    }

    pub(crate) fn get(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The position of a name, or the cause to report. Its hint takes a look at every name, so a miss must be final.
    pub(crate) fn find(&self, name: &str) -> Result<usize, String> {
        self.get(name).ok_or_else(|| unknown(self.what, name, self.positions.keys().map(|k| &**k)))
    }
}

/// Fails with the position of the first name that repeats or is too long, and the cause.
pub(crate) fn check_names<N: AsRef<str> + Eq + Hash>(
    what: &str,
    names: impl IntoIterator<Item = N>,
) -> Result<(), (usize, String)> {
    let mut seen = HashSet::new();
    names.into_iter().enumerate().try_for_each(|(at, name)| {
        limits::check_name(name.as_ref()).map_err(|cause| (at, cause))?;
        seen.replace(name).map_or(Ok(()), |name| Err((at, named_twice(what, name.as_ref()))))
    })
}

pub(crate) fn named_twice(what: &str, name: &str) -> String {
    format!("the {what} {} is named twice", quoted(name))
}

/// The positions of a model's rows by name, where only some rows have one.
pub(crate) struct RowIndex {
    names: Index,
    rows: Vec<usize>,
}

impl RowIndex {
    pub(crate) fn new(names: &[Option<String>]) -> Self {
        let rows = (0..names.len()).filter(|&row| names[row].is_some()).collect();
        let names = Index::new("row", names.iter().flatten().cloned()).expect("a model's rows have different names");
        Self { names, rows }
    }

    /// The position of a row, or the cause to report.
    pub(crate) fn find(&self, name: &str) -> Result<usize, String> {
        self.names.find(name).map(|at| self.rows[at])
    }
}

/// Says that `name` is not among `known`, with the nearest of them as a hint.
pub(crate) fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let hints: Vec<String> = nearest(name, known).into_iter().map(quoted).collect();
    match hints.is_empty() {
        true => format!("there is no {what} {}", quoted(name)),
        false => format!("there is no {what} {}; did you mean {}?", quoted(name), hints.join(" or ")),
    }
}

/// The name that is a few slips away, or else the shortest ones that have `name` as a part, or are a part of it.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    const MOST_HINTS: usize = 3;
    let wanted = name.to_lowercase();
    let (mut closest, mut related) = (None, Vec::new());
    for other in known.into_iter().filter(|other| other.len() <= 200 && name.len() <= 200) {
        let lower = other.to_lowercase();
        let candidate = (strsim::osa_distance(&wanted, &lower), other);
        closest = Some(closest.map_or(candidate, |closest| candidate.min(closest)));
        if starts_a_word(&wanted, &lower) || (lower.len() > 2 && wanted.split([' ', ',']).any(|word| word == lower)) {
            related.push((other.len(), other));
        }
    }
    related.sort_unstable();
    match closest.filter(|&(distance, _)| distance <= name.chars().count().div_ceil(3)) {
        Some((distance, other)) if distance <= 1 || related.is_empty() => vec![other],
        _ => related.into_iter().take(MOST_HINTS).map(|(_, other)| other).collect(),
    }
}

/// Whether `part` has three letters or more, and stands in `whole` at the start of a word.
fn starts_a_word(part: &str, whole: &str) -> bool {
    let is_start = |(at, _): (usize, &str)| !whole[..at].ends_with(char::is_alphanumeric);
    part.chars().count() > 2 && whole.match_indices(part).any(is_start)
}

/// A user's text for a message: in quotes, cut short, and with nothing that a terminal would obey.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(60).is_some() { "..." } else { "" })
}
