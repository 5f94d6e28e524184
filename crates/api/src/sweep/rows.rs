//! What a sweep has found, as tables and as a chart.

use std::fmt;

use planb_core::internal::tolerance::NEAR_ZERO;
use planb_report::{Cell, Chart, Table, number};
use serde_json::{Value, json};

use super::{Axis, Point, Sweep};
use crate::error::{Error, drawing_failed};
use crate::result::{Solved, Values};
use crate::words::{self, noise::values_without_noise};

/// The most characters that a spreadsheet keeps in a cell.
const LONGEST_CELL: usize = 32_000;

impl Sweep {
    /// A row for each finished point, with its plans and warnings.
    pub fn to_csv(&self) -> String {
        self.table(true).to_csv()
    }

    /// The list that `planb sweep --json` prints.
    pub fn to_json(&self) -> String {
        let row = |(&point, Point { result, .. }): (&usize, &Point)| {
            let mut fields = json!({});
            for (axis, own) in self.grid.axes.iter().enumerate() {
                fields[own.column()] = json!(self.grid.value(point, axis));
            }
            fields["status"] = json!(result.status.name());
            fields["objective"] = json!(result.objective);
            fields["bound"] = json!(result.bound);
            fields["gap"] = json!(result.gap);
            fields["seconds"] = json!(result.seconds);
            fields["chosen"] = json!(result.plans);
            fields["warnings"] = json!(result.warnings);
            for (axis, own) in self.grid.axes.iter().enumerate() {
                fields[effect_name(own)] = json!(self.effect(point, axis));
            }
            fields
        };
        self.finished.iter().map(row).collect::<Value>().to_string()
    }

    /// A chart of the objective along the first axis, with a line for each value of the second.
    pub fn to_svg(&self) -> Result<String, Error> {
        let axes = &self.grid.axes;
        let problem = &self.instance.problem;
        let (along, across) = match axes.len() {
            1 => (0, None),
            _ if axes[0].values.len() == 1 => (1, Some(0)),
            _ => (0, Some(1)),
        };
        let meaning = words::axis_words(axes[along].parameter, problem);
        let mut chart = Chart::new(words::title(&self.instance), meaning, words::objective_words(problem));
        for step in 0..across.map_or(1, |axis| axes[axis].values.len()) {
            let name = |axis: usize| format!("{} = {}", axes[axis].column(), number(axes[axis].values[step]));
            let is_on_line = |point: usize| across.is_none_or(|axis| self.grid.step(point, axis) == step);
            let on_line = self.finished.iter().filter(|&(&point, _)| is_on_line(point));
            let places =
                on_line.filter_map(|(&point, own)| Some((self.grid.value(point, along), own.result.objective?)));
            chart.add(across.map_or("best plan".into(), name), places);
        }
        chart.to_svg().map_err(drawing_failed)
    }

    /// With `is_whole`, it has the columns that are too wide for a terminal: the plans and the warnings.
    fn table(&self, is_whole: bool) -> Table {
        let axes = &self.grid.axes;
        let headings = axes.iter().map(Axis::column).chain(["status", "objective", "bound", "gap"]);
        let headings = headings.chain(axes.iter().map(effect_name)).chain(["seconds"]);
        let mut table = Table::new(headings.chain(["chosen", "warnings"].into_iter().filter(|_| is_whole)));
        let number = |value: Option<f64>, shown: Option<String>| {
            value.zip(shown).map_or(Cell::Empty, |(value, shown)| Cell::Figure(value, shown))
        };
        let share = |share: Option<f64>| share.map_or(Cell::Empty, Cell::Share);
        for (&point, Point { values, result }) in &self.finished {
            let mut cells: Vec<Cell> = values.iter().map(|&(_, value)| Cell::Number(value)).collect();
            let [objective, bound] =
                words::bounds_in_figures(result.objective, result.bound, result.gap, Some(result.sense));
            cells.push(Cell::Text(result.status.name().into()));
            cells.extend([number(result.objective, objective), number(result.bound, bound)]);
            cells.push(share(result.gap));
            cells.extend((0..axes.len()).map(|axis| share(self.effect(point, axis))));
            cells.push(Cell::Rough(result.seconds));
            if is_whole {
                cells.push(text_cell(plans_in_words(result)));
                cells.push(text_cell(result.warnings.join(" | ")));
            }
            table.push(cells);
        }
        table
    }

    /// What a point's caution costs, or its flexibility saves, as a share of the objective with the least of it.
    fn effect(&self, point: usize, axis: usize) -> Option<f64> {
        let objective = |point: usize| self.finished.get(&point)?.result.objective;
        let baseline = objective(self.grid.baseline(point, axis)).filter(|&baseline| baseline != 0.0)?;
        let loss = self.instance.problem.sense().sign() * (objective(point)? - baseline) / baseline.abs();
        let effect = if self.grid.axes[axis].parameter.is_caution() { loss } else { -loss };
        Some(if effect.abs() < NEAR_ZERO { 0.0 } else { effect })
    }
}

impl fmt::Display for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.table(false).to_text())
    }
}

fn effect_name(axis: &Axis) -> &'static str {
    if axis.parameter.is_caution() { "caution_costs" } else { "flexibility_saves" }
}

fn plans_in_words(result: &Solved) -> String {
    let entry =
        |(name, value): (&str, f64)| if value == 1.0 { name.into() } else { format!("{name} = {}", number(value)) };
    let in_words = |plan: &Values| values_without_noise(plan).map(entry).collect::<Vec<String>>().join(" ");
    result.plans.iter().map(in_words).collect::<Vec<String>>().join(" | ")
}

fn text_cell(text: String) -> Cell {
    Cell::Text(if text.len() > LONGEST_CELL { "too long for a cell; --json has it".into() } else { text })
}
