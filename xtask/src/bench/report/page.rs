//! The Markdown page, and the files that it links to.

use std::path::{Path, PathBuf};

use anyhow::Result;
use planb_report::{Cell, Chart, Table};

use crate::bench::files;

/// A table that is left out if it has no rows.
pub(super) struct Rows(Option<Table>);

impl Rows {
    pub(super) fn to_text(&self) -> Option<String> {
        self.0.as_ref().map(Table::to_text)
    }

    pub(super) fn new(headings: impl IntoIterator<Item = impl Into<String>>, rows: Vec<Vec<Cell>>) -> Self {
        let mut table = (!rows.is_empty()).then(|| Table::new(headings));
        if let Some(table) = &mut table {
            rows.into_iter().for_each(|row| table.push(row));
        }
        Self(table)
    }
}

pub(super) struct Page<'a> {
    folder: &'a Path,
    prefix: String,
    paragraphs: Vec<String>,
}

impl<'a> Page<'a> {
    pub(super) fn new(folder: &'a Path) -> Self {
        Self { folder, prefix: String::new(), paragraphs: Vec::new() }
    }

    pub(super) fn paragraph(&mut self, markdown: impl AsRef<str>) {
        self.paragraphs.push(markdown.as_ref().trim().into());
    }

    /// Starts the section of an experiment, whose name the files that follow bear.
    pub(super) fn start(&mut self, experiment: &str) {
        self.prefix = format!("{experiment}-");
        self.paragraph(format!("## {experiment}"));
    }

    pub(super) fn table(&mut self, name: &str, title: &str, note: &str, rows: Rows) -> Result<()> {
        let Rows(Some(table)) = rows else { return Ok(()) };
        let file = format!("tables/{}{name}.csv", self.prefix);
        self.paragraph(format!("### {title}"));
        self.paragraph(format!("{} [CSV]({file})", note.trim()));
        self.paragraph(table.to_markdown());
        files::write(&self.folder.join(file), &table.to_csv())
    }

    pub(super) fn chart(&mut self, name: &str, chart: &Chart) -> Result<()> {
        let file = format!("charts/{}{name}.svg", self.prefix);
        self.paragraph(format!("![{name}]({file})"));
        files::write(&self.folder.join(file), &chart.to_svg()?)
    }

    pub(super) fn save(self) -> Result<PathBuf> {
        let path = self.folder.join("report.md");
        files::write(&path, &(self.paragraphs.join("\n\n") + "\n"))?;
        Ok(path)
    }
}
