//! Rows of text and numbers.

use maud::{Markup, html};
use unicode_width::UnicodeWidthStr;

use crate::chart::css_colour;
use crate::figure::figure;
use crate::words::{percentage, plain, rounded};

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
    /// A number, and how it is shown.
    #[doc(hidden)]
    Figure(f64, String),
    /// On a page, a bar between two shares of the cell's width, in the colour of a chart's line.
    #[doc(hidden)]
    Bar { from: f64, to: f64, colour: usize },
}

impl Cell {
    /// Its number, if it holds one.
    pub fn value(&self) -> Option<f64> {
        match *self {
            Self::Number(value) | Self::Share(value) | Self::Rough(value) | Self::Figure(value, _) => Some(value + 0.0),
            Self::Empty | Self::Text(_) | Self::Bar { .. } => None,
        }
    }

    fn shown(&self) -> String {
        match *self {
            Self::Empty => "-".into(),
            Self::Text(ref text) | Self::Figure(_, ref text) => plain(text),
            Self::Bar { .. } => String::new(),
            Self::Number(value) => figure(value),
            Self::Share(share) => percentage(share),
            Self::Rough(value) => rounded(value, 3).to_string(),
        }
    }

    fn for_spreadsheet(&self) -> String {
        match self {
            Self::Text(text) => inert(text),
            _ => self.value().map(|value| value.to_string()).unwrap_or_default(),
        }
    }

    fn to_markup(&self) -> Markup {
        let &Self::Bar { from, to, colour } = self else { return html! { (self.shown()) } };
        let (left, width) = (100.0 * from.min(to), 100.0 * (to - from).abs());
        let style = format!("margin-left:{left:.1}%;width:{width:.1}%;background:{}", css_colour(colour));
        html! { div.bar { div style=(style) {} } }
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

/// How a row stands out on a page.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Emphasis {
    /// It does not.
    None,
    /// It is where things differ.
    Difference,
    /// It adds up the others.
    Total,
}

/// Headings, and rows with a cell for each.
#[derive(Debug, Clone, PartialEq)]
pub struct Table {
    headings: Vec<String>,
    rows: Vec<Vec<Cell>>,
    emphases: Vec<Emphasis>,
}

impl Table {
    /// A table with no rows.
    pub fn new(headings: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { headings: headings.into_iter().map(Into::into).collect(), rows: Vec::new(), emphases: Vec::new() }
    }

    /// Adds a row, cut or filled up to the width of the table.
    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        self.push_with(Emphasis::None, row);
    }

    /// The same for a row that may stand out.
    #[doc(hidden)]
    pub fn push_with(&mut self, emphasis: Emphasis, row: impl IntoIterator<Item = Cell>) {
        self.emphases.push(emphasis);
        self.rows.push(row.into_iter().chain(std::iter::repeat(Cell::Empty)).take(self.headings.len()).collect());
    }

    /// The heading of each column.
    pub fn headings(&self) -> &[String] {
        &self.headings
    }

    /// The rows, each with a cell for each heading.
    pub fn rows(&self) -> &[Vec<Cell>] {
        &self.rows
    }

    /// The first rows and any totals, and how many rows that leaves out.
    pub(crate) fn cut_to(&self, most: usize) -> (Self, usize) {
        let mut cut = Self::new(&self.headings);
        for (at, (row, &emphasis)) in self.rows.iter().zip(&self.emphases).enumerate() {
            if at < most || emphasis == Emphasis::Total {
                cut.push_with(emphasis, row.clone());
            }
        }
        let left_out = self.rows.len() - cut.rows.len();
        (cut, left_out)
    }

    /// Aligned columns, for a terminal.
    pub fn to_text(&self) -> String {
        let lines: Vec<Vec<String>> = self.lines(plain, Cell::shown).collect();
        let width = |column: usize| lines.iter().map(|line| line[column].width()).max().unwrap_or(0);
        let columns: Vec<(usize, bool)> = (0..self.headings.len()).map(|at| (width(at), self.is_numeric(at))).collect();
        let pad = |(cell, &(width, is_numeric)): (&String, &(usize, bool))| match is_numeric {
            true => " ".repeat(width - cell.width()) + cell,
            false => cell.clone() + &" ".repeat(width - cell.width()),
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
        let class = |emphasis: Emphasis| match emphasis {
            Emphasis::None => None,
            Emphasis::Difference => Some("differs"),
            Emphasis::Total => Some("total"),
        };
        html! {
            div.scrolls { table {
                thead { tr { @for (at, text) in self.headings.iter().enumerate() {
                    th.number[is_numeric[at]] { (plain(text)) }
                } } }
                tbody { @for (row, &emphasis) in self.rows.iter().zip(&self.emphases) {
                    tr class=[class(emphasis)] { @for (at, cell) in row.iter().enumerate() {
                        td class=[is_numeric[at].then_some("number")] { (cell.to_markup()) }
                    } }
                } }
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
        self.rows.iter().any(|row| row[column].value().is_some())
    }
}
