//! The tables of what was solved.

use planb_report::{Cell, Table};

use super::page::Rows;
use crate::bench::experiment::Design;
use crate::bench::record::{Record, Status};
use crate::bench::stats::{count, grouped, mean, mean_time, peak_megabytes, rough, solved, text, variant_cells};

const VARIANT: [&str; 3] = ["method", "backend", "threads"];
const FIGURES: [&str; 9] =
    ["runs", "solved", "refused", "killed", "crashed", "mean time (s)", "open gap", "no gap", "peak MB"];

fn figures(records: &[&Record]) -> Vec<Cell> {
    let with = |status| count(records.iter().filter(|record| record.is(status)).count());
    let open = records.iter().filter(|record| !record.is_solved() && !record.is(Status::Refused));
    let gap = mean(open.clone().filter_map(|record| record.answer.gap)).map_or(Cell::Empty, Cell::Share);
    let no_gap = count(open.filter(|record| record.answer.gap.is_none()).count());
    let mut cells = vec![count(records.len()), solved(records)];
    cells.extend([Status::Refused, Status::Killed, Status::Crashed].map(with));
    cells.extend([rough(mean_time(records)), gap, no_gap, peak_megabytes(records)]);
    cells
}

pub(super) fn summary(records: &[&Record]) -> Table {
    let mut table = Table::new(["experiment"].into_iter().chain(VARIANT).chain(FIGURES));
    let groups = grouped(records.iter().copied(), |record| (&record.run.experiment, record.run.variant()));
    for ((experiment, variant), records) in groups {
        table.push([text(experiment)].into_iter().chain(variant_cells(variant)).chain(figures(&records)));
    }
    table
}

pub(super) fn by_size(design: &Design, records: &[&Record]) -> Rows {
    let mut groups =
        grouped(records.iter().copied(), |record| (record.run.case.at(&design.size), record.run.variant()));
    groups.sort_keys();
    let rows = groups.into_iter().map(|((size, variant), records)| {
        [size.cell()].into_iter().chain(variant_cells(variant)).chain(figures(&records)).collect()
    });
    Rows::new([design.size.as_str()].into_iter().chain(VARIANT).chain(FIGURES), rows.collect())
}

/// Runs that were refused, were killed or crashed, with the first example of each kind.
pub(super) fn failures(records: &[&Record]) -> Rows {
    let failed = records.iter().copied().filter(|record| record.message.is_some());
    let groups = grouped(failed, |record| (record.run.variant(), record.answer.status, &record.answer.stopped));
    let rows = groups.into_iter().map(|((variant, status, _), records)| {
        let (case, message) = (&records[0].run.case, records[0].message.as_deref().unwrap_or_default());
        let cells = [text(status), count(records.len()), text(case), text(message)];
        variant_cells(variant).into_iter().chain(cells).collect()
    });
    Rows::new(VARIANT.into_iter().chain(["status", "runs", "first case", "its message"]), rows.collect())
}

pub(super) fn beside_paper(design: &Design, records: &[&Record]) -> Rows {
    let mut rows = Vec::new();
    for theirs in &design.published {
        let values = |values: &[f64]| values.iter().map(f64::to_string).collect::<Vec<_>>().join(",");
        let part: Vec<String> = theirs.part.iter().map(|(axis, all)| format!("{axis}={}", values(all))).collect();
        let part = if part.is_empty() { "all".into() } else { part.join(" ") };
        let start = [text(&theirs.method), text(part), count(theirs.solved), count(theirs.of), text(&theirs.source)];
        let ours =
            records.iter().copied().filter(|it| it.run.method == theirs.method && it.run.case.is_in(&theirs.part));
        let ours = grouped(ours, |record| (&record.run.backend, record.run.threads));
        if ours.is_empty() {
            rows.push(start.to_vec());
        }
        for ((backend, threads), ours) in ours {
            rows.push([&start[..], &[solved(&ours), count(ours.len()), text(backend), count(threads)]].concat());
        }
    }
    let headings =
        ["method", "part", "paper solved", "out of", "source", "solved here", "run here", "backend", "threads"];
    Rows::new(headings, rows)
}

pub(super) fn runs(records: &[Record]) -> Table {
    let headings = "family experiment case method backend threads timed status stopped objective bound gap seconds \
                    cpu_seconds peak_bytes time_limit memory_limit seed commit processor solver_version message";
    let mut table = Table::new(headings.split(' '));
    let optional = |value: &Option<String>| value.as_ref().map_or(Cell::Empty, text);
    for record @ Record { run, answer, .. } in records {
        let mut row = vec![text(&run.family), text(&run.experiment), text(&run.case)];
        row.extend(variant_cells(run.variant()));
        row.extend([text(!run.measures), text(answer.status), optional(&answer.stopped)]);
        row.extend([answer.objective, answer.bound, answer.gap].map(|value| value.map_or(Cell::Empty, Cell::Number)));
        row.extend([record.seconds, record.cpu_seconds, record.peak_bytes as f64].map(Cell::Number));
        row.extend([run.limits.seconds, run.limits.bytes as f64, run.case.seed as f64].map(Cell::Number));
        row.extend([&record.build.commit, &record.processor, &record.solver_version, &record.message].map(optional));
        table.push(row);
    }
    table
}
