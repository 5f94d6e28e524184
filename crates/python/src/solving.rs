//! Solves and sweeps that Python watches. An exception meanwhile stops them, and is returned beside what they found.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use planb_api::internal::{GRACE, progress_line, save, signed};
use planb_api::{Axis, Error, Instance, Job, Solved, Sweep};
use pyo3::prelude::*;

use crate::errors::{raised, respell_warnings};
use crate::options::Options;
use crate::sources::PARAMETERS;
use crate::waiting::{Watch, detached};

/// Many times a second, `watcher` gets the seconds, the objective, the bound, the gap and a line that says them. It
/// returns whether to stop.
pub(crate) fn solve(
    instance: &Arc<Instance>,
    options: &Options<'_>,
    watcher: Bound<'_, PyAny>,
) -> PyResult<(Solved, Option<PyErr>)> {
    let (py, watcher) = (watcher.py(), watcher.unbind());
    let settings = options.settings()?;
    let control = options.control()?;
    let mut watch = Watch::new(&control);
    let ending = detached(py, || {
        Job::start(Arc::clone(instance), &settings, &control)?.wait_or_abandon(GRACE, |bounds| {
            let seconds = control.elapsed().as_secs_f64();
            let line = progress_line(bounds, seconds, Some(instance.problem.sense()));
            watch.glance(|py| {
                let figures = (seconds, bounds.objective, bounds.bound, bounds.gap());
                if watcher.call1(py, (figures, line))?.is_truthy(py)? {
                    control.interrupt();
                }
                Ok(())
            });
        })
    });
    match ending {
        Ok(mut result) => {
            respell_warnings(&mut result.warnings, &[]);
            Ok((result, watch.raised))
        }
        Err(error) => Err(watch.raised.unwrap_or_else(|| raised(error))),
    }
}

/// Several times a second, `watcher` gets the numbers of finished points and of all. The first error is returned too.
pub(crate) fn sweep(
    instance: &Arc<Instance>,
    options: &Options<'_>,
    watcher: Bound<'_, PyAny>,
) -> PyResult<(Sweep, Option<PyErr>)> {
    let (py, watcher) = (watcher.py(), watcher.unbind());
    let mut axes = Vec::new();
    for (name, parameter) in PARAMETERS {
        axes.extend(options.parsed(name, |values| Axis::parse(parameter, values))?);
    }
    let settings = options.settings()?;
    let control = options.resources()?;
    let sweep = detached(py, || Sweep::new(Arc::clone(instance), axes)).map_err(raised)?;
    let mut sweep = sweep.time_limit_per_point(options.time_limit()?.unwrap_or(Duration::MAX)).abandoning_after(GRACE);
    let mut watch = Watch::new(&control);
    let ending = detached(py, || {
        sweep.run_watched(&settings, &control, |sweep| {
            watch.glance(|py| watcher.call1(py, (sweep.points().len(), sweep.size())).map(drop));
            Ok(())
        })
    });
    Ok((sweep, watch.raised.or(ending.err().map(raised))))
}

/// Without a finished point, earlier files stay.
pub(crate) fn save_sweep(sweep: &Sweep, table: Option<&Path>, chart: Option<&Path>) -> Result<(), Error> {
    if sweep.points().len() == 0 {
        return Ok(());
    }
    table.map_or(Ok(()), |path| save(path, &sweep.to_csv()))?;
    chart.map_or(Ok(()), |path| save(path, &signed(&sweep.to_svg()?)))
}
