//! The result in words, for people.

use planb_core::{Outcome, Sense, Status, Stop};
use planb_instances::Instance;

use crate::families::Details;

const WIDTH: usize = 100;
/// Longer lists are cut short; the JSON result has them whole.
const LONGEST_LIST: usize = 200;
/// A longer summary may scroll its verdict out of sight, so it ends with the verdict again.
const SCREEN_LINES: usize = 22;

pub(crate) fn write(instance: Option<&Instance>, outcome: &Outcome<Details>, seconds: f64) -> String {
    let mut lines = Vec::new();
    if let Some(instance) = instance {
        let family = instance.problem.family();
        lines.push(instance.name.as_deref().map_or(family.into(), |name| format!("{} ({family})", plain(name))));
    }
    let verdict = verdict(outcome, instance.map(|instance| instance.problem.sense()).unwrap_or_default(), seconds);
    lines.push(verdict.clone());
    for paragraph in outcome.evaluation.iter().flat_map(|details| &details.paragraphs) {
        lines.extend([String::new(), paragraph.clone()]);
    }
    let text = lines.join("\n");
    if text.lines().count() > SCREEN_LINES { format!("{text}\n\n{verdict}") } else { text }
}

fn verdict(outcome: &Outcome<Details>, sense: Sense, seconds: f64) -> String {
    let why = match outcome.stopped {
        Some(Stop::TimeLimit) => "Stopped at the time limit",
        Some(Stop::Interrupt) => "Interrupted",
        Some(Stop::MemoryLimit) => "Stopped at the memory limit",
        _ => "The method ended without a proof",
    };
    let beats = if sense == Sense::Min { "costs less" } else { "earns more" };
    let gap = outcome.gap().map_or(String::new(), |gap| format!(" (gap {})", percentage(gap)));
    let bound = outcome.bound.map_or(String::new(), |bound| format!(" No plan {beats} than {}{gap}.", number(bound)));
    let objective = outcome.objective.map(number).unwrap_or_default();
    match outcome.status {
        Status::Optimal if outcome.gap() == Some(0.0) => format!("Optimal: {objective}, proved in {seconds:.2} s."),
        Status::Optimal => format!("Optimal within the allowed gap: {objective}, proved in {seconds:.2} s.{bound}"),
        Status::Feasible => format!("{why} after {seconds:.2} s. The best plan found achieves {objective}.{bound}"),
        Status::Infeasible => format!("Infeasible: there is no plan, proved in {seconds:.2} s."),
        _ => format!("{why} after {seconds:.2} s, before a plan was found.{bound}"),
    }
}

/// A heading and its entries, filled into indented lines.
pub(crate) fn list(heading: &str, entries: impl ExactSizeIterator<Item = String>) -> String {
    let left_out = entries.len().saturating_sub(LONGEST_LIST);
    let rest = (left_out > 0).then(|| format!("and {left_out} more, which --json lists"));
    let mut lines: Vec<String> = Vec::new();
    for entry in entries.take(LONGEST_LIST).chain(rest).map(|entry| plain(&entry)) {
        match lines.last_mut().filter(|line| line.chars().count() + 2 + entry.chars().count() <= WIDTH) {
            Some(line) => *line += &format!("  {entry}"),
            None => lines.push(format!("  {entry}")),
        }
    }
    if lines.is_empty() { format!("{heading}: nothing") } else { format!("{heading}:\n{}", lines.join("\n")) }
}

/// A user's text with nothing in it that a terminal would obey.
pub(crate) fn plain(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

/// Ten significant digits at most, and no trailing zeros.
pub(crate) fn number(value: f64) -> String {
    format!("{value:.9e}").parse::<f64>().map_or(value, |rounded| rounded + 0.0).to_string()
}

pub(crate) fn percentage(share: f64) -> String {
    if share > 0.0 && share < 1e-4 { "under 0.01%".into() } else { format!("{:.2}%", 100.0 * share) }
}
