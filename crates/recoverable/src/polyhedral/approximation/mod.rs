//! The paper's bounds.

use super::{Error, Problem};

pub(super) fn solve(problem: &Problem<'_>, _named_bounds: &mut Vec<(&'static str, f64)>) -> Result<(), Error> {
    super::ccg::solve(problem)
}
