//! The tables of speed-ups.

use indexmap::IndexSet;
use planb_report::Cell;

use super::page::Rows;
use crate::bench::experiment::Design;
use crate::bench::folder::Manifest;
use crate::bench::planb::AUTO;
use crate::bench::record::{Record, Run};
use crate::bench::stats::{Pair, count, grouped, is_race, mean_time, rough, solved, speed_up, text, variant_cells};

const AGAINST_BEST: &str =
    "against,backend,threads,cases,it solved,auto solved,its time (s),auto's time (s),speed-up,left out";

/// The pairs of runs of one case that pass a test.
pub(super) fn pairs<'a>(records: &[&'a Record], is_wanted: impl Fn(&Record, &Record) -> bool) -> Vec<Pair<'a>> {
    let cases = grouped(records.iter().copied(), |Record { run, .. }| (&run.experiment, run.case.to_string()));
    let all = cases.values().flat_map(|runs| runs.iter().flat_map(move |&a| runs.iter().map(move |&b| (a, b))));
    all.filter(|pair| is_wanted(pair.0, pair.1)).collect()
}

fn figures(pairs: &[&Pair]) -> [Cell; 7] {
    let (base, rival): (Vec<&Record>, Vec<&Record>) =
        pairs.iter().filter(|pair| is_race(pair)).map(|pair| **pair).unzip();
    let [base_time, rival_time] = [mean_time(&base), mean_time(&rival)].map(rough);
    let ratio = speed_up(pairs);
    [count(base.len()), solved(&base), solved(&rival), base_time, rival_time, ratio, count(pairs.len() - base.len())]
}

fn is_best_and_auto(design: &Design, best: &Run, auto: &Run) -> bool {
    auto.variant() == (AUTO, &best.backend, best.threads) && design.best_for(&best.case) == Some(&best.method)
}

/// The row for pairs on one backend and number of threads. The best method may differ from case to case.
fn against_best(first: Cell, pairs: &[&Pair]) -> Vec<Cell> {
    let methods = Vec::from_iter(pairs.iter().map(|pair| pair.0.run.method.as_str()).collect::<IndexSet<_>>());
    let Run { backend, threads, .. } = &pairs[0].0.run;
    [first].into_iter().chain(variant_cells((&methods.join(", "), backend, *threads))).chain(figures(pairs)).collect()
}

pub(super) fn of_auto(manifest: &Manifest, records: &[&Record]) -> Rows {
    let design = |run: &Run| &manifest.experiments[&run.experiment].0.design;
    let pairs = pairs(records, |best, auto| is_best_and_auto(design(&best.run), &best.run, &auto.run));
    let groups = grouped(&pairs, |(best, _)| (&best.run.experiment, &best.run.backend, best.run.threads));
    let rows = groups.iter().map(|((experiment, ..), pairs)| against_best(text(experiment), pairs));
    Rows::new(["experiment"].into_iter().chain(AGAINST_BEST.split(',')), rows.collect())
}

pub(super) fn of_auto_by_size(design: &Design, records: &[&Record]) -> Rows {
    let pairs = pairs(records, |best, auto| is_best_and_auto(design, &best.run, &auto.run));
    let mut groups = grouped(&pairs, |(Record { run, .. }, _)| (run.case.at(&design.size), &run.backend, run.threads));
    groups.sort_keys();
    let rows = groups.iter().map(|((size, ..), pairs)| against_best(size.cell(), pairs));
    Rows::new([design.size.as_str()].into_iter().chain(AGAINST_BEST.split(',')), rows.collect())
}

pub(super) fn of_threads(records: &[&Record]) -> Rows {
    let pairs = pairs(records, |one, more| {
        let differ_in_threads = more.run.threads > 1 && one.run.variant() == (&more.run.method, &more.run.backend, 1);
        differ_in_threads && one.seconds > 1.0 && (one.is_finished() || more.is_finished())
    });
    let mut rows = Vec::new();
    for (variant, pairs) in grouped(&pairs, |(_, more)| more.run.variant()) {
        let row = |name: &str, pairs: &[&Pair]| {
            [text(name)].into_iter().chain(variant_cells(variant)).chain(figures(pairs)).collect()
        };
        let experiments = grouped(pairs.iter().copied(), |(one, _)| &one.run.experiment);
        rows.extend(experiments.iter().map(|(name, pairs)| row(name, pairs)));
        rows.extend((experiments.len() > 1).then(|| row("all of these", &pairs)));
    }
    let headings = "experiment,method,backend,threads,cases,solved on one,solved on these,time on one (s),\
                    time on these (s),speed-up,left out";
    Rows::new(headings.split(','), rows)
}
