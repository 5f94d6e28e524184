//! The tables of the experiments that are from no paper.

use planb_report::Cell;

use super::page::Rows;
use super::speed::pairs;
use crate::bench::case::Coordinate;
use crate::bench::folder::Manifest;
use crate::bench::planb::AUTO;
use crate::bench::record::{Program, Record};
use crate::bench::stats::{count, grouped, mean, median, rough, solved, text, variant_cells};

fn size_of(manifest: &Manifest, record: &Record) -> Coordinate {
    record.run.case.at(&manifest.experiments[&record.run.experiment].0.design.size)
}

fn median_time(records: &[&Record]) -> Cell {
    rough(median(records.iter().map(|record| record.charged())))
}

/// For each size, what is proved, how soon, and how far the rest is from a proof.
pub(super) fn proofs(manifest: &Manifest, records: &[&Record]) -> Rows {
    let is_everyday = |record: &&Record| {
        manifest.experiments[&record.run.experiment].0.paper.is_none()
            && !matches!(record.run.program, Program::Peer(_))
    };
    let groups = grouped(records.iter().copied().filter(is_everyday), |record| {
        (&record.run.experiment, size_of(manifest, record), record.run.variant())
    });
    let rows = groups.into_iter().map(|((experiment, size, variant), records)| {
        let open = records.iter().filter(|record| !record.is_solved());
        let largest_gap = match open.map(|record| record.answer.gap).collect::<Option<Vec<f64>>>() {
            Some(gaps) => gaps.into_iter().reduce(f64::max).map_or(Cell::Empty, Cell::Share),
            None => text("no plan or no bound"),
        };
        let figures = [count(records.len()), solved(&records), median_time(&records), largest_gap];
        [text(experiment), size.cell()].into_iter().chain(variant_cells(variant)).chain(figures).collect()
    });
    let headings = "experiment,size,method,backend,threads,cases,solved,median time (s),largest open gap";
    Rows::new(headings.split(','), rows.collect())
}

/// A peer's plans and times beside those of `auto`.
pub(super) fn peers(manifest: &Manifest, records: &[&Record]) -> Rows {
    let pairs = pairs(records, |auto, peer| auto.run.method == AUTO && matches!(peer.run.program, Program::Peer(_)));
    let groups = grouped(&pairs, |(auto, peer)| {
        (&auto.run.experiment, size_of(manifest, auto), &peer.run.method, &auto.run.backend, auto.run.threads)
    });
    let rows = groups.into_iter().map(|((experiment, size, peer, backend, threads), pairs)| {
        let (ours, theirs): (Vec<&Record>, Vec<&Record>) = pairs.iter().map(|pair| **pair).unzip();
        let with_plan =
            |records: &[&Record]| count(records.iter().filter(|own| own.answer.objective.is_some()).count());
        let excess = |(auto, peer): &(&Record, &Record)| {
            let own = auto.answer.objective.filter(|&own| own != 0.0)?;
            Some(auto.sign() * (peer.answer.objective? - own) / own.abs())
        };
        let excesses = || pairs.iter().copied().filter_map(excess);
        let shares =
            [mean(excesses()), excesses().reduce(f64::max)].map(|share| share.map_or(Cell::Empty, Cell::Share));
        let mut row = vec![text(experiment), size.cell(), text(backend), count(threads), count(pairs.len())];
        row.extend([with_plan(&ours), solved(&ours), median_time(&ours)]);
        row.extend([text(peer), with_plan(&theirs), median_time(&theirs)].into_iter().chain(shares));
        row
    });
    let headings = "experiment,size,backend,threads,cases,auto's plans,auto solved,auto's median time (s),\
                    peer,its plans,its median time (s),mean excess,largest excess";
    Rows::new(headings.split(','), rows.collect())
}
