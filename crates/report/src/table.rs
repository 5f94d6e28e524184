//! Rows of text and numbers.

use maud::{Markup, html};

use crate::words::{number, percentage, plain, rounded};

/// An entry of a [`Table`]. A CSV file gets every digit of a number, and people get a rounded one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// No value.
    Empty,
    /// Any text.
    Text(String),
    /// A number.
    Number(f64),
    /// A share of one, shown as a percentage.
    Share(f64),
    /// A measurement, shown to three digits.
    Rough(f64),
}

impl Cell {
    fn shown(&self) -> String {
        match *self {
            Self::Empty => "-".into(),
            Self::Text(ref text) => plain(text),
            Self::Number(value) => number(value),
            Self::Share(share) => percentage(share),
            Self::Rough(value) => rounded(value, 3).to_string(),
        }
    }

    fn for_spreadsheet(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => inert(text),
            Self::Number(value) | Self::Share(value) | Self::Rough(value) => (value + 0.0).to_string(),
        }
    }
}

/// The text behind an apostrophe wherever a spreadsheet could take it for a formula. That includes the part after a
/// semicolon, at which spreadsheets in many countries split a line whatever its quotes say.
fn inert(text: &str) -> String {
    let guard = |part: &str| match part.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']) {
        true => format!("'{part}"),
        false => part.into(),
    };
    plain(text).split(';').map(guard).collect::<Vec<String>>().join(";")
}

/// Headings, and rows with a cell for each.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    headings: Vec<String>,
    rows: Vec<Vec<Cell>>,
}

impl Table {
    /// A table with no rows.
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new() }
    }

    /// Adds a row, cut or filled up to the width of the table.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.rows.push(row.into_iter().chain(std::iter::repeat(Cell::Empty)).take(self.headings.len()).collect());
    }

    /// Aligned columns, for a terminal.
    pub fn to_text(&self) -> String {
        let lines: Vec<Vec<String>> = self.lines(plain, Cell::shown).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
        let columns: Vec<(usize, bool)> = (0..self.headings.len()).map(|at| (width(at), self.is_numeric(at))).collect();
        let pad = |(cell, &(width, is_numeric)): (&String, &(usize, bool))| match is_numeric {
            true => " ".repeat(width - cell.chars().count()) + cell,
            false => cell.clone() + &" ".repeat(width - cell.chars().count()),
        };
        let line = |cells: &Vec<String>| cells.iter().zip(&columns).map(pad).collect::<Vec<_>>().join("  ");
        lines.iter().map(|cells| line(cells).trim_end().to_owned()).collect::<Vec<_>>().join("\n")
    }

    /// A table in GitHub's Markdown.
    pub fn to_markdown(&self) -> String {
        let escaped = |text: String| -> String {
            text.chars().flat_map(|c| "\\`*_[]<>|&~$".contains(c).then_some('\\').into_iter().chain([c])).collect()
        };
        let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
        let mut lines: Vec<String> =
            self.lines(|text| escaped(plain(text)), |cell| escaped(cell.shown())).map(line).collect();
        let rule = (0..self.headings.len()).map(|column| if self.is_numeric(column) { "--:|" } else { "---|" });
        lines.insert(1, format!("|{}\n", rule.collect::<String>()));
        lines.concat()
    }

    /// Comma-separated values, none of which a spreadsheet takes for a formula.
    pub fn to_csv(&self) -> String {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for line in self.lines(inert, Cell::for_spreadsheet) {
            writer.write_record(line).expect("rows of one length can be written to memory");
        }
        String::from_utf8_lossy(&writer.into_inner().expect("memory takes every byte")).into_owned()
    }

    pub(crate) fn to_markup(&self) -> Markup {
        let is_numeric: Vec<bool> = (0..self.headings.len()).map(|column| self.is_numeric(column)).collect();
        html! {
            div.scrolls { table {
                thead { tr { @for (at, text) in self.headings.iter().enumerate() {
                    th.number[is_numeric[at]] { (plain(text)) }
                } } }
                tbody { @for row in &self.rows { tr { @for (at, cell) in row.iter().enumerate() {
                    td.number[is_numeric[at]] { (cell.shown()) }
                } } } }
            } }
        }
    }

    fn lines(
        &self,
        heading: impl Fn(&str) -> String,
        cell: impl Fn(&Cell) -> String,
    ) -> impl Iterator<Item = Vec<String>> {
        let header = self.headings.iter().map(|text| heading(text)).collect();
        std::iter::once(header).chain(self.rows.iter().map(move |row| row.iter().map(&cell).collect()))
    }

    fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| !matches!(row[column], Cell::Empty | Cell::Text(_)))
    }
}
