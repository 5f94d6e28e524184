//! The grammar of an LP file.

use std::path::Path;

use planb_core::Row;

use super::headings::{Section, keyword, sense};
use super::tokens::{Kind, Relation, Token};
use crate::Error;
use crate::named_model::check_number;
use crate::names::quoted;
use crate::read::draft::{Draft, INFINITE, unsupported};
use crate::read::warnings::warn_of;

const INFINITY: f64 = f64::INFINITY;

#[derive(Default)]
struct Sum {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

/// The limits that relations put on a sum or a variable.
#[derive(Default)]
struct Sides {
    lower: Option<f64>,
    upper: Option<f64>,
}

impl Sides {
    /// From `value relation ...`.
    fn left(value: f64, relation: Relation) -> Self {
        Self {
            lower: (relation != Relation::AtLeast).then_some(value),
            upper: (relation != Relation::AtMost).then_some(value),
        }
    }
}

pub(super) struct Parser<'a> {
    /// Ends with the end of the file.
    tokens: Vec<Token<'a>>,
    at: usize,
    section: Section,
    heading_indent: usize,
    draft: Draft<'a>,
    /// The variables first met in a list, which may be slips of the pen.
    only_listed: Vec<&'a str>,
    /// The variables that are declared `free` after they were given an upper bound.
    free_below_only: Vec<&'a str>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(tokens: Vec<Token<'a>>) -> Self {
        Self {
            tokens,
            at: 0,
            section: Section::Objective,
            heading_indent: 0,
            draft: Draft::default(),
            only_listed: Vec::new(),
            free_below_only: Vec::new(),
        }
    }

    pub(super) fn draft(mut self, path: &Path) -> Result<Draft<'a>, Error> {
        self.objective()?;
        while self.section != Section::End {
            if let Some((section, length)) = self.heading()? {
                self.open(section, length)?;
                continue;
            }
            match self.section {
                Section::Objective => return Err(self.peek(0).instead_of("`+`, `-` or `Subject To`")),
                Section::Rows | Section::LazyRows | Section::Cuts => self.row()?,
                Section::Bounds => self.bound()?,
                Section::Unsupported(what) => return Err(self.peek(0).error(unsupported(what))),
                _ => self.listed_variable()?,
            }
        }
        if self.peek(0).kind != Kind::EndOfFile {
            return Err(self.peek(0).instead_of("nothing after `End`"));
        }
        let crossed = self.draft.columns.iter().filter(|(_, c)| c.lower.is_none() && c.upper.is_some_and(|u| u < 0.0));
        let crossed: Vec<_> = crossed.map(|(&name, _)| name).collect();
        warn_of(path, "the upper bound is negative while the lower bound stays 0", &crossed);
        warn_of(path, "declared, but in neither the objective, a row nor a bound before that", &self.only_listed);
        let remark = "`free` keeps the upper bound given before it, as python-mip means it; solvers differ on this";
        warn_of(path, remark, &self.free_below_only);
        Ok(self.draft)
    }

    fn peek(&self, ahead: usize) -> Token<'a> {
        self.tokens[(self.at + ahead).min(self.tokens.len() - 1)]
    }

    fn previous(&self) -> Token<'a> {
        self.tokens[self.at.saturating_sub(1).min(self.tokens.len() - 1)]
    }

    fn take(&mut self) -> Token<'a> {
        self.at += 1;
        self.previous()
    }

    fn starts_line(&self) -> bool {
        self.peek(0).line > self.previous().line
    }

    fn is_at_label(&self) -> bool {
        matches!(self.peek(0).kind, Kind::Word | Kind::Number(_)) && self.peek(1).kind == Kind::Colon
    }

    fn label(&mut self) -> Option<Token<'a>> {
        let label = self.is_at_label().then(|| self.peek(0))?;
        self.at += 2;
        Some(label)
    }

    /// The section that starts here and the length of its keyword, unless the word is a name that looks like one.
    fn heading(&self) -> Result<Option<(Section, usize)>, Error> {
        let (word, next) = (self.peek(0), self.peek(1));
        let Some(found @ (section, length)) = keyword(word, next) else { return Ok(None) };
        let is_variable = self.draft.columns.contains_key(word.text);
        let is_indented = word.indent > self.heading_indent;
        let is_alone = next.line > word.line;
        let is_heading = match self.section {
            _ if length == 2 => Some(true),
            _ if next.kind == Kind::EndOfFile => Some(!(is_variable && is_indented)),
            Section::Objective => Some(section == Section::Rows || is_alone),
            _ if next.kind == Kind::Colon => (is_indented || self.peek(2).line == word.line).then_some(false),
            Section::Rows | Section::LazyRows | Section::Cuts | Section::Bounds => {
                let goes_on = matches!(next.kind, Kind::Sign(_)) || next.is("free");
                Some(!next.is_relation() && (is_alone || !goes_on))
            }
            // In a list, only the layout tells a variable from a heading.
            _ if is_variable && (is_indented || matches!(section, Section::Rows | Section::End)) => Some(false),
            _ if is_variable => (self.previous().indent > word.indent && self.starts_line()).then_some(true),
            _ => (!is_indented).then_some(true),
        };
        let cause = "may be a heading or a name: indent names further than headings, and put no colon after a heading";
        Ok(is_heading.ok_or_else(|| word.error(format!("{} {cause}", quoted(word.text))))?.then_some(found))
    }

    fn open(&mut self, section: Section, length: usize) -> Result<(), Error> {
        if section == Section::Rows && self.section != Section::Objective {
            return Err(self.peek(0).error("the constraints must come once, right after the objective"));
        }
        (self.section, self.heading_indent) = (section, self.peek(0).indent);
        self.at += length;
        self.at += usize::from(self.peek(0).kind == Kind::Colon);
        // Gurobi says on the same line how lazy the rows are.
        let is_alone = !self.starts_line() && self.peek(1).line > self.peek(0).line;
        self.at +=
            usize::from(section == Section::LazyRows && is_alone && matches!(self.peek(0).kind, Kind::Number(_)));
        Ok(())
    }

    fn objective(&mut self) -> Result<(), Error> {
        let first = self.peek(0);
        self.draft.model.sense = sense(first.text).ok_or_else(|| first.instead_of("`Minimize` or `Maximize`"))?;
        self.open(Section::Objective, 1)?;
        self.label();
        let sum = self.sum()?;
        self.draft.model.constant = sum.constant;
        sum.terms.into_iter().for_each(|(column, cost)| self.draft.columns[column].cost += cost);
        Ok(())
    }

    /// The product of the signs here, if there are any.
    fn signs(&mut self) -> Option<f64> {
        let mut product = None;
        while let Kind::Sign(sign) = self.peek(0).kind {
            product = Some(sign * product.unwrap_or(1.0));
            self.at += 1;
        }
        product
    }

    /// Whether the word here is a variable. The objective may stop after a constant, or have no terms at all.
    fn is_at_variable(&self) -> Result<bool, Error> {
        let may_stop = self.section == Section::Objective
            && self.starts_line()
            && !matches!(self.previous().kind, Kind::Sign(_))
            && !(matches!(self.peek(1).kind, Kind::Sign(_)) && self.peek(1).line == self.peek(0).line);
        Ok(self.peek(0).kind == Kind::Word && !(may_stop && self.heading()?.is_some()))
    }

    /// Terms, for as long as signs join them.
    fn sum(&mut self) -> Result<Sum, Error> {
        let mut sum = Sum::default();
        let mut sign = self.signs();
        loop {
            let mut factor = None;
            if let Kind::Number(value) = self.peek(0).kind {
                let token = self.take();
                check_number(value).map_err(|cause| token.error(cause))?;
                factor = Some(value);
            }
            let value = sign.unwrap_or(1.0) * factor.unwrap_or(1.0);
            if self.is_at_variable()? {
                let name = self.take().text;
                sum.terms.push((self.draft.column(name), value));
            } else if factor.is_some() {
                sum.constant += value;
            } else if sign.is_some() {
                return Err(self.peek(0).instead_of("a number or a variable"));
            }
            sign = self.signs();
            if sign.is_none() {
                return Ok(sum);
            }
        }
    }

    /// A signed number or infinity. Where there is none, only signs are passed.
    fn value(&mut self) -> Option<f64> {
        let sign = self.signs().unwrap_or(1.0);
        let size = match self.peek(0).kind {
            Kind::Number(size) => size,
            _ => self.peek(0).is_infinity().then_some(INFINITY)?,
        };
        self.at += 1;
        Some(sign * size + 0.0)
    }

    /// The `value relation` that opens a ranged row or a bound, if there is one.
    fn left_side(&mut self) -> Option<Sides> {
        let start = self.at;
        if let Some(value) = self.value()
            && let Kind::Relation(relation) = self.take().kind
        {
            // In `0 <= 1` and `inf <= 1` the statement ends after the second value.
            let middle = self.at;
            let is_last = self.value().is_some()
                && (self.starts_line() || self.is_at_label() || self.peek(0).kind == Kind::EndOfFile);
            if !is_last {
                self.at = middle;
                return Some(Sides::left(value, relation));
            }
        }
        self.at = start;
        None
    }

    /// Adds the closing `relation value` to `sides`.
    fn right_side(&mut self, sides: &mut Sides) -> Result<(), Error> {
        const NUMBER_ONLY: &str = "the right-hand side must be a single number, with every variable on the left";
        let token = self.take();
        let Kind::Relation(relation) = token.kind else { return Err(token.instead_of("`+`, `-`, `<=`, `>=` or `=`")) };
        let value = self.value().ok_or_else(|| self.peek(0).instead_of("a number on the right-hand side"))?;
        let ends_file = self.peek(1).kind == Kind::EndOfFile;
        if !(self.starts_line() || self.is_at_label() || ends_file) {
            return Err(self.peek(0).error(format!("{NUMBER_ONLY}; found {}", quoted(self.peek(0).text))));
        }
        let repeats_lower = relation != Relation::AtMost && sides.lower.replace(value).is_some();
        let repeats_upper = relation != Relation::AtLeast && sides.upper.replace(value).is_some();
        match repeats_lower || repeats_upper {
            true => Err(token.error("two relations must both be `<=` or both be `>=`")),
            false => Ok(()),
        }
    }

    fn row(&mut self) -> Result<(), Error> {
        let label = self.label();
        let left = self.left_side();
        let sum = self.sum()?;
        if left.is_some() && !self.peek(0).is_relation() && self.starts_line() {
            return Err(self.previous().error("a variable on the right-hand side must move to the left"));
        }
        let mut sides = left.unwrap_or_default();
        self.right_side(&mut sides)?;
        let (lower, upper) = (sides.lower.unwrap_or(-INFINITY), sides.upper.unwrap_or(INFINITY));
        if self.section == Section::Cuts {
            self.draft.cuts += 1;
            return Ok(());
        }
        self.draft.model.rows.push(Row::between(lower - sum.constant, sum.terms, upper - sum.constant));
        self.draft.row_names.push(label.map(|label| label.text.into()));
        Ok(())
    }

    fn variable(&mut self) -> Result<usize, Error> {
        let token = self.take();
        match token.kind {
            Kind::Word => Ok(self.draft.column(token.text)),
            _ => Err(token.instead_of("a variable")),
        }
    }

    fn bound(&mut self) -> Result<(), Error> {
        let left = self.left_side();
        let has_left = left.is_some();
        let mut sides = left.unwrap_or_default();
        let name = self.peek(0).text;
        let column = self.variable()?;
        if self.peek(0).is_relation() {
            self.right_side(&mut sides)?;
        } else if !has_left && self.peek(0).is("free") {
            self.at += 1;
            sides.lower = Some(-INFINITY);
            if self.draft.columns[column].upper.is_some_and(|upper| upper < INFINITE) {
                self.free_below_only.push(name);
            }
        } else if !has_left || !self.starts_line() {
            return Err(self.peek(0).instead_of("`<=`, `>=`, `=` or `free`"));
        }
        let column = &mut self.draft.columns[column];
        (column.lower, column.upper) = (sides.lower.or(column.lower), sides.upper.or(column.upper));
        Ok(())
    }

    fn listed_variable(&mut self) -> Result<(), Error> {
        let (token, known) = (self.peek(0), self.draft.columns.len());
        let column = self.variable()?;
        if column == known {
            self.only_listed.push(token.text);
        }
        let column = &mut self.draft.columns[column];
        match self.section {
            Section::Binary => column.is_binary = true,
            Section::SemiContinuous => column.semi_continuous = Some(format!("line {}", token.line)),
            _ => column.is_integer = true,
        }
        Ok(())
    }
}
