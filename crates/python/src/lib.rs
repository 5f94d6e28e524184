//! `planb._native`: planb's library as the Python package in `python/planb` uses it. Users never see it.

#[cfg(target_os = "linux")]
#[path = "../../cli/src/core_count.rs"]
mod core_count;
mod errors;
mod input;
mod instance;
mod model;
mod options;
mod parametric;
mod places;
mod result;
mod settings;
mod solving;
mod sources;
mod waiting;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use planb_api::Control;
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{input::Input, instance::Instance, instance::read, result::Solved};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `planb` command, which takes over the process, and returns its exit code.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| planb::run_command(arguments))
    }

    /// Panics on this thread or on a worker, so that tests can see what becomes of that.
    #[pyfunction]
    fn panic(py: Python<'_>, on_worker: bool) -> PyResult<()> {
        match on_worker {
            true => crate::waiting::on_worker::<()>(py, &Control::new(), |_| panic!("on purpose"))?.map(drop),
            false => crate::waiting::detached(py, || panic!("on purpose")),
        }
        .map_err(crate::errors::raised)
    }
}
