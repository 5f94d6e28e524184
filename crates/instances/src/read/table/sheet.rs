//! A file as rows of cells, whether it is delimited text or a workbook.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

use super::TableOptions;
use super::choice::Search;
use super::data_frame::DataFrame;
use super::quantity::Unit;
use super::workbook::Workbook;
use crate::Error;
use crate::names::quoted;
use crate::read::input::{self, Input};
use crate::read::text::{ZIP_MAGIC, decode, read_bytes};

/// How many rows are searched for the start of a table.
pub(super) const TOP_ROWS: usize = 20;

/// What a workbook says that a cell holds. In a text file everything is text.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Text,
    Number(f64),
    /// A number that is shown as a percentage, as it is stored: 0.2 for 20%.
    Percent(f64),
    /// A time of day or a duration.
    Minutes(f64),
    Date,
    /// Such as `#DIV/0!`.
    Error,
    /// A formula that was saved without its value.
    Formula,
}

/// A cell that is not empty.
#[derive(Clone)]
pub(super) struct Cell {
    /// Counts from 0.
    pub(super) column: usize,
    pub(super) text: String,
    pub(super) kind: Kind,
    /// What a workbook's format shows beside a number.
    pub(super) shown_unit: Option<&'static Unit>,
    /// Whether it only repeats the first cell of a merged one. A spreadsheet's sums count that once.
    pub(super) is_repeat: bool,
}

impl Cell {
    /// `None` if nothing would be seen in it.
    pub(super) fn new(column: usize, text: &str, kind: Kind) -> Option<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}');
        // Some systems save an accent apart from its letter.
        let plain = || text.nfc().map(|c| if c == '\u{a0}' || c == '\u{202f}' { ' ' } else { c }).collect();
        (!text.is_empty()).then(|| Self {
            column,
            text: if text.is_ascii() { text.into() } else { plain() },
            kind,
            shown_unit: None,
            is_repeat: false,
        })
    }

    /// A cell in memory, as a workbook would hold it.
    pub(super) fn of(column: usize, cell: &input::Cell) -> Option<Self> {
        match cell {
            input::Cell::Text(text) => Self::new(column, text, Kind::Text),
            &input::Cell::Number(number) if !number.is_nan() => {
                let text = number.to_string();
                Some(Self { column, text, kind: Kind::Number(number), shown_unit: None, is_repeat: false })
            }
            _ => None,
        }
    }

    /// The text, unless the spreadsheet has no value for the cell.
    pub(super) fn label(&self) -> Result<&str, String> {
        match self.kind {
            Kind::Error => Err(format!("the cell holds the spreadsheet error {}", quoted(&self.text))),
            Kind::Formula => {
                Err("the formula has no saved value; open the file in a spreadsheet, recalculate it and save it".into())
            }
            _ => Ok(&self.text),
        }
    }
}

/// A row that is not empty. It keeps only its filled cells, so that one far to the right costs nothing.
#[derive(Clone)]
pub(super) struct Record {
    pub(super) line: usize,
    /// In order of column.
    pub(super) cells: Vec<Cell>,
    /// How many cells were written, with the empty ones. A workbook's rows have no end.
    pub(super) width: Option<usize>,
}

impl Record {
    pub(super) fn get(&self, column: usize) -> Option<&Cell> {
        self.cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|at| &self.cells[at])
    }
}

/// The content of a user's file.
pub(in crate::read) struct Sheet {
    path: PathBuf,
    content: Content,
}

enum Content {
    Text(String),
    Workbook(Vec<Record>),
    DataFrame { data: Arc<DataFrame>, with_numbers: bool },
}

impl Sheet {
    /// Of a workbook, the sheet that the options name, or else the one that `holds_table`. Errors name the file.
    pub(in crate::read) fn read(
        input: &Input,
        options: &TableOptions,
        holds_table: impl Fn(&Self) -> bool,
    ) -> Result<Self, Error> {
        let path = input.name();
        if let input::Content::Cells(rows) = &input.content {
            let records = records_of(rows).map_err(|error| error.in_file(path))?;
            return Ok(Self::of_records(path, records));
        }
        if let input::Content::DataFrame(data) = &input.content {
            data.check().map_err(|error| error.in_file(path))?;
            let content = Content::DataFrame { data: Arc::clone(data), with_numbers: false };
            return Ok(Self { path: path.into(), content });
        }
        let (bytes, limit) = read_bytes(input)?;
        let sheet = match bytes.starts_with(ZIP_MAGIC) {
            true => Workbook::open(&bytes, limit).and_then(|workbook| {
                Search { workbook, path, holds_table: &holds_table }.choose(options.sheet.as_deref())
            }),
            false => decode(bytes, path).map(|text| Self { path: path.into(), content: Content::Text(text) }),
        };
        sheet.map_err(|error| error.in_file(path))
    }

    pub(super) fn of_records(path: &Path, records: Vec<Record>) -> Self {
        Self { path: path.into(), content: Content::Workbook(records) }
    }

    /// The data frame that this is, if it is one.
    pub(in crate::read) fn data_frame(&self) -> Option<&DataFrame> {
        if let Content::DataFrame { data, .. } = &self.content { Some(data) } else { None }
    }

    /// A data frame that has no column of labels, with its row numbers as one.
    pub(super) fn with_row_numbers(&self) -> Option<Self> {
        let Content::DataFrame { data, .. } = &self.content else { return None };
        let content = Content::DataFrame { data: Arc::clone(data), with_numbers: true };
        (!data.starts_with_labels()).then(|| Self { path: self.path.clone(), content })
    }

    /// Whether a row near the top `is_header`, under any delimiter.
    pub(super) fn has_header(&self, is_header: impl Fn(&[Cell]) -> bool) -> bool {
        let has_it = |delimiter| self.records(delimiter).take(TOP_ROWS).any(|record| is_header(&record.cells));
        self.delimiters().into_iter().any(has_it)
    }

    pub(in crate::read) fn path(&self) -> &Path {
        &self.path
    }

    /// `None` unless this is a text file.
    pub(in crate::read) fn text(&self) -> Option<&str> {
        match &self.content {
            Content::Text(text) => Some(text),
            Content::Workbook(_) | Content::DataFrame { .. } => None,
        }
    }

    /// The delimiters worth trying.
    pub(super) fn delimiters(&self) -> Vec<u8> {
        match self.text().map(declared_delimiter) {
            Some(Some(delimiter)) => vec![delimiter],
            Some(None) => b",;\t".to_vec(),
            // As between semicolons, nothing tells which mark is decimal in a number that is stored as text.
            None => vec![b';'],
        }
    }

    pub(super) fn records(&self, delimiter: u8) -> Box<dyn Iterator<Item = Record> + '_> {
        match &self.content {
            Content::Text(text) => Box::new(split(text, delimiter).skip(declared_delimiter(text).iter().count())),
            Content::Workbook(records) => Box::new(records.iter().cloned()),
            Content::DataFrame { data, with_numbers } => {
                let records = std::iter::once(data.header()).chain(data.rows(*with_numbers));
                Box::new(records.filter(|record| !record.cells.is_empty()))
            }
        }
    }
}

/// Cells in memory, as a workbook would hold them.
fn records_of(rows: &[Vec<input::Cell>]) -> Result<Vec<Record>, Error> {
    let record = |(line, row): (usize, &Vec<input::Cell>)| Record {
        line,
        cells: row.iter().enumerate().filter_map(|(column, cell)| Cell::of(column, cell)).collect(),
        width: None,
    };
    let records: Vec<Record> = (1..).zip(rows).map(record).filter(|record| !record.cells.is_empty()).collect();
    if records.is_empty() { Err(Error::new("the table is empty")) } else { Ok(records) }
}

/// From a first line such as `sep=;`, which Excel obeys.
fn declared_delimiter(text: &str) -> Option<u8> {
    match text.lines().next()?.trim_matches([' ', '"']).as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter] => Some(*delimiter),
        _ => None,
    }
}

fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    // The reader's own iterator copies, for every row, a buffer as long as the widest row so far.
    let mut record = csv::StringRecord::new();
    let next = move || {
        reader.read_record(&mut record).expect("rows of any length can be read from text in memory").then_some(())?;
        // The reader places a row at the first of the empty lines before it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let texts: Vec<Cow<str>> = record.iter().map(unquoted).collect();
        let texts = if delimiter == b',' { rejoin_brackets(texts) } else { texts };
        let cells = texts.iter().enumerate().filter_map(|(at, text)| Cell::new(at, text, Kind::Text)).collect();
        Some(Record { line, cells, width: Some(texts.len()) })
    };
    std::iter::from_fn(next).filter(|record| !record.cells.is_empty())
}

/// The reader takes quotes for text if a space stands before them.
fn unquoted(text: &str) -> Cow<'_, str> {
    match text.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if !text.starts_with('"') => inner.replace("\"\"", "\"").into(),
        _ => text.into(),
    }
}

/// Mends a name such as `x[1,2]` that was written without quotes.
fn rejoin_brackets(texts: Vec<Cow<str>>) -> Vec<Cow<str>> {
    let mut joined: Vec<Cow<str>> = Vec::with_capacity(texts.len());
    let mut open = None;
    for text in texts {
        let (opens, closes) = (text.matches(['[', '(']).count(), text.matches([']', ')']).count());
        joined.push(text);
        if opens > closes {
            open = Some(joined.len() - 1);
        } else if let Some(start) = open.take_if(|_| closes > opens) {
            let name = joined.split_off(start).join(",");
            joined.push(name.into());
        }
    }
    joined
}
