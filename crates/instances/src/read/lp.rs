//! Files in the CPLEX LP format. `docs/model-files.md` lists the conventions.

mod headings;
mod parser;
#[cfg(test)]
mod tests;
mod tokens;

use std::path::Path;

use self::tokens::{Kind, Lexer};
use crate::{Error, NamedModel};

/// Whether the text starts like an LP file.
pub(crate) fn recognises(text: &str) -> bool {
    Lexer::new(text).next().is_ok_and(|first| first.kind == Kind::Word && headings::sense(first.text).is_some())
}

/// The model in an LP file. Warnings name the `path`.
pub(crate) fn parse(text: &str, path: &Path) -> Result<NamedModel, Error> {
    parser::Parser::new(Lexer::new(text).all()?).model(path)
}
