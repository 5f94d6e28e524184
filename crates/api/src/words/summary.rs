//! A whole result as text for a terminal.

use std::fmt;

use planb_core::{Milestone, Sense, Status, Stop};
use planb_instances::Instance;
use planb_report::{Block, bound_figure, figure, gap_figures, percentage, plain, to_html_fragment, to_text};

use super::{Medium, plan_blocks};
use crate::error::{Error, drawing_failed};
use crate::result::Solved;

/// A longer summary may scroll its verdict out of sight, so it ends with the verdict again.
const SCREEN_LINES: usize = 22;

impl fmt::Display for Solved {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = verdict(self);
        let Some(instance) = &self.instance else { return f.write_str(&verdict) };
        let mut text = format!("{}\n{verdict}", title(instance));
        let blocks = plan_blocks(self, &instance.problem, Medium::Terminal);
        if !blocks.is_empty() {
            text += &format!("\n\n{}", to_text(&blocks));
        }
        if text.lines().count() > SCREEN_LINES { write!(f, "{text}\n\n{verdict}") } else { f.write_str(&text) }
    }
}

/// The summary as HTML for another page, such as a notebook.
pub fn summary_html(result: &Solved) -> Result<String, Error> {
    let mut blocks = vec![Block::Text(verdict(result))];
    if let Some(instance) = &result.instance {
        blocks.insert(0, Block::Text(title(instance)));
        blocks.extend(plan_blocks(result, &instance.problem, Medium::Page));
    }
    to_html_fragment(&blocks).map_err(drawing_failed)
}

pub(crate) fn title(instance: &Instance) -> String {
    let family = instance.problem.family();
    instance.name.as_deref().map_or(family.into(), |name| format!("{} ({family})", plain(name)))
}

/// An objective and a bound, rounded so that an open gap looks open and the bound no better than was proved. A lone
/// bound of unknown `sense` keeps its digits.
pub(crate) fn bounds_in_figures(
    objective: Option<f64>,
    bound: Option<f64>,
    gap: Option<f64>,
    sense: Option<Sense>,
) -> [Option<String>; 2] {
    match (objective, bound, sense) {
        (Some(objective), Some(_), _) if gap == Some(0.0) => [objective; 2].map(figure).map(Some),
        (Some(objective), Some(bound), _) => gap_figures(objective, bound).map(Some),
        (None, Some(bound), Some(sense)) => [None, Some(bound_figure(bound, sense == Sense::Min))],
        _ => [objective.map(figure), bound.map(|bound| bound.to_string())],
    }
}

/// Both bounds of a running solve, in a line.
pub fn progress_line(bounds: Milestone, seconds: f64, sense: Option<Sense>) -> String {
    let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".into());
    let [objective, bound] = bounds_in_figures(bounds.objective, bounds.bound, bounds.gap(), sense).map(or_dash);
    let gap = or_dash(bounds.gap().map(percentage));
    format!("best plan {objective}   bound {bound}   gap {gap}   {seconds:.1} s")
}

/// The status and both bounds, in a line.
pub(crate) fn verdict(result: &Solved) -> String {
    let why = match result.stopped {
        Some(Stop::TimeLimit) => "Stopped at the time limit",
        Some(Stop::Interrupt) => "Interrupted",
        Some(Stop::MemoryLimit) => "Stopped at the memory limit",
        Some(Stop::Numerics) => "The numbers allowed no safe proof",
        _ => "The method ended without a proof",
    };
    let beats = if result.sense == Sense::Min { "costs less" } else { "earns more" };
    let gap = result.gap.map_or(String::new(), |gap| format!(" (gap {})", percentage(gap)));
    let [objective, bound] = bounds_in_figures(result.objective, result.bound, result.gap, Some(result.sense));
    let bound = bound.map_or(String::new(), |bound| format!(" No plan {beats} than {bound}{gap}."));
    let objective = objective.unwrap_or_default();
    let seconds = result.seconds;
    match result.status {
        Status::Optimal if result.gap == Some(0.0) => format!("Optimal: {objective}, proved in {seconds:.2} s."),
        Status::Optimal => format!("Optimal within the allowed gap: {objective}, proved in {seconds:.2} s.{bound}"),
        Status::Feasible => format!("{why} after {seconds:.2} s. The best plan found achieves {objective}.{bound}"),
        Status::Infeasible => format!("Infeasible: there is no plan, proved in {seconds:.2} s."),
        _ => format!("{why} after {seconds:.2} s, before a plan was found.{bound}"),
    }
}
