//! The lines of an MPS file: headings, fields and numbers.

use crate::names::quoted;
use crate::read::draft::unsupported;

/// The characters before the third field of the fixed layout.
const THIRD_FIELD: usize = 14;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Start,
    Sense,
    ObjectiveName,
    Rows,
    /// Rows that follow from the others, as long as no number changes.
    Cuts,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    End,
}

#[derive(Clone, Copy)]
pub(super) enum Layout {
    Free,
    Fixed,
}

impl Layout {
    /// Whether the line leaves its name blank, which in the fixed layout stands for the name above.
    pub(super) fn repeats_name(self, line: &str) -> bool {
        matches!(self, Self::Fixed) && line.bytes().take_while(|&byte| byte == b' ').count() >= THIRD_FIELD
    }

    /// The fields that are not blank.
    pub(super) fn fields(self, line: &str) -> Result<Vec<&str>, String> {
        if let Self::Free = self {
            return Ok(line.split_whitespace().collect());
        }
        let mut fields = Vec::new();
        let mut rest = line;
        // Each field's gap and width. A number may run on into the gap that follows it.
        for (gap, width) in [(1, 2), (1, 8), (2, 8), (2, 14), (1, 8), (2, usize::MAX)] {
            if !cut(&mut rest, gap).is_empty() {
                return Err("the line does not fit the columns of the fixed layout".into());
            }
            fields.extend(Some(cut(&mut rest, width)).filter(|field| !field.is_empty()));
        }
        Ok(fields)
    }
}

fn cut<'a>(rest: &mut &'a str, width: usize) -> &'a str {
    let (field, tail) = rest.split_at(rest.char_indices().nth(width).map_or(rest.len(), |(at, _)| at));
    *rest = tail;
    field.trim()
}

/// The line up to the first field that starts with `$`.
pub(super) fn without_dollar_comment(line: &str) -> &str {
    let starts_field = |&at: &usize| at == 0 || line[..at].ends_with(char::is_whitespace);
    &line[..line.match_indices('$').map(|(at, _)| at).find(starts_field).unwrap_or(line.len())]
}

/// The lines that are neither blank nor comments, with their numbers.
pub(super) fn content(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(text.lines()).filter(|(_, line)| !line.starts_with('*') && !line.trim().is_empty())
}

/// The section that a line opens, if any, and the entry that follows on the same line.
///
/// Some writers indent headings and some do not indent entries, but hardly any entry is a single word.
pub(super) fn heading(line: &str, current: Section) -> Result<Option<(Section, &str)>, String> {
    let is_indented = line.starts_with(char::is_whitespace);
    let (word, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    let rest = rest.trim();
    if is_indented && !rest.is_empty() && current != Section::Start {
        return Ok(None);
    }
    let is_short = !rest.contains(char::is_whitespace);
    let section = match &*word.to_ascii_uppercase() {
        "NAME" if matches!(current, Section::Start | Section::Sense) => return Ok(Some((Section::Start, ""))),
        "OBJSENSE" | "OBJSENS" if is_short => Section::Sense,
        "OBJNAME" => Section::ObjectiveName,
        "QUADOBJ" | "QMATRIX" | "QSECTION" | "QCMATRIX" if is_short => return Err(unsupported("quadratic terms")),
        "CSECTION" => return Err(unsupported("conic constraints")),
        // Gurobi says on the same line how lazy the rows are.
        "LAZYCONS" if rest.parse::<i8>().is_ok() && !is_indented => return Ok(Some((Section::Rows, ""))),
        _ if !rest.is_empty() => return Ok(None),
        "SOS" | "SETS" => return Err(unsupported("SOS constraints")),
        "INDICATORS" => return Err(unsupported("indicator constraints")),
        "ROWS" | "LAZYCONS" => Section::Rows,
        "USERCUTS" => Section::Cuts,
        "COLUMNS" => Section::Columns,
        "RHS" => Section::Rhs,
        "RANGES" => Section::Ranges,
        "BOUNDS" => Section::Bounds,
        "ENDATA" => Section::End,
        _ if is_indented || matches!(current, Section::Sense | Section::ObjectiveName | Section::End) => {
            return Ok(None);
        }
        _ => return Err(format!("the section {} is unknown or not supported", quoted(word))),
    };
    Ok(Some((section, rest)))
}

/// A number, perhaps infinite or with Fortran's `D` for its exponent.
pub(super) fn number(field: &str) -> Result<f64, String> {
    let value = field.parse::<f64>().or_else(|_| field.replace(['d', 'D'], "e").parse());
    value.ok().filter(|value| !value.is_nan()).ok_or_else(|| format!("{} is not a number", quoted(field)))
}
