//! Whether a matrix's first row and first column hold labels or costs.
//!
//! Words are labels. Numbers are told by the corner, by whether they count up, and by which reading makes a square.

use super::super::{Cell, Record, keyword};
use super::cells::{ascends, counts_up, is_dash, is_mark, is_number, is_run, may_be_labels};
use super::fault;
use crate::Error;

/// Words that head a column of labels, without a plural's `s`.
const SIDE_WORDS: &str = "agent worker employee staff person nurse driver crew team machine vehicle \
    truck job task shift student teacher room mitarbeiter";

const BOTH_AS_LABELS: &str = "its first row and column are taken for labels, though they hold numbers";
const BOTH_AS_COSTS: &str = "its first row and column are taken for costs; labels need words, or an empty corner";
const TOP_AS_LABELS: &str =
    "its first row is taken for labels, though it holds numbers; if they are costs, add a header";
const TOP_AS_COSTS: &str = "its first row is taken for costs; if it holds labels, empty the corner cell";
const SIDE_AS_LABELS: &str =
    "its first column is taken for labels, though it holds numbers; if they are costs, add labels";
const SIDE_AS_COSTS: &str = "its first column is taken for costs; if it holds labels, empty the corner cell";

pub(super) struct Sides {
    pub(super) has_header: bool,
    pub(super) has_labels: bool,
    pub(super) doubt: Option<&'static str>,
}

impl Sides {
    fn new(has_header: bool, has_labels: bool) -> Self {
        Self { has_header, has_labels, doubt: None }
    }

    fn with_doubt_if(self, is_doubtful: bool, doubt: &'static str) -> Self {
        Self { doubt: is_doubtful.then_some(doubt), ..self }
    }
}

/// The first row and column of a table, with `None` for an empty cell.
pub(super) struct Outline<'a> {
    line: usize,
    column: usize,
    corner: Option<&'a Cell>,
    /// Both are without the corner.
    top: Vec<Option<&'a Cell>>,
    side: Vec<Option<&'a Cell>>,
    has_blank_diagonal: bool,
    /// Whether the other cells are plain numbers, beside which `08:00` and `10 kg` are labels.
    has_plain_body: bool,
}

impl<'a> Outline<'a> {
    pub(super) fn of(top: &'a Record, below: &'a [Record], columns: &[usize]) -> Self {
        let mut diagonal = below.iter().zip(&columns[1..]).map(|(row, &column)| row.get(column));
        let mut body = below.iter().flat_map(|row| &row.cells).filter(|cell| cell.column != columns[0]);
        Self {
            line: top.line,
            column: columns[0],
            corner: top.get(columns[0]),
            top: columns[1..].iter().map(|&column| top.get(column)).collect(),
            side: below.iter().map(|row| row.get(columns[0])).collect(),
            has_blank_diagonal: diagonal.all(|cell| cell.is_none_or(is_mark)),
            has_plain_body: !below.is_empty() && !body.any(is_measure),
        }
    }

    pub(super) fn sides(&self) -> Result<Sides, Error> {
        let is_word = |cell: &Cell| self.is_text(&[Some(cell)]) && !is_mark(cell);
        Ok(match (self.corner, self.is_text(&self.top), self.is_text(&self.side)) {
            (_, true, true) => Sides::new(true, true),
            (Some(corner), true, false) if !is_dash(corner) => {
                let (has_labels, is_doubtful) = holds_labels(corner, &self.side, self.top.len());
                let doubt = if has_labels { SIDE_AS_LABELS } else { SIDE_AS_COSTS };
                Sides::new(true, has_labels).with_doubt_if(is_doubtful, doubt)
            }
            (Some(corner), false, true) if !is_dash(corner) => {
                let (has_header, is_doubtful) = holds_labels(corner, &self.top, self.side.len());
                let doubt = if has_header { TOP_AS_LABELS } else { TOP_AS_COSTS };
                Sides::new(has_header, true).with_doubt_if(is_doubtful, doubt)
            }
            (_, true, false) | (_, false, true) => Sides::new(true, true),
            (Some(corner), ..) if is_word(corner) && self.side.is_empty() => Sides::new(false, true),
            (Some(corner), ..) if is_word(corner) => self.under_a_word()?,
            (Some(corner), ..) if !is_mark(corner) => self.among_numbers(corner),
            _ => self.beside_a_gap(),
        })
    }

    /// Whether most of the cells are words.
    fn is_text(&self, cells: &[Option<&Cell>]) -> bool {
        let filled = || cells.iter().flatten().filter(|cell| !is_mark(cell));
        let words = filled().filter(|cell| !is_number(cell) || (self.has_plain_body && is_measure(cell))).count();
        2 * words > filled().count()
    }

    /// The corner is a word, and all else is numbers.
    fn under_a_word(&self) -> Result<Sides, Error> {
        let is_cost = |cell: &&Cell| is_number(cell) && !cell.text.bytes().all(|byte| byte.is_ascii_digit());
        if self.top.iter().chain(&self.side).flatten().any(is_cost) {
            let cause =
                "expected a number, since the first row and column hold costs; labels that are numbers must be whole";
            return Err(fault(self.line, self.column, cause));
        }
        Ok(Sides::new(true, true).with_doubt_if(!(counts_up(&self.top) && counts_up(&self.side)), BOTH_AS_LABELS))
    }

    /// The corner is empty or a mark, as is that of labels and that of a forbidden pair.
    fn beside_a_gap(&self) -> Sides {
        let is_forbidden = self.has_blank_diagonal && !(ascends(&self.top) && ascends(&self.side));
        match !self.side.is_empty() && may_be_labels(&self.top) && may_be_labels(&self.side) && !is_forbidden {
            true => {
                Sides::new(true, true).with_doubt_if(!(counts_up(&self.top) && counts_up(&self.side)), BOTH_AS_LABELS)
            }
            false => Sides::new(false, false).with_doubt_if(true, BOTH_AS_COSTS),
        }
    }

    /// Every cell is a number.
    fn among_numbers(&self, corner: &Cell) -> Sides {
        let counts_from_corner = |rest: &[Option<&Cell>]| counts_up(&[&[Some(corner)], rest].concat());
        let (height, width) = (self.side.len() + 1, self.top.len() + 1);
        if height == width {
            let may_be_labels = width > 2 && counts_up(&self.top) && counts_up(&self.side);
            Sides::new(false, false)
                .with_doubt_if(may_be_labels, "if its first row and column are labels, empty the corner cell")
        } else if height == width + 1 && counts_from_corner(&self.top) {
            Sides::new(true, false).with_doubt_if(true, "its first row counts up, and is taken for labels")
        } else if height + 1 == width && height > 1 && counts_from_corner(&self.side) {
            Sides::new(false, true).with_doubt_if(true, "its first column counts up, and is taken for labels")
        } else {
            Sides::new(false, false).with_doubt_if(true, BOTH_AS_COSTS)
        }
    }
}

/// Whether the `numbers` that follow the corner on one side are labels, and whether that is in doubt. The other side
/// has `words` labels after the corner.
fn holds_labels(corner: &Cell, numbers: &[Option<&Cell>], words: usize) -> (bool, bool) {
    let is_plausible = may_be_labels(numbers);
    if names_a_side(&corner.text) {
        (true, false)
    } else if numbers.len() == words + 1 {
        // As costs they complete a square.
        (false, is_plausible && numbers.len() > 2 && ascends(numbers))
    } else if numbers.len() == words {
        (true, !counts_up(numbers))
    } else {
        (is_run(numbers), true)
    }
}

/// Whether a corner says that labels stand below it, as `Nurse` and `Crew \ Site` do.
pub(in crate::read::table) fn names_a_side(corner: &str) -> bool {
    let word = keyword(corner.trim_end_matches(['.', ':']));
    let is_listed = |word: &str| SIDE_WORDS.split_whitespace().any(|listed| listed == word);
    let last_word = corner.trim_end_matches(['.', ':']).rsplit([' ', '_']).next().unwrap_or_default();
    let ends_in_id = ["id", "no", "nr", "number", "name", "#"].iter().any(|id| last_word.eq_ignore_ascii_case(id));
    corner.contains('\\')
        || ends_in_id
        || [Some(&*word), word.strip_suffix('s'), word.strip_suffix("id")].into_iter().flatten().any(is_listed)
}

/// A time, a percentage or a number with a unit. Money is left out, since often only the first row shows its sign.
fn is_measure(cell: &Cell) -> bool {
    (cell.has_unit() && !cell.text.contains(['$', '€', '£', '¥'])) || cell.is_percentage()
}
