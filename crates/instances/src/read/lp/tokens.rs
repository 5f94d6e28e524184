//! The words, numbers and operators of an LP file.

use crate::names::quoted;
use crate::read::draft::unsupported;
use crate::{Error, limits};

/// The LP format allows names of this length.
const MOST_INDEX_LENGTH: usize = 255;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Word,
    Number(f64),
    Sign(f64),
    Relation(Relation),
    Colon,
    EndOfFile,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) line: usize,
    /// The bytes before it on its line.
    pub(super) indent: usize,
}

impl Token<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn is_infinity(&self) -> bool {
        self.is("inf") || self.is("infinity")
    }

    pub(super) fn is_relation(&self) -> bool {
        matches!(self.kind, Kind::Relation(_))
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> Error {
        Error::at_line(self.line, cause)
    }

    /// The error for finding this token in place of `wanted`.
    pub(super) fn instead_of(&self, wanted: &str) -> Error {
        match self.kind {
            Kind::EndOfFile => self.error("`End` is missing: the file seems cut off"),
            _ => self.error(format!("expected {wanted}, found {}", quoted(self.text))),
        }
    }
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
    line: usize,
    indent: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1, indent: 0 }
    }

    /// Every token; the last is the end of the file.
    pub(super) fn all(mut self) -> Result<Vec<Token<'a>>, Error> {
        let mut tokens: Vec<Token> = Vec::new();
        loop {
            let token = self.next()?;
            if token.kind == Kind::EndOfFile {
                tokens.push(Token { line: tokens.last().map_or(1, |last| last.line), ..token });
                return Ok(tokens);
            }
            tokens.push(token);
        }
    }

    pub(super) fn next(&mut self) -> Result<Token<'a>, Error> {
        self.skip_blanks_and_comments()?;
        let (kind, length) = first_token(self.rest).map_err(|cause| Error::at_line(self.line, cause))?;
        let token = Token { kind, text: &self.rest[..length], line: self.line, indent: self.indent };
        self.advance(length);
        Ok(token)
    }

    fn advance(&mut self, length: usize) {
        for byte in self.rest[..length].bytes() {
            (self.line, self.indent) = if byte == b'\n' { (self.line + 1, 0) } else { (self.line, self.indent + 1) };
        }
        self.rest = &self.rest[length..];
    }

    fn skip_blanks_and_comments(&mut self) -> Result<(), Error> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.as_bytes() {
                [b'\\', b'*', ..] => self.starred_comment()?,
                [b'\\', ..] => self.rest.find('\n').unwrap_or(self.rest.len()),
                _ => return Ok(()),
            };
            self.advance(length);
        }
    }

    /// The length of a comment that opens with `\*`. Unless the next backslash closes it, or it closes on its own
    /// line, it is a line comment such as `\*****`: the rows between two of those must not be lost.
    fn starred_comment(&self) -> Result<usize, Error> {
        let rest = self.rest;
        for (at, mark) in rest.match_indices(['\\', '\n']).skip(1) {
            if mark == "\n" {
                let close = rest[at..].find('\\').map(|next| at + next).filter(|&next| rest[..next].ends_with('*'));
                return Ok(close.map_or(at, |close| close + 1));
            } else if rest[..at].ends_with('*') {
                return Ok(at + 1);
            }
        }
        Err(Error::at_line(self.line, "the comment is not closed: the file seems cut off"))
    }
}

/// The kind and the length of the token that `text` starts with.
fn first_token(text: &str) -> Result<(Kind, usize), String> {
    Ok(match text.as_bytes() {
        [] => (Kind::EndOfFile, 0),
        [b'-', b'>', ..] | [b'<', b'-', b'>', ..] => return Err(unsupported("indicator constraints")),
        [b':', b':', ..] => return Err(unsupported("SOS constraints")),
        [b'[' | b'^', ..] => return Err(unsupported("quadratic terms")),
        [b'*', ..] => return Err(unsupported("`*` and quadratic terms") + "; write a coefficient as in `3 x`"),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b':', ..] => (Kind::Colon, 1),
        [b'0'..=b'9' | b'.', ..] => number(text)?,
        [b'/' | b',' | b';', ..] => return Err(format!("{} has no meaning here", quoted(&text[..1]))),
        _ => (Kind::Word, word(text)?),
    })
}

fn number(text: &str) -> Result<(Kind, usize), String> {
    let digits = |from: usize| from + text[from..].bytes().take_while(|&b| b.is_ascii_digit() || b == b'.').count();
    let mantissa = digits(0);
    let length = match text.as_bytes()[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(mantissa + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        _ => mantissa,
    };
    let value = text[..length].parse().map_err(|_| format!("{} is not a number", quoted(&text[..length])))?;
    Ok((Kind::Number(value), length))
}

/// The length of a name. Within the brackets of an index, as in `x[-1]` and `x[A->B]`, operators are part
/// of it.
fn word(text: &str) -> Result<usize, String> {
    const HYPHENATED: &str = "semi-continuous";
    if text.get(..HYPHENATED.len()).is_some_and(|start| start.eq_ignore_ascii_case(HYPHENATED)) {
        return Ok(HYPHENATED.len());
    }
    let mut depth = 0_isize;
    let mut length = text.len();
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' => depth += 1,
            ')' | ']' => depth -= 1,
            '+' | '-' | ':' if depth > 0 && !text.starts_with('(') => {}
            '<' | '>' | '=' | '*' | '^' if depth > 0 && !text.starts_with('(') && closes_soon(&text[at..]) => {}
            '−' | '–' | '≤' | '≥' | '×' | '·' => {
                return Err(format!("`{c}` is not an operator: use +, -, <= or >="));
            }
            _ if c.is_whitespace() || "+-*^<>=:\\".contains(c) => {
                length = at;
                break;
            }
            _ => {}
        }
    }
    limits::check_name(&text[..length])?;
    match depth {
        0 => Ok(length),
        _ => Err(format!("the brackets in the name {} do not match", quoted(&text[..length]))),
    }
}

/// Whether a bracket closes before the next space, within the length of a name.
fn closes_soon(rest: &str) -> bool {
    rest.chars().take(MOST_INDEX_LENGTH).take_while(|c| !c.is_whitespace()).any(|c| c == ')' || c == ']')
}
