//! Counts and lists of names within a sentence.

/// The most entries that a list spells out, unless only one more would be left.
const MOST_ENTRIES: usize = 4;

/// Such as `1 row` or `3 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The words that agree with a count.
pub(crate) fn agreeing<'a>(count: usize, one: &'a str, several: &'a str) -> &'a str {
    if count == 1 { one } else { several }
}

/// Such as `a, b and c`, or `a, b, c, d and 7 more`.
pub fn listed(entries: impl IntoIterator<Item = String>) -> String {
    let mut entries: Vec<String> = entries.into_iter().collect();
    if entries.len() > MOST_ENTRIES + 1 {
        let more = entries.drain(MOST_ENTRIES..).len();
        entries.push(format!("{more} more"));
    }
    joined(&entries)
}

/// As [`listed`], but with every entry.
pub(crate) fn joined(entries: &[String]) -> String {
    match entries {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
