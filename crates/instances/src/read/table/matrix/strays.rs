//! Rows and columns that people keep beside a matrix, and that would pass for an agent or a task.

use std::path::Path;

use super::super::Cell;
use super::super::totals::{for_a_shell, has_word};
use super::Frame;
use super::cells::is_run;
use crate::names::quoted;
use crate::read::warnings::warn;

/// Words for what is known of an agent or a task apart from its costs, in lower case.
const ATTRIBUTES: &str = "id no nr number code min max minimum maximum needed need required demand supply capacity \
    available availability hours rate wage salary age rank priority count quantity qty limit grade seniority experience bedarf stunden anzahl";
/// A word that more labels of a side have than this is how those are named, as in `Room no 1`.
const MOST_STRAYS: usize = 2;
/// Numbers that are smaller than all others by this factor likely measure something else.
const FAR_SMALLER: f64 = 10.0;

impl Frame {
    /// Warns of each row and column that looks like something else than costs.
    /// The `costs` are those of the entries.
    pub(super) fn warn_of_strays(&self, [agents, tasks]: &[Option<Vec<String>>; 2], costs: &[f64], path: &Path) {
        let apart = self.first_row_apart();
        let is_apart = |row: usize| apart.is_some_and(|first| row >= first);
        warn_of_side(path, ("row", "an agent"), agents.as_deref().unwrap_or_default(), is_apart);
        let far_smaller = tasks.as_ref().and_then(|_| self.far_smaller_column(costs));
        let looks_stray =
            |column: usize| far_smaller == Some(column) || (column == 0 && self.starts_with_row_numbers());
        warn_of_side(path, ("column", "a task"), tasks.as_deref().unwrap_or_default(), looks_stray);
    }

    /// The column whose numbers are all far below those of two or more others, unless it is all 0, as idleness may be.
    fn far_smaller_column(&self, costs: &[f64]) -> Option<usize> {
        let mut ranges = vec![(f64::INFINITY, 0.0_f64); self.columns.len()];
        for ((_, column, _), cost) in self.entries().zip(costs) {
            ranges[column] = (ranges[column].0.min(cost.abs()), ranges[column].1.max(cost.abs()));
        }
        let (smallest, &(_, most)) = ranges.iter().enumerate().min_by(|a, b| a.1.1.total_cmp(&b.1.1))?;
        let is_far_above = |(column, range): (usize, &(f64, f64))| column == smallest || range.0 > FAR_SMALLER * most;
        (ranges.len() > 2 && most > 0.0 && ranges.iter().enumerate().all(is_far_above)).then_some(smallest)
    }

    /// The first of the last few rows, if only an empty line sets those apart from the others.
    fn first_row_apart(&self) -> Option<usize> {
        let mut after_gaps = (1..self.rows.len()).filter(|&row| self.rows[row].line > self.rows[row - 1].line + 1);
        after_gaps.next().filter(|&row| row > 1 && self.rows.len() - row <= MOST_STRAYS)
    }

    fn starts_with_row_numbers(&self) -> bool {
        let cells: Vec<Option<&Cell>> = self.rows.iter().map(|row| row.get(*self.columns.first()?)).collect();
        let starts_at_one = cells.first().is_some_and(|first| first.is_some_and(|cell| cell.text == "1"));
        starts_at_one && is_run(&cells)
    }
}

fn warn_of_side(path: &Path, (line, role): (&str, &str), labels: &[String], looks_stray: impl Fn(usize) -> bool) {
    let attributes = labels.iter().filter(|label| has_word(label, ATTRIBUTES)).count();
    let are_exceptions = attributes <= MOST_STRAYS && attributes < labels.len();
    for (position, label) in labels.iter().enumerate() {
        if looks_stray(position) || (are_exceptions && has_word(label, ATTRIBUTES)) {
            let way_out = format!("if it holds no costs, give --skip {}", for_a_shell(label));
            warn(path, format_args!("the {line} {} is read as {role}; {way_out}", quoted(label)));
        }
    }
}
