//! Standard error: warnings, and on a terminal a live line with both bounds.

use std::fmt;
use std::sync::{LazyLock, OnceLock};

use indicatif::{ProgressBar, ProgressStyle};
use planb_api::internal::progress_line;
use planb_api::planb_core::Progress;
use planb_api::{Milestone, Sense};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::{FmtContext, FormatEvent, FormatFields};
use tracing_subscriber::prelude::*;
use tracing_subscriber::registry::LookupSpan;

/// It draws nothing unless standard error is a terminal.
static LINE: LazyLock<ProgressBar> = LazyLock::new(|| {
    let style = ProgressStyle::with_template("{spinner} {wide_msg} {prefix}");
    ProgressBar::new_spinner().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
});

/// Tells which way to round a bound, once the instance is read.
pub(crate) static SENSE: OnceLock<Sense> = OnceLock::new();

pub(crate) fn show(bounds: Milestone, seconds: f64) {
    LINE.set_message(describe(bounds, seconds));
    LINE.set_prefix(if bounds.objective.is_some() { "Ctrl-C keeps the best plan" } else { "Ctrl-C stops" });
    LINE.tick();
}

/// Says that a report is being worked on, and for how long.
pub(crate) fn show_report(seconds: f64) {
    LINE.set_message(format!("comparing with other plans   {seconds:.1} s"));
    LINE.set_prefix("Ctrl-C writes the page without that");
    LINE.tick();
}

/// Notes a better plan, for logs, which have no live line.
pub(crate) fn log_plan(progress: Progress<'_>) {
    if progress.plans.is_some() {
        tracing::info!("{}", describe(progress.milestone, progress.milestone.seconds));
    }
}

fn describe(bounds: Milestone, seconds: f64) -> String {
    progress_line(bounds, seconds, SENSE.get().copied())
}

/// Turns the live line into a bar, with `done` of `total` solves finished.
pub(crate) fn show_count(done: usize, total: usize) {
    if LINE.length().is_none() {
        let style = ProgressStyle::with_template("{bar:40} {pos}/{len} solved in {elapsed}");
        LINE.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        LINE.set_length(total as u64);
    }
    LINE.set_position(done as u64);
    LINE.tick();
}

/// Prints a paragraph above the live line, unless warnings are hidden. A solve goes on if standard error is gone.
pub(crate) fn say(text: &str) {
    if LevelFilter::current() >= LevelFilter::WARN {
        _ = std::io::Write::write_all(&mut AboveLine, format!("{text}\n\n").as_bytes());
    }
}

pub(crate) fn clear() {
    LINE.finish_and_clear();
}

/// Prints the libraries' warnings, or more if `PLANB_LOG` names a level such as `debug`.
pub(crate) fn show_warnings() {
    let level = std::env::var("PLANB_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(Level::WARN);
    let printer = tracing_subscriber::fmt::layer().log_internal_errors(false).with_writer(|| AboveLine);
    let printer = printer.event_format(Prefixed).with_filter(LevelFilter::from_level(level));
    tracing_subscriber::registry().with(printer).init();
}

struct AboveLine;

impl std::io::Write for AboveLine {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        LINE.suspend(|| std::io::stderr().write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

struct Prefixed;

impl<S: Subscriber + for<'a> LookupSpan<'a>, N: for<'a> FormatFields<'a> + 'static> FormatEvent<S, N> for Prefixed {
    fn format_event(&self, context: &FmtContext<'_, S, N>, mut writer: Writer<'_>, event: &Event<'_>) -> fmt::Result {
        writer.write_str(if *event.metadata().level() <= Level::WARN { "warning: " } else { "note: " })?;
        context.format_fields(writer.by_ref(), event)?;
        writeln!(writer)
    }
}
