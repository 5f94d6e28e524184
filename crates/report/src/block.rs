//! The parts of a document, and their form on a terminal.

use crate::{Chart, Routes, Table, plain};

const WIDTH: usize = 100;
/// A terminal gets no more of a list than this.
const LONGEST_LIST: usize = 200;
/// Nor more rows of a listing.
const LONGEST_LISTING: usize = 60;

/// A part of a document.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Block {
    /// The title of a section.
    Heading(String),
    /// A paragraph. Its line breaks are kept.
    Text(String),
    /// A caption and short entries, such as the items of a plan.
    List(String, Vec<String>),
    /// A table.
    Table(Table),
    /// A caption, which may be empty, and a table that a terminal cuts short.
    #[doc(hidden)]
    Listing(String, Table),
    /// A chart, which a terminal leaves out.
    Chart(Chart),
    /// A drawing of routes, which a terminal leaves out.
    Routes(Routes),
}

/// The blocks for a terminal, with an empty line between them.
pub fn to_text(blocks: &[Block]) -> String {
    let paragraph = |block: &Block| match block {
        Block::Heading(text) | Block::Text(text) => Some(text.lines().map(plain).collect::<Vec<_>>().join("\n")),
        Block::List(caption, entries) => Some(filled(&plain(caption), entries)),
        Block::Table(table) => Some(table.to_text()),
        Block::Listing(caption, table) => Some(listed(&plain(caption), table)),
        Block::Chart(_) | Block::Routes(_) => None,
    };
    blocks.iter().filter_map(paragraph).collect::<Vec<_>>().join("\n\n")
}

/// A caption and its table, indented.
fn listed(caption: &str, table: &Table) -> String {
    let (table, left_out) = table.cut_to(LONGEST_LISTING);
    let rest = (left_out > 0).then(|| format!("  ({left_out} more rows are left out; --json has them)"));
    let caption = (!caption.is_empty()).then(|| format!("{caption}:"));
    let rows: Vec<String> = table.to_text().lines().map(|line| format!("  {line}")).collect();
    caption.into_iter().chain(rows).chain(rest).collect::<Vec<String>>().join("\n")
}

/// A caption and its entries, filled into indented lines.
fn filled(caption: &str, entries: &[String]) -> String {
    let left_out = entries.len().saturating_sub(LONGEST_LIST);
    let rest = (left_out > 0).then(|| format!("and {left_out} more, which --json lists"));
    let mut lines: Vec<String> = Vec::new();
    for entry in entries.iter().take(LONGEST_LIST).chain(&rest).map(|entry| plain(entry)) {
        match lines.last_mut().filter(|line| line.chars().count() + 2 + entry.chars().count() <= WIDTH) {
            Some(line) => *line += &format!("  {entry}"),
            None => lines.push(format!("  {entry}")),
        }
    }
    if lines.is_empty() { format!("{caption}: nothing") } else { format!("{caption}:\n{}", lines.join("\n")) }
}
