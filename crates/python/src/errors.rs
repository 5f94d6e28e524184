//! The library's errors and warnings in Python's terms.

use planb_api::Error;
use planb_api::internal::plain;
use planb_api::planb_core::internal::Warnings;
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;

use crate::places::Places;
use crate::waiting::detached;

pyo3::import_exception!(planb._errors, InputError);
pyo3::import_exception!(planb._errors, SolveError);

pub(crate) fn raised(error: Error) -> PyErr {
    raised_at(&error, &[])
}

/// With the places in tables named as their owner knows them.
pub(crate) fn raised_at(error: &Error, places: &[Places]) -> PyErr {
    let message = Places::respell(places, &error.to_string());
    // Each further fault of a table has an indented line.
    let message = message.split("\n  ").map(plain).collect::<Vec<String>>().join("\n  ");
    match error {
        Error::Input(_) | Error::Invalid(_) => InputError::new_err(message),
        _ => SolveError::new_err(message),
    }
}

/// Spells the flags in warnings as keywords, and the places in tables as their owner knows them.
pub(crate) fn respell_warnings(warnings: &mut [String], places: &[Places]) {
    for warning in warnings {
        *warning = Places::respell(places, &Error::Invalid(std::mem::take(warning)).to_string());
    }
}

/// Writes files, and returns the warnings about them.
pub(crate) fn writing(py: Python<'_>, write: impl FnOnce() -> Result<(), Error> + Send) -> PyResult<Vec<String>> {
    let warnings = Warnings::default();
    match detached(py, || Ok(warnings.collect(write))).map_err(raised)? {
        Ok(()) => {
            let mut warnings = warnings.to_vec();
            respell_warnings(&mut warnings, &[]);
            Ok(warnings)
        }
        Err(failure @ Error::Failed(_)) => Err(PyOSError::new_err(failure.to_string())),
        Err(error) => Err(raised(error)),
    }
}
