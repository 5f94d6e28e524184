//! Work without the GIL, which Ctrl-C can stop and whose panics are errors.

use std::panic::{AssertUnwindSafe, catch_unwind};

use planb_api::internal::{GRACE, Task};
use planb_api::{Control, Error};
use pyo3::prelude::*;

/// Does work on this thread.
pub(crate) fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    py.detach(|| catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Error::panic())))
}

/// Does work on another thread, and raises what a signal's handler raises meanwhile. The answer is `None` if a limit
/// stopped the work and it did not return in time.
pub(crate) fn on_worker<T: Send + 'static>(
    py: Python<'_>,
    control: &Control,
    work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
) -> PyResult<Result<Option<T>, Error>> {
    let mut watch = Watch::new(control);
    let ending = detached(py, || Task::start(control, work)?.wait(Some(GRACE), || watch.glance(|_| Ok(()))));
    watch.raised.map_or(Ok(ending), Err)
}

/// Lets Python run while a thread waits, and interrupts the work at the first exception.
pub(crate) struct Watch {
    control: Control,
    pub(crate) raised: Option<PyErr>,
}

impl Watch {
    pub(crate) fn new(control: &Control) -> Self {
        Self { control: control.clone(), raised: None }
    }

    /// Runs the handlers of the signals that have come, and then `look`.
    pub(crate) fn glance(&mut self, look: impl FnOnce(Python<'_>) -> PyResult<()>) {
        let looked = Python::try_attach(|py| {
            py.check_signals()?;
            if self.raised.is_none() { look(py) } else { Ok(()) }
        });
        match looked {
            Some(Ok(())) => return,
            Some(Err(exception)) => _ = self.raised.get_or_insert(exception),
            // The interpreter is shutting down, so nobody will see the result.
            None => {}
        }
        self.control.interrupt();
    }
}
