//! `bench compare`: the change between two result folders, on the runs that both have.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use planb_report::Table;

use super::folder::Folder;
use super::record::Record;
use super::report::provenance;
use super::stats::{self, Pair, SHIFT, count, grouped, mean_time, peak_megabytes, rough, solved, text, variant_cells};
use super::{contradictions, files};

pub(super) fn run(old: &Folder, new: &Folder) -> Result<()> {
    let (before, after) = (old.read()?.1, new.read()?.1);
    let is_timed = |record: &&Record| !record.run.measures;
    let earlier: HashMap<_, _> = before.iter().filter(is_timed).map(|record| (record.run.id(), record)).collect();
    let pairs = after.iter().filter_map(|record| Some((*earlier.get(&record.run.id())?, record)));
    let pairs: Vec<Pair> = pairs.filter(|(old, new)| old.run.case == new.run.case).collect();
    let (old, new) = (old.path().display(), new.path().display());
    ensure!(!pairs.is_empty(), "{old} and {new} have no run in common");

    let mut lines = vec![format!("Old: {old}. {}\nNew: {new}. {}", provenance(&before), provenance(&after))];
    let (only_old, only_new) = (earlier.len() - pairs.len(), after.iter().filter(is_timed).count() - pairs.len());
    lines.push(format!("{} runs are in both, {only_old} only in the old and {only_new} only in the new.", pairs.len()));
    for (experiment, pairs) in grouped(&pairs, |pair| &pair.1.run.experiment) {
        let (old, new) = (pairs[0].0.run.limits, pairs[0].1.run.limits);
        if old != new {
            lines.push(format!("warning: the limits of {experiment} differ, {old} against {new}, which skews its row"));
        }
    }
    lines.push(format!("\n{}\n", summary(&pairs).to_text()));
    lines.push(format!(
        "Times are geometric means, shifted by {SHIFT} s. The speed-up is the geometric mean of old over new."
    ));
    lines.push("A run that did not finish counts as its limit.".into());
    for (old, new) in pairs.iter().filter(|(old, new)| old.answer.status != new.answer.status) {
        lines.push(format!("{}: {} -> {}", new.run.id(), old.answer.status, new.answer.status));
    }
    files::print(&lines.join("\n"))?;
    contradictions::fail_on(&contradictions::find(before.iter().chain(&after)))
}

fn summary(pairs: &[Pair]) -> Table {
    let changes = ["old solved", "new solved", "old time (s)", "new time (s)", "speed-up", "old MB", "new MB"];
    let mut table = Table::new(["experiment", "method", "backend", "threads", "runs"].into_iter().chain(changes));
    for ((experiment, variant), pairs) in grouped(pairs, |pair| (&pair.1.run.experiment, pair.1.run.variant())) {
        let (old, new): (Vec<&Record>, Vec<&Record>) = pairs.iter().map(|pair| **pair).unzip();
        let times = [rough(mean_time(&old)), rough(mean_time(&new)), stats::speed_up(&pairs)];
        let counts = [count(pairs.len()), solved(&old), solved(&new)];
        let row = [text(experiment)].into_iter().chain(variant_cells(variant)).chain(counts).chain(times);
        table.push(row.chain([peak_megabytes(&old), peak_megabytes(&new)]));
    }
    table
}
