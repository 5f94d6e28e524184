//! The keywords that say how to solve and what may be spent on it.

use std::num::NonZero;
use std::time::Duration;

use bytesize::ByteSize;
use planb_api::internal::{MOST_THREADS, parse};
use planb_api::{Backend, Control, Settings, machine_control};
use pyo3::prelude::*;

use crate::options::{Options, count, positive_count};

impl Options<'_> {
    pub(crate) fn backend(&self) -> PyResult<Backend> {
        Ok(self.parsed("backend", parse::backend)?.unwrap_or_default())
    }

    pub(crate) fn time_limit(&self) -> PyResult<Option<Duration>> {
        self.parsed("time_limit", |text| if text == "inf" { Ok(Duration::MAX) } else { parse::duration(text) })
    }

    /// A control with no time limit, whose clock starts now.
    pub(crate) fn resources(&self) -> PyResult<Control> {
        let mut control = machine_control();
        if let Some(threads) = self.parsed("threads", positive_count)? {
            control = control.threads(threads.min(MOST_THREADS.into()));
        }
        if let Some(size) = self.value::<ByteSize>("memory_limit")? {
            control = control.memory_limit(size.as_u64());
        }
        if let Some(gap) = self.parsed("gap", parse::gap)? {
            control = control.gap(gap);
        }
        Ok(control)
    }

    /// The same with the time limit.
    pub(crate) fn control(&self) -> PyResult<Control> {
        Ok(self.resources()?.time_limit(self.time_limit()?.unwrap_or(Duration::MAX)))
    }

    pub(crate) fn settings(&self) -> PyResult<Settings> {
        let mut settings = Settings::default();
        settings.method = self.value("method")?.unwrap_or(settings.method);
        settings.backend = self.backend()?;
        settings.seed = self.parsed("seed", count)?.map_or(settings.seed, |seed| seed as u64);
        let own = &mut settings.k_delete;
        own.measures = self.flag("measures")?;
        own.cut_strategy = self.parsed("cut_strategy", |name| parse::choice(parse::CUT_STRATEGIES, name))?;
        own.cut_fractional_points = self.flag("cut_fractional_points")?;
        let frequency = self.parsed("full_evaluation_frequency", positive_count)?;
        own.full_evaluation_frequency = frequency.and_then(|every| NonZero::new(every.try_into().unwrap_or(u32::MAX)));
        Ok(settings)
    }
}
