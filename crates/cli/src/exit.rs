//! Exit codes.

use std::io::Write;

use planb_api::Error;
use planb_api::internal::plain;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Exit {
    Success = 0,
    /// Something that the user did not cause.
    Failure = 1,
    /// Bad usage or bad input.
    BadInput = 2,
    Infeasible = 3,
    /// A limit or the user stopped it before there was an answer.
    Stopped = 4,
    /// `check` found a fault.
    Fault = 5,
}

/// Prints an error, with its options as flags, and returns its exit code.
pub(crate) fn report(error: &Error) -> Exit {
    let message = error.message(|option| format!("--{option}"));
    // Each further fault of a file has an indented line.
    let faults: Vec<String> = message.split("\n  ").map(plain).collect();
    // With standard error gone too, the exit code is all that is left.
    _ = writeln!(std::io::stderr(), "error: {}", faults.join("\n  "));
    match error {
        Error::Input(_) | Error::Invalid(_) => Exit::BadInput,
        Error::Stopped(_) => Exit::Stopped,
        _ => Exit::Failure,
    }
}
