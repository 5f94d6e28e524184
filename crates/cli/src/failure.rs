//! Why a command ended without a result, and its exit code.

use std::io::Write;
use std::process::ExitCode;

use planb_report::plain;

#[derive(Debug)]
pub(crate) enum Failure {
    /// Bad usage or bad input.
    Input(String),
    /// Something that the user did not cause.
    Internal(String),
    /// A limit or the user stopped it first.
    Stopped(String),
}

impl Failure {
    pub(crate) fn panic() -> Self {
        Self::Internal("planb has a bug; please report the message above with your input".into())
    }

    pub(crate) fn report(self) -> ExitCode {
        let (message, code) = match self {
            Self::Input(message) => (message, 2),
            Self::Internal(message) => (message, 1),
            Self::Stopped(message) => (message, 4),
        };
        // With standard error gone too, the exit code is all that is left.
        _ = writeln!(std::io::stderr(), "error: {}", plain(&message));
        ExitCode::from(code)
    }
}

impl From<planb_instances::Error> for Failure {
    fn from(error: planb_instances::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<planb_report::Error> for Failure {
    fn from(error: planb_report::Error) -> Self {
        Self::Internal(error.to_string())
    }
}

impl From<planb_uncertainty::Error> for Failure {
    fn from(error: planb_uncertainty::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<planb_core::Error> for Failure {
    fn from(error: planb_core::Error) -> Self {
        match error {
            planb_core::Error::Solver(_) => Self::Internal(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}
