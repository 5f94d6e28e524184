//! Finds a table's delimiter and header, and cuts it into cells.

use std::cmp::Reverse;

use crate::Error;

const DELIMITERS: [u8; 3] = *b",;\t";
/// How many rows are searched for the header.
const TOP_ROWS: usize = 20;

/// A row that is not empty, with its cells trimmed.
pub(super) struct Record {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

/// The delimiter, the header and the rows below it, without the columns that are wholly empty.
pub(super) fn split(text: &str, is_heading: impl Fn(&str) -> bool) -> Result<(u8, Record, Vec<Record>), Error> {
    let best = DELIMITERS.into_iter().filter_map(|delimiter| {
        let (fit, position) = find_header(text, delimiter, &is_heading)?;
        Some((Reverse(fit), position, delimiter))
    });
    let no_rows = || Error::new("the table needs a header and at least one row below it");
    let (_, position, delimiter) = best.min_by_key(|&(fit, position, _)| (fit, position)).ok_or_else(no_rows)?;
    let mut records = records(text, delimiter).skip(position);
    let mut header = records.next().ok_or_else(no_rows)?;
    let rows: Vec<Record> = records.map(|row| under(&header, row)).collect::<Result<_, _>>()?;
    header.cells.retain(|heading| !heading.is_empty());
    if rows.is_empty() { Err(no_rows()) } else { Ok((delimiter, header, rows)) }
}

/// The counts of known headings and of cells in the likeliest header, and its position.
///
/// A title may hold one known word by chance, but the first row with two is the header.
fn find_header(text: &str, delimiter: u8, is_heading: impl Fn(&str) -> bool) -> Option<((usize, usize), usize)> {
    let mut best = None;
    for (position, record) in records(text, delimiter).take(TOP_ROWS).enumerate() {
        let filled = || record.cells.iter().filter(|cell| !cell.is_empty());
        let fit = (filled().filter(|cell| is_heading(cell)).count(), filled().count());
        if best.is_none_or(|(best, _)| fit > best) {
            best = Some((fit, position));
        }
        if fit.0 >= 2 {
            break;
        }
    }
    best
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = Record> {
    let reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let record = move |record: csv::Result<csv::StringRecord>| {
        let record = record.expect("rows of any length can be read from text in memory");
        // The reader places a row at the first of the empty lines before it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line() as usize, at.byte() as usize));
        let line = line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        let cells: Vec<String> = record.iter().map(|cell| cell.trim().into()).collect();
        Record { line, cells: if delimiter == b',' { rejoin_brackets(cells) } else { cells } }
    };
    reader.into_records().map(record).filter(|record| record.cells.iter().any(|cell| !cell.is_empty()))
}

/// Mends a name such as `x[1,2]` that was written without quotes.
fn rejoin_brackets(cells: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::with_capacity(cells.len());
    let mut open = None;
    for cell in cells {
        let (opens, closes) = (cell.matches(['[', '(']).count(), cell.matches([']', ')']).count());
        joined.push(cell);
        if opens > closes {
            open = Some(joined.len() - 1);
        } else if let Some(start) = open.take_if(|_| closes > opens) {
            let name = joined.split_off(start).join(",");
            joined.push(name);
        }
    }
    joined
}

/// The cells of a row that stand under a heading. There may be no others.
fn under(header: &Record, Record { line, cells }: Record) -> Result<Record, Error> {
    let has_heading = |at: usize| header.cells.get(at).is_some_and(|heading| !heading.is_empty());
    if cells.iter().any(|cell| cell.contains('\n')) {
        return Err(Error::at_line(line, "a cell runs over several lines; a closing quote may be missing"));
    }
    if let Some(at) = (0..cells.len()).find(|&at| !cells[at].is_empty() && !has_heading(at)) {
        return Err(Error::at_line(line, format!("cell {} has no heading on line {}", at + 1, header.line)));
    }
    if (cells.len()..header.cells.len()).any(has_heading) {
        let cause = format!("the row ends after cell {}, before the header on line {} does", cells.len(), header.line);
        return Err(Error::at_line(line, cause));
    }
    let cells = cells.into_iter().enumerate().filter(|(at, _)| has_heading(*at)).map(|(_, cell)| cell).collect();
    Ok(Record { line, cells })
}
