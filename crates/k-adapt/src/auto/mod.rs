//! The default method.

use crate::{Error, Problem};

pub(crate) fn solve(_problem: &Problem<'_>, fallback: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    fallback()
}
