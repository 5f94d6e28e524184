//! Readers count lines and cells. A table in memory has neither, so messages name its rows and columns.

/// What the owner of a table calls its parts.
#[derive(Debug, Clone)]
pub(crate) struct Places {
    /// The name with which messages about the table begin.
    pub(crate) table: String,
    pub(crate) rows: Vec<String>,
    pub(crate) columns: Vec<String>,
}

/// The line of a table's first row and the cell of its first column, after the headings and the row numbers.
const FIRST: usize = 2;

impl Places {
    /// The message in the terms of the table that it is about, if that is one of these.
    pub(crate) fn respell(tables: &[Self], message: &str) -> String {
        let is_about = |places: &&Self| message.strip_prefix(&places.table).is_some_and(|rest| rest.starts_with(": "));
        let Some(places) = tables.iter().find(is_about) else { return message.into() };
        // The user's own text stands between backticks.
        let respell_part = |(position, part): (usize, &str)| match position.is_multiple_of(2) {
            true => places.respell_own_words(part),
            false => part.to_owned(),
        };
        message.split('`').enumerate().map(respell_part).collect::<Vec<String>>().join("`")
    }

    fn respell_own_words(&self, text: &str) -> String {
        let mut respelt = String::new();
        let mut rest = text;
        while let Some(letter) = rest.chars().next() {
            let place = counted(rest, "line ").map(|(line, after)| (self.row(line), after));
            let place = place.or_else(|| counted(rest, "cell ").map(|(cell, after)| (self.column(cell), after)));
            let (words, after) = place.unwrap_or_else(|| (letter.into(), &rest[letter.len_utf8()..]));
            respelt += &words;
            rest = after;
        }
        respelt
    }

    fn row(&self, line: usize) -> String {
        match line.checked_sub(FIRST).map(|row| self.rows.get(row)) {
            None => "the headings".into(),
            Some(None) => "the row".into(),
            Some(Some(label)) => format!("row `{label}`"),
        }
    }

    fn column(&self, cell: usize) -> String {
        let label = cell.checked_sub(FIRST).and_then(|column| self.columns.get(column));
        label.filter(|label| !label.is_empty()).map_or_else(|| "the index".into(), |label| format!("column `{label}`"))
    }
}

/// The number after `word` at the start of a text, and the text after that.
fn counted<'a>(text: &'a str, word: &str) -> Option<(usize, &'a str)> {
    let rest = text.strip_prefix(word)?;
    let (digits, after) = rest.split_at(rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(rest.len()));
    Some((digits.parse().ok()?, after))
}
