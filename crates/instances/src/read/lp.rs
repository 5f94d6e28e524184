//! Files in the CPLEX LP format. `docs/model-files.md` lists the conventions.

mod headings;
mod parser;
#[cfg(test)]
mod tests;
mod tokens;

use std::path::Path;

use self::tokens::{Kind, Lexer};
use super::warnings::warn;
use crate::{Error, NamedModel};

/// Whether the text starts like an LP file.
pub(crate) fn recognises(text: &str) -> bool {
    Lexer::new(text).next().is_ok_and(|first| first.kind == Kind::Word && headings::sense(first.text).is_some())
}

/// The model in an LP file. Warnings name the `path`.
pub(crate) fn parse(text: &str, path: &Path) -> Result<NamedModel, Error> {
    let mut draft = parser::Parser::new(Lexer::new(text).all()?).draft(path)?;
    match constant_in_comment(text) {
        Some(constant) if draft.model.constant == 0.0 => draft.model.constant = constant,
        Some(constant) if constant != draft.model.constant => {
            warn(path, format_args!("the objective has a constant, so the {constant} in a comment is left out"));
        }
        _ => {}
    }
    draft.finish(path)
}

/// GLPK writes the objective's constant as a comment on a line of its own.
fn constant_in_comment(text: &str) -> Option<f64> {
    let constant =
        |line: &str| line.trim().strip_prefix("\\* constant term =")?.strip_suffix("*\\")?.trim().parse().ok();
    text.lines().find_map(constant).filter(|constant: &f64| constant.is_finite())
}
