//! The keywords that open the sections of an LP file.

use planb_core::Sense;

use super::tokens::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Section {
    Objective,
    Rows,
    /// Rows like any other, which a solver may add late.
    LazyRows,
    /// Rows that follow from the others, as long as no number changes.
    Cuts,
    Bounds,
    General,
    Binary,
    SemiContinuous,
    /// Holds what it is called in messages.
    Unsupported(&'static str),
    End,
}

pub(super) fn sense(word: &str) -> Option<Sense> {
    match &*word.to_ascii_lowercase() {
        "min" | "minimize" | "minimise" | "minimum" => Some(Sense::Min),
        "max" | "maximize" | "maximise" | "maximum" => Some(Sense::Max),
        _ => None,
    }
}

/// The section that two tokens would open, and how many of them spell its keyword.
pub(super) fn keyword(first: Token, second: Token) -> Option<(Section, usize)> {
    if first.kind != Kind::Word {
        return None;
    }
    let then = |word| second.line == first.line && second.is(word);
    Some(match &*first.text.to_ascii_lowercase() {
        "subject" if then("to") => (Section::Rows, 2),
        "such" if then("that") => (Section::Rows, 2),
        "lazy" if then("constraints") => (Section::LazyRows, 2),
        "user" if then("cuts") => (Section::Cuts, 2),
        "general" if then("constraints") => (Section::Unsupported("general constraints"), 2),
        "st" | "st." | "s.t." | "s.t" => (Section::Rows, 1),
        "bound" | "bounds" => (Section::Bounds, 1),
        "gen" | "general" | "generals" | "int" | "integer" | "integers" => (Section::General, 1),
        "bin" | "binary" | "binaries" => (Section::Binary, 1),
        "semi" | "semis" | "semi-continuous" | "semicontinuous" => (Section::SemiContinuous, 1),
        "sos" | "sos1" | "sos2" => (Section::Unsupported("SOS constraints"), 1),
        "pwl" | "pwlobj" => (Section::Unsupported("piecewise-linear functions"), 1),
        "end" => (Section::End, 1),
        _ => return None,
    })
}
