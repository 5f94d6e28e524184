//! The paper's method.

use crate::{Error, Problem};

pub(crate) fn solve(problem: &Problem<'_>) -> Result<(), Error> {
    crate::penalised::solve(problem)
}
