//! The formulations. Each bounds the epigraph variable by blocks of variables and rows, one for each threshold or
//! scenario.

mod extended;

use planb_core::{Row, Variable};

use super::Problem;

/// One block of one formulation.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Block {
    /// A threshold of formulation (7).
    Extended(f64),
}

/// What a block adds to a model. Its last row is one that bounds the epigraph variable.
#[derive(Debug, Default)]
pub(super) struct Extension {
    pub(super) variables: Vec<Variable>,
    pub(super) rows: Vec<Row>,
}

/// The best values of a block's variables for a solution, and the least epigraph value that they allow.
#[derive(Debug)]
pub(super) struct Filling {
    pub(super) values: Vec<f64>,
    pub(super) epigraph: f64,
}

impl Block {
    /// The block's variables, numbered from `first`, and its rows.
    pub(super) fn build(&self, problem: &Problem<'_>, first: usize) -> Extension {
        match self {
            Self::Extended(threshold) => extended::build(problem, *threshold, first),
        }
    }

    pub(super) fn fill(&self, problem: &Problem<'_>, point: &[f64]) -> Filling {
        match self {
            Self::Extended(threshold) => extended::fill(problem, *threshold, point),
        }
    }

    /// About how many bytes a solver needs for the block.
    pub(super) fn bytes(&self, problem: &Problem<'_>) -> f64 {
        let items = problem.items.len() as f64;
        match self {
            Self::Extended(_) => model_bytes(0.0, 2.0 * items),
        }
    }
}

/// About what a model of this size takes, in our copy and the solver's several.
pub(super) fn model_bytes(rows_and_columns: f64, nonzeros: f64) -> f64 {
    400.0 * rows_and_columns + 120.0 * nonzeros
}
