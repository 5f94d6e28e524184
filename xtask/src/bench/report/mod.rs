//! Writes `report.md`, with its tables as CSV files and its charts as SVG files.

mod charts;
mod counts;
mod everyday;
mod page;
mod quality;
mod speed;

use anyhow::Result;
use indexmap::IndexSet;
use planb_report::Table;

use self::page::Page;
use super::experiment::Experiment;
use super::folder::Folder;
use super::record::{Limits, Record};
use super::stats::{SHIFT, grouped, text};
use super::{contradictions, files};

const OF_AUTO: &str = "Speed-up of auto over the best other method";
const RATIOS: &str = "The geometric mean of the ratios of times, case by case, with both runs made here. A time-out \
                      counts as its limit, and the figure then says that it is only a bound. Cases that neither run \
                      finished do not count, and a case is left out if either run crashed or was refused.";
const EXCESS: &str = "The excess is how much worse the peer's guarantee is than that of auto's plan, on the cases \
                      where both have one. A peer runs on one thread, and its time leaves out Python's start.";

/// Fails if runs contradict each other, but only once the report is written.
pub(super) fn write(folder: &Folder) -> Result<()> {
    let (manifest, records) = folder.read()?;
    if records.is_empty() {
        eprintln!("There is no report, since {} has no records.", folder.path().display());
        return Ok(());
    }
    let mut page = Page::new(folder.path());
    page.paragraph("# Benchmark report");
    page.paragraph(provenance(&records));
    page.paragraph(format!(
        "A run has solved its case once it has proved optimality or infeasibility. Times are wall-clock for the whole \
         process. Mean times are geometric, with a shift of {SHIFT} s. **A run that did not finish, such as a \
         time-out, counts as its time limit**, in means and in speed-ups. A heuristic has finished when it ends by \
         itself. Refused runs are in no mean, and crashed ones in no speed-up. The open gap is the mean over the \
         unsolved runs that have a gap, and \"no gap\" counts those that lack a plan or a bound. \
         Every run is in [runs.csv](runs.csv)."
    ));
    let found = contradictions::find(&records);
    if !found.is_empty() {
        let mut table = Table::new(["contradiction"]);
        found.iter().for_each(|line| table.push([text(line)]));
        page.paragraph("## The benchmark failed");
        page.paragraph(table.to_markdown());
    }
    let timed: Vec<&Record> = records.iter().filter(|record| !record.run.measures).collect();
    let summary = counts::summary(&timed);
    page.paragraph("## Overview");
    page.paragraph("[CSV](summary.csv)");
    page.paragraph(summary.to_markdown());
    let mut shown = vec![summary.to_text()];
    let long =
        format!("{RATIOS} Only cases count that take over a second on one thread, and that either run finished.");
    for (name, title, note, rows) in [
        ("speed-up", OF_AUTO, RATIOS, speed::of_auto(&manifest, &timed)),
        ("threads", "Speed-up over one thread", &long, speed::of_threads(&timed)),
        ("everyday", "Everyday models", "", everyday::proofs(&manifest, &timed)),
        ("peers", "Beside other tools", EXCESS, everyday::peers(&manifest, &timed)),
    ] {
        shown.extend(rows.to_text().map(|table| format!("{title}, with a time-out counted as its limit:\n{table}")));
        page.table(name, title, note, rows)?;
    }
    for (name, records) in grouped(&records, |record| &record.run.experiment) {
        let (experiment, limits) = &manifest.experiments[name];
        section(&mut page, experiment, *limits, &records)?;
    }
    files::write(&folder.path().join("summary.csv"), &summary.to_csv())?;
    files::write(&folder.path().join("runs.csv"), &counts::runs(&records).to_csv())?;
    shown.push(format!("The report is at {}.", page.save()?.display()));
    files::print(&shown.join("\n\n"))?;
    contradictions::fail_on(&found)
}

fn section(page: &mut Page, experiment: &Experiment, limits: Limits, records: &[&Record]) -> Result<()> {
    let Experiment { paper, design } = experiment;
    let timed: Vec<&Record> = records.iter().copied().filter(|record| !record.run.measures).collect();
    page.start(&design.name);
    let source = match (paper, &design.file) {
        (Some(paper), Some(_)) => format!("After {}. The instances come from public files.", paper.citation),
        (Some(paper), None) => format!("After {}. The instances are generated, and not the paper's.", paper.citation),
        (None, _) => format!("The command is `planb {}`.", design.command),
    };
    page.paragraph(format!("{source} Each run had {limits}. {}", design.note));
    page.table("sizes", "By size", "", counts::by_size(design, &timed))?;
    page.table("failures", "Runs without a result", "", counts::failures(records))?;
    if let Some(paper) = paper {
        let theirs = format!(
            "The paper's counts are its authors' own, on their instances, with {} s a run and this setup: {}. Ours \
             are out of the cases that were run here, with {limits}.",
            design.time_limit, paper.hardware
        );
        page.table("published", "Beside the paper", &theirs, counts::beside_paper(design, &timed))?;
    }
    page.table("speed-up", OF_AUTO, RATIOS, speed::of_auto_by_size(design, &timed))?;
    for table in experiment.quality() {
        let title = format!("Quality: {}", table.name.replace('-', " "));
        page.table(&format!("quality-{}", table.name), &title, &table.note, quality::table(table, design, records))?;
    }
    page.paragraph("### Charts");
    page.paragraph(
        "Time distributions and performance profiles. A legend gives the share solved, of the runs not refused.",
    );
    for ((backend, threads), records) in grouped(timed, |record| (&record.run.backend, record.run.threads)) {
        let title = format!("{} ({backend}, {threads} thread{})", design.name, if threads == 1 { "" } else { "s" });
        page.chart(&format!("times-{backend}-{threads}"), &charts::times(&title, &records))?;
        page.chart(&format!("profile-{backend}-{threads}"), &charts::profile(&title, &records))?;
        if let Some(chart) = charts::ideal_parallel_times(&title, &records) {
            page.chart(&format!("ideal-parallel-{backend}-{threads}"), &chart)?;
        }
    }
    Ok(())
}

/// Every commit, version and processor among the records, so that a mixture shows.
pub(super) fn provenance(records: &[Record]) -> String {
    let all = |describe: &dyn Fn(&Record) -> String| {
        Vec::from_iter(records.iter().map(describe).collect::<IndexSet<_>>()).join("; ")
    };
    let known = |text: Option<&String>| text.map_or("unknown".into(), String::clone);
    let binary = all(&|Record { build, .. }| {
        let link = if build.built_from_commit { "built from" } else { "given, with the checkout at" };
        let (version, commit) = (known(build.versions.get("planb")), known(build.commit.as_ref()));
        format!("planb {version} with checksum {}, {link} commit {commit}", build.checksum)
    });
    let solver = all(&|record| format!("{}, version {}", record.run.backend, known(record.solver_version.as_ref())));
    format!("Binary: {binary}. Solver: {solver}. Processor: {}.", all(&|record| known(record.processor.as_ref())))
}
