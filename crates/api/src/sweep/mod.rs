//! One instance solved for a grid of its parameters.

mod axis;
mod grid;
pub(crate) mod names;
mod rows;
mod solves;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use planb_core::Control;
use planb_instances::Instance;

use crate::error::Error;
use crate::families;
use crate::result::Solved;
use crate::settings::Settings;
use crate::variation::Parameter;
pub use axis::Axis;
use grid::Grid;
use solves::Solves;

/// One instance for a grid of budgets and flexibilities, with what has been found for them. `Display` gives a table.
///
/// ```
/// use planb_api::{Axis, Control, Instance, Parameter, Settings, Sweep, generate};
///
/// let instance = Instance::from(generate::k_delete_assignment(6, &generate::KDeleteRecipe::new(0.5, 0.2, 1))?);
/// let mut sweep = Sweep::new(instance, [Axis::new(Parameter::Gamma, [0.0, 2.0])])?;
/// sweep.run(&Settings::default(), &Control::new())?;
/// let objectives: Vec<_> = sweep.points().map(|point| point.result.objective).collect();
/// assert!(objectives[0] < objectives[1]);
/// # Ok::<(), planb_api::Error>(())
/// ```
#[derive(Debug)]
pub struct Sweep {
    instance: Arc<Instance>,
    grid: Grid,
    time_limit: Duration,
    grace: Option<Duration>,
    /// By position in the grid.
    finished: BTreeMap<usize, Point>,
}

/// A finished point of a [`Sweep`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Point {
    /// Each parameter with its value here, the budget first.
    pub values: Vec<(Parameter, f64)>,
    /// Its result, without the instance. The seconds are this point's own.
    pub result: Solved,
}

impl Sweep {
    /// A sweep over one budget, one flexibility, or one of each. It fails unless the instance takes every value.
    pub fn new(instance: impl Into<Arc<Instance>>, axes: impl IntoIterator<Item = Axis>) -> Result<Self, Error> {
        let instance = instance.into();
        let grid = Grid::new(axes.into_iter().collect(), &instance.problem)?;
        Ok(Self { instance, grid, time_limit: Duration::MAX, grace: None, finished: BTreeMap::new() })
    }

    /// Limits the time for each point. The control's own limit holds for the whole sweep.
    #[must_use]
    pub fn time_limit_per_point(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    /// Waits for each point as [`Job::wait_or_abandon`](crate::Job::wait_or_abandon) does.
    #[must_use]
    pub fn abandoning_after(self, grace: Duration) -> Self {
        Self { grace: Some(grace), ..self }
    }

    /// Solves the points that are not finished, side by side. What is finished stays after a stop or an error.
    pub fn run(&mut self, settings: &Settings, control: &Control) -> Result<(), Error> {
        self.run_watched(settings, control, |_| Ok(()))
    }

    /// The same, and calls `watch` several times a second. An error from that ends the sweep.
    pub fn run_watched(
        &mut self,
        settings: &Settings,
        control: &Control,
        mut watch: impl FnMut(&Self) -> Result<(), Error>,
    ) -> Result<(), Error> {
        families::check_method(&self.instance.problem, &settings.method)?;
        let instance = Arc::clone(&self.instance);
        let grid = self.grid.clone();
        let open = (0..grid.len()).filter(|point| !self.finished.contains_key(point)).collect();
        let solves = Solves::new(&instance, &grid, open, settings, self.time_limit, self.grace);
        solves.run(&control.child(), |finished| {
            for (point, result) in finished {
                let values = grid.axes.iter().enumerate().map(|(axis, own)| (own.parameter, grid.value(point, axis)));
                self.finished.insert(point, Point { values: values.collect(), result });
            }
            watch(self)
        })
    }

    /// The number of points in the grid.
    pub fn size(&self) -> usize {
        self.grid.len()
    }

    /// The finished points, in the order of the grid.
    pub fn points(&self) -> impl ExactSizeIterator<Item = &Point> {
        self.finished.values()
    }
}
