//! The ways in which a solve can fail.

/// Why a solve or an evaluation gave no outcome. Running out of time is not an error.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The chosen method cannot take this instance; another one can.
    #[error("{0}")]
    NotApplicable(String),
    /// The instance, a plan or a setting makes no sense.
    #[error("{0}")]
    Invalid(String),
    /// The objective can be improved without end.
    #[error("the objective is unbounded: give the variables that have a cost finite bounds")]
    Unbounded,
    /// The solver failed, or gave an answer that does not hold.
    #[error("the solver failed: {0}")]
    Solver(String),
}
