//! The tables of how good the solutions are.

use planb_report::Cell;

use super::page::Rows;
use crate::bench::case::Coordinate;
use crate::bench::contradictions::best_plan;
use crate::bench::experiment::{Column, Design, Quality};
use crate::bench::record::Record;
use crate::bench::stats::{count, grouped, mean, variant_cells};

/// A row for each method and each value of the table's axes, with the mean and the largest value of every column.
pub(super) fn table(quality: &Quality, design: &Design, records: &[&Record]) -> Rows {
    let cases = grouped(records.iter().copied(), |record| record.run.case.to_string());
    let field = |record: &Record, name: &str| match name {
        "objective" => record.answer.objective,
        "seconds" => Some(record.seconds),
        "nodes" => record.answer.nodes.map(|nodes| nodes as f64),
        "iterations" => record.answer.iterations.map(|iterations| iterations as f64),
        "best_known" => best_plan(&cases[&record.run.case.to_string()]).map(|best| best.1),
        _ => record.quality.get(name).copied(),
    };
    let value = |record: &Record, column: &Column| {
        let divisor = column.over.as_ref().map_or(Some(1.0), |over| field(record, over))?;
        Some(field(record, &column.value)? / divisor).filter(|value| value.is_finite())
    };
    let counted = records.iter().copied().filter(|record| {
        quality.method.as_ref().is_none_or(|method| *method == record.run.method)
            && (record.is_solved() || !quality.solved)
            && quality.columns.iter().any(|column| value(record, column).is_some())
    });
    let axes: Vec<&str> = quality.by.iter().map(|name| design.axis(name)).collect();
    let place = |record: &Record| -> Vec<Coordinate> { axes.iter().map(|axis| record.run.case.at(axis)).collect() };
    let mut groups = grouped(counted, |record| (record.run.variant(), place(record)));
    groups.sort_keys();
    let rows = groups.into_iter().map(|((variant, place), records)| {
        let mut row = variant_cells(variant).to_vec();
        row.extend(place.into_iter().map(Coordinate::cell));
        row.push(count(records.len()));
        for column in &quality.columns {
            let values = || records.iter().filter_map(|record| value(record, column));
            let cell = match column {
                Column { over: Some(_), .. } => ratio,
                Column { number: true, .. } => Cell::Rough,
                _ => Cell::Share,
            };
            row.extend([mean(values()), values().reduce(f64::max)].map(|value| value.map_or(Cell::Empty, cell)));
        }
        row
    });
    let start = ["method", "backend", "threads"].iter().chain(&axes).chain(&["runs"]).map(|&name| name.to_owned());
    let columns =
        quality.columns.iter().flat_map(|Column { name, .. }| [format!("mean {name}"), format!("max {name}")]);
    Rows::new(start.chain(columns), rows.collect())
}

/// Ratios lie near 1, where three digits are too few.
fn ratio(value: f64) -> Cell {
    Cell::Number((value * 1e4).round() / 1e4)
}
